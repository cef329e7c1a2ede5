"""Local search from the best of the paper's rankings."""

from typing import Any

import numpy as np

from msrank import arrays
from msrank.algorithms.paper.dp import EPSILON, dp
from msrank.algorithms.paper.greedy import greedy_u, greedy_w
from msrank.algorithms.paper.queue import SLICE, all_gains
from msrank.algorithms.search.dominance import can_dominate, dominators
from msrank.algorithms.search.moves import anneal, replace_best
from msrank.arrays import Integers
from msrank.core.task import Ranking, Task
from msrank.core.terms import amounts
from msrank.progress import Progress

WORK = 300_000_000

# Temperatures are multiples of the smallest gain in the starting ranking.
_HOT, _COLD = 0.5, 0.1
_ROUNDS = 4
_STAGES = 10
_TRIALS = 3  # a stage makes at most this many trials for each (position, candidate)


def best_start(task: Task, epsilon: float = EPSILON) -> Ranking:
    """The best of Greedy-U, Greedy-W and DP, without the items that add nothing."""
    large = dp(task, epsilon=epsilon)
    ranking = max(greedy_u(task), greedy_w(task), large, key=lambda ranking: ranking.value)
    return task.score(ranking.order[ranking.gains > 0])


def refine(task: Task, *, seed: int = 0, work: int = WORK, epsilon: float = EPSILON) -> Ranking:
    """Improve on `best_start`, whose guarantees it keeps, by replacement and then annealing.

    `work` counts array entries read, not seconds, so the same seed gives the same ranking.
    """
    generator = np.random.default_rng(arrays.whole_number(seed, "seed"))
    work = arrays.whole_number(work, "work")
    ranking = best_start(task, epsilon)
    ceiling = task.full_values().sum() * (1 - 1e-12)
    if not ranking.order.size or ranking.value >= ceiling or not work:
        return ranking
    state = task.state()
    setting = state, task.costs, task.horizon, _candidates(task, state)

    def better(order: Integers) -> Ranking:
        return max(ranking, task.score(order), key=lambda ranking: ranking.value)

    with Progress("refining", work) as progress:
        # Where a trial is dear, as with dense similarities, aimed replacements achieve more.
        order, done, position, in_vain = ranking.order.copy(), 0, 0, 0
        while done < 0.7 * work and in_vain < order.size:
            replaced, used = replace_best(*setting, order, position % order.size)
            done, position, in_vain = done + used, position + 1, 0 if replaced else in_vain + 1
            progress.reach(done)
        ranking = better(order)

        scale = ranking.gains[ranking.gains > 0].min()
        trials = _TRIALS * (order.size + 1) * setting[-1].size
        temperatures = np.tile(np.geomspace(_HOT, _COLD, _STAGES), _ROUNDS) * scale
        for stage, temperature in enumerate(temperatures):
            goal, left = done + (work - done) // (temperatures.size - stage), trials
            while done < goal and left > 0 and ranking.value < ceiling:
                quota = min(SLICE, goal - done)
                order, found, used, left = anneal(*setting, order, temperature, generator, quota, left)
                ranking, done = better(found), done + used
                progress.reach(done)
    return task.score(ranking.order[ranking.gains > 0])


def _candidates(task: Task, state: Any) -> Integers:
    """The items worth trying, the most promising first."""
    gains = all_gains(state, task.costs)
    useful = gains > 0
    if can_dominate(task):
        useful &= dominators(amounts(task.terms), task.costs) == np.arange(task.n_items)
    items = np.flatnonzero(useful)
    return items[np.argsort(task.costs[items] / gains[items], kind="stable")]
