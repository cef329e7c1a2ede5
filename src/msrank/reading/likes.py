"""Who likes what, as a matrix; and the budgets or costs that go with it."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import compute

from msrank.arrays import Floats, Integers
from msrank.reading import arrow, numbers
from msrank.reading.matrix import by_columns
from msrank.reading.numbering import Numbering
from msrank.reading.table import Table
from msrank.reading.wording import quoted


class Rated(NamedTuple):
    """Some users, and the item that each of those at the places `fans` likes. None is every place."""

    users: pa.Array
    fans: Integers | None
    items: pa.Array


@dataclass(frozen=True)
class Likes:
    """IDs are text and in sorted order, so that the order of the rows breaks no tie."""

    matrix: Any  # users × items, by columns
    users: pa.Array
    items: pa.Array  # those that someone likes
    repeats: int


def rated(table: Table, min_rating: float | None) -> Iterator[Rated]:
    """The table's likes. Those who like nothing are among the users too."""
    if min_rating is not None and not table.has_number:
        advice = "name it with `rating_column`" if table.form.layout == "pairs" else "this layout has none"
        raise table.error(f"`min_rating` needs a rating column; {advice}")
    is_wide, too_low, unrated, is_binary = table.form.layout == "wide", 0, 0, True
    for (users, *items), ratings, _ in table.batches(zeros=min_rating is not None and min_rating <= 0):
        if not items:
            yield Rated(users, np.empty(0, int), users[:0])
        elif ratings is None or min_rating is None:
            is_binary = is_binary and is_wide and bool(np.all(ratings == 1))
            yield Rated(users, None, items[0])
        else:
            fans = np.flatnonzero(ratings >= min_rating)
            too_low += int(np.count_nonzero(ratings < min_rating))
            unrated += int(np.count_nonzero(np.isnan(ratings)))
            yield Rated(users, fans, arrow.take(items[0], fans))
    if table.has_number and min_rating is None and not is_binary:
        what = "cell but a blank or 0" if is_wide else "row"
        table.note(f"every {what} counts as a like, whatever its rating; see `min_rating`")
    if too_low:
        table.note(
            f"{'cells' if is_wide else 'rows'} rated below {min_rating:g}, which are no likes: {too_low:,}"
        )
    if unrated:
        table.note(f"rows without a rating, which are no likes: {unrated:,}")


def gather(parts: Iterable[Rated]) -> Likes:
    users, items, pairs = Numbering(), Numbering(), []
    for part in parts:
        codes = users.add(part.users)
        pairs.append((codes if part.fans is None else codes[part.fans], items.add(part.items)))
    with ThreadPoolExecutor(2) as threads:
        (user_ids, user_places), (item_ids, item_places) = threads.map(Numbering.sorted, (users, items))
    del users, items
    count = sum(len(fans) for fans, _ in pairs)
    matrix = by_columns(pairs, user_places, item_places)
    return Likes(matrix, user_ids, item_ids, count - matrix.nnz)


def read_likes(table: Table, min_rating: float | None) -> Likes:
    likes = gather(rated(table, min_rating))
    pa.default_memory_pool().release_unused()
    if likes.repeats:
        table.note(f"rows that repeat a like, which counts once: {likes.repeats:,}")
    for role, ids in ("user", likes.users), ("item", likes.items):
        _note_doubtful(table, role, ids)
    return likes


def _note_doubtful(table: Table, role: str, ids: pa.Array) -> None:
    """IDs that probably stand for no one. They are read all the same."""
    last = ids[-2:].to_pylist()  # words sort after numbers
    found = last[1:] if len(ids) > 2 and numbers.is_number(last[0]) and numbers.is_missing(last[1]) else []
    if table.form.layout == "wide":
        found += ids.filter(
            compute.match_substring_regex(ids, "(?i)^((grand )?totals?|sum|all)$")
        ).to_pylist()
    for name in found:
        table.note(f"{quoted(name)} was read as one {role}; if it is none, take it out")


def read_values(table: Table, wanted: pa.Array, likes: Table, is_needed: Any = True) -> Floats:
    """The number of each `wanted` ID of `likes`. One that has none gets NaN, unless it `is_needed`."""
    (role,), number = table.schema.ids, table.schema.number
    ids, parts, places = zip(
        *((*batch.ids, batch.numbers, batch.rows) for batch in table.batches()), strict=True
    )
    names, values, rows = pa.concat_arrays(ids), np.concatenate(parts), np.concatenate(places)
    numbering = Numbering()
    codes = numbering.add(names)
    _, firsts = np.unique(codes, return_index=True)
    if (clashes := np.flatnonzero(values != values[firsts[codes]])).size:
        later, first = clashes[0], firsts[codes[clashes[0]]]
        message = f"has the {number} {values[later]:.15g}, but {values[first]:.15g} in row {rows[first]}"
        raise table.error(f"{role} {quoted(names[later].as_py())} {message}", rows[later])
    codes = numbering.add(wanted)
    is_given = codes < firsts.size
    if (missing := np.flatnonzero(~is_given & is_needed)).size:
        name, row = _first_of(arrow.take(wanted, missing), role, likes)
        others = f" (nor have {missing.size - 1:,} more)" * (missing.size > 1)
        raise likes.error(f"{role} {quoted(name)} has no {number} in {table.name}{others}", row)
    if unused := firsts.size - np.count_nonzero(is_given):
        table.note(f"{role}s without a like in {likes.name}, which play no part: {unused:,}")
    return np.where(is_given, values[firsts[codes * is_given]], np.nan)


def _first_of(ids: pa.Array, role: str, table: Table) -> tuple[str, int | None]:
    """Which of some IDs comes first in a table, and its row."""
    for batch in table.batches(zeros=True):
        for column in batch.ids[table.schema.ids.index(role) :][:1]:
            if (found := np.flatnonzero(arrow.to_numpy(compute.is_in(column, ids), bool))).size:
                return column[found[0]].as_py(), batch.rows[found[0]]
    return ids[0].as_py(), None
