"""Between Arrow, NumPy and Python by way of buffers: pyarrow's own conversions import pandas."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute

from msrank.arrays import Integers
from msrank.compiling import kernel
from msrank.reading.model import SPACES

T = TypeVar("T")
Bytes = NDArray[np.uint8]


def from_texts(texts: Iterable[str]) -> pa.Array:
    encoded = [text.encode(errors="replace") for text in texts]
    return from_bytes(b"".join(encoded), np.cumsum([0, *map(len, encoded)]))


def from_bytes(data: bytes | Bytes, ends: Any) -> pa.Array:
    """The texts between neighbouring `ends`, without a copy."""
    buffers = [None, pa.py_buffer(np.asarray(ends, np.int32)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(ends) - 1, buffers)


def from_lists(lists: list[list[str]]) -> pa.Array:
    ends = from_numpy(np.cumsum([0, *map(len, lists)], dtype=np.int32))
    return pa.ListArray.from_arrays(ends, from_texts(text for texts in lists for text in texts))


def from_numpy(values: NDArray[Any]) -> pa.Array:
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def to_numpy(values: pa.Array, dtype: Any) -> NDArray[Any]:
    """Of an array without nulls."""
    if dtype is bool:
        return to_numpy(values.cast(pa.uint8()), np.uint8).view(bool)
    data = values.cast(pa.from_numpy_dtype(dtype)).buffers()[1] if len(values) else b""
    start = values.offset if values.type == pa.from_numpy_dtype(dtype) else 0
    return np.frombuffer(data, dtype, len(values), start * np.dtype(dtype).itemsize * bool(len(values)))


def to_bytes(texts: pa.Array) -> tuple[NDArray[np.int32], Bytes]:
    """Text i is `data[ends[i] : ends[i + 1]]`. Both are read-only, so that a kernel compiles once."""
    _, offsets, data = texts.buffers()
    ends = np.frombuffer(memoryview(offsets).toreadonly(), np.int32, len(texts) + 1, 4 * texts.offset)
    return ends, np.frombuffer(memoryview(data or b"").toreadonly(), np.uint8)


def take(values: pa.Array, places: Integers) -> pa.Array:
    return values.take(from_numpy(places))


def is_list(kind: pa.DataType) -> bool:
    return pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind)


def as_text(values: pa.Array) -> pa.Array:
    """A number has its shortest text: 7.0 is "7", and a float32 0.1 is "0.1". Null and NaN are ""."""
    if pa.types.is_dictionary(values.type):
        values = as_text(values.dictionary).take(values.indices)
    if pa.types.is_floating(values.type):
        values = compute.if_else(compute.is_nan(values), pa.nulls(len(values), values.type), values)
        whole = compute.equal(
            values, (integers := values.cast(pa.int64(), safe=False)).cast(values.type, False)
        )
        values = compute.if_else(whole, integers.cast(pa.string()), values.cast(pa.string()))
    if values.type in (pa.int32(), pa.int64()) and len(values) > 10_000 and not values.null_count:
        return from_bytes(*_decimals(to_numpy(values, np.int64).copy()))
    values = values.cast(pa.string())
    return compute.coalesce(values, from_texts([""])[0]) if values.null_count else values


def trimmed(texts: pa.Array) -> pa.Array:
    return compute.utf8_trim(texts, SPACES) if _may_be_padded(*to_bytes(texts)) else texts


def is_blank(texts: pa.Array) -> NDArray[np.bool_]:
    ends, _ = to_bytes(texts)
    return ends[1:] == ends[:-1]


def ahead(values: Iterator[T]) -> Iterator[T]:
    """The same values, each made in another thread while the one before is in use."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, values, None)
        while (value := coming.result()) is not None:
            coming = thread.submit(next, values, None)
            yield value


@kernel
def _decimals(values: NDArray[np.int64]) -> tuple[Bytes, NDArray[np.int32]]:
    """The digits of each number and where they end, written from the back; faster than Arrow's cast."""
    data, ends = np.empty(20 * values.size, np.uint8), np.empty(values.size + 1, np.int32)
    one, ten, place = np.uint64(1), np.uint64(10), np.uint64(data.size)
    for row in range(values.size - 1, -1, -1):
        ends[row + 1] = end = place
        rest = np.uint64(abs(values[row]))
        while rest or place == end:
            place -= one
            data[place] = np.uint64(48) + rest % ten
            rest //= ten
        if values[row] < 0:
            place -= one
            data[place] = 45
    ends[0] = place
    return data[place:], ends - np.int32(place)


@kernel
def _may_be_padded(ends: NDArray[np.int32], data: Bytes) -> bool:
    """Whether some text starts or ends with bytes as those of SPACES; far cheaper than trimming."""
    found = False
    for row in range(ends.size - 1):
        begin, end = np.uint32(ends[row]), np.uint32(ends[row + 1])
        if begin < end:
            first, last = data[begin], data[np.uint32(end - 1)]
            found |= (first <= 32) | (first == 0xC2) | (first == 0xE2) | (last <= 32)
            if last > 127 and end - begin > 1:
                found |= data[end - 2] == 0xC2 or data[end - 2] == 0x80
    return found
