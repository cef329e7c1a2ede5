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
from msrank.compiling import INLINED, helper, kernel
from msrank.objectives.terms import Terms, is_sum

# The columns of `State.kinds`: a term's weighted stakes, and the largest and smallest of their limits.
_WORTH, _LAST_LIMIT, _FIRST_LIMIT = range(3)


class State(NamedTuple):
    """Terms are visited at random, so speed hangs on the bytes that each takes in the cache.

    Terms of equal worth and limits therefore share a row of `kinds`. Where all amounts are 1, a
    level is 0 or 1, and the sign of the term's kind holds it: four bytes a term in all.
    """

    terms: Terms
    limit: Floats  # of each function; must fall along each term's stakes
    coefficient: Floats  # of each function, in `gain` and `add`
    kind: Integers  # term -> its row of `kinds`, negated once covered; row 0 is worth nothing
    kinds: Floats
    level: Floats  # of each term; empty if all amounts are 1
    running_worth: Floats  # weighted stakes, summed along each term; empty if no term is shared
    dense_level: Floats


def new_state(terms: Terms, limit: Floats, coefficient: Floats) -> State:
    n_terms, n_stakes = terms.stake_start.size - 1, terms.stake_function.size
    state = State(
        terms,
        limit,
        coefficient,
        np.zeros(n_terms, np.int32),
        np.empty((n_terms + 1, 3)),
        np.zeros(n_terms) if terms.amount.size else NO_FLOATS,
        np.empty(n_stakes) if n_stakes > n_terms else NO_FLOATS,
        np.zeros(terms.dense.shape[1]),
    )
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

    overload(run, strict=False, jit_options=INLINED)(lambda *types: function)
    return run


@_operation
def gain(state: State, item: int, finish: float) -> float:
    """What `item` would add, summed with their coefficients over the functions that read it."""
    terms, kinds = state.terms, state.kinds
    total = 0.0
    if terms.amount.size or state.running_worth.size:
        for entry in _entries(terms, item):
            total += _rise(state, entry) * _worth(state, np.uint32(terms.term[entry]), finish)
    else:  # the common case, without a branch to mispredict
        for entry in _entries(terms, item):
            kind = np.uint32(max(state.kind[np.uint32(terms.term[entry])], 0))
            total += kinds[kind, _WORTH] * (finish <= kinds[kind, _LAST_LIMIT])
    for block in range(terms.block_function.size):
        function = terms.block_function[block]
        if finish <= state.limit[function]:
            total += state.coefficient[function] * block_gain(terms, state.dense_level, block, item)
    return total


@_operation
def add(state: State, item: int, finish: float) -> float:
    """Choose `item`, and return its `gain`. Calls must come in order of `finish`."""
    terms, kinds = state.terms, state.kinds
    total = 0.0
    if terms.amount.size or state.running_worth.size:
        for entry in _entries(terms, item):
            term = np.uint32(terms.term[entry])
            rise = _rise(state, entry)
            if rise > 0 and finish <= kinds[state.kind[term], _LAST_LIMIT]:
                total += rise * _worth(state, term, finish)
                if not terms.amount.size:
                    state.kind[term] = -state.kind[term]
                elif is_sum(terms, term):
                    state.level[term] = min(state.level[term] + terms.amount[entry], terms.cap[term])
                else:
                    state.level[term] = terms.amount[entry]
    else:
        for entry in _entries(terms, item):
            term = np.uint32(terms.term[entry])
            kind = np.uint32(max(state.kind[term], 0))
            reads = finish <= kinds[kind, _LAST_LIMIT]
            total += kinds[kind, _WORTH] * reads
            state.kind[term] -= 2 * np.int64(kind) * reads
    for block in range(terms.block_function.size):
        function = terms.block_function[block]
        if finish <= state.limit[function]:
            total += state.coefficient[function] * block_gain(terms, state.dense_level, block, item)
            first, end = terms.block_start[block], terms.block_start[block + 1]
            row, level = terms.dense[item, first:end], state.dense_level[first:end]
            for point in range(row.size):
                level[point] = max(level[point], row[point])
    return total


