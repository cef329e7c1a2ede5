"""The paper's algorithms beside those of the last release, which is taken from git. Calls alternate."""

import importlib
import io
import re
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits

import msrank
from benchmarks.data import budgets_and_costs, skewed
from benchmarks.measure import agree, duration, in_turns, show
from benchmarks.real import MissingError
from benchmarks.starting import first_call
from msrank.datasets.synthetic import random_likes

RELEASE = "204ff5f"


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        released = _released(Path(folder))

        def compare(what: str, work: Callable[[Any], float]) -> None:
            agree(work(msrank), work(released))
            _show(what, *in_turns(partial(work, msrank), partial(work, released)))

        small = (99, 1000), (99, 10_000), (1000, 99), (10_000, 99)
        matrices = [random_likes(*shape, 42, 50, 10) for shape in small]
        matrices += [skewed(20_000, 5000, 200_000), skewed(1_000_000, 100_000, 20_000_000)]
        for likes in matrices:
            users, items = likes.shape
            instance = likes, *budgets_and_costs(users, items, items if likes.shape in small else 1000)
            for name in "greedy-u", "greedy-w", "subm", "ag", "dp":
                compare(f"{users:,} users × {items:,} items, {name}", partial(_activation, name, *instance))
        images = load_digits().data
        similarity = 1 - (distances := cdist(images, images)) / distances.max()
        contains, weights = skewed(20_000, 20_000, 500_000, skew_rows=True), np.ones((1, 20_000))
        compare("facility location", lambda lib: _greedy(lib, lib.FacilityLocation([similarity]), 100))
        compare("max coverage", lambda lib: _greedy(lib, lib.Coverage(contains, weights), 200))

        def start(cache: str | None, package: str) -> None:
            with tempfile.TemporaryDirectory() as empty:
                first_call(package, cache or empty, folder)

        for what, cache in ("the first call, cold", None), ("the first call, cached", f"{folder}/cache"):
            _show(
                what, *in_turns(partial(start, cache, "msrank"), partial(start, cache, "released"), least=10)
            )


def _released(folder: Path) -> Any:
    """The release's package, under the name `released`."""
    try:
        done = subprocess.run(["git", "archive", f"{RELEASE}:src/msrank"], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        raise MissingError(f"git does not have commit {RELEASE}") from None
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder / "released", filter="data")
    for path in folder.rglob("*.py"):
        source = path.read_text("utf-8")
        path.write_text(re.sub(r"\b(from|import) msrank\b", r"\1 released", source), "utf-8")
    sys.path.append(str(folder))
    return importlib.import_module("released")


def _activation(name: str, likes: Any, budgets: Any, costs: Any, library: Any) -> float:
    return library.solve(library.Problem(library.Activation(likes), budgets, costs), name).value


def _greedy(library: Any, family: Any, budget: int) -> float:
    return library.solve(library.Problem(family, budget), "greedy-u").value


def _show(what: str, ours: float, theirs: float) -> None:
    show(what, f"{duration(ours)} / {duration(theirs)}", ours / theirs, "×", most=1)
