"""One writer at a time. A lock ends with its process, so a kill leaves none behind."""

import fcntl
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def sole_writer(lock: Path, what: object) -> Iterator[None]:
    """Wait for any other holder of `lock`, such as a job that outlived a killed Snakemake."""
    lock.parent.mkdir(parents=True, exist_ok=True)
    with lock.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print(f"msrank: waiting for another process, which is writing {what}", file=sys.stderr)
            fcntl.flock(file, fcntl.LOCK_EX)
        except OSError:  # some cluster file systems have no locks; a run says so as it starts
            pass
        yield
