"""Local search from the best of the paper's rankings, aimed by the linear relaxation."""

import numbers
import time
from typing import Any

import numpy as np

from msrank import arrays
from msrank.algorithms.paper.dp import EPSILON, dp
from msrank.algorithms.paper.greedy import best_greedy, continued
from msrank.algorithms.relaxation.rounds import NEAR_ENOUGH, relaxation
from msrank.algorithms.relaxation.settling import is_met, quantum
from msrank.algorithms.search import arenas
from msrank.algorithms.search.annealing import anneal, best_order, new_walk, restart
from msrank.algorithms.search.replay import Replay
from msrank.arrays import Floats, Integers
from msrank.compiling import in_threads
from msrank.core.task import Ranking, Task, best_of
from msrank.core.terms import is_all_binary
from msrank.progress import Progress

WORK = 600_000_000

_HEATS = 1, 2, 4  # their shares of the effort
_HOT, _COLD = 0.02, 0.0015  # the share of losing moves accepted in the first and the last stage of a heat
_TRIALS = 140  # for each candidate, times the root of the ranking's length
_LEAST_WORK = 10_000_000
_STAGES = 8
_SLICE = 10_000_000  # work between two looks at the clock


def seconds(time_limit: Any) -> float:
    """The option `time_limit`, checked."""
    if time_limit is None:
        return np.inf
    if isinstance(time_limit, bool) or not isinstance(time_limit, numbers.Real) or not float(time_limit) > 0:
        raise ValueError(f"time_limit must be a positive number of seconds, not {time_limit!r}")
    return float(time_limit)


def refine(
    task: Task,
    *,
    seed: int = 0,
    work: int | None = None,
    epsilon: float = EPSILON,
    time_limit: float | None = None,
) -> Ranking:
    """Improve on the best of Greedy-U, Greedy-W and DP, whose guarantees it keeps, until the bound is met.

    `work` counts array entries read, not seconds, so the same seed gives the same ranking. With a
    `time_limit` it stops after so many seconds, and without `work` it uses them all.
    """
    until = time.monotonic() + seconds(time_limit)
    generator = np.random.default_rng(arrays.whole_number(seed, "seed"))
    quota = arrays.whole_number(work, "work") if work is not None else WORK if until == np.inf else np.inf
    ranking = task.trimmed(best_of(best_greedy(task), dp(task, epsilon=epsilon)))
    if ranking.order.size and quota:
        ranking = _searched(task, ranking, generator, quota, until)
    if time_limit is None:
        task.memo["refine"] = (seed, work, epsilon), ranking.order.copy()
    return ranking


def refined(task: Task, seed: int, work: int | None, epsilon: float) -> Ranking:
    """`refine`, which does not run again if its last run on this task had these options."""
    options, order = task.memo.get("refine", (None, None))
    if options == (seed, work, epsilon):
        return task.score(order)
    return refine(task, seed=seed, work=work, epsilon=epsilon)


def _searched(
    task: Task, ranking: Ranking, generator: np.random.Generator, quota: float, until: float
) -> Ranking:
    if task.callables:
        bound = task.full_values().sum()
        arena = arenas.unaimed(task, ranking.order, generator)
    else:
        relaxed = relaxation(task, until)
        bound = relaxed.bound
        if is_met(bound, ranking.value) or relaxed.flow is None:
            return ranking
        rounded = _filled(task, arenas.rounded(task, relaxed))
        known, ranking = np.union1d(ranking.order, rounded.order), best_of(ranking, rounded)
        if is_met(bound, ranking.value) or time.monotonic() >= until:
            return ranking
        if (aimed := arenas.aimed(task, relaxed, known, generator)) is None:
            return ranking
        arena = aimed

    search = _Search(arena, ranking, generator, quota)
    # Only a score that comes in steps can meet the bound. Others stop near it, unless more work is asked.
    near = 0.997 * bound if quota <= WORK and not quantum(task) else np.inf
    is_slow = task.is_random and search.is_dear and not is_all_binary(task.terms)
    if is_slow and quota <= WORK and ranking.value >= NEAR_ENOUGH * bound:
        return ranking
    with Progress("refining", 1) as progress:
        for number, part in enumerate(search.heats):
            now = time.monotonic()
            if is_met(bound, ranking.value) or now >= until or (number and ranking.value >= near):
                break
            end = now + (until - now) * part / sum(search.heats[number:])
            orders = search.heat(ranking.order, part / sum(search.heats), end, progress)
            ranking = best_of(ranking, *(_filled(task, order) for order in orders))
    return ranking


