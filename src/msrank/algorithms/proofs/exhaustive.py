"""The optimum of a tiny problem, by dynamic programming over the item sets that fit."""

import math

import numpy as np

from msrank.algorithms.proofs.program import TooLargeError
from msrank.arrays import Integers
from msrank.core.state import add, gain, reset
from msrank.core.task import Task

MAX_SETS = 2**14


def exhaustive(task: Task) -> Integers:
    """An optimal order. What an item adds depends on the set before it, not on that set's order."""
    costs = task.costs
    items = np.flatnonzero(costs <= task.horizon).tolist()
    longest = int((np.sort(costs).cumsum() <= task.horizon).sum())
    if longest > 14 or sum(math.comb(len(items), size) for size in range(longest + 1)) > MAX_SETS:
        raise TooLargeError(f"with Custom functions it must try every set of items, at most {MAX_SETS:,}")
    state = task.state()
    layer: dict[frozenset[int], tuple[float, list[int]]] = {frozenset(): (0.0, [])}
    best = layer[frozenset()]
    while layer:
        following: dict[frozenset[int], tuple[float, list[int]]] = {}
        for members, (value, order) in layer.items():
            reset(state)
            spent = 0.0
            for item in order:
                spent += costs[item]
                add(state, item, spent)
            for item in items:
                if item not in members and (added := gain(state, item, spent + costs[item])) > 0:
                    grown = members | {item}
                    if grown not in following or value + added > following[grown][0]:
                        following[grown] = value + added, [*order, item]
        layer = following
        best = max([best, *layer.values()], key=lambda entry: entry[0])
    return np.array(best[1], np.int64)
