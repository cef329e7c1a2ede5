"""Draw one figure."""

from typing import TYPE_CHECKING

from msrank.workflow.pictures import draw
from msrank.workflow.plan import Plan
from msrank.workflow.running import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    draw(Plan(snakemake.config), snakemake.params.figure)
