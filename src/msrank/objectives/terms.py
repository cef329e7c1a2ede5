"""The one array form of every built-in family.

A function is a weighted sum of *terms*, and each item offers an *amount* to some terms. A term's
*level* is the largest amount among the chosen items or, if it has a cap, their sum up to the cap.
A function's weight on a term is a *stake*. Dense similarities are terms too, kept as one *block*
of columns for each function, so that their loops vectorise.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from msrank.arrays import NO_FLOATS, Floats, Integers, Rows
from msrank.compiling import helper, kernel

NO_CAP = -1.0  # the level is a maximum; an uncapped sum has an infinite cap

_NO_DENSE = np.empty((0, 0))
_NO_DENSE.setflags(write=False)


class Terms(NamedTuple):
    start: Integers  # item -> its entries
    term: Integers
    amount: Floats  # empty if all are 1
    cap: Floats  # empty if all are NO_CAP
    stake_start: Integers  # term -> its stakes; every term has at least one
    stake_function: Integers
    stake_weight: Floats
    dense: Floats = _NO_DENSE  # items × the points of all blocks
    block_start: Integers = np.zeros(1, np.int64)
    block_function: Integers = np.empty(0, np.int32)


class Family:
    """Non-decreasing submodular functions on the items 0, ..., n_items - 1."""

    n_items: int
    n_functions: int
    _terms: Terms

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.n_functions} functions on {self.n_items} items>"


def with_own_stakes(offers: Rows, cap: Floats = NO_FLOATS) -> Terms:
    """Terms that each make up one function."""
    count = offers.width
    stakes = np.arange(count + 1), np.arange(count, dtype=np.int32), np.ones(count)
    return Terms(offers.start, offers.column, offers.values, cap, *stakes)


def no_terms(n_items: int) -> Terms:
    return with_own_stakes(Rows(np.zeros(n_items + 1, np.int64), np.empty(0, np.int32), NO_FLOATS, 0))


def amounts(terms: Terms) -> Any:
    """The sparse terms as an items × terms SciPy matrix."""
    values = terms.amount if terms.amount.size else np.ones(terms.term.size)
    shape = terms.start.size - 1, terms.stake_start.size - 1
    return sparse.csr_array((values, terms.term, terms.start), shape=shape)


def caps(terms: Terms) -> Floats:
    return terms.cap if terms.cap.size else np.full(terms.stake_start.size - 1, NO_CAP)


def stake_terms(terms: Terms) -> Integers:
    """The term of each stake."""
    return np.repeat(np.arange(terms.stake_start.size - 1), np.diff(terms.stake_start))


def join(parts: Sequence[Terms], first_functions: Sequence[int]) -> Terms:
    """All the parts as one, with each part's functions numbered from its `first_functions`."""
    if len(parts) == 1:
        return parts[0]
    numbered = list(zip(parts, first_functions, strict=True))
    matrix = sparse.hstack([amounts(part) for part in parts], format="csr")
    blocks = [part.dense for part in parts if part.block_function.size]
    dense = _NO_DENSE if not blocks else blocks[0] if len(blocks) == 1 else np.hstack(blocks)
    dense.setflags(write=False)
    return Terms(
        matrix.indptr.astype(np.int64),
        matrix.indices.astype(np.int32),
        matrix.data if any(part.amount.size for part in parts) else NO_FLOATS,
        np.concatenate([caps(part) for part in parts]) if any(p.cap.size for p in parts) else NO_FLOATS,
        _join_starts([part.stake_start for part in parts]),
        np.concatenate([part.stake_function + first for part, first in numbered], dtype=np.int32),
        np.concatenate([part.stake_weight for part in parts]),
        dense,
        _join_starts([part.block_start for part in parts]),
        np.concatenate([part.block_function + first for part, first in numbered], dtype=np.int32),
    )


def by_falling_budget(terms: Terms, budgets: Floats) -> Terms:
    """Order each term's stakes so that those that can still read an item come first."""
    if terms.stake_function.size == terms.stake_start.size - 1:
        return terms
    order = np.lexsort((-budgets[terms.stake_function], stake_terms(terms)))
    return terms._replace(stake_function=terms.stake_function[order], stake_weight=terms.stake_weight[order])


@helper
def is_sum(terms: Terms, term: int) -> bool:
    return terms.cap.size > 0 and terms.cap[term] >= 0


@kernel
def full_term_values(terms: Terms, n_functions: int) -> Floats:
    """What each function gets from its terms once every item is chosen."""
    level, values = np.zeros(terms.stake_start.size - 1), np.zeros(n_functions)
    for entry, term in enumerate(terms.term):
        if not terms.amount.size:
            level[term] = 1.0
        elif is_sum(terms, term):
            level[term] = min(level[term] + terms.amount[entry], terms.cap[term])
        else:
            level[term] = max(level[term], terms.amount[entry])
    for term in range(level.size):
        for stake in range(terms.stake_start[term], terms.stake_start[term + 1]):
            values[terms.stake_function[stake]] += level[term] * terms.stake_weight[stake]
    best = np.zeros(terms.dense.shape[1])
    for item in range(len(terms.dense)):
        for point in range(best.size):
            best[point] = max(best[point], terms.dense[item, point])
    for block, function in enumerate(terms.block_function):
        for point in range(terms.block_start[block], terms.block_start[block + 1]):
            values[function] += best[point]
        values[function] /= terms.block_start[block + 1] - terms.block_start[block]
    return values


def _join_starts(starts: list[Integers]) -> Integers:
    return np.concatenate([[0], *map(np.diff, starts)]).cumsum(dtype=np.int64)
