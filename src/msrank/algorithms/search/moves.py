"""The inner loops of `refine`. Each returns the work it did, in the units of `effort`."""

import numpy as np

from msrank.arrays import Floats, Integers
from msrank.compiling import helper, loop
from msrank.core.state import State, add, effort, gain, reset

_AUDITION = 48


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
        kind, first, second = (
            generator.random(),
            int(generator.random() * length),
            int(generator.random() * length),
        )
        size = length
        if length and kind < 0.15:  # swap
            trial[first], trial[second] = order[second], order[first]
        elif length and kind < 0.4:  # move
            size = _insert(trial, length, order[first], second)
        else:  # replace, mostly in place, or insert
            if length and kind < 0.9:
                size = _remove(trial, length, order[first])
            place = first if kind < 0.75 else min(second + (kind > 0.95), size)
            newcomer, used = _audition(state, costs, candidates, trial, size, place, generator)
            size, work = _insert(trial, size, newcomer, place), work + used
        trial_value, size, used = _play(state, costs, horizon, trial, size)
        work += used + 50
        if trial_value >= value + temperature * np.log(1 - generator.random()):
            order, trial, value, length = trial, order, trial_value, size
            if value > best_value:
                _copy(order, best, length)
                best_value, best_length = value, length
    return order[:length].copy(), best[:best_length].copy(), work, trials


@helper
def _audition(
    state: State,
    costs: Floats,
    candidates: Integers,
    order: Integers,
    length: int,
    place: int,
    generator: np.random.Generator,
) -> tuple[int, int]:
    """Of a few random candidates, the one that adds most to the whole order from `place`."""
    work = reset(state)
    begin = finish = 0.0
    for position in range(length):
        if position == place:
            finish += costs[candidates[0]]  # a guess at the newcomer's cost
        finish += costs[order[position]]
        if position < place:
            begin = finish
        add(state, order[position], finish)
        work += effort(state, order[position])
    winner, highest = candidates[0], -1.0
    for _ in range(1 + int(generator.random() * _AUDITION)):
        item = candidates[int(generator.random() ** 2 * candidates.size)]
        value = gain(state, item, begin + costs[item])
        work += effort(state, item)
        if value > 0 and (highest < 0 or value * costs[winner] > highest * costs[item]):
            winner, highest = item, value
    return winner, work


@helper
def _insert(order: Integers, length: int, item: int, place: int) -> int:
    """Put `item` at `place`, taking it from where it was. Returns the new length."""
    length = _remove(order, length, item)
    place = min(place, length)
    for later in range(length, place, -1):
        order[later] = order[later - 1]
    order[place] = item
    return length + 1


@helper
def _play(
    state: State, costs: Floats, horizon: float, order: Integers, length: int
) -> tuple[float, int, int]:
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
