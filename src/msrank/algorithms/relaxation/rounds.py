"""A bound on every ranking, and a flow of items that nearly meets it.

Grant each goal part of its height for free. A set of items then adds at most what each *earns* above
the grants on its own (`rules.excess`), so no ranking scores more than the grants plus the best path
through time. That holds for any grants, and the best of them give the time-indexed linear
relaxation. They are sought in rounds on a small *pool* of items, but a bound is taken only from a
survey of all the items, which also finds those that the pool lacks.
"""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from msrank.algorithms.paper.greedy import best_greedy
from msrank.algorithms.relaxation.dual import ROUNDS, Dual
from msrank.algorithms.relaxation.settling import is_met, settled
from msrank.arrays import Floats
from msrank.core.task import Ranking, Task
from msrank.progress import Progress

_HOT = 0.15  # the first temperature, as a multiple of an item's typical gain
_COLD = 0.06  # the last, times the steps in a round: a colder path is sharper, but slower to settle
_PROMISING = 150
NEAR_ENOUGH = 0.99  # under a random budget, where going on is dear
_DEAR_SURVEYS = 0, 3  # the rounds that begin with a survey, where surveys are dear


@dataclass(frozen=True)
class Relaxation:
    """All but the first two are None if greedy meets the bound at once."""

    reached: float  # by greedy
    bound: float
    deadlines: Any = None
    promising: Any = None  # the items that earn most beside their tolls, in the flow or not
    flow: Any = None  # items × periods, sparse: how much of each item finishes in each period, at the end
    trail: Any = None  # the same on the way there, which holds the items that came close
    cut: Any = None  # for each dense goal, a similarity so low that a good ranking hardly needs one below it


def relaxation(task: Task, until: float = np.inf) -> Relaxation:
    """Of a task without callables, which keeps it.

    At the time `until`, by `time.monotonic`, it stops with what it has.
    """
    if (known := task.memo.get("relaxation")) is None:
        known = _solve(task, best_greedy(task), until)
        if time.monotonic() < until:
            task.memo["relaxation"] = known
    return known


def _solve(task: Task, start: Ranking, until: float) -> Relaxation:
    if start.value == 0:  # greedy finds any item that gains
        return Relaxation(0.0, 0.0)
    full = np.where(task.limits >= 0, task.full_values(), 0)
    horizon = _horizon(task, start, full)
    if task.is_random:
        late = task.survival.share[task.survival.limit > horizon].max(initial=0) * full.sum()
        ceiling = task.survival.share[0] * full.sum()
    else:
        late, ceiling = full[task.limits > horizon].sum(), full.sum()
    bound = min(settled(task, ceiling), float(ceiling) * (1 + 1e-11))
    limits = task.survival.limit if task.is_random else task.limits
    if is_met(bound, start.value) or late >= ceiling or not ((limits >= 0) & (limits <= horizon)).any():
        return Relaxation(start.value, bound)

    dual = Dual(task, start, horizon)
    hot, pace, latest = _HOT * dual.typical_gain, 1.0, np.inf
    with Progress("bounding", ROUNDS) as progress:
        for number in range(ROUNDS + 1):
            is_last = number == ROUNDS or time.monotonic() >= until
            promise = np.zeros(0)
            if is_last or number in _DEAR_SURVEYS or not dual.surveys_are_dear:
                found, promise = dual.survey()
                if number > 1 and found > latest:  # the steps overshoot, and would swing ever wider
                    pace /= 2
                latest = found
                if found + late < bound:  # never if it is not a number
                    bound = min(bound, settled(task, found + late))
                # Bands multiply the work, and keep the bound from coming much nearer than this.
                is_near = dual.bands_are_dear and number and start.value >= NEAR_ENOUGH * bound
                if is_last or is_near or is_met(bound, start.value):
                    break
            dual.recruit(promise + 3 * hot)
            cold = hot * (_COLD * dual.typical_gain / dual.n_steps / hot) ** (1 / (ROUNDS - number))
            dual.descend(hot, cold, pace, until)
            hot = cold
            progress.reach(number + 1)
    promising = np.argsort(-promise, kind="stable")[:_PROMISING]
    return Relaxation(
        start.value,
        bound,
        dual.deadlines,
        promising[np.isfinite(promise[promising])],
        dual.flow,
        dual.trail,
        dual.cut(4)[dual.dense],
    )


def _horizon(task: Task, start: Ranking, full: Floats) -> float:
    """The last limit that matters. A function that reads further is granted its full value."""
    horizon = min(task.horizon, task.costs.sum() * (1 - 1e-9))
    if task.is_random:
        return horizon
    lacking = task.limits[(start.values < full * (1 - 1e-12)) & (task.limits <= horizon)]
    return min(horizon, max(lacking.max(initial=0), 2 * task.costs[start.order].sum()))
