"""The items that `start` and `exclude` name: by their IDs, or in a table such as an earlier ranking."""

import csv
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pyarrow as pa

from msrank.errors import InputError
from msrank.reading import arrow, names
from msrank.reading.decoding import Text
from msrank.reading.files import File
from msrank.reading.model import ITEMS, SPACES, Hints
from msrank.reading.table import Table
from msrank.reading.wording import FormError, quoted

IsItem = Callable[[str], bool]

_ITEMS_ALONE = Hints({"rating": "none"})


def pinned_and_barred(start: Any, exclude: Any, is_item: IsItem, likes: str) -> tuple[list[str], list[str]]:
    """The IDs as text, checked."""
    if isinstance(start, set | frozenset):
        raise InputError("`start` must have an order, which a set lacks")
    named: dict[str, str] = {}
    for keyword, given in ("start", start), ("exclude", exclude):
        for item in _ids(given, is_item):
            shown = quoted(item, 80)
            if not is_item(item):
                raise InputError(f"`{keyword}` names {shown}, which is no item of {likes}")
            if named.get(item) == keyword:
                raise InputError(f"`{keyword}` names the item {shown} twice")
            if named.setdefault(item, keyword) != keyword:
                raise InputError(f"the item {shown} is in both `start` and `exclude`")
    return [i for i in named if named[i] == "start"], [i for i in named if named[i] == "exclude"]


def _ids(given: Any, is_item: IsItem) -> Iterator[str]:
    """A text is an ID if there is such an item, else a file if there is one, else IDs between commas."""
    if isinstance(given, str) and is_item(given):
        yield given
    elif isinstance(given, os.PathLike) or (isinstance(given, str) and _is_file(given)):
        yield from _in_file(given, is_item)
    elif isinstance(given, str):
        cells = next(csv.reader([" ".join(given.splitlines())], skipinitialspace=True), [])
        cells = [cell.strip(SPACES) for cell in cells]
        yield from cells if any(map(is_item, cells)) else [given]
    elif hasattr(given, "columns"):
        yield from _column(Table(given, ITEMS, _ITEMS_ALONE))
    elif isinstance(given, Iterable) and not isinstance(given, bytes):
        for each in given:
            yield from _ids(each, is_item)
    elif given is not None:
        yield _text(given, is_item)


def _is_file(text: str) -> bool:
    return os.path.exists(path := os.path.expanduser(text)) and not os.path.isdir(path)


def _text(value: Any, is_item: IsItem) -> str:
    """As the reader spells an ID of this type."""
    if is_item(str(value)):
        return str(value)
    try:
        return str(arrow.as_text(pa.array([value]))[0]) or str(value)
    except (pa.ArrowException, OverflowError):
        return str(value)


def _in_file(path: Any, is_item: IsItem) -> list[str]:
    """An ID a line, whatever commas and spaces it holds; or else a table with a column of items."""

    def plain(text: str) -> str:
        """Without the quotes of a CSV cell, or the ' with which our output guards a formula."""
        forms = text, text[1:-1].replace('""', '"') if text[:1] == text[-1:] == '"' else text
        return next((form for form in (*forms, forms[1].removeprefix("'")) if is_item(form)), text)

    if (lines := _lines(path)) is not None:
        lines = list(map(plain, lines))
        if lines and not is_item(lines[0]) and names.candidates("item", [lines[0].strip('"')]):
            del lines[0]
        if not lines or any(map(is_item, lines)):
            return lines
    return list(map(plain, _column(Table(path, ITEMS, _ITEMS_ALONE))))


def _lines(path: Any) -> list[str] | None:
    """Those that are not blank. None if the file is no text, or has a fault that the reader should name."""
    try:
        file = File(os.path.expanduser(path))
        if file.format() != "text":
            return None
        text = b"".join(Text(file, None, lambda note: None).chunks()) if file.head.strip() else b""
    except FormError:
        return None
    return [line for raw in text.splitlines() if (line := raw.decode().strip(SPACES))]


def _column(table: Table) -> list[str]:
    return [text for batch in table.batches() for text in batch.ids[0].to_pylist()]
