"""A quick bound on what can follow a prefix, under a random budget.

It is the bound of `relaxation/rounds.py`: the grants, the fees and the best path. A branch only has to be
shown to miss a target, and it starts from its parent's marks. So a few subgradient steps, sized by the
distance to that target (Polyak's rule), replace the smooth descent. Any marks and fees give a valid bound.
"""

import functools
from typing import NamedTuple

import numpy as np

from msrank.algorithms.relaxation.path import Clock, best_path
from msrank.arrays import Floats, Integers
from msrank.compiling import copy_into, helper, kernel
from msrank.core import rules

_MEMORY = 0.8  # of the last direction in the next, which damps the zigzag
_PATIENCE, _SLOWING = 8, 0.7  # after so many steps without a lower bound, the pace falls to this share


class Rest(NamedTuple):
    """What is left after a prefix, under linear rules. Each term has a goal for each band of periods."""

    start: Integers  # item -> its first entry
    term: Integers
    amount: Floats  # by which the item alone would raise the term
    arc: Integers  # of each item in the clock; -1 if it is free
    rule: Integers
    top: Floats  # how far all the items together raise each term
    weight: Floats
    clock: Clock
    share: Floats  # of the budgets that end with each period
    band: Integers  # of each period
    band_share: Floats


class Sheet(NamedTuple):
    """The workings of one bound."""

    lines: Floats  # terms × (grant, slope, touch) × bands
    earned: Floats  # items × periods, after the fee
    gains: Floats  # periods × arcs: the most that an item earns
    earner: Integers  # and that item
    value: Floats  # of `best_path`


def new_sheet(rest: Rest) -> Sheet:
    shape = rest.share.size, rest.clock.length.size
    return Sheet(
        np.zeros((rest.top.size, 3, rest.band_share.size)),
        np.empty((rest.arc.size, rest.share.size)),
        np.empty(shape),
        np.zeros(shape, np.int64),
        np.empty(rest.clock.period.size),
    )


@functools.partial(kernel, fastmath={"reassoc", "nsz"})
def bound_at(rest: Rest, marks: Floats, fees: Floats, sheet: Sheet) -> float:
    """The bound at these marks (terms × bands) and fees. Fills the sheet in."""
    total, prices = fees.sum(), np.empty(rest.band_share.size)
    for term, top in enumerate(rest.top):
        line = sheet.lines[term]
        for band in range(prices.size if top > 0 else 0):
            line[0, band], line[1, band], line[2, band] = rules.tangent(
                rest.rule[term], top, 0.0, marks[term, band]
            )
            total += rest.weight[term] * line[0, band] * rest.band_share[band]
    sheet.gains.fill(-np.inf)
    for item, arc in enumerate(rest.arc):
        prices.fill(0.0)
        for entry in range(rest.start[item], rest.start[item + 1]):
            line, weight, amount = (
                sheet.lines[rest.term[entry]],
                rest.weight[rest.term[entry]],
                rest.amount[entry],
            )
            # An amount is its own rise here, as under MAXIMUM. With the rule known, the loop vectorises.
            for band in range(prices.size):
                grant, slope, touch = line[0, band], line[1, band], line[2, band]
                prices[band] += weight * rules.excess(rules.MAXIMUM, np.inf, 0.0, grant, slope, touch, amount)
        earned = 0.0
        for period in range(rest.share.size - 1, -1, -1):
            earned += rest.share[period] * prices[rest.band[period]]
            sheet.earned[item, period] = own = earned - fees[item]
            if arc >= 0 and own > sheet.gains[period, arc]:
                sheet.gains[period, arc], sheet.earner[period, arc] = own, item
        if arc < 0:
            total += max(sheet.earned[item, 0], 0.0)
    return total + best_path(rest.clock, sheet.gains, 0.0, sheet.value)


