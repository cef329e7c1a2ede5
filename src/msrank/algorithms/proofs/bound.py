"""An upper bound on the optimum, for any problem."""

from dataclasses import replace

import numpy as np

from msrank import arrays
from msrank.algorithms.paper.greedy import best_greedy
from msrank.algorithms.relaxation.rounds import relaxation
from msrank.arrays import Floats, Integers
from msrank.core import rules
from msrank.core.task import Task
from msrank.core.terms import join, with_own_stakes, with_rule


def upper_bound(task: Task) -> float:
    """The bound of the linear relaxation; with callables, that of sums which lie above them."""
    if not task.callables:
        return relaxation(task).bound
    greedy = best_greedy(task)
    if greedy.value == 0:  # greedy finds any item that gains
        return 0.0
    order, everything = greedy.order, np.arange(task.n_items)
    finishes = task.costs[order].cumsum()
    choices = (order[:0], finishes[:0]), (order, finishes), (everything, task.costs)
    return min(_given(task, *choice) for choice in choices)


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
    return (given + relaxation(linear).bound) * (1 + 1e-12)
