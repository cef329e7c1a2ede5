"""Draw one figure."""

from typing import TYPE_CHECKING

from msrank.workflow.catalogue import figures
from msrank.workflow.pictures import draw
from msrank.workflow.plan import Plan
from msrank.workflow.running import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    plan = Plan(snakemake.config)
    draw(plan, figures(plan)[snakemake.params.figure])
