"""Run one stage on every instance of one experiment."""

from importlib import import_module
from typing import TYPE_CHECKING

from msrank.datasets.prepared import Prepared
from msrank.experiments.jobs import Job
from msrank.workflow.catalogue import STAGES
from msrank.workflow.running import job
from msrank.workflow.steps import write_part

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    files = list(map(str, snakemake.input.prepared))
    prepared = Prepared.load(files[0]) if files else None
    stage = STAGES[snakemake.wildcards.stage]
    run = getattr(import_module(f"msrank.{stage.module}"), stage.function)
    rows = run(Job.model_validate_json(snakemake.params.job), prepared)
    write_part(snakemake.output[0], snakemake.params.job, files, prepared.facts if prepared else {}, rows)