@kernel
def lower(
    rest: Rest, marks: Floats, fees: Floats, sheet: Sheet, target: float, window: int, steps: int
) -> int:
    """Improve the marks and fees until the bound is below `target`. Returns the steps that it took.

    It gives up once the distance to the target has not fallen by a tenth within `window` steps.
    """
    own_marks, own_fees = marks.copy(), fees.copy()
    pushes = np.zeros(marks.shape), np.zeros(fees.size)
    has_sums = rules.CAPPED in rest.rule  # otherwise a repeat gains nothing, and no fee is needed
    lowest, distance, pace, stalled, closer_at = np.inf, np.inf, 1.0, 0, 0
    for step in range(steps):
        bound = bound_at(rest, own_marks, own_fees, sheet)
        stalled += 1
        if bound < lowest:
            lowest, stalled = bound, 0
            copy_into(own_marks.ravel(), marks.ravel(), marks.size)
            copy_into(own_fees, fees, fees.size)
        if stalled == _PATIENCE:
            pace, stalled = pace * _SLOWING, 0
        if lowest - target < 0.9 * distance:
            distance, closer_at = lowest - target, step
        if bound < target or step - closer_at >= window:
            return step + 1
        length = _push(rest, sheet, pushes, 1 - _MEMORY if step else 1.0)
        # It aims past the target, but ever less so, as a tie can be closed only by very fine steps.
        fall = bound - target + min(4 * (lowest - target), 0.01 * target)
        _move(
            rest, own_marks, own_fees, pushes, pace * (1 - _MEMORY) * fall, has_sums * target / max(length, 1)
        )
    return steps


@helper
def _push(rest: Rest, sheet: Sheet, pushes: tuple[Floats, Floats], part: float) -> int:
    """Mix into the pushes, as this `part`, each goal's and item's uses on the best path less 1.

    Returns the length of that path.
    """
    on_marks, on_fees = pushes
    for term in range(len(on_marks)):
        for band in range(rest.band_share.size):
            on_marks[term, band] = (1 - part) * on_marks[term, band] - part
    for item, arc in enumerate(rest.arc):
        on_fees[item] = (1 - part) * on_fees[item] - part
        if arc < 0 and sheet.earned[item, 0] > 0:
            _use(rest, sheet, pushes, part, item, 0)
    time, count = 0, 0
    for end in range(sheet.value.size):
        time = end if sheet.value[end] > sheet.value[time] else time
    while time > 0:
        period, best, last = rest.clock.period[time], -np.inf, 0
        for arc, length in enumerate(rest.clock.length):
            if length <= time and sheet.value[time - length] + sheet.gains[period, arc] > best:
                best, last = sheet.value[time - length] + sheet.gains[period, arc], arc
        _use(rest, sheet, pushes, part, sheet.earner[period, last], period)
        time, count = time - rest.clock.length[last], count + 1
    return count


@helper
def _use(rest: Rest, sheet: Sheet, pushes: tuple[Floats, Floats], part: float, item: int, first: int) -> None:
    """Count one use of an item that finishes in the period `first`."""
    pushes[1][item] += part
    for period in range(first, rest.share.size):
        band = rest.band[period]
        reading = part * rest.share[period] / max(rest.band_share[band], 1e-300)
        for entry in range(rest.start[item], rest.start[item + 1]):
            term = rest.term[entry]
            pushes[0][term, band] += reading * rules.use(
                rest.rule[term], sheet.lines[term, 2, band], rest.amount[entry]
            )


@functools.partial(helper, fastmath={"reassoc", "nsz"})
def _move(
    rest: Rest, marks: Floats, fees: Floats, pushes: tuple[Floats, Floats], fall: float, fee_scale: float
) -> None:
    """Follow the pushes so far that a linear bound would drop by `fall`. Marks move in scale with tops."""
    on_marks, on_fees = pushes
    slope = 0.0
    for term, top in enumerate(rest.top):
        for band in range(rest.band_share.size if top > 0 else 0):
            mark, push = marks[term, band], on_marks[term, band]
            on_marks[term, band] = push = push * (mark > 0 if push < 0 else mark < top)
            slope += rest.weight[term] * top * rest.band_share[band] * push * push
    for item in range(fees.size):
        on_fees[item] *= on_fees[item] > 0 or fees[item] > 0
        slope += fee_scale * on_fees[item] ** 2
    size = min(fall / slope, 1e3) if slope > 0 else 0.0
    for term, top in enumerate(rest.top):
        for band in range(rest.band_share.size if top > 0 else 0):
            marks[term, band] = min(max(marks[term, band] + size * top * on_marks[term, band], 0.0), top)
    for item in range(fees.size):
        fees[item] = max(fees[item] + size * fee_scale * on_fees[item], 0.0)
