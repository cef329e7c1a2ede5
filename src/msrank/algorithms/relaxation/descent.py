"""Steps that lower the bound over a pool of items. They only choose marks and fees, which cannot falsify it.

A step finds the soft best path, which is a flow of items. A goal that the flow uses more than once
has its mark raised, and so has an item its fee; one used less has it lowered. Each moves by about
what would bring its use to 1, and keeps its speed.

The tables have a row for each period and a column for each item, and the goals come by period. So
a pass over the goals reads its entries in order, and stays within one row at a time.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from msrank.algorithms.relaxation.fade import Fade, last_period
from msrank.algorithms.relaxation.path import Clock, best_path, flow_along, weight
from msrank.algorithms.relaxation.survey import Bands
from msrank.arrays import Floats, Integers
from msrank.compiling import helper, kernel
from msrank.core import rules
from msrank.core.goals import Goals

# Steps as multiples of the one that the curvature suggests. From about 2 they overshoot and diverge.
_MARK_PACE, _FEE_PACE = 0.7, 0.2
_MARK_TURN, _FEE_TURN = 0.3, 0.6
_LATENT = 0.1  # in curvatures, every item counts as if it had this much more flow, as it may get some


class Pool(NamedTuple):
    """Items by arc, the free ones first, and the goals that they raise."""

    arc_start: Integers  # arc -> its first item
    share: Floats
    fee: Floats
    fee_speed: Floats
    goals: Goals  # with a fade, their periods follow their marks
    fade: Fade
    bands: Bands
    mark: Floats
    mark_speed: Floats
    lowest: Floats  # mark
    start: Integers  # goal -> its first entry; a goal's entries come by falling amount
    item: Integers
    amount: Floats


class Tables(NamedTuple):
    earned: Floats  # by finishing in each period
    weights: Floats  # with a fade: of the goals that it earns from
    finished: Floats  # how much of the item the flow finishes by each period
    used: Floats  # the mean of that over each band; without bands, the same array
    served: Floats  # the weight of the moving marks that the item earns from; last step's, and this one's
    gains: Floats  # periods × arcs, for `best_path`


def new_tables(pool: Pool, n_periods: int) -> Tables:
    shape = n_periods, pool.fee.size
    weights = np.zeros(shape if pool.fade.share.size else (0, 0))
    gains = np.empty((n_periods, pool.arc_start.size - 1))
    finished, bands = np.zeros(shape), pool.bands.of_period
    used = np.zeros((bands[-1] + 1, pool.fee.size)) if bands.size else finished
    return Tables(np.zeros(shape), weights, finished, used, np.zeros((2, pool.fee.size)), gains)


@kernel
def descend(
    pool: Pool, tables: Tables, clock: Clock, temperatures: Floats, pace: float, flow: Floats
) -> None:
    """One step at each temperature, from filled tables. Adds each step's `finished` to `flow`."""
    for temperature in temperatures:
        find_flow(pool, tables, clock, temperature)
        for period in range(len(flow)):
            for item in range(pool.fee.size):
                flow[period, item] += tables.finished[period, item]
        for item in range(pool.arc_start[0], pool.fee.size):
            push = _FEE_PACE * pace * temperature / pool.share[item] * _surplus(tables.finished[-1, item])
            fee = max(pool.fee[item] + _moved(pool.fee_speed[item], push, _FEE_TURN), 0.0)
            pool.fee_speed[item], pool.fee[item] = fee - pool.fee[item], fee
        move_marks(pool, tables, pace * temperature)


