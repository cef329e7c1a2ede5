"""Local search from the best of the paper's rankings."""

from typing import Any

import numpy as np

from msrank import arrays
from msrank.algorithms.dominance import can_dominate, stand_ins
from msrank.algorithms.dp import EPSILON, dp
from msrank.algorithms.greedy import greedy_u, greedy_w
from msrank.algorithms.moves import anneal, replace_best
from msrank.algorithms.queue import SLICE, all_gains
from msrank.arrays import Integers
from msrank.objectives.terms import amounts
from msrank.problem import Problem, Ranking, full_values, score
from msrank.progress import Progress

WORK = 300_000_000

# Temperatures are multiples of the smallest gain in the starting ranking.
_HOT, _COLD = 0.5, 0.1
_ROUNDS = 4
_STAGES = 10
_TRIALS = 3  # a stage makes at most this many trials for each (position, candidate)


def best_start(problem: Problem, epsilon: float = EPSILON) -> Ranking:
    """The best of Greedy-U, Greedy-W and DP, without the items that add nothing."""
    large = dp(problem, epsilon=epsilon)
    ranking = max(greedy_u(problem), greedy_w(problem), large, key=lambda ranking: ranking.value)
    return score(problem, ranking.order[ranking.gains > 0])


def refine(problem: Problem, *, seed: int = 0, work: int = WORK, epsilon: float = EPSILON) -> Ranking:
    """Improve on `best_start`, whose guarantees it keeps, by replacement and then annealing.

    `work` counts array entries read, not seconds, so the same seed gives the same ranking.
    """
    generator = np.random.default_rng(arrays.whole_number(seed, "seed"))
    work = arrays.whole_number(work, "work")
    ranking = best_start(problem, epsilon)
    ceiling = full_values(problem).sum() * (1 - 1e-12)
    if not ranking.order.size or ranking.value >= ceiling or not work:
        return ranking
    state = problem._state()
    setting = state, problem._costs, problem._horizon, _candidates(problem, state)

    def better(order: Integers) -> Ranking:
        return max(ranking, score(problem, order), key=lambda ranking: ranking.value)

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
    return score(problem, ranking.order[ranking.gains > 0])


def _candidates(problem: Problem, state: Any) -> Integers:
    """The items worth trying, the most promising first."""
    gains = all_gains(state, problem._costs)
    useful = gains > 0
    if can_dominate(problem):
        useful &= stand_ins(amounts(problem._terms), problem._costs) == np.arange(problem.n_items)
    items = np.flatnonzero(useful)
    return items[np.argsort(problem._costs[items] / gains[items], kind="stable")]
