# Ranking with submodular functions on a budget: from the raw data to every figure.

import os

from snakemake.utils import min_version

min_version("9.20")


configfile: os.path.join(workflow.basedir, "config", "config.yaml")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/results.smk"


rule all:
    default_target: True
    input:
        EVERYTHING,
        f"{RESULTS}/report.html",


onstart:
    running.lock_folder()


onsuccess:
    print(
        f"msrank: figures are in {RESULTS}/figures, and the report is {RESULTS}/report.html",
        file=sys.stderr,
    )


onerror:
    explain_failure()
