"""The items chosen so far, and the few operations through which every algorithm sees them.

An item's `finish` is the cost of the prefix that it ends. It counts for a function only if
`finish <= limit[function]`. An algorithm is written once against these operations. Marked `@loop`,
it runs compiled on a `State`, and interpreted on an object with methods of the same names, which
is how Python callables take part.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from msrank.arrays import NO_FLOATS, Floats, Integers
from msrank.compiling import helper, kernel
from msrank.objectives.terms import Terms

# A term's columns in `State.cells`. They share a cache line, as terms are visited at random.
LEVEL, WORTH, LAST_LIMIT, FIRST_LIMIT = range(4)


class State(NamedTuple):
    terms: Terms
    limit: Floats  # of each function; must fall along each term's stakes
    coefficient: Floats  # of each function, in `gain` and `add`
    cells: Floats
    running_worth: Floats  # weighted stakes, summed along each term; empty if no term is shared
    dense_level: Floats


def new_state(terms: Terms, limit: Floats, coefficient: Floats) -> State:
    n_terms, n_stakes = terms.stake_start.size - 1, terms.stake_function.size
    running_worth = np.empty(n_stakes) if n_stakes > n_terms else NO_FLOATS
    cells, dense_level = np.zeros((n_terms, 4)), np.zeros(terms.dense.shape[1])
    state = State(terms, limit, coefficient, cells, running_worth, dense_level)
    reweigh(state)
    return state


def loop(function: Callable[..., Any]) -> Any:
    """Compile a function of a state for `State`, and leave it interpreted for any other."""
    compiled = kernel(function)

    @functools.wraps(function)
    def run(state: Any, *arguments: Any) -> Any:
        return (compiled if type(state) is State else function)(state, *arguments)

    return run


def _operation(function: Callable[..., Any]) -> Any:
    compiled = kernel(function)

    def run(state: Any, *arguments: Any) -> Any:
        if type(state) is State:
            return compiled(state, *arguments)
        return getattr(state, function.__name__)(*arguments)

    options = {"_nrt": False, "error_model": "numpy"}
    overload(run, strict=False, jit_options=options)(lambda *types: function)
    return run


@_operation
def gain(state: State, item: int, finish: float) -> float:
    """What `item` would add, summed with their coefficients over the functions that read it."""
    terms, cells = state.terms, state.cells
    total = 0.0
    if terms.amount.size or state.running_worth.size:
        for entry in _entries(terms, item):
            total += _rise(state, entry) * _worth(state, terms.term[entry], finish)
    else:  # the common case, without a branch to mispredict
        for entry in _entries(terms, item):
            term = np.uint32(terms.term[entry])
            total += (1.0 - cells[term, LEVEL]) * cells[term, WORTH] * (finish <= cells[term, LAST_LIMIT])
    for block, function in enumerate(terms.block_function):
        if finish <= state.limit[function]:
            total += state.coefficient[function] * block_gain(terms, state.dense_level, block, item)
    return total


@_operation
def add(state: State, item: int, finish: float) -> float:
    """Choose `item`, and return its `gain`. Calls must come in order of `finish`."""
    terms, cells = state.terms, state.cells
    total = 0.0
    if terms.amount.size or state.running_worth.size:
        for entry in _entries(terms, item):
            term = np.uint32(terms.term[entry])
            rise = _rise(state, entry)
            if rise > 0 and finish <= cells[term, LAST_LIMIT]:
                total += rise * _worth(state, term, finish)
                cells[term, LEVEL] = _raised(state, entry)
    else:
        for entry in _entries(terms, item):
            term = np.uint32(terms.term[entry])
            rise = (1.0 - cells[term, LEVEL]) * (finish <= cells[term, LAST_LIMIT])
            total += rise * cells[term, WORTH]
            cells[term, LEVEL] += rise
    for block, function in enumerate(terms.block_function):
        if finish <= state.limit[function]:
            total += state.coefficient[function] * block_gain(terms, state.dense_level, block, item)
            first, end = terms.block_start[block], terms.block_start[block + 1]
            row, level = terms.dense[item, first:end], state.dense_level[first:end]
            for point in range(row.size):
                level[point] = max(level[point], row[point])
    return total


@_operation
def credit(state: State, item: int, finish: float, values: Floats, touched: Integers) -> int:
    """Add each function's own gain from `item` to `values`, without choosing the item.

    Lists in `touched` the functions whose entry was 0 before, and returns their number.
    """
    terms = state.terms
    count = 0
    for entry in _entries(terms, item):
        rise = _rise(state, entry)
        if rise > 0:
            term = terms.term[entry]
            for stake in range(terms.stake_start[term], terms.stake_start[term + 1]):
                function = terms.stake_function[stake]
                if finish > state.limit[function]:
                    break
                count = book(function, rise * terms.stake_weight[stake], values, touched, count)
    for block, function in enumerate(terms.block_function):
        if finish <= state.limit[function]:
            count = book(function, block_gain(terms, state.dense_level, block, item), values, touched, count)
    return count


@_operation
def reset(state: State) -> int:
    """Forget every chosen item, and return the `effort` that this took."""
    for term in range(len(state.cells)):
        state.cells[term, LEVEL] = 0.0
    for point in range(state.dense_level.size):
        state.dense_level[point] = 0.0
    return len(state.cells) // 2 + state.dense_level.size // 8


@_operation
def reweigh(state: State) -> None:
    """Take note of a change to `state.coefficient`."""
    terms, cells = state.terms, state.cells
    for term in range(len(cells)):
        first, end = terms.stake_start[term], terms.stake_start[term + 1]
        worth = 0.0
        for stake in range(first, end):
            worth += state.coefficient[terms.stake_function[stake]] * terms.stake_weight[stake]
            if state.running_worth.size:
                state.running_worth[stake] = worth
        cells[term, WORTH] = worth
        cells[term, LAST_LIMIT] = state.limit[terms.stake_function[first]]
        cells[term, FIRST_LIMIT] = state.limit[terms.stake_function[end - 1]]


@_operation
def effort(state: State, item: int) -> int:
    """The work of one `gain` or `add`, in units of about one sparse entry."""
    terms = state.terms
    entries = terms.start[item + 1] - terms.start[item]
    general = terms.amount.size > 0 or state.running_worth.size > 0
    return 8 + entries * (2 if general else 1) + state.dense_level.size // 4


@helper
def book(function: int, amount: float, values: Floats, touched: Integers, count: int) -> int:
    """One step of `credit`."""
    if amount > 0 and values[function] == 0:
        touched[count] = function
        count += 1
    values[function] += amount
    return count


@functools.partial(helper, fastmath={"reassoc", "nsz"})  # a free order of summation lets it vectorise
def block_gain(terms: Terms, dense_level: Floats, block: int, item: int) -> float:
    """The mean excess of an item's similarities over the levels, in one dense block."""
    first, end = terms.block_start[block], terms.block_start[block + 1]
    row, level = terms.dense[item, first:end], dense_level[first:end]
    total = 0.0
    for point in range(row.size):
        excess = row[point] - level[point]
        total += excess if excess > 0 else 0.0
    return total / row.size


