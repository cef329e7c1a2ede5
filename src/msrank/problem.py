"""The max-submodular ranking problem (Problem 1 of the paper), and the score of a ranking."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from msrank import arrays
from msrank.arrays import Floats, Integers
from msrank.objectives.custom import Callables, Custom, MixedState
from msrank.objectives.state import State, add, credit, loop, new_state
from msrank.objectives.terms import Family, by_falling_budget, full_term_values, join

# A prefix may pass a budget by this share, so that 0.1 + 0.2 fits within 0.3. It absorbs the
# rounding of ten thousand additions, and still tells 1e12 + 1 from 1e12.
FIT_TOLERANCE = 2.0**-41


class Problem:
    """Functions, a budget for each function and a cost for each item.

    `objective` is a family, or a list of families on the same items, whose functions are then
    numbered in that order. `budgets` and `costs` are non-negative reals; one number stands for all.
    Budgets may be infinite, and costs are 1 by default.
    """

    def __init__(self, objective: Family | Sequence[Family], budgets: Any, costs: Any = None) -> None:
        families = _families(objective)
        *firsts, self.n_functions = accumulate((family.n_functions for family in families), initial=0)
        self.n_items = families[0].n_items
        self._budgets = arrays.vector(budgets, "budgets", self.n_functions, "function", infinite=True)
        self._costs = arrays.vector(1 if costs is None else costs, "costs", self.n_items, "item")
        self._limits = self._budgets * (1 + FIT_TOLERANCE)
        self._horizon = float(self._limits.max(initial=0))
        self._terms = by_falling_budget(join([family._terms for family in families], firsts), self._budgets)
        self._callables: Callables = {}
        for family, first in zip(families, firsts, strict=True):
            if isinstance(family, Custom):
                self._callables.update(enumerate(family._functions, first))

    @property
    def budgets(self) -> Floats:
        """The budget of each function (read-only)."""
        return arrays.frozen(self._budgets)

    @property
    def costs(self) -> Floats:
        """The cost of each item (read-only)."""
        return arrays.frozen(self._costs)

    def __repr__(self) -> str:
        return f"<Problem: {self.n_functions} functions on {self.n_items} items>"

    def _state(self, *, limit: float | None = None, coefficient: Floats | None = None) -> State | MixedState:
        """Nothing chosen yet; `limit` replaces every function's budget."""
        limits = self._limits if limit is None else np.full(self.n_functions, limit)
        state = new_state(self._terms, limits, np.ones(len(limits)) if coefficient is None else coefficient)
        return MixedState(state, self._callables) if self._callables else state


@dataclass(frozen=True, eq=False)
class Ranking:
    """An order of some or all items, and its score."""

    order: Integers
    """Item indices, first to last."""
    value: float
    """The objective: the sum of `values`."""
    values: Floats
    """What each function gets from the longest prefix within its budget."""
    gains: Floats
    """What each position adds to the objective."""
    bound: float | None = None
    """From `exact`: no ranking scores more."""
    optimal: bool = False
    """From `exact`: whether this ranking is proven optimal."""


def evaluate(problem: Problem, order: Any) -> float:
    """The objective of any order of distinct items, by the paper's definition."""
    check_problem(problem)
    try:
        items = np.asarray(order)
    except ValueError:
        items = np.asarray(None)
    if items.ndim != 1 or (items.size and items.dtype.kind not in "iu"):
        raise ValueError("order must be a sequence of integer item indices")
    if (outside := np.flatnonzero((items < 0) | (items >= problem.n_items))).size:
        raise ValueError(f"order[{outside[0]}] is {items[outside[0]]}; there are {problem.n_items} items")
    _, first_seen = np.unique(items, return_index=True)
    if first_seen.size < items.size:
        place = np.setdiff1d(np.arange(items.size), first_seen)[0]
        raise ValueError(f"order[{place}] repeats item {items[place]}")
    return score(problem, items).value


def score(problem: Problem, order: Integers) -> Ranking:
    """The `Ranking` of an order that is known to be valid."""
    order = order.astype(np.int64)
    values, gains = _play(problem._state(), order, problem._costs, problem._horizon)
    return Ranking(order, float(values.sum()), values, gains)


def full_values(problem: Problem) -> Floats:
    """What each function gets from all the items, whatever its budget."""
    values = full_term_values(problem._terms, problem.n_functions)
    everything = frozenset(range(problem.n_items) if problem._callables else ())
    for number, function in problem._callables.items():
        values[number] = function(everything, 0.0)
    return values


def check_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a msrank.Problem, not {type(problem).__name__}")


@loop
def _play(state: State, order: Integers, costs: Floats, horizon: float) -> tuple[Floats, Floats]:
    values, gains = np.zeros(state.limit.size), np.zeros(order.size)
    touched = np.empty(state.limit.size, np.int64)
    finish = 0.0
    for position in range(order.size):
        finish += costs[order[position]]
        if finish > horizon:
            break
        credit(state, order[position], finish, np.inf, values, touched)
        gains[position] = add(state, order[position], finish)
    return values, gains


def _families(objective: Any) -> list[Family]:
    if isinstance(objective, Family):
        return [objective]
    if not isinstance(objective, list | tuple) or not objective:
        raise ValueError("objective must be a family such as msrank.Activation, or a non-empty list of them")
    for number, family in enumerate(objective):
        if not isinstance(family, Family):
            raise ValueError(f"objective[{number}] is a {type(family).__name__}, not a family of functions")
        if family.n_items != objective[0].n_items:
            raise ValueError(
                f"objective[{number}] has {family.n_items} items but objective[0] has {objective[0].n_items}"
            )
    return list(objective)
