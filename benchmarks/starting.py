"""The first call in a new process, and the size of the workflow."""

import os
import re
import subprocess
import sys
import tempfile
import time

from benchmarks.measure import show

_FIRST_CALL = "lib.solve(lib.Problem(lib.Activation([[1, 0], [1, 1]]), 1), 'greedy-u')"


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for state in ("cold: import, compile, solve", "cached: import, load, solve"):
            show(state, "", first_call("msrank", folder, folder), " s")
        workflow = "-m", "msrank", "run"
        jobs = re.search(r"^total\s+(\d+)", _timed(*workflow, "--dry-run", cwd=folder)[1], re.MULTILINE)
        show("the whole paper's DAG", "", int(jobs[1]), " jobs", most=199)
        show("the smoke run", "", _timed(*workflow, "--config", "smoke", cwd=folder)[0], " s")
        elapsed, output = _timed(*workflow, "--config", "smoke", cwd=folder)
        if "Nothing to be done" not in output:
            raise SystemExit("the second smoke run found work to do")
        show("the same again, with nothing to do", "", elapsed, " s", most=5)


def first_call(package: str, cache: str, folder: str) -> float:
    """The seconds that a new process in `folder` takes, with its compiled code kept in `cache`."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    return _timed("-c", f"import {package} as lib; {_FIRST_CALL}", env=environment, cwd=folder)[0]


def _timed(*arguments: str, **options: object) -> tuple[float, str]:
    begin = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True, **options)
    return time.perf_counter() - begin, done.stdout + done.stderr
