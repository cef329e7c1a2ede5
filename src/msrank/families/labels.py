"""The row and column labels of data frames, by which inputs are matched. No frame library is imported."""

import re
from collections.abc import Sequence
from typing import Any

Labels = Sequence[Any] | None  # a `range` is pandas' default numbering, which may or may not be meant

# A long table has a column of rows' IDs and one of columns' IDs. "Book" and "song" alone could be two items.
_ROWS = "user|customer|reviewer|listener|member|visitor|session|function|query|item|doc|document|source|row"
_COLUMNS = "movie|song|track|artist|book|product|article|element|feature|point|neighbou?r|target|col|column"
_ID = re.compile(rf"({_ROWS}|{_COLUMNS})(id|idx|index)(token)?|uid|iid|(parent)?asin|isbn")
_BARE_ROW, _BARE = re.compile(rf"({_ROWS})s?(name)?"), re.compile(rf"({_ROWS}|{_COLUMNS})s?(name)?|title|id")
_FEW_COLUMNS = 6  # among more, "user" and "item" may well be words of a vocabulary


def of(data: Any, axis: int) -> Labels:
    """The labels of the rows (axis 0) or columns (axis 1) of a pandas, polars or Arrow object."""
    if hasattr(data, "iloc"):
        if axis >= data.ndim:
            return None
        index = data.axes[axis]
        is_default = type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)
        return range(len(index)) if is_default and index.name is None else index.tolist()
    if axis == 0 or not hasattr(data, "schema"):
        return None
    names = list(getattr(data, "column_names", None) or data.columns)
    return None if names == [f"column_{number}" for number in range(len(names))] else names


def holds_counts(data: Any) -> bool:
    """Whether pandas' `value_counts` made it, so that the things counted are its index."""
    return hasattr(data, "iloc") and data.ndim == 1 and data.name in ("count", "proportion")


def of_matrix(data: Any, name: str, sides: str) -> tuple[Labels, Labels]:
    """The labels of both sides. Refuses a table that has IDs in its columns."""
    columns = of(data, 1)
    if columns is not None and not isinstance(columns, range):
        plain = {
            column: re.sub(r"[\W_]", "", column.lower()) for column in columns if isinstance(column, str)
        }
        ids = [column for column, word in plain.items() if _ID.fullmatch(word)]
        if len(columns) <= _FEW_COLUMNS:
            bare = [column for column, word in plain.items() if _BARE.fullmatch(word)]
            is_pair = len(bare) > 1 and any(_BARE_ROW.fullmatch(plain[column]) for column in bare)
            ids += bare if ids or is_pair or (bare and plain.get(columns[0]) in ("user", "item")) else []
        if len(ids) > 1:
            raise ValueError(
                f"{name} is a long table with the IDs {ids[0]!r} and {ids[1]!r}, not a matrix of {sides}. "
                "To rank from rows of user and item, call msrank.rank(table, budget=...); or pivot the table"
            )
        if ids:
            raise ValueError(
                f"{name} must be a matrix of {sides}, but its column {ids[0]!r} holds IDs. Make that the "
                "index or drop it; to rank from a table of likes, call msrank.rank(table, budget=...)"
            )
    return of(data, 0), columns


def aligned(data: Any, wanted: Labels, name: str, per: str, axis: int = 0) -> Any:
    """`data` with one axis in the order of `wanted`. If either has no labels, it stays as it is."""
    given = None if wanted is None else of(data, axis)
    if given is None or wanted is None or not _differ(given, wanted):
        return data
    place = {label: number for number, label in enumerate(given)}
    if missing := [label for label in wanted if label not in place]:
        fault = f"lacks the {per} {missing[0]!r}"
    elif extra := place.keys() - set(wanted):
        fault = f"has the label {next(label for label in given if label in extra)!r}, which is no {per}'s"
    elif len(place) < max(len(given), len(wanted)):
        fault = f"cannot be matched to the {per}s, as a label repeats"
    else:
        places = [place[label] for label in wanted]
        return data.take(places, axis=axis) if hasattr(data, "iloc") else data.select(list(wanted))
    raise ValueError(f"{name} {fault}; mend the labels, or match by position with .to_numpy()")


def shared(parts: Sequence[Labels], name: str, things: str) -> Labels:
    """The labels that several parts give to the same things, which must agree."""
    if len(parts) == 1:
        return parts[0]
    known = [(number, part) for number, part in enumerate(parts) if part is not None]
    known.sort(key=lambda pair: isinstance(pair[1], range))
    for number, part in known[1:]:
        if _differ(part, known[0][1]):
            raise ValueError(
                f"{name}[{number}] and {name}[{known[0][0]}] label their {things} differently; give them "
                "the same labels in the same order, or match by position with .to_numpy()"
            )
    return known[0][1] if known else None


def chained(parts: Sequence[Labels], sizes: Sequence[int], data: Any) -> Labels:
    """The labels of several parts, one after the other. One that has none takes those of `data` there."""
    if len(parts) == 1:
        return parts[0]
    given = of(data, 0)
    if not isinstance(given, list) or len(given) != sum(sizes):
        return None
    labels: list[Any] = []
    for part, size in zip(parts, sizes, strict=True):
        labels += part if isinstance(part, list) else given[len(labels) : len(labels) + size]
    return labels


def _differ(first: Sequence[Any], second: Sequence[Any]) -> bool:
    """A default numbering counts as labels only against the same numbers in another order."""
    if (isinstance(first, range) or isinstance(second, range)) and set(first) != set(second):
        return False
    return list(first) != list(second)
