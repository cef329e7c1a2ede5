"""The paper's Algorithm 1, with lazy evaluation."""

from dataclasses import replace
from typing import Any

import numpy as np

from msrank.algorithms.paper.queue import SLICE, WORK, Queue, best, chosen, new_queue, take
from msrank.arrays import Integers
from msrank.compiling import loop
from msrank.core.state import State, add
from msrank.core.survival import survival_of
from msrank.core.task import Ranking, Task
from msrank.progress import Progress


def greedy_u(task: Task) -> Ranking:
    """Greedy-U: every function weighs 1. With unit costs, a 2-approximation (Theorem 1)."""
    return task.score(greedy_order(task, task.state()))


def greedy_w(task: Task) -> Ranking:
    """Greedy-W: a function weighs 1/budget. With unit costs, a 3-approximation (Theorem 2)."""
    return task.score(greedy_order(task, weighted_state(task)))


def weighted_state(task: Task) -> Any:
    """The state of Greedy-W. Under random budgets, each value of the budget has its own weight."""
    budgets = task.budgets
    if task.horizon == np.inf:  # a weight of 0 would ignore the function
        finite = np.isfinite(budgets)
        budgets = np.where(
            finite, budgets, max(task.spent + task.costs.sum(), budgets[finite].max(initial=0))
        )
    # A zero budget reads only free items, which come first under any positive weight.
    weights = 1 / np.maximum(budgets, 1e-100)
    if task.is_random:
        return replace(
            task, survival=survival_of(task.survival.limit, task.survival.alone() * weights)
        ).state()
    return task.state(coefficient=weights)


def greedy_order(task: Task, state: Any, floor: float = 0.0, horizon: float | None = None) -> Integers:
    """Append the item of highest gain per cost for as long as one gains anything, and at least `floor`."""
    horizon = task.horizon if horizon is None else horizon
    queue = new_queue(state, task.costs)
    spent, finished = 0.0, False
    with Progress("ranking", horizon) as progress:
        while not finished:
            spent, finished = _advance(state, queue, spent, horizon, floor)
            progress.reach(spent)
    return chosen(queue)


@loop
def _advance(state: State, queue: Queue, spent: float, horizon: float, floor: float) -> tuple[float, bool]:
    """Take items for one slice of work. Returns the cost spent, and whether the ranking has ended."""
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
