"""The score of a ranking under change, kept by differences alone.

An entry is *on* while its item finishes within the entry's limit. Each item's entries come by
falling limit, so those that are on form a prefix, up to the item's cursor. To move an item in time
is to move its cursor, which costs only the entries that it passes.
"""

from typing import Any, NamedTuple

import numpy as np

from msrank.arrays import NO_FLOATS, Floats, Integers
from msrank.compiling import helper, operation
from msrank.core import rules
from msrank.core.goals import Goals
from msrank.core.offers import Offers

_NONE = np.empty(0, np.int32)


class Board(NamedTuple):
    """The last six arrays change in play. Plain coverage has a fast path, and needs no slots or loads."""

    start: Integers  # item -> its first entry
    limit: Floats  # of each entry
    weight: Floats  # of each entry's goal
    goal: Integers  # of each entry
    # A goal's entries have consecutive *slots*, by falling amount. The last is its floor, and always on.
    slot: Integers  # of each entry
    amount: Floats  # of each slot
    owner: Integers  # the item of each slot, or -1
    goals: Goals
    cursor: Integers  # of each item
    tally: Integers  # plain coverage: for each goal, the sum of (item + number of items) over the entries on
    is_on: Integers  # of each slot
    best: Integers  # for each goal under MAXIMUM, its first slot that is on
    load: Floats  # for each other goal
    risen: Floats  # and how far that load raises it


def new_board(offers: Offers, goals: Goals, deadlines: Floats, floor: Floats) -> Board:
    """All items off. A goal under MAXIMUM that no entry serves counts as having the load `floor`."""
    n_items, n_goals = offers.start.size - 1, goals.period.size
    item = np.repeat(np.arange(n_items, dtype=np.int32), np.diff(offers.start))
    by_limit = np.argsort(item * np.int64(deadlines.size) - goals.period[offers.target], kind="stable")
    goal = offers.target[by_limit]
    fixed = offers.start, deadlines[goals.period[goal]], goals.weight[goal], goal
    cursor = offers.start[:-1].copy()
    if not goals.rule.size:
        empty = np.empty(0, np.int8), _NONE, NO_FLOATS, NO_FLOATS
        return Board(*fixed, _NONE, NO_FLOATS, _NONE, goals, cursor, np.zeros(n_goals, np.int32), *empty)
    amount = np.append(offers.amount[by_limit], floor)
    owner = np.append(item, np.full(n_goals, -1, np.int32))
    goal_or_floor = np.append(goal, np.arange(n_goals, dtype=np.int32))
    by_goal = np.lexsort((-amount, owner < 0, goal_or_floor))
    slot = np.empty(by_goal.size, np.int32)
    slot[by_goal] = np.arange(by_goal.size)
    amount = np.maximum(amount, np.where(goals.rule == rules.MAXIMUM, floor, 0)[goal_or_floor])
    is_on = (owner[by_goal] < 0).astype(np.int8)
    changing: Any = cursor, _NONE, is_on, slot[goal.size :].copy(), goals.floor.copy(), np.zeros(n_goals)
    return Board(*fixed, slot[: goal.size], amount[by_goal], owner[by_goal], goals, *changing)


def twin(board: Board) -> Board:
    """A board to play on beside this one."""
    return board._replace(**{name: getattr(board, name).copy() for name in Board._fields[-6:]})


@operation
def shift(board: Board, item: int, finish: float) -> tuple[float, int]:
    """Let `item` finish at another time, or never if that is infinite. Returns the gain, and the work."""
    cursor = before = np.uint64(board.cursor[item])
    first, end, one = np.uint64(board.start[item]), np.uint64(board.start[item + 1]), np.uint64(1)
    gain = 0.0
    if board.tally.size:  # the fast path for plain coverage
        mark = item + board.cursor.size
        while cursor < end and finish <= board.limit[cursor]:
            goal = np.uint32(board.goal[cursor])
            gain += board.weight[cursor] * (board.tally[goal] == 0)
            board.tally[goal] += mark
            cursor += one
        while cursor > first and finish > board.limit[cursor - one]:
            cursor -= one
            goal = np.uint32(board.goal[cursor])
            board.tally[goal] -= mark
            gain -= board.weight[cursor] * (board.tally[goal] == 0)
    else:
        while cursor < end and finish <= board.limit[cursor]:
            gain += board.weight[cursor] * _switch(board, cursor, 1)
            cursor += one
        while cursor > first and finish > board.limit[cursor - one]:
            cursor -= one
            gain += board.weight[cursor] * _switch(board, cursor, 0)
    board.cursor[item] = cursor
    passed = int(max(cursor, before) - min(cursor, before))
    # An entry costs more once the tallies outgrow a core's cache, and more again off the fast path.
    return gain, 4 + passed * (7 if not board.tally.size else 1 if board.tally.size < 200_000 else 3)


@operation
def rival(board: Board, item: int, draw: float) -> int:
    """The item on which one of this item's goals now hangs, or -1. `draw`, from 0 to 1, picks the goal."""
    first, end, n_items = board.start[item], board.start[item + 1], board.cursor.size
    if first == end:
        return -1
    goal = board.goal[first + int(draw * (end - first))]
    if board.tally.size:
        return board.tally[goal] - n_items if n_items <= board.tally[goal] < 2 * n_items else -1
    return board.owner[board.best[goal]]


@helper
def _switch(board: Board, entry: int, to: int) -> float:
    """Turn an entry on (1) or off (0), and return the change in its goal's height."""
    goal, slot = np.uint32(board.goal[entry]), np.uint32(board.slot[entry])
    rule = board.goals.rule[goal]
    if rule == rules.MAXIMUM:
        board.is_on[slot] = to
        before = np.uint32(board.best[goal])
        if slot > before:
            return 0.0
        while not board.is_on[slot]:
            slot = np.uint32(slot + 1)
        board.best[goal] = slot
        return board.amount[slot] - board.amount[before]
    board.load[goal] += board.amount[slot] * (2 * to - 1)
    height = rules.risen(rule, board.goals.cap[goal], board.goals.floor[goal], board.load[goal])
    change, board.risen[goal] = height - board.risen[goal], height
    return change
