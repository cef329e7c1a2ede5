"""The tables of one call to `rank`, read and matched by their IDs."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from msrank.arrays import Floats, Integers
from msrank.errors import InputError
from msrank.reading import arrow, numbers
from msrank.reading.likes import read_likes, read_values
from msrank.reading.model import BUDGETS, COSTS, LIKES, Hints, Schema
from msrank.reading.table import Table


@dataclass(frozen=True)
class Inputs:
    matrix: Any  # users × items
    budgets: Floats | None
    costs: Floats | None
    own_ids: Callable[[Integers], list[Any]]  # from the items' indices to the caller's IDs
    notes: list[str]


def number(value: Any, name: str, *, signed: bool = False) -> float | None:
    """An argument that is a number, or its text as the command has it."""
    if value is None or (isinstance(value, float) and value == math.inf and not signed):
        return value
    try:
        return numbers.parse(str(value), rating=signed and numbers.is_number(str(value)))
    except ValueError as error:
        raise InputError(f"`{name}` {error}") from None


def read(
    likes: Any, budgets: Any, costs: Any, min_rating: float | None, columns: dict[str, Any], **form: Any
) -> Inputs:
    hints = Hints({role: column for role, column in columns.items() if column not in (None, "")}, **form)
    sides = {BUDGETS: budgets, COSTS: costs}
    for schema, origin in sides.items():
        if origin is None and schema.number in hints.columns:
            raise InputError(f"`{schema.number}_column` needs `{schema.name}`")
    if sum(isinstance(origin, str) and origin == "-" for origin in (likes, budgets, costs)) > 1:
        raise InputError("only one table can come from standard input")
    table = Table(likes, LIKES, _only(hints, *LIKES.roles))
    others = {schema: _side(origin, schema, hints) for schema, origin in sides.items() if origin is not None}
    found = read_likes(table, min_rating)
    ids = {BUDGETS: found.users, COSTS: found.items}
    values = {schema: read_values(other, ids[schema], table) for schema, other in others.items()}
    notes = [note for each in (table, *others.values()) for note in each.notes]

    def own_ids(items: Integers) -> list[Any]:
        return table.own_ids(arrow.take(found.items, items))

    return Inputs(found.matrix, values.get(BUDGETS), values.get(COSTS), own_ids, notes)


def _only(hints: Hints, *roles: str) -> Hints:
    return replace(hints, columns={role: name for role, name in hints.columns.items() if role in roles})


def _side(origin: Any, schema: Schema, hints: Hints) -> Table:
    """The user's and the item's column describe the likes. The other tables may share the name, or not."""
    hints = replace(hints, member=None, layout=None)
    name = hints.columns.get(schema.ids[0], "1")
    if not str(name).isdecimal() and not (isinstance(origin, str) and origin == "-"):
        with contextlib.suppress(InputError):
            return Table(origin, schema, _only(hints, *schema.roles))
    return Table(origin, schema, _only(hints, schema.number))
