"""The AG baseline: Azar and Gamzu's greedy algorithm for submodular ranking."""

import numpy as np

from msrank.algorithms.queue import SLICE, WORK, Queue, best, chosen, inflate, new_queue, take
from msrank.arrays import Floats
from msrank.objectives.state import State, add, credit, loop, reweigh
from msrank.problem import Problem, Ranking, full_values, score
from msrank.progress import Progress

_SATURATED = 1e-12  # a function that lacks this share of its full value lacks only rounding


def ag(problem: Problem) -> Ranking:
    """Weigh each function by 1 / (what it still lacks). Budgets only end the ranking."""
    full = full_values(problem)
    state = problem._state(limit=np.inf, coefficient=1 / np.maximum(full, 1e-200))
    queue = new_queue(state, problem._costs)
    values = np.zeros(problem.n_functions)
    spent, finished = 0.0, False
    with Progress("ranking", problem._horizon) as progress:
        while not finished:
            spent, finished = _advance(state, queue, spent, problem._horizon, full, values)
            progress.reach(spent)
    return score(problem, chosen(queue))


@loop
def _advance(
    state: State, queue: Queue, spent: float, horizon: float, full: Floats, values: Floats
) -> tuple[float, bool]:
    gains, touched = np.zeros(full.size), np.empty(full.size, np.int64)
    unsaturated = 0
    for function in range(full.size):
        unsaturated += full[function] - values[function] > _SATURATED * full[function]
    queue.counts[WORK] = 0
    while queue.counts[WORK] < SLICE:
        item = best(state, queue, spent) if unsaturated else -1
        if item < 0 or spent + queue.costs[item] > horizon:
            return spent, True
        take(queue)
        spent += queue.costs[item]
        growth = 1.0
        for function in touched[: credit(state, item, spent, np.inf, gains, touched)]:
            unsaturated -= full[function] - values[function] > _SATURATED * full[function]
            values[function] += gains[function]
            gains[function] = 0.0
            lacking = full[function] - values[function]
            if lacking > _SATURATED * full[function]:
                unsaturated += 1
                growth = max(growth, 1 / lacking / state.coefficient[function])
                state.coefficient[function] = 1 / lacking
        add(state, item, spent)
        # No gain grows by more than the weights do, so evaluation can stay lazy.
        if growth > 1:
            reweigh(state)
            inflate(queue, growth)
    return spent, False
