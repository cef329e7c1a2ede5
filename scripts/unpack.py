"""Write a package's real data in the raw format of one source."""

from pathlib import Path
from typing import TYPE_CHECKING

from msrank.datasets.packaged import PACKAGED
from msrank.workflow.running import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    PACKAGED[snakemake.wildcards.source].write(Path(snakemake.output[0]))
