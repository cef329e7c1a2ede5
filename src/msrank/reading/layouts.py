"""Whether a table holds pairs, is wide, or lists items; and the note that says how it was read.

What is plain is read. What could be several things is refused, with the option that settles it.
"""

import re
from dataclasses import replace

from msrank.reading import columns, names, numbers
from msrank.reading.model import LIKES, Form, Heading, Hints, Note, Schema
from msrank.reading.wording import FormError, listed

_WIDE = "if each column is an item, give `layout='wide'`"
_LISTS = "give `layout='lists'` if each row is a user and items, `layout='baskets'` if items alone"
_CODES = r"\[?'?\w*\d\w*'?(?:{0} ?'?\w*\d\w*'?)*\]?"


def detect(heading: Heading, schema: Schema, hints: Hints, note: Note) -> Form:
    is_open = schema is LIKES and not hints.layout and "item" not in hints.columns
    layout = hints.layout or (_evident(heading, hints) if is_open else "pairs")
    if layout == "pairs":
        form = _pairs(heading, schema, hints, is_open)
    else:
        form = _wide(heading, hints) if layout == "wide" else _lists(heading, hints, layout)
    places = (
        form.items if layout == "wide" else [c for role, c in form.roles.items() if role == schema.number]
    )
    decimal = hints.decimal or numbers.decimal_mark(cell for c in places for cell in heading.column(c))
    if description := _describe(heading, form, hints, is_open):
        note(description)
    return replace(form, decimal=decimal)


def _evident(heading: Heading, hints: Hints) -> str:
    header = heading.names or []
    items = names.candidates("item", header)
    if set(items) & heading.nested:
        return "lists" if names.candidates("user", header) or "user" in hints.columns else "baskets"
    user = _user_column(heading, hints)
    others = [c for c in range(heading.width) if c != user and not (header and names.is_index(header[c]))]
    values = _values(heading, others)
    is_binary = bool(values) and values is not None and set(values) <= {0, 1}
    if not items and names.item_series(header) and values is None:
        return "lists" if names.candidates("user", header) else "baskets"
    if not header or not values or len(others) < 2 or "rating" in hints.columns or not _is_key(heading, user):
        return "pairs"
    if items:  # which in a survey may be one answer among many: book, film, game
        return "wide" if is_binary and len(others) > 2 and "id" not in header[items[0]].lower() else "pairs"
    gappy = sum(len(_values(heading, [c]) or ()) < len(heading.sample) for c in others)
    return "wide" if is_binary or (_is_one_scale(heading, others) and 2 * gappy > len(others)) else "pairs"


def _values(heading: Heading, places: list[int]) -> list[float] | None:
    """The numbers in some columns; None if there is anything else but blanks."""
    cells = [cell for column in places for cell in heading.column(column)]
    value = {cell: numbers.as_rating(cell) for cell in set(cells) if not numbers.is_missing(cell)}
    known = {cell: number for cell, number in value.items() if number is not None}
    return [known[cell] for cell in cells if cell in known] if len(known) == len(value) else None


def _is_one_scale(heading: Heading, places: list[int]) -> bool:
    """Whether the columns could all hold ratings, the first no less than the rest."""
    first, rest = _values(heading, places[:1]), _values(heading, places[1:])
    if first is None or not rest:
        return False
    return max(map(abs, first), default=0) <= max(5, *map(abs, rest)) <= 100


def _is_key(heading: Heading, column: int | None) -> bool:
    cells = [] if column is None else heading.column(column)
    return len(set(cells)) == len(cells)


def _user_column(heading: Heading, hints: Hints) -> int | None:
    """Of a wide table: one so named, the index, or a first column that is unlike the rest."""
    if "user" in hints.columns:
        return columns.given("user", heading, hints)
    header = heading.names or []
    named = [c for c in names.candidates("user", header) if c == 0 or _is_key(heading, c)]
    named += [c for c, name in enumerate(header) if name.lower() == "id"]
    named += [c for c, name in enumerate(header) if names.is_index(name) and heading.column(c)]
    if named:
        return named[0]
    first, rest = _values(heading, [0]), _values(heading, list(range(1, heading.width))) or [1]
    is_full = first is not None and len(set(first)) == len(heading.sample)
    return 0 if first is None or (is_full and max(first, default=0) > max(rest)) else None


