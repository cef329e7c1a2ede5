"""Simulated annealing over the orders of some candidate items, which are numbered from 0."""

import math
from typing import NamedTuple

import numpy as np

from msrank.algorithms.search.board import Board, rival, shift
from msrank.arrays import Floats, Integers
from msrank.compiling import copy_into, helper, loop, operation

_WAITING = 3  # items past the horizon that stay in the order, so that a removal leaves no gap at the end
_LENGTH, _BEST_LENGTH = range(2)
VALUE, BEST_VALUE, TEMPERATURE = range(3)


class Moves(NamedTuple):
    """What the walks of one search share. A *hint* is an item, and a time at which it should finish."""

    costs: Floats
    horizon: float
    hint_item: Integers
    hint_time: Floats
    reordering: float  # the share of the work that goes into changing the order alone
    merging: float  # the chance that an item which comes in takes the room of two


class Walk(NamedTuple):
    order: Integers
    best: Integers
    trial: Integers
    finish: Floats  # of each item on the board; infinite if it is not in the order
    lengths: Integers  # _LENGTH, _BEST_LENGTH
    figures: Floats  # VALUE, BEST_VALUE, TEMPERATURE


def new_walk(n_items: int, temperature: float) -> Walk:
    order, best, trial = np.zeros((3, n_items + 1), np.int64)
    figures = np.array([0, 0, temperature], float)
    return Walk(order, best, trial, np.full(n_items, np.inf), np.zeros(2, np.int64), figures)


def best_order(walk: Walk) -> Integers:
    return walk.best[: walk.lengths[_BEST_LENGTH]].copy()


@loop
def restart(board: Board, moves: Moves, walk: Walk, order: Integers) -> None:
    """Go on from `order`, and forget the best so far."""
    gain, _ = rescore(board, moves.costs, walk.finish, walk.order, walk.lengths[_LENGTH], order, order.size)
    copy_into(order, walk.order, order.size)
    copy_into(order, walk.best, order.size)
    walk.lengths[_LENGTH] = walk.lengths[_BEST_LENGTH] = order.size
    walk.figures[VALUE] = walk.figures[BEST_VALUE] = walk.figures[VALUE] + gain


@loop
def anneal(
    board: Board,
    moves: Moves,
    walk: Walk,
    generator: np.random.Generator,
    rate: float,
    quota: int,
    trials: int,
) -> tuple[int, int]:
    """Try moves until the work reaches `quota` or the `trials` are made, and return both counts.

    The temperature adapts so that the share `rate` of the losing moves is accepted, whatever the
    scale of the scores.
    """
    order, trial, length = walk.order, walk.trial, walk.lengths[_LENGTH]
    value, temperature = walk.figures[VALUE], walk.figures[TEMPERATURE]
    work = made = reordered = 0
    while work < quota and made < trials:
        made += 1
        copy_into(order, trial, length)
        # Reordering is cheap where items have many goals, so it gets a share of the work, not of the trials.
        reorders = length > 1 and reordered < moves.reordering * work
        size = (
            _reorder(trial, length, generator)
            if reorders
            else _exchange(board, moves, walk, length, generator)
        )
        gain, used = rescore(board, moves.costs, walk.finish, order, length, trial, size)
        used = 2 * used + 100 + 2 * length
        work, reordered = work + used, reordered + used * reorders
        loses = gain < -1e-12 * value
        if loses and gain < temperature * math.log(1 - generator.random()):
            rescore(board, moves.costs, walk.finish, trial, size, order, length)
            temperature *= 1 + 0.05 * rate
            continue
        temperature *= 0.95 if loses else 1.0
        copy_into(trial, order, size)
        value, length = value + gain, size
        if value > walk.figures[BEST_VALUE]:
            copy_into(order, walk.best, length)
            walk.figures[BEST_VALUE], walk.lengths[_BEST_LENGTH] = value, length
    walk.figures[VALUE], walk.figures[TEMPERATURE], walk.lengths[_LENGTH] = value, temperature, length
    return work, made


