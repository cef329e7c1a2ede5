"""Time in whole steps, rounded so that every ranking still fits."""

from typing import NamedTuple

import numpy as np

from msrank.arrays import Floats, Integers

_STEPS_PER_ITEM, _FLUID_STEPS_PER_ITEM = 48, 4
_FEW_STEPS = 1000
_LONG = 160  # items in a ranking, from which a fluid loses less than rounded costs do
_MAX_DISTINCT = 256
_MAX_ARCS = 1_000_000  # steps × distinct costs, in a long ranking
_MARGIN = 1 + 1e-9  # for the rounding in a sum of costs


class Grid(NamedTuple):
    """An item takes its `length` in steps, rounded down, and one of length 0 is free.

    In a long ranking the items are a *fluid* instead: every step takes some `share` of one item.
    """

    step: float  # its cost
    length: Integers  # of each item
    share: Floats  # of each item
    is_fluid: bool
    slack: float = 0.0  # the least that rounding takes off a cost, and so off any prefix

    def steps_within(self, limits: Floats) -> Integers:
        steps = np.maximum(limits - self.slack, 0) / self.step * _MARGIN
        return (np.ceil(steps) if self.is_fluid else np.floor(steps)).astype(np.int64)


def grid_of(costs: Floats, horizon: float, typical: float) -> Grid:
    """A grid up to `horizon`, for rankings whose items cost about `typical`. Dearer items are not used."""
    shares = np.ones(costs.size)
    if horizon < 1e-290:  # too short to divide
        return Grid(1.0, np.zeros(costs.size, np.int64), shares, False)
    fits = costs <= horizon
    costs, n_read = np.minimum(costs, horizon), horizon / max(typical, horizon / max(costs.size, 1))
    step = horizon / max(_FEW_STEPS, _STEPS_PER_ITEM * n_read)
    exact = _common_step(costs[costs < horizon])
    if n_read > _LONG and (exact < step or horizon / exact * np.unique(costs).size > _MAX_ARCS):
        step = horizon / (_FLUID_STEPS_PER_ITEM * n_read)
        flows = costs > step / 256
        return Grid(step, flows.astype(np.int64), np.divide(step, costs, out=shares, where=flows), True)
    step = max(step, exact)
    length = np.floor(costs / step * (1 + 1e-12)).astype(np.int64)
    distinct = np.unique(length)
    if distinct.size > _MAX_DISTINCT:  # the work of a path grows with their number
        rungs = np.geomspace(1, distinct[-1], 2 * _MAX_DISTINCT).astype(np.int64)
        rungs = np.unique(np.append(0, rungs))
        length = rungs[np.searchsorted(rungs, length, side="right") - 1]
    return Grid(step, length, shares, False, max((costs - length * step).min(initial=step, where=fits), 0))


def _common_step(costs: Floats) -> float:
    """The largest cost of which all are multiples, if they have at most three decimals; else 0."""
    for scale in 1, 10, 100, 1000:
        whole = np.rint(costs * scale)
        if whole.max(initial=0) < 2**53 and np.allclose(whole, costs * scale, rtol=1e-13, atol=0):
            return float(np.gcd.reduce(whole.astype(np.int64))) / scale
    return 0.0