@functools.partial(kernel, _nrt=False)
def move_marks(pool: Pool, tables: Tables, stride: float) -> None:
    """Move each mark, and fill `earned` anew; with a `stride` of 0, only the latter.

    An item's earnings change with all the marks that it earns from, whose weight is `served`. So a
    mark's step is divided by the mean of that over the goal's items, which is its curvature. A mark
    at an end of its range mostly stays there, and counts a tenth.
    """
    goals, fade, bands, earned, weights = pool.goals, pool.fade, pool.bands, tables.earned, tables.weights
    finished, used, served, serving = tables.finished, tables.used, tables.served[0], tables.served[1]
    for row in range(len(earned)):
        _clear(earned[row])
    for row in range(len(weights)):
        _clear(weights[row])
    _clear(serving)
    # A goal from which no item earns is taken to have the curvature of an item in use.
    in_use = usual = 1e-300
    for column in range(served.size):
        in_use, usual = in_use + finished[-1, column], usual + finished[-1, column] * served[column]
    usual /= in_use
    for goal in range(pool.mark.size):
        first, end = np.uint64(pool.start[goal]), np.uint64(pool.start[goal + 1])
        mark, top, stake = pool.mark[goal], goals.top[goal], goals.weight[goal]
        period = np.uint32(goals.period[goal])
        moving = stake * (0.1 + 0.9 * ((pool.lowest[goal] < mark) & (mark < top)))
        rule, cap, floor, touch = rules.MAXIMUM, np.inf, 0.0, 0.0
        if goals.rule.size:
            rule, cap, floor = goals.rule[goal], goals.cap[goal], goals.floor[goal]
            touch = rules.tangent(rule, cap, floor, mark)[2]
        use, pull, curvature = 0.0, 1e-6, 1e-6 * usual
        for entry in range(first, end):
            item = np.uint32(pool.item[entry])
            part, rate = used[period, item], 1.0
            if goals.rule.size:
                rate = rules.use(rule, touch, pool.amount[entry])
                if rate == 0:
                    break
            use, part = use + rate * part, rate * (part + _LATENT)
            pull, curvature = pull + part, curvature + part * served[item]
            serving[item] += part * moving
        if stride:
            push = _MARK_PACE * stride * _surplus(use) * pull / curvature
            moved = min(max(mark + _moved(pool.mark_speed[goal], push, _MARK_TURN), pool.lowest[goal]), top)
            pool.mark_speed[goal], pool.mark[goal], mark = moved - mark, moved, moved

        if goals.rule.size:
            grant, slope, touch = rules.tangent(rule, cap, floor, mark)
            for entry in range(first, end):
                excess = rules.excess(rule, cap, floor, grant, slope, touch, pool.amount[entry])
                if excess == 0:
                    break
                earned[period, np.uint32(pool.item[entry])] += stake * excess
        elif fade.share.size:
            goals.period[goal] = period = last_period(fade, mark)
            for entry in range(first, end):
                earned[period, np.uint32(pool.item[entry])] -= stake * mark
                weights[period, np.uint32(pool.item[entry])] += stake
        else:  # the fast path for plain coverage
            for entry in range(first, end):
                earned[period, np.uint32(pool.item[entry])] += stake * (1 - mark)

    for column in range(served.size):
        served[column] = serving[column] / (finished[-1, column] + _LATENT)
    # So far each goal stands in its last period alone, or in the row of its band.
    for row in range(bands.part.size - 1, -1, -1):
        spread, own = earned[row], earned[bands.of_period[row]]
        for column in range(spread.size):
            spread[column] = bands.part[row] * own[column]
    for row in range(len(earned) - 2, -1, -1):
        _add(earned[row], earned[row + 1], 1.0)
        if fade.share.size:
            _add(weights[row], weights[row + 1], 1.0)
    for row in range(fade.share.size):
        _add(earned[row], weights[row], fade.share[row])


@kernel
def find_flow(pool: Pool, tables: Tables, clock: Clock, temperature: float) -> None:
    """Fill `gains`, `finished` and `used` from `earned`."""
    finished, gains, n_arcs = tables.finished, tables.gains, clock.length.size
    totals, taken, value = np.empty(gains.shape), np.zeros(gains.shape), np.empty(clock.period.size)
    # At first, `finished` holds each item's softmax weight among the items of its arc.
    for period in range(len(gains)):
        earned, row = tables.earned[period], finished[period]
        for item in range(row.size):
            row[item] = pool.share[item] * (earned[item] - pool.fee[item])
        for arc in range(n_arcs):
            best, total = _soften(row[pool.arc_start[arc] : pool.arc_start[arc + 1]], temperature)
            gains[period, arc], totals[period, arc] = best + temperature * math.log(total), total
    best_path(clock, gains, temperature, value)
    flow_along(clock, gains, temperature, value, taken)
    for period in range(len(gains)):
        row = finished[period]
        row[: pool.arc_start[0]] = period == 0
        for arc in range(n_arcs):
            first, end = pool.arc_start[arc], pool.arc_start[arc + 1]
            own, share, scale = (
                row[first:end],
                pool.share[first:end],
                taken[period, arc] / totals[period, arc],
            )
            for item in range(own.size):
                own[item] *= share[item] * scale
        if period:
            _add(row, finished[period - 1], 1.0)
    for band in range(len(tables.used) if pool.bands.part.size else 0):
        _clear(tables.used[band])
    for period, band in enumerate(pool.bands.of_period):
        _add(tables.used[band], finished[period], pool.bands.part[period])


@functools.partial(helper, fastmath=True)
def _soften(row: Floats, temperature: float) -> tuple[float, float]:
    """Turn gains into softmax weights. Returns the best gain, and the sum of the weights."""
    best = row[0]
    for item in range(row.size):
        best = row[item] if row[item] > best else best
    total = 0.0
    for item in range(row.size):
        row[item] = weight(row[item] - best, temperature)
        total += row[item]
    return best, total


@helper
def _clear(row: Floats) -> None:
    for item in range(row.size):
        row[item] = 0.0


@helper
def _add(row: Floats, other: Floats, times: float) -> None:
    for item in range(row.size):
        row[item] += times * other[item]


@helper
def _moved(speed: float, push: float, turn: float) -> float:
    """Speed is kept while the push goes its way, and cut to the share `turn` when that turns."""
    return push + speed * (turn + (0.98 - turn) * (push * speed >= 0))


@helper
def _surplus(use: float) -> float:
    """Close to log(use), and never beyond 2 either way."""
    return 2 * (use - 1) / (use + 1)
