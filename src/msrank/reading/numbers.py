"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from msrank.arrays import MAX_VALUE

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def decimal_mark(texts: Iterable[str]) -> str:
    """A comma if some number can only be read so, otherwise a point."""
    return "," if any("," in t and is_number(t) and not _THOUSANDS.fullmatch(t) for t in texts) else "."


def parse(text: str, mark: str) -> float:
    """A non-negative number. Raises a ValueError that completes "the cost ..."."""
    if not text:
        raise ValueError("is empty")
    if not is_number(text):
        raise ValueError(f"{text!r} is not a number")
    if _THOUSANDS.fullmatch(text) and mark not in text:
        raise ValueError(f"{text!r} is ambiguous; remove thousands separators, or give the decimal mark")
    value = float(text.replace(",", "."))
    if not 0 <= value <= MAX_VALUE:
        raise ValueError(f"{text!r} is {'negative' if value < 0 else 'too large'}")
    return value
