# The plan, and the functions that the rules use to look things up in it.

import os
import sys
import time
from dataclasses import asdict

from msrank.errors import InputError
from msrank.workflow import fingerprints, running
from msrank.workflow.plan import Plan

STARTED = time.time()
try:
    plan = Plan(config)
except InputError as error:
    sys.exit(f"msrank: {error}")

running.shield_interpreter()

ENVIRONMENT = "../../envs/conda/environment.yaml"  # used only with --sdm conda
RESULTS, LOGS = plan.results, plan.logs
PARTS = [plan.part_file(key) for key in [*plan.parts, *["runtime"] * bool(plan.timing)]]
REPLICATION_TABLES = ["verdicts", "points", "exact_fit"] * plan.config.replication.enabled
EVERYTHING = [
    *PARTS,
    f"{RESULTS}/parts/collected",
    *expand(
        "{results}/{figure}.{suffix}", results=RESULTS, figure=plan.figures, suffix=["pdf", "png", "tex"]
    ),
]


def preparation(wildcards):
    return plan.preparations[wildcards.digest]


def nameable(paths):
    """Snakemake takes braces in a file's name for a wildcard. The rules' fingerprints cover such files."""
    return [path for path in paths if "{" not in path]


def raw_file(wildcards):
    raw = preparation(wildcards).raw
    return nameable([raw.needs] if raw else [])


def part(wildcards):
    return plan.parts[f"{wildcards.stage}/{wildcards.part}"]


def shown(file, category):
    """A result that the report shows, under the caption of the same name."""
    name = os.path.basename(file)
    caption = f"../report/{os.path.splitext(name)[0]}.rst"
    return report(f"{RESULTS}/{file}", caption=caption, category=category, labels={"file": name})


def explain_failure():
    from msrank.workflow.salvage import salvage  # slow to import, and seldom needed

    lacking = salvage(plan)
    for failure in running.failures(STARTED):
        print(f"msrank: {failure}", file=sys.stderr)
    if lacking:
        print(
            f"msrank: no results for {', '.join(lacking)}; whatever else finished is in {RESULTS}",
            file=sys.stderr,
        )