def _pairs(heading: Heading, schema: Schema, hints: Hints, is_open: bool) -> Form:
    if is_open and not columns.is_named(heading):
        _refuse_other_layouts(heading)
    try:
        roles = columns.assign(heading, schema, hints)
    except FormError as error:
        numeric = sum(bool(_values(heading, [c])) for c in range(1, min(heading.width, 50)))
        if is_open and "item_column" in str(error) and numeric >= 2:
            raise FormError(f"{error}; {_WIDE}", error.row) from None
        raise
    if (
        schema is LIKES
        and not hints.layout
        and roles["item"] not in heading.nested
        and _separator(heading, roles["item"], sure=True)
    ):
        message = f"{columns.label(heading, roles['item'])} seems to hold several items in a cell"
        raise FormError(f"{message}; give `layout='lists'` if so, and `layout='pairs'` if not", heading.row)
    if roles.get("item") in heading.nested:
        return Form("lists", {"user": roles["user"]}, [roles["item"]])
    return Form("pairs", roles)


def _refuse_other_layouts(heading: Heading) -> None:
    """Without names, a table is read as pairs unless it looks like a matrix or like lists."""
    start = int(bool(heading.names and names.is_index(heading.names[0])))
    rows = [cells[start:] for cells in heading.sample]
    later = list(range(start + 1, heading.width))
    values, is_key = _values(heading, later), _is_key(heading, start)
    is_binary = (
        values
        and set(values) <= {0, 1}
        and (
            len(later) > 2
            or (len(later) == 2 and len(rows) > 4 and len(set(heading.column(start))) in (2, len(rows)))
        )
    )
    is_even = len(set(map(len, rows))) == 1
    if is_even and (is_binary or (len(later) > 3 and _is_one_scale(heading, later))):
        raise FormError(
            f"looks like a matrix; {_WIDE}, or else `layout='lists'` or `layout='pairs'`", heading.row
        )
    lengths = {max((place + 1 for place, cell in enumerate(cells) if cell), default=0) for cells in rows}
    seconds, beyond = {cell for row in rows for cell in row[1:2]}, {cell for row in rows for cell in row[2:]}
    words = {
        cell for cell in (seconds | beyond) if not numbers.is_missing(cell) and not numbers.is_number(cell)
    }
    is_alike = not words or words >= (seconds | beyond) - {""}
    is_ragged = len(lengths) > 2 + (1 in lengths and is_even and not words) or (
        not is_even
        and is_key
        and len(rows) < 5 * sum(len(row) != heading.width for row in rows)
        and max(lengths) > 3
    )
    if (is_alike and is_ragged) or (is_alike and words & seconds & beyond):
        raise FormError(f"its rows seem to list items; {_LISTS}, or else `layout='pairs'`", heading.row)


def _separator(heading: Heading, column: int, *, sure: bool) -> str | None:
    """What parts the items in a cell. To be `sure`, they must be codes, or under a plural or in brackets."""
    cells = heading.column(column)
    is_plural = heading.names is not None and names.plain(
        "".join(heading.names[column : column + 1])
    ).endswith(("items", "ids", "products"))
    is_list = is_plural or not sure or all(cell.startswith("[") and cell.endswith("]") for cell in cells)
    for mark in "|;, ":
        counts = [cell.count(mark) for cell in cells]
        are_codes = all(re.fullmatch(_CODES.format(re.escape(mark)), cell) for cell in cells)
        is_common = 3 * sum(map(bool, counts)) >= len(cells) > 0
        if is_common and ((are_codes and (is_list or len(set(counts)) > 1)) or (is_list and mark != " ")):
            return mark
    return None


