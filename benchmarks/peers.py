"""One function, against submodlib and apricot; from the input arrays to the ranking."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from apricot import FacilityLocationSelection, MaxCoverageSelection
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits
from submodlib import FacilityLocationFunction, SetCoverFunction

import msrank
from benchmarks.data import skewed
from benchmarks.measure import agree, duration, seconds, show


def run() -> None:
    warnings.simplefilter("ignore")
    images = load_digits().data
    similarity = cdist(images, images)
    similarity = 1 - similarity / similarity.max()
    _compare(
        "facility location",
        lambda: msrank.Problem(msrank.FacilityLocation([similarity]), [100]),
        lambda: _lazy(FacilityLocationFunction(len(images), "dense", False, sijs=similarity), 100),
        lambda: (
            FacilityLocationSelection(100, metric="precomputed", optimizer="lazy").fit(similarity).ranking
        ),
    )
    contains = sparse.csr_matrix(skewed(20_000, 20_000, 500_000, skew_rows=True), dtype=np.float64)

    def sets() -> list[set[int]]:
        return [set(row.tolist()) for row in np.split(contains.indices, contains.indptr[1:-1])]

    _compare(
        "max coverage",
        lambda: msrank.Problem(msrank.Coverage(contains, np.ones((1, 20_000))), [200]),
        lambda: _lazy(SetCoverFunction(20_000, sets(), 20_000), 200),
        lambda: MaxCoverageSelection(200, optimizer="lazy").fit(contains).ranking,
    )


def _lazy(function: Any, budget: int) -> list[int]:
    return [item for item, _ in function.maximize(budget, optimizer="LazyGreedy", show_progress=False)]


def _compare(
    name: str, problem: Callable[[], Any], submodlib: Callable[[], Any], apricot: Callable[[], Any]
) -> None:
    ours, ranking = seconds(lambda: msrank.solve(problem(), "greedy-u"))
    for peer, work, target in (("submodlib", submodlib, 10), ("apricot", apricot, 50)):
        theirs, order = seconds(work)
        value = msrank.evaluate(problem(), order)
        agree(ranking.value, value, 0.005)  # each library breaks ties in its own way
        show(
            f"{name}, {peer}",
            f"{duration(ours)} / {duration(theirs)}",
            theirs / ours,
            "× faster",
            least=target,
        )
        print(f"    objective {ranking.value:.6g} / {value:.6g}")