def _filled(task: Task, order: Integers) -> Ranking:
    """Without the items that add nothing, and continued greedily if that leaves room."""
    ranking = task.trimmed(task.score(order))
    if task.costs[ranking.order].sum() + task.costs.min() > task.horizon:
        return ranking
    others = np.ones(task.n_items, bool)
    others[ranking.order] = False
    longer = continued(task, ranking.order, np.flatnonzero(others))
    return ranking if longer.size == ranking.order.size else task.score(longer)


class _Search:
    """A walk on each board of an arena. They run side by side, and no result depends on the threads."""

    def __init__(
        self, arena: arenas.Arena, start: Ranking, generator: np.random.Generator, quota: float
    ) -> None:
        self.arena, self.generators = arena, generator.spawn(len(arena.boards))
        self.walks = [new_walk(arena.items.size, 0.01 * np.median(start.gains)) for _ in arena.boards]
        # A small problem has few moves to try, so it ends long before its work does.
        trials = _TRIALS * arena.items.size * np.sqrt(start.order.size) * max(quota / WORK, 1)
        size, is_replay = arena.entries / arena.items.size, isinstance(arena.boards[0], Replay)
        self.is_dear = trials * size * (start.order.size if is_replay else 1) > 5e6
        per_trial = 100 + 2 * start.order.size + 4 * size
        if is_replay:  # its trials are dearer, so it gets the work that they would take on another board
            quota = min(quota, max(per_trial * trials, _LEAST_WORK))
            per_trial += start.order.size * size
        # Work that pays for few of those trials goes into one heat, as shorter ones would end too hot.
        self.heats: tuple[int, ...] = _HEATS if quota >= per_trial * trials / 10 else (1,)
        if is_replay and quota < per_trial * arena.items.size:  # not even a trial for each candidate
            self.heats = ()
        self.stage = np.array([quota, trials]) / _STAGES
        self.done = 0.0

    def heat(self, order: Integers, part: float, end: float, progress: Progress) -> list[Integers]:
        """Anneal from `order` with a `part` of the effort, at most until `end`. Returns each walk's best."""
        arena, begin = self.arena, time.monotonic()
        order = np.searchsorted(arena.items, order[np.isin(order, arena.items)])
        order = order[: np.searchsorted(arena.moves.costs[order].cumsum(), arena.moves.horizon) + 1]
        for board, walk in zip(arena.boards, self.walks, strict=True):
            restart(board, arena.moves, walk, order)
        for stage, rate in enumerate(np.geomspace(_HOT, _COLD, _STAGES)):
            left = np.tile(part * self.stage, (len(self.walks), 1))  # work and trials

            def advance(walk: int, left: Floats = left, rate: float = rate) -> None:
                work, trials = np.ceil(np.clip(left[walk], 0, _SLICE)).astype(int).tolist()
                setting = arena.boards[walk], arena.moves, self.walks[walk], self.generators[walk]
                left[walk] -= anneal(*setting, rate, work, trials)

            while (left > 0).all(axis=1).any() and time.monotonic() < begin + (end - begin) * (
                stage + 1
            ) / _STAGES:
                in_threads(advance, range(len(self.walks)), self.stage[0] > 1e6 and self.is_dear)
                progress.reach(self.done)
            self.done += part / _STAGES
        return [arena.items[best_order(walk)] for walk in self.walks]
