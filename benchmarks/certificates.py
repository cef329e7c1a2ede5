"""`refine` over `upper_bound` on whole real data sets, and the bound against the linear relaxation."""

import time
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import msrank
from benchmarks import real
from benchmarks.measure import duration, show
from msrank.algorithms.proofs.dominance import dominators


def run() -> None:
    certified(msrank.Problem(msrank.Activation(real.likes("MovieLens")), 5))  # compiles
    shares, times, excesses = [], [], []
    for name, largest, costing in product(("Last.fm", "MovieLens"), (20, 100), ("unit", "whole", "real")):
        likes, random = real.likes(name), np.random.RandomState(42)
        budgets, n_items = random.randint(1, largest + 1, likes.shape[0]), likes.shape[1]
        costs = {"unit": np.ones(n_items), "whole": random.randint(1, 11, n_items)}.get(costing)
        costs = random.uniform(1, 10, n_items) if costs is None else costs
        value, bound, elapsed = certified(msrank.Problem(msrank.Activation(likes), budgets, costs))
        shares.append(100 * value / bound)
        times.append(elapsed)
        what = f"{name}, budgets to {largest}, {costing} costs"
        show(what, f"{value:.0f} / {bound:.0f} in {duration(elapsed)}", shares[-1], "%")
        if costing != "real" and (largest == 20 or name == "MovieLens"):
            relaxed = linear_relaxation(likes, budgets, costs)
            excesses.append(100 * (bound / relaxed - 1))
            print(f"    the linear relaxation is {relaxed:.1f}")
    show("mean", "", np.mean(shares), "%", least=99)
    show("worst", "", min(shares), "%", least=97.5)
    show("longest search and bound", "", max(times), " s", most=5)
    show("the bound above the linear relaxation, at most", "", max(excesses), "%", most=0.3)


def certified(problem: msrank.Problem) -> tuple[float, float, float]:
    """The value of `refine`, the bound, and the seconds that both took."""
    begin = time.perf_counter()
    value, bound = msrank.solve(problem, "refine").value, msrank.upper_bound(problem)
    return value, bound, time.perf_counter() - begin


def linear_relaxation(likes: Any, budgets: Any, costs: Any) -> float:
    """By HiGHS's interior point method, with a variable for each undominated item and finishing time."""
    fans, costs = sparse.csr_array(likes.T, dtype=float), costs.astype(int)
    covers, ends, lengths = [], [], []
    for finish in range(1, budgets.max() + 1):
        reading = sparse.csr_array(fans @ sparse.diags_array(1.0 * (budgets >= finish)))
        kept = (dominators(reading, 1.0 * costs) == np.arange(costs.size)) & (costs <= finish)
        covers.append(reading[kept])
        ends.append(np.full(kept.sum(), finish))
        lengths.append(costs[kept])
    end, length, times = (
        np.concatenate(ends),
        np.concatenate(lengths),
        np.arange(1, budgets.max() + 1)[:, None],
    )
    occupies = sparse.csr_array((end - length < times) & (times <= end), dtype=float)
    matrix = sparse.block_array(
        [[-sparse.vstack(covers).T, sparse.eye_array(budgets.size)], [occupies, None]]
    )
    worth = np.append(np.zeros(end.size), np.ones(budgets.size))
    upper = np.append(np.zeros(budgets.size), np.ones(times.size))
    return -linprog(-worth, matrix, upper, bounds=(0, 1), method="highs-ipm").fun
