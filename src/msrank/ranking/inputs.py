"""The tables of one call to `rank`, read and matched by their IDs."""

import contextlib
import functools
import math
import re
from collections.abc import Callable, Sized
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from msrank.arrays import Floats, Integers
from msrank.errors import InputError
from msrank.families import labels
from msrank.problem import RandomBudget
from msrank.ranking.naming import pinned_and_barred
from msrank.reading import arrow, numbers
from msrank.reading.likes import read_likes, read_values
from msrank.reading.model import BUDGETS, COSTS, LIKES, SHARES, Hints, Schema
from msrank.reading.shares import read_shares
from msrank.reading.table import Table
from msrank.reading.wording import quoted

_LONGEST_RANGE = 10_000_000


@dataclass(frozen=True)
class Inputs:
    """The items are those that someone likes, the other pinned ones, and for `complete` all the rest."""

    matrix: Any  # users × items, without the rest
    budgets: Floats | RandomBudget | None
    costs: Floats  # NaN for one of the rest that has none
    start: Integers
    exclude: Integers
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


def budget(value: Any) -> float | RandomBudget | None:
    """A number, or a distribution; "1..20" is each whole number from 1 to 20 alike."""
    if isinstance(value, RandomBudget):
        return value
    if isinstance(value, Sized) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0:
        raise InputError(
            "`budget` must be one number, a range such as '1..20' or a RandomBudget; "
            "a table or a mapping goes in `budgets` or `budget_shares`"
        )
    if not isinstance(value, str) or not re.search(r"\.\.|\d[-–:]\d", value):
        return number(value, "budget")
    ends = re.fullmatch(r" *(\d{1,15}) *\.\. *(\d{1,15}) *", value)
    if not ends or int(ends[1]) > int(ends[2]):
        raise InputError(f"`budget` {quoted(value)} is no range of rising whole numbers, such as 1..20")
    if int(ends[2]) - int(ends[1]) >= _LONGEST_RANGE:
        raise InputError(f"`budget` {quoted(value)} has over {_LONGEST_RANGE:,} values; use a larger unit")
    return RandomBudget(np.arange(int(ends[1]), int(ends[2]) + 1))


def read(
    origins: dict[str, Any],
    min_rating: float | None,
    start: Any,
    exclude: Any,
    complete: bool,
    columns: dict[str, Any],
    **form: Any,
) -> Inputs:
    """`origins` has each table under the name of its schema."""
    hints = Hints({role: column for role, column in columns.items() if column not in (None, "")}, **form)
    sides = [schema for schema in (BUDGETS, SHARES, COSTS) if origins[schema.name] is not None]
    for schema in BUDGETS, SHARES, COSTS:
        if schema.number in hints.columns and not any(schema.number in side.roles for side in sides):
            raise InputError(f"`{schema.number}_column` needs `{schema.name}`")
    named = [each for given in (start, exclude) for each in (given if isinstance(given, list) else [given])]
    if sum(isinstance(origin, str) and origin == "-" for origin in [*origins.values(), *named]) > 1:
        raise InputError("only one table can come from standard input")
    table = Table(origins["likes"], LIKES, _only(hints, *LIKES.roles))
    others = {schema: _side(origins[schema.name], schema, hints) for schema in sides}
    budgets: Any = RandomBudget(*read_shares(others[SHARES])) if SHARES in others else None
    found = read_likes(table, min_rating)
    if BUDGETS in others:
        budgets = read_values(others[BUDGETS], found.users, table)

    # Each is made only if it is asked for, and the last two read a table again.
    liked = functools.cache(lambda: {item: place for place, item in enumerate(found.items.to_pylist())})
    rated = functools.cache(table.items)
    priced = functools.cache(others[COSTS].items if COSTS in others else set)
    notes: list[str] = []
    pinned, barred = pinned_and_barred(
        start, exclude, lambda item: item in liked() or item in rated() or item in priced(), table.name, notes
    )
    added = [item for item in pinned if item not in liked()]
    rest = sorted(rated().difference(liked(), pinned, barred)) if complete else []
    items = pa.concat_arrays([found.items, arrow.from_texts([*added, *rest])])
    places = {item: place for place, item in enumerate(added, len(found.items))} | (liked() if pinned else {})
    start = np.array([places[item] for item in pinned], np.int64)
    exclude = np.array([liked()[item] for item in barred if item in liked()], np.int64)

    costs = np.ones(len(items))
    if COSTS in others:
        is_needed = np.arange(len(items)) < len(items) - len(rest)
        is_needed[exclude] = False
        costs = read_values(others[COSTS], items, table, is_needed)
        costs[exclude] = np.nan_to_num(costs[exclude], nan=1)
    matrix = found.matrix
    if added:
        matrix = sparse.hstack([matrix, sparse.csc_array((matrix.shape[0], len(added)), dtype=bool)], "csc")
    notes[:0] = (note for each in (table, *others.values()) for note in each.notes)

    def own_ids(order: Integers) -> list[Any]:
        return table.own_ids(arrow.take(items, order))

    return Inputs(matrix, budgets, costs, start, exclude, own_ids, notes)


def _only(hints: Hints, *roles: str) -> Hints:
    return replace(hints, columns={role: name for role, name in hints.columns.items() if role in roles})


def _side(origin: Any, schema: Schema, hints: Hints) -> Table:
    """The user's and the item's column describe the likes. The other tables may share the name, or not."""
    hints = replace(hints, member=None, layout=None)
    if schema is SHARES:
        if getattr(origin, "ndim", 0) == 1 and isinstance(labels.of(origin, 0), range):
            raise InputError("`budget_shares` must have the budgets as its index, not 0, 1, …")
        return Table(origin, schema, _only(replace(hints, strict=True), *schema.roles))
    name = hints.columns.get(schema.ids[0], "1")
    if not str(name).isdecimal() and not (isinstance(origin, str) and origin == "-"):
        with contextlib.suppress(InputError):
            return Table(origin, schema, _only(hints, *schema.roles))
    return Table(origin, schema, _only(hints, schema.number))
