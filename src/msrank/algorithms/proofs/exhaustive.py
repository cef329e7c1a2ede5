"""The optimum of a tiny problem, by dynamic programming over the item sets that fit."""

import math

import numpy as np

from msrank.algorithms.paper.queue import all_gains
from msrank.core.state import add, reset
from msrank.core.task import Ranking, Task

MAX_SETS = 2**14


def is_tiny(task: Task) -> bool:
    """Whether at most `MAX_SETS` sets of items can fit the largest budget."""
    longest = int((np.sort(task.costs).cumsum() <= task.horizon * (1 + 1e-9)).sum())
    count = int((task.costs <= task.horizon).sum())
    return longest <= 14 and sum(math.comb(count, size) for size in range(longest + 1)) <= MAX_SETS


def exhaustive(task: Task) -> Ranking:
    """An optimal ranking. What an item adds depends on the set before it, not on that set's order."""
    costs, state = task.costs, task.state()
    layer: dict[frozenset[int], tuple[float, list[int]]] = {frozenset(): (0.0, [])}
    best = layer[frozenset()]
    while layer:
        following: dict[frozenset[int], tuple[float, list[int]]] = {}
        for members, (value, order) in layer.items():
            finishes = np.append(0, costs[order].cumsum())
            if finishes[-1] + costs.min(initial=np.inf) > task.horizon:
                continue
            reset(state)
            for item, finish in zip(order, finishes[1:].tolist(), strict=True):
                add(state, item, finish)
            gains = all_gains(state, finishes[-1] + costs)
            gains[order] = 0
            for item in np.flatnonzero(gains > 0).tolist():
                grown = members | {item}
                if grown not in following or value + gains[item] > following[grown][0]:
                    following[grown] = value + gains[item], [*order, item]
        layer = following
        best = max([best, *layer.values()], key=lambda entry: entry[0])
    return task.score(np.array(best[1], np.int64))
