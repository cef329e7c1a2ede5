"""A ranking as a mixed-integer linear program, solved by HiGHS.

A binary *choice* says that an item is finished by a time. With small whole costs the times are
1, 2, ... and no two items may share a unit of time, which gives the tighter relaxation. Otherwise
they are the distinct budgets, each with its knapsack. A continuous *step* is the share reached of
one rise in a goal's level.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from msrank.algorithms.proofs.goals import Goals, all_goals, count_entries, levels_of, whole_costs
from msrank.algorithms.search.dominance import can_dominate, dominators
from msrank.arrays import Floats, Integers
from msrank.core.task import Task

_MAX_TIME_UNITS = 40


class TooLargeError(ValueError):
    """The problem is past the size that a method takes."""


@dataclass
class Program:
    """Maximise `worth @ steps` subject to `matrix @ (choices, steps) <= upper`, all in [0, 1]."""

    item: Integers  # of each choice
    time: Integers  # of each choice, as an index into `times`
    times: Floats
    dominator: Sequence[Integers]  # for each time: item -> an item with a choice that is as good, or -1
    worth: Floats
    matrix: Any
    upper: Floats

    def encode(self, order: Integers, costs: Floats) -> Floats:
        """Choices that score at least as much as `order`."""
        choices = np.zeros(self.item.size)
        for item, time in zip(order, np.searchsorted(self.times, costs[order].cumsum()), strict=True):
            if time < self.times.size:
                choices[(self.time == time) & (self.item == self.dominator[time][item])] = 1
        return choices

    def decode(self, solution: Floats) -> Integers:
        items = self.item[solution[: self.item.size] > 0.5]  # choices are stored by rising time
        return items[np.sort(np.unique(items, return_index=True)[1])]

    def solver(self, scale: float, *, integer: bool, **options: Any) -> Any:
        """HiGHS, loaded with this program and its objective multiplied by `scale`."""
        import highspy  # a tenth of a second that most callers never need

        highs = highspy.Highs()
        for name, value in {"output_flag": False, "parallel": "off", **options}.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS refused the option {name}={value!r}")
        matrix = self.matrix.tocsc()
        n_rows, n_columns = matrix.shape
        model = highspy.HighsLp()
        model.num_col_, model.num_row_, model.sense_ = n_columns, n_rows, highspy.ObjSense.kMaximize
        model.col_cost_ = np.append(np.zeros(self.item.size), self.worth * scale)
        model.col_lower_, model.col_upper_ = np.zeros(n_columns), np.ones(n_columns)
        model.row_lower_, model.row_upper_ = np.full(n_rows, -np.inf), self.upper
        entries = model.a_matrix_
        entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data
        if integer:
            kinds = highspy.HighsVarType
            model.integrality_ = [kinds.kInteger] * self.item.size + [kinds.kContinuous] * self.worth.size
        highs.passModel(model)
        return highs


def build(task: Task, max_entries: int) -> Program:
    """The program of a problem without callables. Raises `TooLargeError` before it grows too large."""

    def check(entries: float) -> None:
        if entries > max_entries:
            raise TooLargeError(f"its program needs over {max_entries:,} non-zeros")

    check(max(task.terms.term.size + task.terms.blocks.similarity.size, task.n_items / 10))
    levels, costs = levels_of(task), task.costs
    check(max(count_entries(task, levels), levels.budget.size * task.n_items / 50))
    check(5 * (task.terms.blocks.similarity.size + (0 if task.terms.cap.size else task.terms.amount.size)))
    goals = all_goals(task, levels)
    deadline = levels.budget[goals.level]
    horizon = levels.budget.max(initial=0)
    unit = bool((costs == 1).all())
    slotted = not unit and whole_costs(task) and costs.min() > 0 and horizon <= _MAX_TIME_UNITS
    times = np.arange(1.0, horizon + 1) if slotted else levels.budget

    dominator, offered, entries = [], [], 0
    rivals, replacement = np.arange(task.n_items), np.arange(task.n_items)
    for time in times:
        # Later on fewer goals are open, so more items are dominated, and those stay dominated.
        live = goals.amounts[rivals][:, deadline >= time]
        sizes = np.diff(live.indptr)
        if can_dominate(task):
            found = dominators(live, costs[rivals])
        else:
            found = np.where(sizes > 0, np.arange(rivals.size), -1)
        step = np.full(task.n_items + 1, -1)
        step[rivals] = np.append(rivals, -1)[found]
        replacement, kept = step[replacement], found == np.arange(rivals.size)
        rivals = rivals[kept]
        fitting = costs[rivals] <= time
        dominator.append(replacement)
        offered.append(rivals[fitting])
        entries += sizes[kept][fitting].sum() + fitting.sum() * (1 if unit or slotted else times.size / 2)
        check(entries)
    item = np.concatenate([np.empty(0, np.int64), *offered])
    when = np.repeat(np.arange(times.size), [items.size for items in offered])

    supply, chain, goal_of_step, worth = _steps(goals)
    pairs = supply[item].tocoo()
    open_ = times[when[pairs.row]] <= deadline[goal_of_step[pairs.col]]
    reach = sparse.coo_array((pairs.data[open_], (pairs.col[open_], pairs.row[open_])), pairs.shape[::-1])
    capacity, room = _capacity(costs[item], when, times, unit, slotted)
    blocks, upper = [[-reach, chain], [capacity, None]], [np.zeros(worth.size), room]
    if not can_dominate(task):  # otherwise a repeat gains nothing, and `decode` drops it
        once = sparse.coo_array((np.ones(item.size), (item, np.arange(item.size))), (costs.size, item.size))
        blocks.append([once, None])
        upper.append(np.ones(costs.size))
    return Program(item, when, times, dominator, worth, sparse.block_array(blocks), np.concatenate(upper))


def _steps(goals: Goals) -> tuple[Any, Any, Integers, Floats]:
    """Items × steps supply, the steps' own coefficients, and each step's goal and worth.

    A maximum has a step for each distinct amount, reached by an item with that amount or through
    the step above. A capped sum is one step, to which an item supplies its share of the cap.
    """
    entries = goals.amounts.tocoo()
    summed = goals.cap[entries.col] >= 0
    height = np.where(summed, goals.cap[entries.col], entries.data)
    steps, step_of_entry = np.unique(np.column_stack([entries.col, -height]), axis=0, return_inverse=True)
    goal, top = steps[:, 0].astype(np.int64), -steps[:, 1]
    upper_steps = np.flatnonzero(goal[1:] == goal[:-1])
    rise = top.copy()
    rise[upper_steps] -= top[upper_steps + 1]
    count = goal.size
    shape = goals.amounts.shape[0], count
    supply = sparse.csr_array((entries.data / height, (entries.row, step_of_entry.ravel())), shape)
    above = sparse.coo_array((np.ones(upper_steps.size), (upper_steps + 1, upper_steps)), (count, count))
    return supply, sparse.eye_array(count) - above, goal, rise * goals.weight[goal]


def _capacity(cost: Floats, when: Integers, times: Floats, unit: bool, slotted: bool) -> tuple[Any, Floats]:
    """One row for each time. A choice stands in `span` consecutive rows from `first`."""
    if unit:
        first, span, room = when, np.ones_like(when), np.diff(times, prepend=0)
    elif slotted:
        span = cost.astype(np.int64)
        first, room = when + 1 - span, np.ones(times.size)
    else:
        first, span, room = when, times.size - when, np.ones(times.size)
    column = np.repeat(np.arange(when.size), span)
    row = first[column] + np.arange(column.size) - (span.cumsum() - span)[column]
    # Knapsacks are scaled to 1, as the solver's tolerances are absolute.
    load = np.ones(column.size) if unit or slotted else cost[column] / np.maximum(times[row], 1e-300)
    return sparse.coo_array((load, (row, column)), (times.size, when.size)), room
