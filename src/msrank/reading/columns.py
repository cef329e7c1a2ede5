"""What a table must hold, and which of its columns holds it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Schema:
    """Text columns, then one number column; also their order in a file without a header."""

    texts: tuple[str, ...]
    number: str
    number_optional: bool = False

    @property
    def roles(self) -> tuple[str, ...]:
        return (*self.texts, self.number)

    @property
    def required(self) -> tuple[str, ...]:
        return self.texts if self.number_optional else self.roles


LIKES = Schema(("user", "item"), "rating", number_optional=True)
BUDGETS = Schema(("user",), "budget")
COSTS = Schema(("item",), "cost")


@dataclass(frozen=True)
class Hints:
    """What the user says of a file. Whatever is left out is detected."""

    columns: Mapping[str, str | int] = field(default_factory=dict)  # role -> header name, or number from 1
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    member: str | None = None


def _ids(*nouns: str) -> list[set[str]]:
    return [{f"{noun}id" for noun in nouns}, set(nouns), {f"{noun}name" for noun in nouns}]


# For each role, the usual names from the surest to the least sure.
_USUAL = {
    "user": [{"userid"}, {"user"}, *_ids("user", "customer", "reviewer", "listener", "member"), {"uid"}],
    "item": [
        {"itemid"},
        {"item"},
        *_ids("item", "movie", "song", "track", "book", "product", "article", "document"),
        {"iid", "asin", "isbn", "sku"},
        {"title"},
    ],
    "rating": [{"rating", "ratings"}, {"score", "stars", "overall", "plays", "playcount", "count"}],
    "budget": [{"budget", "budgets"}, {"limit", "patience"}],
    "cost": [{"cost", "costs"}, {"price", "length", "duration"}],
}


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def candidates(role: str, cells: Sequence[str], hints: Hints) -> list[int]:
    """The columns of a header that could hold `role`, by the user's word or else the usual names."""
    names = [_plain(cell) for cell in cells]
    wanted = hints.columns.get(role)
    if wanted is None:
        tiers = _USUAL[role]
    elif wanted in cells:
        return [column for column, cell in enumerate(cells) if cell == wanted]
    else:
        tiers = [{_plain(str(wanted))} - {""}]
    found = ([column for column, name in enumerate(names) if name in tier] for tier in tiers)
    return next((columns for columns in found if columns), [])


def numbered(role: str, hints: Hints) -> int | None:
    """The column that the user gave by number."""
    wanted = str(hints.columns.get(role, ""))
    return int(wanted) - 1 if wanted.isdecimal() else None


def named_roles(cells: Sequence[str], schema: Schema, hints: Hints) -> set[str]:
    """The roles that a row would name if it were the header."""
    by_name = Hints({role: name for role, name in hints.columns.items() if numbered(role, hints) is None})
    return {role for role in schema.roles if candidates(role, cells, by_name)}


def assign(header: Sequence[str] | None, width: int, schema: Schema, hints: Hints) -> dict[str, int]:
    """The column of each role. Raises a ValueError, to which the caller adds file and row."""
    found = {role: column for role in schema.roles if (column := numbered(role, hints)) is not None}
    for role in schema.roles:
        if role in found:
            if not 0 <= found[role] < width:
                raise ValueError(f"has {width} columns, so column {found[role] + 1} cannot be the {role}")
            continue
        if header is None:
            if role in hints.columns:
                raise ValueError(f"has no column named {hints.columns[role]!r}")
            options = [column for column in range(width) if column not in found.values()][:1]
        else:
            options = candidates(role, header, hints)
        advice = f"name it with --{role}-column (in a config: format.columns.{role})"
        if len(options) > 1:
            assert header is not None
            raise ValueError(f"any of {[header[column] for column in options]} could be the {role}; {advice}")
        if options:
            found[role] = options[0]
        elif role in schema.required or role in hints.columns:
            if header is None:
                raise ValueError(
                    f"has {width} column{'s' * (width != 1)}, but needs {', '.join(schema.required)}"
                )
            raise ValueError(f"no column of {list(header)} is the {role}; {advice}")
    if len(set(found.values())) < len(found):
        raise ValueError(f"one column cannot be two of {', '.join(found)}")
    return {role: found[role] for role in schema.roles if role in found}
