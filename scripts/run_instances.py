"""Run the algorithms, or prove the optimum, on every instance of one experiment."""

from typing import TYPE_CHECKING

from msrank.datasets.prepared import Prepared
from msrank.experiments.jobs import Job
from msrank.experiments.sweep import certify, sweep
from msrank.workflow.running import logged
from msrank.workflow.steps import write_part

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    files = list(map(str, snakemake.input.prepared))
    prepared = Prepared.load(files[0]) if files else None
    run = certify if snakemake.wildcards.stage == "optimality" else sweep
    rows = run(Job.model_validate_json(snakemake.params.job), prepared)
    write_part(snakemake.output[0], snakemake.params.job, files, prepared.facts if prepared else {}, rows)
