"""`make test-slurm`: the smoke config through a real one-node Slurm gives the local results."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from support import run

CONFIG = """
ClusterName=msrank
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/jobs.txt
MinJobAge=86400
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""


@pytest.fixture
def cluster():
    """Yields the file in which Slurm lists the finished jobs."""
    for program in "munged", "slurmctld", "slurmd", "sbatch", "ip":
        assert shutil.which(program), "apt-get install slurmctld slurmd slurm-client munge iproute2"
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run this with make test-slurm"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # With 127.0.0.1 alone, the resolver holds that the machine has no IPv4.
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)
    with tempfile.TemporaryDirectory() as name, ExitStack() as daemons:
        folder = Path(name)
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "slurm.conf").write_text(
            CONFIG.format(host=socket.gethostname().split(".")[0], folder=folder)
        )
        # The executor drops SLURM_CONF from jobs' environments. This mount is the namespace's own.
        subprocess.run(["mount", "--bind", folder, "/etc/slurm"], check=True)

        def start(*command, until):
            daemon = daemons.enter_context(subprocess.Popen(command))
            daemons.callback(daemon.terminate)
            deadline = time.monotonic() + 60
            while not until():
                assert daemon.poll() is None and time.monotonic() < deadline, f"{command[0]} did not start"
                time.sleep(0.3)

        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed", "log")]
        munge = folder / "munge.socket"
        start("munged", "--foreground", "--force", f"--socket={munge}", *files, until=munge.exists)
        start("slurmctld", "-D", until=(folder / "slurmctld.pid").exists)
        start("slurmd", "-D", until=lambda: "idle" in subprocess.getoutput("sinfo"))
        yield folder / "jobs.txt"


def test_slurm_gives_the_local_results(cluster, tmp_path_factory):
    remote, local = tmp_path_factory.mktemp("slurm"), tmp_path_factory.mktemp("local")
    # This Slurm keeps no accounts, so the executor has to ask squeue.
    options = (
        "--slurm-status-command=squeue",
        "--slurm-no-account",
        "--full-output",
        "--set-threads=prepare=1",
        "--slurm-init-seconds-before-status-checks=3",
    )
    output = run(
        remote,
        "--config",
        "smoke",
        "--workflow-profile",
        "slurm",
        *options,
        "--seconds-between-status-checks=2",
    )
    assert cluster.read_text().count("JobState=COMPLETED") == output.count("has been submitted") > 30
    run(local, "--config", "smoke")
    for name in "runs.csv", "summary.csv", "optimality.csv":
        assert (remote / "results/smoke" / name).read_bytes() == (local / "results/smoke" / name).read_bytes()
    assert (remote / "results/smoke/report.html").exists()
