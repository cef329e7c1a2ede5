"""The best path through time, in which each item is an arc that earns by the period of its end.

Items of one length share their arcs. `gains[period, arc]` is what the best of them earns there.
"""

import math
from typing import NamedTuple

import numpy as np

from msrank.arrays import Floats, Integers
from msrank.compiling import helper, kernel


class Clock(NamedTuple):
    period: Integers  # of each step, from 0 to the horizon
    length: Integers  # of each arc, in steps; rising


def arcs_of(period: Integers, length: Integers) -> tuple[Integers, Clock]:
    """The arc of each item of these lengths, or -1 for a free one, on a clock that has just those arcs."""
    arcs = np.unique(length[length > 0])
    return np.where(length > 0, np.searchsorted(arcs, length), -1), Clock(period, arcs)


@kernel
def best_path(clock: Clock, gains: Floats, temperature: float, value: Floats) -> float:
    """The most that a path earns, with every maximum softened at `temperature` unless that is 0.

    Fills `value[time]` in with the same for the paths that end just then.
    """
    value[0] = 0.0
    n_arcs = 0  # of those short enough to end by now
    for time in range(1, value.size):
        while n_arcs < clock.length.size and clock.length[n_arcs] <= time:
            n_arcs += 1
        row, best = gains[clock.period[time]], -np.inf
        for arc in range(n_arcs):
            best = max(best, value[np.uint64(time - clock.length[arc])] + row[arc])
        if temperature and best > -np.inf:
            total = 0.0
            for arc in range(n_arcs):
                total += weight(value[np.uint64(time - clock.length[arc])] + row[arc] - best, temperature)
            best += temperature * math.log(total)
        value[time] = best
    return value.max()


@kernel
def flow_along(clock: Clock, gains: Floats, temperature: float, value: Floats, flow: Floats) -> None:
    """Add to `flow[period, arc]` how often the soft `best_path`, of this `value`, ends that arc there."""
    passing, best = np.empty(value.size), value.max()  # the chance that the path has an end at each time
    for time in range(value.size):
        passing[time] = weight(value[time] - best, temperature)
    passing /= passing.sum()
    parts = np.empty(clock.length.size)
    for time in range(value.size - 1, 0, -1):
        if passing[time] > 1e-7:
            period, n_arcs = clock.period[time], np.searchsorted(clock.length, time, side="right")
            total = 0.0
            for arc in range(n_arcs):
                parts[arc] = weight(
                    value[time - clock.length[arc]] + gains[period, arc] - value[time], temperature
                )
                total += parts[arc]
            scale = passing[time] / max(total, 1e-300)
            for arc in range(n_arcs):
                flow[period, arc] += parts[arc] * scale
                passing[time - clock.length[arc]] += parts[arc] * scale


@kernel
def tolls(clock: Clock, gains: Floats, lengths: Integers) -> Floats:
    """For each of `lengths` and each period: what an item must earn to be on a best path there."""
    before, after = np.empty(clock.period.size), np.zeros(clock.period.size)
    best = best_path(clock, gains, 0.0, before)
    for time in range(1, before.size):
        before[time] = max(before[time], before[time - 1])
    for time in range(after.size - 1, 0, -1):
        after[time - 1] = max(after[time - 1], after[time])
        for arc, length in enumerate(clock.length):
            if length <= time:
                after[time - length] = max(after[time - length], after[time] + gains[clock.period[time], arc])
    toll = np.full((lengths.size, len(gains)), np.inf)
    for row, length in enumerate(lengths):
        for time in range(length, after.size):
            period = clock.period[time]
            toll[row, period] = min(toll[row, period], best - before[time - length] - after[time])
    return toll


@helper
def weight(lead: float, temperature: float) -> float:
    """About exp(lead / temperature), for a lead of at most 0, in a form that vectorises and reaches 0."""
    base = 1 + lead * (1 / (16 * temperature))
    base = base if base > 0.25 else 0.0
    base *= base
    base *= base
    base *= base
    return base * base
