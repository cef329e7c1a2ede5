"""What the first rows suggest of a table's layout."""

import re
from collections import Counter

from msrank.reading import columns, names, numbers
from msrank.reading.heading import Heading
from msrank.reading.model import Hints

_CODE = r"'?(?=\w*\d)\w++'?"


def values(heading: Heading, places: list[int]) -> set[float] | None:
    """The numbers in some columns; None if they hold anything else but blanks."""
    cells = {cell for column in places for cell in heading.column(column)}
    found = [numbers.as_rating(cell) for cell in cells if not numbers.is_missing(cell)]
    return None if None in found else {number for number in found if number is not None}


def is_binary(heading: Heading, places: list[int]) -> bool:
    return values(heading, places) in ({0}, {1}, {0, 1})


def is_one_scale(heading: Heading, places: list[int]) -> bool:
    """Whether the columns could all hold ratings, the first no less than the rest."""
    first, rest = values(heading, places[:1]), values(heading, places[1:])
    if first is None or not rest:
        return False
    return max(map(abs, first), default=0) <= max(5, *map(abs, rest)) <= 100


def is_key(heading: Heading, column: int | None) -> bool:
    cells = [] if column is None else heading.column(column)
    return len(set(cells)) == len(cells)


def starts_highest(heading: Heading, column: int) -> bool:
    """Whether a column's first number could be the count of its IDs, being above all that follow."""
    ids = [int(cell) if cell.isdecimal() and len(cell) < 20 else -1 for cell in heading.column(column)]
    return len(ids) > 1 and min(ids) >= 0 and ids[0] >= max(ids) and ids[0] > ids[1] + 1


def gaps(heading: Heading, places: list[int]) -> float:
    """The share of some columns' cells that are blank or 0."""
    cells = Counter(cell for column in places for cell in heading.column(column))
    filled = sum(
        n for cell, n in cells.items() if not numbers.is_missing(cell) and numbers.as_rating(cell) != 0
    )
    return 1 - filled / (len(places) * len(heading.sample)) if places else 0


def wide_user(heading: Heading, hints: Hints) -> int | None:
    """The users of a wide table: a column so named, the index, or a first column that is unlike the rest."""
    if "user" in hints.columns:
        return columns.given("user", heading, hints)
    header = heading.names or []
    named = [c for c in names.candidates("user", header) if c == 0 or is_key(heading, c)]
    named += [c for c, name in enumerate(header) if name.lower() == "id"]
    named += [c for c in range(heading.width) if heading.is_index(c) and heading.column(c)]
    if named:
        return named[0]
    first, rest = values(heading, [0]), values(heading, list(range(1, heading.width))) or {1}
    if first is None:  # the first column of words that tells the rows apart
        return next(
            (c for c in range(heading.width) if values(heading, [c]) is None and is_key(heading, c)), None
        )
    if len(first) < len(heading.sample):
        return None
    is_count = len(first) > 2 and heading.counts_rows(0)
    return 0 if is_count or max(first) > max(rest) else None


def plain_layout(heading: Heading, hints: Hints) -> str:
    """The layout that a header makes plain, and otherwise pairs."""
    header = heading.names or []
    items, user = names.candidates("item", header), wide_user(heading, hints)
    others = [c for c in range(heading.width) if c != user and not heading.is_index(c)]
    is_series = names.item_series(header) and all(names.plain(header[c]) == "items" for c in items)
    if set(items) & heading.nested or (is_series and values(heading, names.item_series(header)) is None):
        return "lists" if names.candidates("user", header) or "user" in hints.columns else "baskets"
    if not header or len(others) < 2 or "rating" in hints.columns or not is_key(heading, user):
        return "pairs"
    name = names.plain(header[items[0]]) if items else ""  # in a survey, a book may be one answer among many
    if items and (len(others) < 3 or name.endswith(("id", "item")) or names.candidates("rating", header)):
        return "pairs"
    suspects = items or others[:1] * (len(others) < 3)  # of being the items of pairs, which have no gaps
    is_sparse = not is_series and is_one_scale(heading, others) and gaps(heading, others) > 0.2
    is_sparse = is_sparse and all(gaps(heading, [column]) for column in suspects)
    return "wide" if is_sparse or is_binary(heading, others) else "pairs"


def looks_like_a_matrix(heading: Heading) -> bool:
    """Of a table without names."""
    first, *later = [column for column in range(heading.width) if not heading.is_index(column)]
    if len(set(map(len, heading.sample))) > 1:
        return False
    if len(later) == 2:  # or pairs of two items, which some users like both of
        is_each_once = is_key(heading, first) or is_binary(heading, [first])
        return len(heading.sample) > 2 and is_each_once and values(heading, later) == {0, 1}
    if len(later) > 7 and gaps(heading, later[:1]) > 0.3 and values(heading, later):
        return True
    return (len(later) > 2 and is_binary(heading, later)) or (len(later) > 3 and is_one_scale(heading, later))


def looks_like_lists(heading: Heading) -> bool:
    """Of a table without names: cells of one kind, and rows of many lengths or words that recur."""
    rows = [cells[heading.is_index(0) :] for cells in heading.sample]
    seconds = {cell for row in rows for cell in row[1:2] if not numbers.is_missing(cell)}
    beyond = {cell for row in rows for cell in row[2:] if not numbers.is_missing(cell)}
    kinds = set(map(numbers.is_number, seconds | beyond))
    if kinds == {False} and beyond & seconds.union(row[0] for row in rows if row):
        return True
    lengths = {max((place + 1 for place, cell in enumerate(row) if cell), default=0) for row in rows}
    n_uneven = sum(len(cells) != heading.width for cells in heading.sample)
    if not n_uneven:  # a row of pairs may be blank in its rating, or in all but its user
        return len(kinds) == 1 and len(lengths - {1}) > 2
    is_ragged = 5 * n_uneven > len(rows) and is_key(heading, 0) and max(lengths) > 3
    return len(kinds) == 1 and (len(lengths) > 2 or is_ragged)


def separator(heading: Heading, column: int, *, is_list: bool = False) -> str | None:
    """What parts the items in a cell. Only codes count, unless the column is known to hold lists."""
    cells, name = heading.column(column), names.plain(heading.name(column))
    is_list |= name.endswith(("items", "ids", "products")) or all(
        re.fullmatch(r"\[.*\]", cell) for cell in cells
    )
    for mark in "|;, ":
        counts = [cell.count(mark) for cell in cells]
        if 3 * sum(map(bool, counts)) >= len(cells) > 0:
            codes = re.compile(rf"\[?{_CODE}(?:{re.escape(mark)} ?{_CODE})*\]?")
            are_codes = all(map(codes.fullmatch, cells))
            if (are_codes and (is_list or len(set(counts)) > 1)) or (is_list and mark != " "):
                return mark
    return None
