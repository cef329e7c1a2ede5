"""Numbers as people write them, with a decimal point or a decimal comma."""

import contextlib
import math
import re
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from msrank.arrays import MAX_VALUE, Floats
from msrank.compiling import kernel
from msrank.reading import arrow
from msrank.reading.model import SPACES
from msrank.reading.wording import FormError, quoted

MISSING = frozenset(["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n", "?", "-", "."])
TICKS = {
    **dict.fromkeys(["true", "t", "yes", "y", "x", "✓", "✔"], 1.0),
    **dict.fromkeys(["false", "f", "no", "n"], 0.0),
}

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def as_rating(text: str) -> float | None:
    """Roughly, for detection: a number or a tick, and None for any other text."""
    return float(text.replace(",", ".")) if is_number(text) else TICKS.get(text.lower())


def decimal_mark(texts: Iterable[str]) -> str:
    """A comma if some number can only be read so, otherwise a point."""
    return "," if any("," in t and is_number(t) and not _THOUSANDS.fullmatch(t) for t in texts) else "."


def parse(text: str, mark: str = ".", *, rating: bool = False, optional: bool = False) -> float:
    """Only a rating may be negative or a tick. Raises a ValueError that completes "the cost ..."."""
    if optional and is_missing(text):
        return math.nan
    if rating and text.lower() in TICKS:
        return TICKS[text.lower()]
    if not text:
        raise ValueError("is empty")
    if not is_number(text := text.replace("−", "-")):
        raise ValueError(f"{quoted(text)} is not a number")
    if _THOUSANDS.fullmatch(text) and mark not in text:
        raise ValueError(f"{quoted(text)} is ambiguous; remove thousands separators, or give `decimal`")
    value = float(text.replace(",", "."))
    if abs(value) > MAX_VALUE or (value < 0 and not rating):
        raise ValueError(f"{quoted(text)} is {'negative' if value < 0 and not rating else 'too large'}")
    return value


def parse_all(
    cells: pa.Array, mark: str, fault: Callable[[int, str], FormError], *, rating: bool, optional: bool
) -> Floats:
    """`parse` of each cell, done once for each distinct one. `fault` makes the error for a place."""

    def is_valid(values: Floats) -> bool:
        return bool(-MAX_VALUE * rating <= values.min() and values.max() <= MAX_VALUE)

    if cells.type in (pa.int64(), pa.float64()) and not cells.null_count:
        with contextlib.suppress(pa.ArrowInvalid):
            if is_valid(values := arrow.to_numpy(cells, np.float64)):
                return values
    is_bulk = cells.type == pa.string() and mark == "." and len(cells) > 10_000 and not cells.null_count
    if is_bulk and _read_plain(*arrow.to_bytes(cells), values := np.empty(len(cells))):
        return values
    is_plain = pa.types.is_integer(cells.type) or cells.type in (pa.float32(), pa.float64())
    encoded = (cells if is_plain else arrow.as_text(cells)).dictionary_encode(null_encoding="encode")
    texts, codes = arrow.as_text(encoded.dictionary), arrow.to_numpy(encoded.indices, np.int32)
    if mark == ".":
        with contextlib.suppress(pa.ArrowInvalid):
            if is_valid(values := arrow.to_numpy(texts, np.float64)):
                return values[codes]
    values = np.empty(len(texts))
    for code, text in enumerate(texts.to_pylist()):
        try:
            values[code] = parse(text.strip(SPACES), mark, rating=rating, optional=optional)
        except ValueError as error:
            raise fault(int(np.argmax(codes == code)), str(error)) from None
    return values[codes]


@kernel
def _read_plain(ends: NDArray[np.int32], data: arrow.Bytes, values: Floats) -> bool:
    """Fill `values`, unless some text is more than up to 15 digits and a point.

    The digits and the power of ten are both exact, so their quotient is rounded rightly.
    """
    for row in range(values.size):
        digits, count, points, scale = 0, 0, 0, 1.0
        for place in range(np.uint32(ends[row]), np.uint32(ends[row + 1])):
            digit = int(data[np.uint32(place)]) - ord("0")
            is_digit, is_point = (digit >= 0) & (digit <= 9), digit == ord(".") - ord("0")
            digits = 10 * digits + digit if is_digit else digits
            scale *= 1.0 + 9 * points
            count, points = count + (1 if is_digit else 0 if is_point else 99), points + is_point
        if not 0 < count <= 15 or points > 1:
            return False
        values[row] = digits / scale
    return True
