"""Measure the running times."""

from typing import TYPE_CHECKING

from msrank.experiments.jobs import TimingJob
from msrank.experiments.timing import measure
from msrank.workflow.running import job
from msrank.workflow.steps import write_part

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    rows = measure(TimingJob.model_validate_json(snakemake.params.job))
    write_part(snakemake.output[0], snakemake.params.job, [], {}, rows)
