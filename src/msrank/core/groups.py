"""What a term is worth to the functions that still read, kept in few bytes.

Terms are visited at random, so speed hangs on the bytes that each takes in the cache. Terms whose
stakes have the same weight and limits therefore form a *group*, and store only its number.
"""

from typing import NamedTuple

import numpy as np

from msrank.arrays import NO_FLOATS, Floats, Integers
from msrank.compiling import helper, kernel
from msrank.core.terms import Terms, count, entries, is_shared

# The columns of `Groups.table`: a term's weighted stakes, and the largest and smallest of their limits.
WORTH, LAST_LIMIT, FIRST_LIMIT = range(3)


class Groups(NamedTuple):
    of_term: Integers  # its row of `table`; row 0 is worth nothing
    table: Floats
    running_worth: Floats  # weighted stakes, summed along each term; empty if no term is shared


def new_groups(terms: Terms) -> Groups:
    running_worth = np.empty(terms.stake_function.size) if is_shared(terms) else NO_FLOATS
    return Groups(np.zeros(count(terms), np.int32), np.empty((count(terms) + 1, 3)), running_worth)


@kernel
def regroup(
    groups: Groups,
    stake_start: Integers,
    stake_function: Integers,
    stake_weight: Floats,
    limit: Floats,
    coefficient: Floats,
) -> None:
    """Fill the groups in, for these limits and coefficients of the functions."""
    table = groups.table
    # A hash table of recent groups. One that it has lost only costs a row that could have been shared.
    latest = np.zeros(32768 if groups.of_term.size > 4096 else 1, np.int32)
    table[0, WORTH], table[0, LAST_LIMIT], table[0, FIRST_LIMIT] = 0.0, -1.0, -1.0
    filled = 1
    for term in range(groups.of_term.size):
        first, end = stake_start[term], stake_start[term + 1]
        total = 0.0
        for stake in range(first, end):
            total += coefficient[stake_function[stake]] * stake_weight[stake]
            if groups.running_worth.size:
                groups.running_worth[stake] = total
        high, low = limit[stake_function[first]], limit[stake_function[end - 1]]
        home = 4 * int(min(high + 4099 * total, 1e15))
        for probe in range(4):
            slot = (home + probe) & (latest.size - 1)
            group = latest[slot]
            known = (
                table[group, WORTH] == total
                and table[group, LAST_LIMIT] == high
                and table[group, FIRST_LIMIT] == low
            )
            if known or group == 0:
                break
        if not known:
            table[filled, WORTH], table[filled, LAST_LIMIT], table[filled, FIRST_LIMIT] = total, high, low
            latest[slot] = group = filled
            filled += 1
        groups.of_term[term] = -group if is_covered(groups, term) else group


@helper
def worth(groups: Groups, terms: Terms, limit: Floats, term: int, finish: float) -> float:
    """The weighted stakes in a term of the functions that still read at `finish`."""
    group = np.uint32(groups.of_term[term])
    if finish <= groups.table[group, FIRST_LIMIT]:
        return groups.table[group, WORTH]
    if finish > groups.table[group, LAST_LIMIT]:
        return 0.0
    # The stakes come by falling limit: bisect for the last one that reads.
    reading, done = terms.stake_start[term], terms.stake_start[term + 1] - 1
    while done - reading > 1:
        middle = (reading + done) // 2
        if finish <= limit[terms.stake_function[middle]]:
            reading = middle
        else:
            done = middle
    return groups.running_worth[reading]


# The fast path for plain coverage, where every term has one stake and is either covered or not.
# Covering a term negates its group's number, so the term needs no load: four bytes in all. A
# negative number is read as group 0, which is worth nothing, so these loops have no branch.


@helper
def is_covered(groups: Groups, term: int) -> bool:
    return groups.of_term[term] < 0


@helper
def plain_gain(groups: Groups, terms: Terms, item: int, finish: float) -> float:
    total = 0.0
    for entry in entries(terms, item):
        group = np.uint32(max(groups.of_term[np.uint32(terms.term[entry])], 0))
        total += groups.table[group, WORTH] * (finish <= groups.table[group, LAST_LIMIT])
    return total


@helper
def plain_add(groups: Groups, terms: Terms, item: int, finish: float) -> float:
    total = 0.0
    for entry in entries(terms, item):
        term = np.uint32(terms.term[entry])
        group = np.uint32(max(groups.of_term[term], 0))
        reads = finish <= groups.table[group, LAST_LIMIT]
        total += groups.table[group, WORTH] * reads
        groups.of_term[term] -= 2 * np.int64(group) * reads
    return total


@helper
def plain_reset(groups: Groups) -> None:
    for term in range(groups.of_term.size):
        groups.of_term[term] = abs(groups.of_term[term])