@helper
def _entries(terms: Terms, item: int) -> range:
    # Unsigned, here and for terms, so that indexing skips the test for a negative index.
    return range(np.uint64(terms.start[item]), np.uint64(terms.start[item + 1]))


@helper
def _raised(state: State, entry: int) -> float:
    """The level of an entry's term once the entry's item is chosen."""
    terms = state.terms
    term = np.uint32(terms.term[entry])
    amount = terms.amount[entry] if terms.amount.size else 1.0
    if terms.cap.size and terms.cap[term] >= 0:
        return min(state.cells[term, LEVEL] + amount, terms.cap[term])
    return max(state.cells[term, LEVEL], amount)


@helper
def _rise(state: State, entry: int) -> float:
    # Not `_raised` minus the level: that would lose a small amount beside a large sum.
    terms = state.terms
    term = np.uint32(terms.term[entry])
    amount = terms.amount[entry] if terms.amount.size else 1.0
    if terms.cap.size and terms.cap[term] >= 0:
        return min(amount, terms.cap[term] - state.cells[term, LEVEL])
    return max(amount - state.cells[term, LEVEL], 0.0)


@helper
def _worth(state: State, term: int, finish: float) -> float:
    """The weighted stakes in a term of the functions that still read at `finish`."""
    if finish <= state.cells[term, FIRST_LIMIT]:
        return state.cells[term, WORTH]
    if finish > state.cells[term, LAST_LIMIT]:
        return 0.0
    terms = state.terms
    reading, done = terms.stake_start[term], terms.stake_start[term + 1] - 1
    while done - reading > 1:
        middle = (reading + done) // 2
        if finish <= state.limit[terms.stake_function[middle]]:
            reading = middle
        else:
            done = middle
    return state.running_worth[reading]