def _wide(heading: Heading, hints: Hints) -> Form:
    _refuse_columns(hints, "wide", "item", "rating")
    user, header = _user_column(heading, hints), heading.names

    def is_item(column: int) -> bool:
        cells = [cell for cell in heading.column(column) if not numbers.is_missing(cell)]
        is_numeric = not cells or any(numbers.as_rating(cell) is not None for cell in cells)
        return column != user and is_numeric and not (header and names.is_index(header[column]))

    if not (items := list(filter(is_item, range(heading.width)))):
        raise FormError("has no column of numbers or ticks, as `layout='wide'` needs", heading.row)
    return Form("wide", {} if user is None else {"user": user}, items)


def _lists(heading: Heading, hints: Hints, layout: str) -> Form:
    _refuse_columns(hints, layout, "rating", *["user"] * (layout == "baskets"))
    header = heading.names or []
    free = [
        c
        for c in range(heading.width)
        if not (header[c:] and names.is_index(header[c]) and heading.column(c) and (c == 0 or header[c]))
    ]
    roles = {}
    if layout == "lists":
        user = columns.given("user", heading, hints)
        is_index = header and not header[0] and not names.is_default(header)
        roles["user"] = (
            [*names.candidates("user", header), *[0] * bool(is_index), *free, 0][0] if user is None else user
        )
        free = [column for column in free if column > roles["user"]] or [
            c for c in free if c != roles["user"]
        ]
    elif names.candidates("user", header)[:1] == [0]:
        free = free[1:]
    item = columns.given("item", heading, hints)
    named = [
        c
        for c in names.candidates("item", header)
        if c in heading.nested or _separator(heading, c, sure=True)
    ]
    items = [item] if item is not None else names.item_series(header) or named or free
    if not items:
        raise FormError("has no column of items; give `delimiter`", heading.row)
    is_shared = len(items) == 1 and items[0] not in heading.nested
    return Form(
        layout, roles, items, separator=_separator(heading, items[0], sure=False) if is_shared else None
    )


def _refuse_columns(hints: Hints, layout: str, *roles: str) -> None:
    for role in roles:
        if role in hints.columns:
            raise FormError(f"`{role}_column` has no meaning with `layout='{layout}'`")


def _describe(heading: Heading, form: Form, hints: Hints, is_open: bool) -> str | None:
    """Which columns were read as what; None if nothing was guessed."""
    header, read = heading.names or [], set(form.columns)
    unread = [
        columns.label(heading, c)
        for c in range(heading.width)
        if c not in read and (heading.column(c) or "".join(header[c : c + 1]))
    ]
    is_told = all(
        role in hints.columns or (header[c:] and names.plain(header[c]) == role)
        for role, c in form.roles.items()
    )
    if (
        form.layout == "pairs"
        and is_told
        and (header or hints.header is False)
        and (not unread or set(form.roles) <= set(hints.columns))
        and (
            hints.header is not None
            or not any(names.numbered(role, hints) is not None for role in form.roles)
        )
    ):
        return None
    parts = [f"{columns.label(heading, column)} as {role}" for role, column in form.roles.items()]
    if form.layout != "pairs":
        parts = parts or ["each row as a user"]
        shown = listed((columns.label(heading, column) for column in form.items), 50)
        parts.append(
            f"{shown} as items"
            + f", parted by {form.separator!r}" * bool(form.separator)
            + f" (`layout='{form.layout}'`)"
        )
    text = (
        "has no header; " * (not header)
        + f"read {', '.join(parts)}"
        + f"; did not read {listed(unread)}" * bool(unread)
    )
    if is_open and form.layout == "pairs" and not columns.is_named(heading):
        users = heading.column(form.roles["user"])
        if (
            heading.width > 2
            and len(users) > 3
            and users in ([str(n + s) for n in range(len(users))] for s in (0, 1))
        ):
            text += "; if the first column only counts the rows, give `user_column` and `item_column`"
        if heading.width > 2 + bool(header and not header[0]) and (
            unread or _is_key(heading, form.roles["user"])
        ):
            text += "; if all after the user are items, give `layout='lists'`"
    return text
