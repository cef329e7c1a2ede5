"""An upper bound on the optimum, for any problem."""

import contextlib

import numpy as np

from msrank.algorithms.proofs.goals import settled
from msrank.algorithms.proofs.lagrangian import lagrangian_bound
from msrank.algorithms.proofs.program import TooLargeError, build
from msrank.algorithms.search.refine import best_start
from msrank.core.task import Task

_MAX_LP_ENTRIES = 150_000
_MAX_PIVOTS = 20_000


def upper_bound(task: Task) -> float:
    """A score that no ranking exceeds: the linear relaxation if small, else a Lagrangian bound."""
    start = best_start(task)
    if start.value == 0:  # greedy finds any item that gains
        return 0.0
    bound = None
    if not task.callables:
        with contextlib.suppress(TooLargeError):
            bound = _linear_bound(task, start.value)
    if bound is None:
        bound = lagrangian_bound(task, start)
    return settled(task, min(bound, task.full_values().sum()))


def _linear_bound(task: Task, reached: float) -> float | None:
    program = build(task, _MAX_LP_ENTRIES)
    scale = 1000 / reached
    highs = program.solver(scale, integer=False, simplex_iteration_limit=_MAX_PIVOTS)
    highs.run()
    if highs.getModelStatus().name != "kOptimal":
        return None
    # Weak duality, worked out here, holds for any prices: the solver's tolerances cannot spoil it.
    prices = np.maximum(highs.getSolution().row_dual, 0) / scale
    surplus = np.append(np.zeros(program.item.size), program.worth) - program.matrix.T @ prices
    return float((prices * program.upper).sum() + np.maximum(surplus, 0).sum())
