"""Whole tables in memory: who likes what, and the budgets or costs that go with it."""

from array import array
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from msrank.errors import InputError
from msrank.reading.table import Table


@dataclass(frozen=True)
class Likes:
    """IDs are in sorted order, so that the order of the rows breaks no tie."""

    matrix: Any  # users × items
    users: dict[str, int]  # each with the row where it first stands
    items: dict[str, int]  # those that someone likes


def read_likes(table: Table, min_rating: float | None) -> Likes:
    if min_rating is not None and not table.has_number:
        raise InputError(
            f"{table.file.path}: --min-rating needs a rating column; name it with --rating-column"
        )
    users: dict[str, int] = {}
    items: dict[str, int] = {}
    pairs, too_low = array("q"), 0
    for row, (user, item), rating in table.rows():
        user_row = users.setdefault(user, row)  # an ID's first row stands for it until all are known
        if rating >= (min_rating or 0):
            pairs.extend((user_row, items.setdefault(item, row)))
        else:
            too_low += 1
    users, items = dict(sorted(users.items())), dict(sorted(items.items()))
    places = _places(users, np.array(pairs[::2])), _places(items, np.array(pairs[1::2]))
    matrix = sparse.csr_array((np.ones(len(pairs) // 2, bool), places), (len(users), len(items)))
    if table.has_number and min_rating is None:
        table.note("every row counts as a like, whatever its rating; see --min-rating")
    if too_low:
        table.note(f"rows rated below {min_rating:g}, which are no likes: {too_low:,}")
    if repeats := len(pairs) // 2 - matrix.nnz:
        table.note(f"rows that repeat a like, which counts once: {repeats:,}")
    return Likes(matrix, users, items)


def read_values(table: Table, wanted: dict[str, int], likes: Table) -> list[float]:
    """The number of each `wanted` ID, which maps to its row in `likes`."""
    (role,), number = table.schema.texts, table.schema.number
    found: dict[str, tuple[float, int]] = {}
    for row, (name,), value in table.rows():
        earlier, earlier_row = found.setdefault(name, (value, row))
        if earlier != value:
            raise table.error(
                row, f"{role} {name!r} has the {number} {value:.15g}, but {earlier:.15g} in row {earlier_row}"
            )
    if missing := sorted((row, name) for name, row in wanted.items() if name not in found):
        row, name = missing[0]
        others = f" (nor have {len(missing) - 1:,} more)" * (len(missing) > 1)
        raise likes.error(row, f"{role} {name!r} has no {number} in {table.file.path}{others}")
    if unused := len(found) - len(wanted):
        table.note(f"{role}s without a like in {likes.file.path}, which play no part: {unused:,}")
    return [found[name][0] for name in wanted]


def _places(first_rows: dict[str, int], rows: Any) -> Any:
    """Each ID's place in `first_rows`, given its first row."""
    place_of_row = np.zeros(max(first_rows.values(), default=0) + 1, np.int32)
    place_of_row[list(first_rows.values())] = np.arange(len(first_rows))
    return place_of_row[rows]
