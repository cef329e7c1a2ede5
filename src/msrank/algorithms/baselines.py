"""The paper's simple baselines: Subm, Quality and Random."""

import numpy as np

from msrank import arrays
from msrank.algorithms.greedy import greedy_order
from msrank.algorithms.queue import all_gains, rounded
from msrank.problem import Problem, Ranking, score


def subm(problem: Problem) -> Ranking:
    """Greedy-U as if every function had the largest budget, or the best single item if better."""
    state = problem._state(limit=problem._horizon)
    singles = rounded(all_gains(state, problem._costs))
    ranking = score(problem, greedy_order(problem, state))
    if singles.size:
        single = score(problem, singles.argmax(keepdims=True))
        if rounded(single.value) > rounded(ranking.value):
            return single
    return ranking


def quality(problem: Problem) -> Ranking:
    """All items by falling value on their own. Costs and budgets play no part."""
    singles = all_gains(problem._state(limit=np.inf), problem._costs)
    return score(problem, np.argsort(-rounded(singles), kind="stable"))


def random(problem: Problem, *, seed: int | np.random.RandomState = 0) -> Ranking:
    """A uniform permutation, from NumPy's frozen `RandomState` stream."""
    if not isinstance(seed, np.random.RandomState):
        seed = np.random.RandomState(arrays.whole_number(seed, "seed", highest=2**32 - 1))
    return score(problem, seed.permutation(problem.n_items))
