"""What the parts of the reader hand to one another."""

import codecs
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from msrank.arrays import Integers
from msrank.errors import InputError
from msrank.reading.wording import quoted

LAYOUTS = ("pairs", "wide", "lists", "baskets")
SPACES = " \t\u00a0\u202f\u200b"  # trimmed from every cell of a file
TOP_ROWS = 2000  # from which the form is detected

Note = Callable[[str], None]


@dataclass(frozen=True)
class Schema:
    """What a table must hold: IDs, then one number. Also their order where there is no header."""

    name: str
    ids: tuple[str, ...]
    number: str

    @property
    def roles(self) -> tuple[str, ...]:
        return (*self.ids, self.number)

    @property
    def required(self) -> tuple[str, ...]:
        return self.ids if self.number == "rating" else self.roles


LIKES = Schema("likes", ("user", "item"), "rating")
BUDGETS = Schema("budgets", ("user",), "budget")
COSTS = Schema("costs", ("item",), "cost")
SHARES = Schema("budget_shares", ("budget",), "share")
ITEMS = Schema("items", ("item",), "rating")  # as a rating is optional, items alone will do


@dataclass(frozen=True)
class Hints:
    """What the user says of a table. Whatever is left out is detected."""

    columns: Mapping[str, str | int] = field(default_factory=dict)  # role -> header name, or number from 1
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    member: str | None = None
    layout: str | None = None
    strict: bool = False

    def __post_init__(self) -> None:
        choices = {"layout": LAYOUTS, "decimal": (".", ","), "header": (True, False), "strict": (True, False)}
        for name, values in choices.items():
            if getattr(self, name) not in (None, *values):
                raise InputError(f"`{name}` must be one of {', '.join(map(repr, values))}")
        if self.delimiter and (not isinstance(self.delimiter, str) or set(self.delimiter) & set('"\r\n\0')):
            raise InputError("`delimiter` must be a text without a quotation mark or a line end")
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except (LookupError, TypeError, UnicodeError):
            raise InputError(f"the encoding {quoted(self.encoding)} is unknown") from None

    @property
    def is_ragged(self) -> bool:
        return self.layout in ("lists", "baskets")


@dataclass(frozen=True)
class Form:
    """What each column holds."""

    layout: str
    roles: dict[str, int]  # without a user, each row is a user of its own
    items: list[int] = field(default_factory=list)  # the columns of items, in any layout but pairs
    decimal: str = "."
    separator: str | None = None  # between items that share a cell

    @property
    def columns(self) -> list[int]:
        return [*self.roles.values(), *self.items]


class Block(NamedTuple):
    """Some rows of a table: an array for each of a form's roles, then arrays with its items."""

    columns: list[pa.Array]
    rows: Integers  # the number of each, for messages
