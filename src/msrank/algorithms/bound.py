"""An upper bound on the optimum, for any problem."""

import contextlib

import numpy as np

from msrank.algorithms.goals import settled
from msrank.algorithms.lagrangian import lagrangian_bound
from msrank.algorithms.program import TooLargeError, build
from msrank.algorithms.refine import best_start
from msrank.problem import Problem, check_problem, full_values

_MAX_LP_ENTRIES = 150_000
_MAX_PIVOTS = 20_000


def upper_bound(problem: Problem) -> float:
    """A score that no ranking exceeds: the linear relaxation if small, else a Lagrangian bound."""
    check_problem(problem)
    start = best_start(problem)
    if start.value == 0:  # greedy finds any item that gains
        return 0.0
    bound = None
    if not problem._callables:
        with contextlib.suppress(TooLargeError):
            bound = _linear_bound(problem, start.value)
    if bound is None:
        bound = lagrangian_bound(problem, start)
    return settled(problem, min(bound, full_values(problem).sum()))


def _linear_bound(problem: Problem, reached: float) -> float | None:
    program = build(problem, _MAX_LP_ENTRIES)
    scale = 1000 / reached
    highs = program.solver(scale, integer=False, simplex_iteration_limit=_MAX_PIVOTS)
    highs.run()
    if highs.getModelStatus().name != "kOptimal":
        return None
    # Weak duality, worked out here, holds for any prices: the solver's tolerances cannot spoil it.
    prices = np.maximum(highs.getSolution().row_dual, 0) / scale
    surplus = np.append(np.zeros(program.item.size), program.worth) - program.matrix.T @ prices
    return float((prices * program.upper).sum() + np.maximum(surplus, 0).sum())
