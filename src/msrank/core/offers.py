"""The entries by which items raise goals: those of a whole task, or a plain copy for some items."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from msrank.arrays import NO_FLOATS, Floats, Integers
from msrank.compiling import helper, kernel
from msrank.core.blocks import NO_BLOCKS, Blocks

_NONE = np.empty(0, np.int64)
_NO_SHEETS = np.empty((0, 2), np.int64)


class Offers(NamedTuple):
    """*Plain* entries have the first three arrays alone."""

    start: Integers
    target: Integers  # of each entry: a goal, or a term if `first_goal` is given
    amount: Floats  # empty if all are 1
    first_goal: Integers = _NONE  # of each term, whose goals are consecutive
    blocks: Blocks = NO_BLOCKS
    sheets: Integers = _NO_SHEETS  # a row (block, shift) for each run of dense goals: goal = point + shift


def select(
    offers: Offers,
    period: Integers,
    items: Integers,
    earliest: Integers,
    cut: Floats,
    with_amounts: bool,
    limit: float,
) -> Offers | None:
    """The offers of `items`, in that order, as plain entries of goals; None if there are over `limit`.

    It leaves out the goals whose `period` is before an item's `earliest`, and the dense similarities
    up to their goal's `cut`.
    """
    start, target = np.zeros(items.size + 1, np.int64), np.empty(0, np.int32)
    limit = float(limit)
    total = _select(offers, period, items, earliest, cut, start, target, NO_FLOATS, limit)
    if total > limit:
        return None
    selected = Offers(start, np.empty(total, np.int32), np.empty(total if with_amounts else 0))
    if total:
        _select(offers, period, items, earliest, cut, start, selected.target, selected.amount, limit)
    return selected


def by_goal(offers: Offers, period: Integers) -> tuple[Integers, Integers, Integers, Floats]:
    """Plain entries turned round: the goals that they raise, by `period`, and each one's entries.

    Returns those goals, their first entries, and each entry's item and amount, the largest first.
    """
    sizes = np.bincount(offers.target, minlength=period.size)
    held = np.flatnonzero(sizes)
    key = 8 * period[held] + np.minimum(sizes[held], 7)  # loops of one length in a row are predictable
    held = held[np.argsort(key.astype(np.min_scalar_type(key.max(initial=0))), kind="stable")]
    place = np.empty(period.size, np.int32)
    place[held] = np.arange(held.size)
    values = offers.amount if offers.amount.size else np.ones(offers.target.size, np.int8)
    turned = sparse.csr_array(
        (values, place[offers.target], offers.start), (offers.start.size - 1, held.size)
    ).tocsc()
    start, item = turned.indptr.astype(np.int64), turned.indices.astype(np.int32)
    if not offers.amount.size:
        return held, start, item, NO_FLOATS
    _sort_by_amount(start, item, turned.data)
    return held, start, item, turned.data


@kernel
def _sort_by_amount(start: Integers, item: Integers, amount: Floats) -> None:
    """Shell's sort of each goal's entries, which are mostly few."""
    for goal in range(start.size - 1):
        first, end = start[goal], start[goal + 1]
        gap = end - first
        while gap > 1:
            gap = max(gap // 3, 1) | 1
            for entry in range(first + gap, end):
                own_item, own_amount, slot = item[entry], amount[entry], entry
                while slot - gap >= first and amount[slot - gap] < own_amount:
                    item[slot], amount[slot] = item[slot - gap], amount[slot - gap]
                    slot -= gap
                item[slot], amount[slot] = own_item, own_amount


@helper
def amount_at(offers: Offers, entry: int) -> float:
    return offers.amount[entry] if offers.amount.size else 1.0


@helper
def goals_at(offers: Offers, entry: int) -> range:
    """The goals that an entry raises."""
    target = np.int64(offers.target[entry])
    if offers.first_goal.size:
        return range(offers.first_goal[target], offers.first_goal[target + 1])
    return range(target, target + 1)


@kernel
def _select(
    offers: Offers,
    period: Integers,
    items: Integers,
    earliest: Integers,
    cut: Floats,
    start: Integers,
    target: Integers,
    amount: Floats,
    limit: float,
) -> int:
    """Count the entries into `start`, and write them into `target` and `amount` unless those are empty."""
    blocks, total = offers.blocks, 0
    for place, item in enumerate(items):
        for entry in range(offers.start[item], offers.start[item + 1]):
            for goal in goals_at(offers, entry):
                if period[goal] >= earliest[item]:
                    if target.size:
                        target[total] = goal
                    if amount.size:
                        amount[total] = amount_at(offers, entry)
                    total += 1
        for sheet in range(len(offers.sheets)):
            block, shift = offers.sheets[sheet, 0], offers.sheets[sheet, 1]
            first, end = blocks.start[block], blocks.start[block + 1]
            if period[first + shift] < earliest[item]:
                continue
            row, cuts = blocks.similarity[blocks.row[item], first:end], cut[first + shift : end + shift]
            if not target.size:
                for point in range(row.size):
                    total += row[point] > cuts[point]
                continue
            # Every point is written, and only one that passes is kept, so that there is no branch.
            for point in range(row.size):
                slot = min(total, target.size - 1)
                if total < target.size:
                    target[slot], amount[slot] = first + shift + point, row[point]
                total += row[point] > cuts[point]
        start[place + 1] = total
        if total > limit:
            break
    return total
