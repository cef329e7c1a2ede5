"""Gather the parts into the tables of results."""

from typing import TYPE_CHECKING

from msrank.workflow.plan import Plan
from msrank.workflow.running import job
from msrank.workflow.tables import Results

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    plan = Plan(snakemake.config)
    Results(plan, list(plan.parts), timed=plan.timing is not None).write()