@operation
def rescore(
    board: Board, costs: Floats, finish: Floats, old: Integers, n_old: int, new: Integers, n_new: int
) -> tuple[float, int]:
    """Take the board and `finish` from one order to another. Returns the gain, and the work."""
    same = 0
    while same < min(n_old, n_new) and old[same] == new[same]:
        same += 1
    # The sign marks the items that have yet to be found in the new order.
    for place in range(same, n_old):
        finish[old[place]] = -1 - finish[old[place]]
    gain, work, spent = 0.0, 0, finish[new[same - 1]] if same else 0.0
    for place in range(same, n_new):
        item = new[place]
        spent += costs[item]
        if finish[item] != -1 - spent:
            change, used = shift(board, item, spent)
            gain, work = gain + change, work + used
        finish[item] = spent
    for place in range(same, n_old):
        if finish[old[place]] < 0:
            change, used = shift(board, old[place], np.inf)
            gain, work, finish[old[place]] = gain + change, work + used, np.inf
    return gain, work


@helper
def _reorder(order: Integers, length: int, generator: np.random.Generator) -> int:
    """Swap two items or move one, mostly not far."""
    place, step = int(generator.random() * length), int(length ** (generator.random() ** 2))
    choice = generator.random()
    other = min(max(place + (step if choice % 0.5 < 0.25 else -step), 0), length - 1)
    if choice < 0.5:
        return _insert(order, length, order[place], other)
    order[place], order[other] = order[other], order[place]
    return length


@helper
def _exchange(board: Board, moves: Moves, walk: Walk, length: int, generator: np.random.Generator) -> int:
    """Bring a hinted item into `walk.trial`, mostly in place of another. Returns the new length."""
    trial = walk.trial
    hint = int(generator.random() * moves.hint_item.size)
    for _ in range(4):  # prefer an item that is not in the order
        if walk.finish[moves.hint_item[hint]] < np.inf:
            hint = int(generator.random() * moves.hint_item.size)
    item, place, spent = moves.hint_item[hint], 0, 0.0
    begin = moves.hint_time[hint] - moves.costs[item]
    while place < length and spent + moves.costs[trial[place]] / 2 < begin:
        spent, place = spent + moves.costs[trial[place]], place + 1
    choice = generator.random()
    leaving = -1
    if length and choice < 0.6:  # in place of an item with the same goals
        leaving = rival(board, item, generator.random())
        if leaving >= 0 and generator.random() < 0.5:
            place = _place(trial, length, leaving)
    if leaving < 0 and length and choice < 0.87:  # in place of the item that is there
        leaving = trial[min(place, length - 1)]
    elif leaving < 0 and length and choice < 0.95:  # while any item leaves
        leaving = trial[int(generator.random() * length)]
    if leaving >= 0:
        length = _remove(trial, length, leaving)
    length = _insert(trial, length, item, place)
    if length > 1 and generator.random() < moves.merging:
        second = min(place + 1, length - 1) if generator.random() < 0.5 else int(generator.random() * length)
        length = _remove(trial, length, trial[second])
    spent, waiting = 0.0, 0
    for place in range(length):
        spent += moves.costs[trial[place]]
        waiting += spent > moves.horizon
        if waiting > _WAITING:
            return place
    return length


@helper
def _place(order: Integers, length: int, item: int) -> int:
    place = 0
    while place < length and order[place] != item:
        place += 1
    return place


@helper
def _remove(order: Integers, length: int, item: int) -> int:
    place = _place(order, length, item)
    for later in range(place, length - 1):
        order[later] = order[later + 1]
    return length - (place < length)


@helper
def _insert(order: Integers, length: int, item: int, place: int) -> int:
    """Put `item` at `place`, taking it from where it was. Returns the new length."""
    length = _remove(order, length, item)
    place = min(place, length)
    for later in range(length, place, -1):
        order[later] = order[later - 1]
    order[place] = item
    return length + 1
