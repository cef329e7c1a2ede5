"""The items that `start` and `exclude` name: by their IDs, in a file, or as an earlier result."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa

from msrank.errors import InputError
from msrank.families import labels
from msrank.ranking.result import Result
from msrank.reading import arrow, item_lists
from msrank.reading.item_lists import IsItem
from msrank.reading.wording import quoted


def pinned_and_barred(
    start: Any, exclude: Any, is_item: IsItem, likes: str, notes: list[str]
) -> tuple[list[str], list[str]]:
    """The IDs as text, checked. An empty file adds to the `notes`."""
    if isinstance(start, set | frozenset):
        raise InputError("`start` must have an order, which a set lacks")
    named: dict[str, str] = {}
    for keyword, given in ("start", start), ("exclude", exclude):
        if labels.holds_counts(given):
            raise InputError(f"`{keyword}` holds the result of value_counts; give its .index")
        items = list(_ids(given, is_item))
        if not items and isinstance(given, str | os.PathLike | list) and given:
            notes.append(f"`{keyword}` names no item")
        if unknown := [item for item in items if not is_item(item)]:
            others = f" (nor are {len(unknown) - 1:,} more)" * (len(unknown) > 1)
            nor = " and no file" * (isinstance(given, str | list) and "." in unknown[0])
            raise InputError(
                f"`{keyword}` names {quoted(unknown[0], 80)}, which is no item of {likes}{nor}{others}"
            )
        for item in items:
            if named.get(item) == keyword:
                raise InputError(f"`{keyword}` names the item {quoted(item, 80)} twice")
            if named.setdefault(item, keyword) != keyword:
                raise InputError(f"the item {quoted(item, 80)} is in both `start` and `exclude`")
    return [i for i in named if named[i] == "start"], [i for i in named if named[i] == "exclude"]


def _ids(given: Any, is_item: IsItem) -> Iterator[str]:
    """A text is an ID if there is such an item, else a file if there is one, else IDs between commas."""
    if isinstance(given, str) and is_item(given):
        yield given
    elif isinstance(given, os.PathLike) or (isinstance(given, str) and _is_file(given)):
        yield from item_lists.in_file(given, is_item)
    elif isinstance(given, str):
        yield from item_lists.in_lines([" ".join(given.splitlines())], is_item, ",") or [given]
    elif isinstance(given, Result):
        yield from _ids(given.items, is_item)
    elif hasattr(given, "columns"):
        yield from item_lists.in_table(given)
    elif isinstance(given, Iterable) and not isinstance(given, bytes):
        for each in given:
            yield from _ids(each, is_item)
    elif given is not None:
        yield _text(given, is_item)


def _is_file(text: str) -> bool:
    return text == "-" or (os.path.exists(path := os.path.expanduser(text)) and not os.path.isdir(path))


def _text(value: Any, is_item: IsItem) -> str:
    """As the reader spells an ID of this type."""
    if is_item(str(value)):
        return str(value)
    try:
        return str(arrow.as_text(pa.array([value]))[0]) or str(value)
    except (pa.ArrowException, OverflowError):
        return str(value)
