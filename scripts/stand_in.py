"""Generate the stand-in for one source."""

from pathlib import Path
from typing import TYPE_CHECKING

from msrank.datasets.synthetic import write_stand_in
from msrank.workflow.running import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_stand_in(snakemake.wildcards.source, Path(snakemake.output[0]), snakemake.params.groups)