@_operation
def credit(state: State, item: int, finish: float, ceiling: float, values: Floats, touched: Integers) -> int:
    """Add to `values` each function's own gain from `item`, if its limit is from `finish` to `ceiling`.

    The item is not chosen. Lists in `touched` the functions whose entry was 0 before, and returns
    their number.
    """
    terms = state.terms
    count = 0
    for entry in _entries(terms, item):
        term = np.uint32(terms.term[entry])
        kind, rise = abs(state.kind[term]), _rise(state, entry)
        # The kind rules out most entries before their stakes have to be fetched.
        if (
            (rise > 0)
            & (finish <= state.kinds[kind, _LAST_LIMIT])
            & (state.kinds[kind, _FIRST_LIMIT] <= ceiling)
        ):
            for stake in range(terms.stake_start[term], terms.stake_start[term + 1]):
                function = terms.stake_function[stake]
                if not state.running_worth.size or finish <= state.limit[function] <= ceiling:
                    count = book(function, rise * terms.stake_weight[stake], values, touched, count)
    for block in range(terms.block_function.size):
        function = terms.block_function[block]
        if finish <= state.limit[function] <= ceiling:
            count = book(function, block_gain(terms, state.dense_level, block, item), values, touched, count)
    return count


@_operation
def reset(state: State) -> int:
    """Forget every chosen item, and return the `effort` that this took."""
    for term in range(state.kind.size):
        state.kind[term] = abs(state.kind[term])
    for term in range(state.level.size):
        state.level[term] = 0.0
    for point in range(state.dense_level.size):
        state.dense_level[point] = 0.0
    return (state.kind.size + state.level.size + state.dense_level.size) // 8


@_operation
def reweigh(state: State) -> None:
    """Take note of a change to `state.coefficient`."""
    _sort_into_kinds(state)


@_operation
def effort(state: State, item: int) -> int:
    """The work of one `gain` or `add`, in units of about one sparse entry."""
    terms = state.terms
    entries = terms.start[item + 1] - terms.start[item]
    general = terms.amount.size > 0 or state.running_worth.size > 0
    return 8 + entries * (2 if general else 1) + state.dense_level.size // 4


@kernel
def _sort_into_kinds(state: State) -> None:
    terms, kinds = state.terms, state.kinds
    # A hash table of recent kinds. One that it has lost only costs a row that could have been shared.
    latest = np.zeros(32768 if state.kind.size > 4096 else 1, np.int32)
    kinds[0, _WORTH], kinds[0, _LAST_LIMIT], kinds[0, _FIRST_LIMIT] = 0.0, -1.0, -1.0
    count = 1
    for term in range(state.kind.size):
        first, end = terms.stake_start[term], terms.stake_start[term + 1]
        worth = 0.0
        for stake in range(first, end):
            worth += state.coefficient[terms.stake_function[stake]] * terms.stake_weight[stake]
            if state.running_worth.size:
                state.running_worth[stake] = worth
        high, low = state.limit[terms.stake_function[first]], state.limit[terms.stake_function[end - 1]]
        home = 4 * int(min(high + 4099 * worth, 1e15))
        for probe in range(4):
            slot = (home + probe) & (latest.size - 1)
            kind = latest[slot]
            known = (
                kinds[kind, _WORTH] == worth
                and kinds[kind, _LAST_LIMIT] == high
                and kinds[kind, _FIRST_LIMIT] == low
            )
            if known or kind == 0:
                break
        if not known:
            kinds[count, _WORTH], kinds[count, _LAST_LIMIT], kinds[count, _FIRST_LIMIT] = worth, high, low
            latest[slot] = kind = count
            count += 1
        state.kind[term] = -kind if state.kind[term] < 0 else kind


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
def _rise(state: State, entry: int) -> float:
    """How far an entry's item would raise the entry's term."""
    terms = state.terms
    term = np.uint32(terms.term[entry])
    if not terms.amount.size:
        return 1.0 * (state.kind[term] > 0)
    if is_sum(terms, term):
        return min(terms.amount[entry], terms.cap[term] - state.level[term])
    return max(terms.amount[entry] - state.level[term], 0.0)


@helper
def _worth(state: State, term: int, finish: float) -> float:
    """The weighted stakes in a term of the functions that still read at `finish`."""
    kind = np.uint32(abs(state.kind[term]))
    if finish <= state.kinds[kind, _FIRST_LIMIT]:
        return state.kinds[kind, _WORTH]
    if finish > state.kinds[kind, _LAST_LIMIT]:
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
