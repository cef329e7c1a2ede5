"""The paper's Algorithm 1, with lazy evaluation."""

from typing import Any

import numpy as np

from msrank.algorithms.queue import SLICE, WORK, Queue, best, chosen, new_queue, take
from msrank.arrays import Floats, Integers
from msrank.objectives.state import State, add, loop
from msrank.problem import Problem, Ranking, score
from msrank.progress import Progress


def greedy_u(problem: Problem) -> Ranking:
    """Greedy-U: every function weighs 1. With unit costs, a 2-approximation (Theorem 1)."""
    return score(problem, greedy_order(problem, problem._state()))


def greedy_w(problem: Problem) -> Ranking:
    """Greedy-W: a function weighs 1/budget. With unit costs, a 3-approximation (Theorem 2)."""
    return score(problem, greedy_order(problem, problem._state(coefficient=inverse_budgets(problem))))


def inverse_budgets(problem: Problem) -> Floats:
    budgets = problem._budgets
    if problem._horizon == np.inf:  # a weight of 0 would ignore the function
        finite = np.isfinite(budgets)
        budgets = np.where(finite, budgets, max(problem._costs.sum(), budgets[finite].max(initial=0)))
    # A zero budget reads only free items, which come first under any positive weight.
    return 1 / np.maximum(budgets, 1e-100)


def greedy_order(problem: Problem, state: Any, floor: float = 0.0) -> Integers:
    """Append the item of highest gain per cost for as long as one gains anything, and at least `floor`."""
    queue = new_queue(state, problem._costs)
    spent, finished = 0.0, False
    with Progress("ranking", problem._horizon) as progress:
        while not finished:
            spent, finished = _advance(state, queue, spent, problem._horizon, floor)
            progress.reach(spent)
    return chosen(queue)


@loop
def _advance(state: State, queue: Queue, spent: float, horizon: float, floor: float) -> tuple[float, bool]:
    cheapest = np.inf
    for cost in queue.costs:
        cheapest = min(cheapest, cost)
    queue.counts[WORK] = 0
    while queue.counts[WORK] < SLICE:
        item = best(state, queue, spent) if spent + cheapest <= horizon else -1
        if item < 0 or queue.key[0] < floor:
            return spent, True
        take(queue)
        spent += queue.costs[item]
        add(state, item, spent)
    return spent, False
