"""A problem by budget level: the form that the integer program and the bounds work on.

The distinct budgets are the *levels*. A ranking is one item set for each level, nested, each within
its budget. A *goal* is a term as seen from one level, weighted by the stakes at that level.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from msrank.arrays import Floats, Integers
from msrank.core.task import Task
from msrank.core.terms import amounts, spelt_out, stake_terms

NO_CAP = -1.0


def caps(terms: Any) -> Floats:
    return np.where(spelt_out(terms, "rule") == 0, NO_CAP, spelt_out(terms, "cap"))


class Levels(NamedTuple):
    budget: Floats  # rising, and finite
    of_function: Integers


class Goals(NamedTuple):
    amounts: Any  # items × goals, CSR
    level: Integers
    weight: Floats
    cap: Floats  # finite, or NO_CAP


def whole_costs(task: Task) -> bool:
    return bool((task.costs % 1 == 0).all())


def levels_of(task: Task, at_most: int | None = None) -> Levels:
    """The levels. To keep to `at_most` of them budgets are rounded up, which keeps a bound valid."""
    limits = np.minimum(task.limits, task.costs.sum() * (1 + 1e-9))
    if whole_costs(task):
        limits = np.floor(limits)
    budget = np.unique(limits)
    if at_most is not None and budget.size > at_most:
        # Closer steps among the small budgets, where the same step is a larger share.
        shares = (np.arange(1, at_most + 1) / at_most) ** 1.5
        budget = np.unique(np.quantile(limits, shares, method="higher"))
    return Levels(budget, np.searchsorted(budget, limits))


def stakes_by_level(task: Task, levels: Levels) -> Any:
    """Terms × levels, with one entry for each goal."""
    terms = task.terms
    places = stake_terms(terms), levels.of_function[terms.stake_function]
    shape = terms.stake_start.size - 1, levels.budget.size
    return sparse.csr_array((terms.stake_weight, places), shape=shape)


def count_entries(task: Task, levels: Levels) -> int:
    """The non-zeros that `sparse_goals` would have, without building them."""
    goals_of_term = np.diff(stakes_by_level(task, levels).indptr)
    return int(np.bincount(task.terms.term, minlength=goals_of_term.size) @ goals_of_term)


def sparse_goals(task: Task, levels: Levels) -> Goals:
    """The goals of the sparse terms, without the items that their level cannot afford."""
    stakes = stakes_by_level(task, levels).tocoo()
    matrix = amounts(task.terms)[:, stakes.row]
    return _affordable(task, levels, Goals(matrix, stakes.col, stakes.data, caps(task.terms)[stakes.row]))


def all_goals(task: Task, levels: Levels) -> Goals:
    """`sparse_goals`, and the points of the dense blocks too."""
    goals, terms = sparse_goals(task, levels), task.terms
    if not terms.blocks.similarity.size:
        return goals
    points = np.diff(terms.blocks.start)
    joined = Goals(
        sparse.hstack([goals.amounts, sparse.csr_array(terms.blocks.similarity)], format="csr"),
        np.append(goals.level, np.repeat(levels.of_function[terms.blocks.function], points)),
        np.append(goals.weight, np.repeat(1 / points, points)),
        np.append(goals.cap, np.full(points.sum(), NO_CAP)),
    )
    return _affordable(task, levels, joined)


def _affordable(task: Task, levels: Levels, goals: Goals) -> Goals:
    matrix = goals.amounts
    costs = np.repeat(task.costs, np.diff(matrix.indptr))
    matrix.data[costs > levels.budget[goals.level][matrix.indices]] = 0
    cap = goals.cap
    if (summed := cap >= 0).any():
        cap = np.where(summed, np.minimum(cap, matrix.sum(axis=0)), NO_CAP)
        matrix.data = np.minimum(matrix.data, np.where(summed, cap, np.inf)[matrix.indices])
    matrix.eliminate_zeros()
    return goals._replace(cap=cap)


def quantum(task: Task) -> float:
    """A step of which every score is a multiple, such as 1 for activation; 0 if none is evident."""
    terms = task.terms
    if task.callables or terms.blocks.similarity.size or not terms.stake_weight.size:
        return 0.0
    step = terms.stake_weight.min()
    whole = (terms.stake_weight / step, terms.amount, terms.cap[np.isfinite(terms.cap)])
    return float(step) if all((part % 1 == 0).all() for part in whole) else 0.0


def settled(task: Task, bound: float) -> float:
    """A computed bound, made safe against rounding and lowered to a score that is possible."""
    bound *= 1 + 1e-9
    if step := quantum(task):
        return float(np.floor(bound / step + 1e-6) * step * (1 if step % 1 == 0 else 1 + 1e-12))
    return float(bound)
