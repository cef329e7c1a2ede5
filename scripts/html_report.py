"""Make Snakemake's report of the finished results. Only a second Snakemake can do that."""

import logging
import subprocess
import sys
from typing import TYPE_CHECKING

from msrank.workflow import root
from msrank.workflow.running import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    command = [sys.executable, "-m", "snakemake", "figures", "--snakefile", str(root() / "Snakefile")]
    command += ["--configfile", snakemake.input.config, "--report", snakemake.output[0], "--nolock"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    logging.getLogger("msrank").info("%s", done.stdout)
    done.check_returncode()
