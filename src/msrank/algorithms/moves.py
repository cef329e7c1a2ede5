"""The inner loops of `refine`. Each returns the work it did, in the units of `effort`."""

import numpy as np

from msrank.arrays import Floats, Integers
from msrank.compiling import helper
from msrank.objectives.state import State, add, effort, gain, loop, reset


@loop
def replace_best(
    state: State, costs: Floats, horizon: float, candidates: Integers, order: Integers, position: int
) -> tuple[bool, int]:
    """Replace `order[position]` by the best item that costs no more, if that raises the score."""
    held = order[position]
    used = np.zeros(costs.size, np.bool_)
    before, _, work = _play(state, costs, horizon, order.copy(), order.size)
    work = 3 * work + candidates.size
    # The state without the item, but with its time kept free.
    work += reset(state)
    begin = finish = 0.0
    for item in order:
        used[item] = True
        if item == held:
            begin = finish
        finish += costs[item]
        if item != held:
            add(state, item, finish)
    winner, highest = held, gain(state, held, begin + costs[held])
    for item in candidates:
        if not used[item] and costs[item] <= costs[held]:
            work += effort(state, item)
            value = gain(state, item, begin + costs[item])
            if value > highest:
                winner, highest = item, value
    order[position] = winner
    if winner != held and _play(state, costs, horizon, order.copy(), order.size)[0] > before:
        return True, work
    order[position] = held
    return False, work


@loop
def anneal(
    state: State,
    costs: Floats,
    horizon: float,
    candidates: Integers,
    start: Integers,
    temperature: float,
    generator: np.random.Generator,
    quota: int,
    trials: int,
) -> tuple[Integers, Integers, int, int]:
    """Random moves at one temperature. Returns the last and the best order, work and trials left."""
    room = start.size + candidates.size + 1
    order, trial, best = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, np.int64)
    _copy(start, order, start.size)
    value, length, work = _play(state, costs, horizon, order, start.size)
    _copy(order, best, length)
    best_value, best_length = value, length
    while work < quota and trials > 0:
        trials -= 1
        _copy(order, trial, length)
        newcomer = candidates[int(generator.random() ** 2 * candidates.size)]
        size = _move(trial, length, newcomer, generator.random(), generator.random(), generator.random())
        trial_value, size, used = _play(state, costs, horizon, trial, size)
        work += used + 50
        if trial_value >= value + temperature * np.log(1 - generator.random()):
            order, trial, value, length = trial, order, trial_value, size
            if value > best_value:
                _copy(order, best, length)
                best_value, best_length = value, length
    return order[:length].copy(), best[:best_length].copy(), work, trials


@helper
def _move(order: Integers, length: int, newcomer: int, kind: float, here: float, there: float) -> int:
    """Change `order` by the move that three uniform numbers pick, and return its new length."""
    first, second = int(here * length), int(there * length)
    if length and kind < 0.1:  # swap
        order[first], order[second] = order[second], order[first]
        return length
    if length and kind < 0.2:  # move
        newcomer = order[first]
    elif length and kind < 0.8:  # replace, mostly in place
        length = _remove(order, length, order[first])
        if kind < 0.65:
            there = (first + 0.5) / (length + 1)
    length = _remove(order, length, newcomer)
    place = int(there * (length + 1))
    for later in range(length, place, -1):  # insert
        order[later] = order[later - 1]
    order[place] = newcomer
    return length + 1


@helper
def _play(state: State, costs: Floats, horizon: float, order: Integers, length: int) -> tuple[float, int, int]:
    """Score an order, dropping from it what adds nothing. Returns score, new length and work."""
    work = reset(state)
    total, spent, kept = 0.0, 0.0, 0
    for position in range(length):
        item = order[position]
        if spent + costs[item] <= horizon:
            work += effort(state, item)
            value = add(state, item, spent + costs[item])
            if value > 0:
                total, spent, order[kept] = total + value, spent + costs[item], item
                kept += 1
    return total, kept, work


@helper
def _remove(order: Integers, length: int, item: int) -> int:
    kept = 0
    for position in range(length):
        order[kept] = order[position]
        kept += order[position] != item
    return kept


@helper
def _copy(source: Integers, target: Integers, length: int) -> None:
    for position in range(length):
        target[position] = source[position]
