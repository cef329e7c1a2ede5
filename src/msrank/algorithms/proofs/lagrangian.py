"""A Lagrangian bound, in a fixed amount of work at any size.

Grant each goal a level for free. By submodularity, a set of items then adds at most the sum of
what each adds alone, so the rest is a ranking problem with additive profits, which `knapsacks.py`
bounds. Any grants give a valid bound; subgradient steps look for good ones, starting from the
levels that a known ranking reaches.
"""

from collections.abc import Callable

import numpy as np

from msrank.algorithms.proofs.goals import Goals, Levels, count_entries, levels_of, sparse_goals
from msrank.algorithms.proofs.knapsacks import nested, separate
from msrank.arrays import Floats, Integers
from msrank.compiling import kernel
from msrank.core.blocks import block_gain
from msrank.core.task import Ranking, Task
from msrank.core.terms import Terms
from msrank.progress import Progress

_MAX_LEVELS = 32
_MAX_CELLS = 20_000_000  # items × levels, and the entries that shared terms may add
_MAX_STEPS, _MIN_STEPS = 150, 12
_WORK = 500_000_000

Relaxation = Callable[[Floats, Floats, Floats], tuple[float, Floats]]


def lagrangian_bound(task: Task, start: Ranking) -> float:
    terms = task.terms
    count = max(1, min(_MAX_LEVELS, _MAX_CELLS // max(task.n_items, 1)))
    levels = levels_of(task, count)
    while count > 1 and count_entries(task, levels) > terms.term.size + _MAX_CELLS:
        count //= 2
        levels = levels_of(task, count)
    finishes = task.costs[start.order].cumsum()
    prefixes = [start.order[finishes <= budget] for budget in levels.budget]
    bound = _callables_bound(task, levels, prefixes) if task.callables else 0.0
    if terms.term.size or terms.blocks.similarity.size:
        dual = _Dual(task, levels, prefixes)
        target = start.value - start.values[list(task.callables)].sum()
        # Few levels lose little by choosing apart, and their steps are exact; many lose much.
        relaxations = [separate] if levels.budget.size <= 3 else [separate, nested]
        bound += min(dual.descend(relaxation, target) for relaxation in relaxations)
    return bound


def _callables_bound(task: Task, levels: Levels, prefixes: list[Integers]) -> float:
    """f(S) + the best additive ranking of the gains over S, for S empty, the prefix, or all."""
    costs, bounds = task.costs, []
    affordable = [np.flatnonzero(costs <= budget) for budget in levels.budget]
    for granted in ([prefix[:0] for prefix in prefixes], prefixes, affordable):
        free, profit = 0.0, np.zeros((levels.budget.size, task.n_items))
        for number, function in task.callables.items():
            level = levels.of_function[number]
            items = frozenset(granted[level].tolist())
            value = function(items, 0.0)
            free += value
            for item in affordable[level].tolist():
                if item not in items:
                    profit[level, item] += function(items | {item}, value) - value
        bounds += [free + relaxation(profit, costs, levels.budget)[0] for relaxation in (separate, nested)]
    return min(bounds)


class _Dual:
    """The bound as a function of the grants: first the sparse goals, then the dense points."""

    def __init__(self, task: Task, levels: Levels, prefixes: list[Integers]) -> None:
        self.terms, self.costs, self.budget = task.terms, task.costs, levels.budget
        self.goals = goals = sparse_goals(task, levels)
        self.block_level = levels.of_function[self.terms.blocks.function]
        points = np.diff(self.terms.blocks.start)
        self.weight = np.append(goals.weight, np.repeat(1 / points, points))
        self.entries = goals.amounts.indptr.astype(np.int64), goals.amounts.indices.astype(np.int32)
        self.plain = Goals(goals.amounts.data, goals.level.astype(np.int64), goals.weight, goals.cap)
        self.highest = self._reached([np.flatnonzero(self.costs <= budget) for budget in self.budget])
        self.first = self._reached(prefixes)

    def _reached(self, item_sets: list[Integers]) -> Floats:
        """The level of each goal under its budget level's set of items."""
        member = np.zeros((self.budget.size, self.costs.size), bool)
        for level, items in enumerate(item_sets):
            member[level, items] = True
        return _levels(*self.entries, self.plain, self.terms, self.block_level, member)

    def descend(self, relaxation: Relaxation, target: float) -> float:
        """Polyak steps towards `target`, a score that is reached; shorter whenever they stall."""
        cells = self.budget.size * self.costs.size
        per_step = (
            3 * self.goals.amounts.nnz
            + self.terms.blocks.similarity.size // 4
            + 20 * cells
            + 8 * self.weight.size
        )
        steps = min(_MAX_STEPS, max(_MIN_STEPS, _WORK // per_step))
        setting = *self.entries, self.plain, self.terms, self.block_level
        grant, direction = self.first, np.zeros(self.weight.size)
        best, pace, stalled = float((self.weight * self.highest).sum()), 1.0, 0
        lowest = np.inf
        with Progress("bounding", steps) as progress:
            for step in range(steps):
                profit = np.zeros((self.budget.size, self.costs.size))
                _profits(*setting, grant, profit)
                rest, share = relaxation(profit, self.costs, self.budget)
                value = float((self.weight * grant).sum()) + rest
                lowest, stalled = (value, 0) if value < lowest else (lowest, stalled + 1)
                if stalled > steps // 30:
                    pace, stalled = pace * 0.6, 0
                slope = 1 - _use(*setting, grant, share)
                # Keeping part of the last direction damps the zigzag between two sets of items.
                direction = 0.7 * direction + 0.3 * slope
                direction[np.where(direction > 0, grant <= 0, grant >= self.highest)] = 0
                scaled = direction * self.highest
                norm = (self.weight * scaled * direction).sum()
                if norm == 0 or value <= target:
                    break
                grant = np.clip(grant - pace * 0.3 * (value - target) / norm * scaled, 0, self.highest)
                progress.reach(step)
        return min(best, lowest)


@kernel
def _levels(
    start: Integers, goal: Integers, goals: Goals, terms: Terms, block_level: Integers, member: Integers
) -> Floats:
    reached = np.zeros(goals.weight.size + terms.blocks.similarity.shape[1])
    points = reached[goals.weight.size :]
    for item in range(start.size - 1):
        for entry in range(start[item], start[item + 1]):
            at, amount = goal[entry], goals.amounts[entry]
            if member[goals.level[at], item]:
                summed = min(reached[at] + amount, goals.cap[at])
                reached[at] = summed if goals.cap[at] >= 0 else max(reached[at], amount)
        for block, level in enumerate(block_level):
            if member[level, item]:
                for point in range(terms.blocks.start[block], terms.blocks.start[block + 1]):
                    points[point] = max(points[point], terms.blocks.similarity[item, point])
    return reached


@kernel
def _profits(
    start: Integers,
    goal: Integers,
    goals: Goals,
    terms: Terms,
    block_level: Integers,
    grant: Floats,
    profit: Floats,
) -> None:
    """Fill in what each item adds over the grants, at each level."""
    points = grant[goals.weight.size :]
    for item in range(start.size - 1):
        for entry in range(start[item], start[item + 1]):
            at, amount = goal[entry], goals.amounts[entry]
            # min(cap, sum) is at most any mean of the two, so a grant there scales the amounts.
            excess = amount * (1 - grant[at] / goals.cap[at]) if goals.cap[at] > 0 else amount - grant[at]
            profit[goals.level[at], item] += goals.weight[at] * max(excess, 0.0)
        for block, level in enumerate(block_level):
            profit[level, item] += block_gain(terms.blocks, points, block, item)


@kernel
def _use(
    start: Integers,
    goal: Integers,
    goals: Goals,
    terms: Terms,
    block_level: Integers,
    grant: Floats,
    share: Floats,
) -> Floats:
    """How fast the profit of the items, taken in their shares, falls as each grant rises."""
    use = np.zeros(grant.size)
    offset = goals.weight.size
    for item in range(start.size - 1):
        taken = False
        for level in range(len(share)):
            taken |= share[level, item] > 0
        if not taken:
            continue
        for entry in range(start[item], start[item + 1]):
            at, amount = goal[entry], goals.amounts[entry]
            rate = amount / goals.cap[at] if goals.cap[at] > 0 else 1.0 * (amount >= grant[at])
            use[at] += share[goals.level[at], item] * rate
        for block, level in enumerate(block_level):
            for point in range(terms.blocks.start[block], terms.blocks.start[block + 1]):
                use[offset + point] += share[level, item] * (
                    terms.blocks.similarity[item, point] >= grant[offset + point]
                )
    return use
