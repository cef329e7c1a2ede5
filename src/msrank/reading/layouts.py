"""Whether a table holds pairs, is wide, or lists items; and the note that says how it was read.

What is plain is read. What could be several things is refused, with the option that settles it.
"""

from dataclasses import replace

from msrank.reading import columns, evidence, names, numbers
from msrank.reading.heading import Heading
from msrank.reading.model import LIKES, Form, Hints, Note, Schema
from msrank.reading.wording import FormError, listed

_WIDE = "if each column is an item, give `layout='wide'`"
_LISTS = "give `layout='lists'` if each row is a user and items, `layout='baskets'` if items alone"


def detect(heading: Heading, schema: Schema, hints: Hints, note: Note) -> Form:
    is_open = schema is LIKES and not hints.layout and "item" not in hints.columns
    layout = hints.layout or (evidence.plain_layout(heading, hints) if is_open else "pairs")
    meaningless = {"wide": ("item", "rating"), "lists": ("rating",), "baskets": ("user", "rating")}
    for role in meaningless.get(layout, ()):
        if role in hints.columns:
            raise FormError(f"`{role}_column` has no meaning with `layout='{layout}'`")
    if layout == "pairs":
        form = _pairs(heading, schema, hints, is_open)
    else:
        form = _wide(heading, hints) if layout == "wide" else _lists(heading, hints, layout)
    if _is_guessed(heading, form, hints):
        note(_description(heading, form) + (_doubts(heading, form) if is_open else ""))
    places = (
        form.items if layout == "wide" else [c for role, c in form.roles.items() if role == schema.number]
    )
    decimal = hints.decimal or numbers.decimal_mark(cell for c in places for cell in heading.column(c))
    return replace(form, decimal=decimal)


def _pairs(heading: Heading, schema: Schema, hints: Hints, is_open: bool) -> Form:
    if is_open and not heading.is_named and heading.width > 1:
        if evidence.looks_like_a_matrix(heading):
            raise FormError(f"looks like a matrix; {_WIDE}, or else `layout='lists'` or `layout='pairs'`")
        if evidence.looks_like_lists(heading):
            raise FormError(f"its rows seem to list items; {_LISTS}, or else `layout='pairs'`")
    try:
        roles = columns.assign(heading, schema, hints)
    except FormError as error:
        numeric = sum(bool(evidence.values(heading, [c])) for c in range(1, min(heading.width, 50)))
        if is_open and heading.is_named and "item_column" in str(error) and numeric >= 2:
            is_series = names.item_series(heading.names or [])
            raise FormError(
                f"{error}; {_WIDE}" + ", or `layout='lists'`" * bool(is_series), error.row
            ) from None
        raise
    if roles.get("item") in heading.nested and schema is LIKES:
        return Form("lists", {"user": roles["user"]}, [roles["item"]])
    if schema is LIKES and not hints.layout and evidence.separator(heading, roles["item"]):
        problem = f"{heading.label(roles['item'])} seems to hold several items in a cell"
        raise FormError(f"{problem}; give `layout='lists'` if so, and `layout='pairs'` if not")
    return Form("pairs", roles)


def _wide(heading: Heading, hints: Hints) -> Form:
    user = evidence.wide_user(heading, hints)

    def is_numeric(column: int) -> bool:
        cells = [cell for cell in heading.column(column) if not numbers.is_missing(cell)]
        return not cells or any(numbers.as_rating(cell) is not None for cell in cells)

    items = [c for c in range(heading.width) if c != user and not heading.is_index(c) and is_numeric(c)]
    # Among columns of 0 and 1, one that is never blank or 0 is an age, a total or the like.
    others = [column for column in items if not (evidence.values(heading, [column]) or {0}) <= {0, 1}]
    if 3 * len(others) <= len(items) and len(heading.sample) > 2 and not evidence.gaps(heading, others):
        items = [column for column in items if column not in others]
    if not items:
        raise FormError("has no column of numbers or ticks, as `layout='wide'` needs")
    return Form("wide", {} if user is None else {"user": user}, items)


def _lists(heading: Heading, hints: Hints, layout: str) -> Form:
    header = heading.names or []
    # A blank name is an index only at the start: a header may be shorter than the lists below it.
    indexes = [c for c in range(heading.width) if heading.is_index(c) and (c == 0 or header[c])]
    free = [column for column in range(heading.width) if column not in indexes]
    users, roles = names.candidates("user", header), {}
    if layout == "lists":
        user = columns.given("user", heading, hints)
        roles["user"] = user = [*users, *indexes * heading.is_named, *free, 0][0] if user is None else user
        free = [column for column in free if column > user] or [column for column in free if column != user]
    elif users[:1] == [0]:
        free = free[1:]
    item = columns.given("item", heading, hints)
    named = [
        c for c in names.candidates("item", header) if c in heading.nested or evidence.separator(heading, c)
    ]
    items = [item] if item is not None else names.item_series(header) or named or free
    if item is None and header and items[-1:] == [len(header) - 1]:
        items = [*items, *range(len(header), heading.width)]  # a list may be longer than the header
    if not items or set(items) & set(roles.values()):
        raise FormError("has no column of items beside that of users; give `delimiter`")
    is_shared = len(items) == 1 and items[0] not in heading.nested
    separator = evidence.separator(heading, items[0], is_list=True) if is_shared else None
    return Form(layout, roles, items, separator=separator)


def _unread(heading: Heading, form: Form) -> list[int]:
    others = set(range(heading.width)) - set(form.columns)
    return [column for column in sorted(others) if heading.name(column) or heading.column(column)]


def _is_guessed(heading: Heading, form: Form, hints: Hints) -> bool:
    """Nothing is, if the user named each column, or the header has the roles' own names and no others."""
    is_numbered = any(names.numbered(role, hints) is not None for role in form.roles)
    if form.layout != "pairs" or (hints.header is None and (is_numbered or not heading.names)):
        return True
    unsaid = {role: column for role, column in form.roles.items() if role not in hints.columns}
    is_plain = all(names.plain(heading.name(column)) == role for role, column in unsaid.items())
    return not is_plain or bool(unsaid and _unread(heading, form))


def _description(heading: Heading, form: Form) -> str:
    parts = [f"{heading.label(column)} as {role}" for role, column in form.roles.items()] or [
        "each row as a user"
    ]
    if form.items:
        items = listed(map(heading.label, form.items), 50) if heading.names else "the other cells"
        parted = f", parted by {form.separator!r}" * bool(form.separator)
        parts.append(f"and {items} as items{parted} (`layout='{form.layout}'`)")
    unread = listed(map(heading.label, _unread(heading, form)))
    return (
        "has no header; " * (not heading.names)
        + f"read {', '.join(parts)}"
        + f"; did not read {unread}" * bool(unread)
    )


def _doubts(heading: Heading, form: Form) -> str:
    """Where pairs were taken by their places alone."""
    if form.layout != "pairs" or heading.is_named:
        return ""
    doubts, is_long = "", len(heading.sample) > 3
    if is_long and not heading.names and all(evidence.starts_highest(heading, column) for column in (0, 1)):
        doubts += "; if the first row only gives counts, give `header=True`"
    if is_long and heading.width > 2 and heading.counts_rows(form.roles["user"]):
        doubts += "; if the first column only counts the rows, give `user_column` and `item_column`"
    has_more = not all(map(heading.is_index, _unread(heading, form)))
    if has_more or (is_long and "rating" in form.roles and evidence.is_key(heading, form.roles["user"])):
        doubts += "; if all after the user are items, give `layout='lists'`"
    return doubts
