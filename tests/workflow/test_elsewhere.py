"""The workflow on a cluster and within another workflow, in dry runs."""

import re
import subprocess
import sys

from support import ROOT, run


def test_the_timing_job_keeps_its_node_whatever_else_is_set(tmp_path):
    options = ["--workflow-profile=slurm", "--set-resources=prepare:mem_mb=9000", "--set-threads=prepare=3"]
    output = run(tmp_path, "--config=smoke", *options, "--dry-run")
    job = re.search(r"rule time_algorithms:.*?resources: [^\n]*", output, re.DOTALL)[0]
    assert "slurm_extra=--exclusive" in job and "threads:" not in job and output.count("--exclusive") == 1
    assert "mem_mb=9000" in output and "threads: 3" in output


def test_the_manuals_module_takes_an_overlay(tmp_path):
    snakefile = re.search(r"```python\n(.*?)```", (ROOT / "docs/workflow.md").read_text(), re.DOTALL)[1]
    (tmp_path / "Snakefile").write_text(snakefile)
    command = [sys.executable, "-m", "snakemake", "--dry-run", "--cores=2"]
    done = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
    assert "rule msrank_page:" in done.stdout and "results/inner/figures/active_learning.pdf" in done.stdout
