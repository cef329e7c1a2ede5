"""Short messages, whose advice suits a keyword, a flag or a config key.

Advice is written for Python, in backticks: `layout='wide'`. The command and the workflow respell it.
"""

import re
from collections.abc import Iterable

from msrank.errors import InputError

_OPTION = re.compile(
    r"`(\w+_column|layout|header|delimiter|decimal|encoding|member|strict|min_rating"
    r"|budgets?|budget_shares|costs|algorithm|seed|time_limit|new_users|start|exclude|complete|plot)"
    r"(?:=('?)([^`']*)\2)?`"
)


class FormError(InputError):
    """A fault in a table, to which `Table` adds the table's name."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


def quoted(text: object, most: int = 30) -> str:
    """A user's text in quotes, on one line and cut short."""
    shown = repr(str(text)[: most + 1])
    return shown if len(shown) <= most + 2 else f"{shown[:most]}…{shown[0]}"


def listed(names: Iterable[str], most: int = 70) -> str:
    """As many names as fit in about `most` characters, and the number of the rest."""
    names, count = list(names), 1
    while count < len(names) and len(", ".join(names[: count + 1])) <= most:
        count += 1
    return ", ".join(names[:count]) + f" and {len(names) - count:,} more" * (count < len(names))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def with_flags(message: str) -> str:
    def flag(option: re.Match[str]) -> str:
        name, value = option[1].replace("_", "-"), option[3]
        return f"--{'no-' * (value == 'False')}{name}" + f" {value}" * (value not in (None, "True", "False"))

    return _OPTION.sub(flag, message)


def with_keys(message: str) -> str:
    def key(option: re.Match[str]) -> str:
        name, value = re.sub(r"(\w+)_column", r"columns.\1", option[1]), option[3]
        return f"`{'format.' * (name != 'min_rating')}{name}{f': {value.lower()}' if value else ''}`"

    return _OPTION.sub(key, message)
