"""An upper bound on the optimum, for any problem."""

import contextlib
from dataclasses import replace

import numpy as np

from msrank import arrays
from msrank.algorithms.paper.greedy import best_greedy
from msrank.algorithms.proofs.program import TooLargeError, build
from msrank.algorithms.proofs.solver import linear_bound
from msrank.algorithms.relaxation.rounds import relaxation
from msrank.algorithms.relaxation.settling import is_met, settled
from msrank.arrays import Floats, Integers
from msrank.core import rules
from msrank.core.task import Task
from msrank.core.terms import join, with_own_stakes, with_rule

_SMALL = 20_000  # non-zeros


def upper_bound(task: Task) -> float:
    """The bound of the linear relaxation; with callables, that of sums which lie above them."""
    if not task.callables:
        return _of_arrays(task)
    greedy = best_greedy(task)
    if greedy.value == 0:  # greedy finds any item that gains
        return 0.0
    order, everything = greedy.order, np.arange(task.n_items)
    finishes = task.costs[order].cumsum()
    choices = (order[:0], finishes[:0]), (order, finishes), (everything, task.costs)
    return min(_given(task, *choice) for choice in choices)


def _of_arrays(task: Task) -> float:
    """The descent stops a little above the relaxation's optimum, so a small program is solved too."""
    if "bound" not in task.memo:
        relaxed = relaxation(task)
        bound = relaxed.bound
        if not is_met(bound, relaxed.reached):
            with contextlib.suppress(TooLargeError):
                bound = min(bound, settled(task, linear_bound(build(task, _SMALL), relaxed.reached)))
        task.memo["bound"] = bound
    return task.memo["bound"]


def _given(task: Task, items: Integers, finishes: Floats) -> float:
    """A bound in which each callable is given those of `items` whose `finishes` it reads.

    By submodularity, other items then add at most the sum of what each adds alone.
    """
    given, gains = 0.0, np.zeros((task.n_items, len(task.callables)))
    for column, (number, function) in enumerate(task.callables.items()):
        held = frozenset(items[finishes <= task.limits[number]].tolist())
        value = function(held, 0.0)
        given += value
        for item in np.flatnonzero(task.costs <= task.limits[number]).tolist():
            if item not in held:
                gains[item, column] = function(held | {item}, value) - value
    sums = with_rule(with_own_stakes(arrays.rows(gains, "the gains of the Custom functions")), rules.CAPPED)
    sums = sums._replace(stake_function=np.array(list(task.callables), np.int32))
    linear = replace(task, terms=join([task.terms, sums], [0, 0]), callables={})
    return (given + _of_arrays(linear)) * (1 + 1e-12)
