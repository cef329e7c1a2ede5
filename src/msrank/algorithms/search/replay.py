"""Boards that score an order by playing it from its beginning.

They serve where a move has no cheap difference: under a random budget, which changes the worth of
every item that it shifts, and with callables.
"""

from typing import Any, NamedTuple

import numpy as np

from msrank.arrays import Floats, Integers
from msrank.compiling import helper
from msrank.core.plain import is_plain
from msrank.core.state import State, add, effort, reset
from msrank.core.task import Task
from msrank.core.terms import count


class Replay(NamedTuple):
    """It remembers the order before the present one, so that a move is taken back for free."""

    state: State
    items: Integers  # the candidates
    horizon: float
    slowness: int  # what an entry counts as, in work
    previous: Integers  # that order, with its length in the last place
    values: Floats  # of the present order, and of that one

    def rival(self, item: int, draw: float) -> int:
        return -1

    def rescore(
        self, costs: Floats, finish: Floats, old: Integers, n_old: int, new: Integers, n_new: int
    ) -> tuple[float, int]:
        _set_finishes(costs, finish, old, n_old, new, n_new)
        is_previous = self.previous[-1] == n_new
        for place in range(n_new):
            is_previous &= self.previous[place] == new[place]
        value, work = self.values[1], 0
        if not is_previous:
            value, work = _played(self.state, self.items, self.horizon, finish, new, n_new)
            work *= self.slowness
        for place in range(n_old):
            self.previous[place] = old[place]
        self.previous[-1], self.values[0], self.values[1] = n_old, value, self.values[0]
        return value - self.values[1], work


class CallableReplay:
    """It runs interpreted, and remembers every order."""

    def __init__(self, task: Task, items: Integers) -> None:
        self.state, self.horizon, self.items = task.state(), task.horizon, items
        self.values: dict[bytes, float] = {b"": 0.0}

    rival = Replay.rival

    def rescore(
        self, costs: Floats, finish: Floats, old: Integers, n_old: int, new: Integers, n_new: int
    ) -> tuple[float, int]:
        _set_finishes(costs, finish, old, n_old, new, n_new)
        key, work = new[:n_new].tobytes(), 5000
        if key not in self.values:
            self.values[key], work = _played(self.state, self.items, self.horizon, finish, new, n_new)
        return self.values[key] - self.values[old[:n_old].tobytes()], work


def new_replay(task: Task, items: Integers) -> Any:
    if task.callables:
        return CallableReplay(task, items)
    state: Any = task.state()
    # An entry costs more once the terms outgrow a core's cache, and more again off the fast path.
    slowness = 4 if not is_plain(task.terms) else 1 if count(task.terms) < 200_000 else 2
    return Replay(state, items, task.horizon, slowness, np.zeros(items.size + 2, np.int64), np.zeros(2))


@helper
def _set_finishes(
    costs: Floats, finish: Floats, old: Integers, n_old: int, new: Integers, n_new: int
) -> None:
    for place in range(n_old):
        finish[old[place]] = np.inf
    spent = 0.0
    for place in range(n_new):
        spent += costs[new[place]]
        finish[new[place]] = spent


@helper
def _played(
    state: Any, items: Integers, horizon: float, finish: Floats, order: Integers, length: int
) -> tuple[float, int]:
    """The score, and half the work: the annealing doubles that, for taking the move back."""
    value, work = 0.0, reset(state)
    for place in range(length):
        if finish[order[place]] <= horizon:
            value += add(state, items[order[place]], finish[order[place]])
            work += effort(state, items[order[place]])
    return value, work // 2
