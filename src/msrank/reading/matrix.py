"""From numbered pairs to a sparse matrix by columns, in half the time and memory of SciPy's way.

A pair is the number `item << shift | user`. Its upper bits pick one of a few thousand buckets, and
its `low` ones, at most 32, are sorted within the bucket, which NumPy does quickly.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from msrank.arrays import Integers
from msrank.compiling import kernel, prefetch

Codes = NDArray[np.int32]
Lows = NDArray[np.uint32]

_BUCKET_BITS = 12


def by_columns(pairs: list[tuple[Codes, Codes]], user_places: Codes, item_places: Codes) -> Any:
    """Empties `pairs`, whose numbers the places turn into rows and columns. A repeat counts once."""
    shift = len(user_places).bit_length()
    low = int(np.clip(shift + len(item_places).bit_length() - _BUCKET_BITS, shift, 32))
    starts = np.zeros((len(item_places) << shift >> low) + 2, np.int64)
    for _, items in pairs:
        _count(items, item_places, shift, low, starts[1:])
    starts = starts.cumsum()
    lows, cursors = np.empty(starts[-1], np.uint32), starts.copy()
    while pairs:
        _deal(*pairs.pop(), user_places, item_places, shift, low, cursors, lows)
    with ThreadPoolExecutor(2) as threads:
        buckets = np.split(lows, starts[1:-1])
        list(threads.map(lambda some: list(map(np.ndarray.sort, some)), (buckets[::2], buckets[1::2])))
    counts = np.zeros(len(item_places) + 1, np.int32)
    fans = lows[: _unpack(lows, starts, shift, low, counts[1:])].view(np.int32)
    shape = len(user_places), len(item_places)
    return sparse.csc_array((np.ones(fans.size, bool), fans, counts.cumsum(dtype=np.int32)), shape)


@kernel
def _count(items: Codes, item_places: Codes, shift: int, low: int, sizes: Integers) -> None:
    for item in items:
        sizes[np.int64(item_places[item]) << shift >> low] += 1


@kernel
def _deal(
    users: Codes,
    items: Codes,
    user_places: Codes,
    item_places: Codes,
    shift: int,
    low: int,
    cursors: Integers,
    lows: Lows,
) -> None:
    """Puts each pair's low bits at its bucket's cursor."""
    for row in range(users.size):
        prefetch(user_places, np.int64(users[min(row + 24, users.size - 1)]))
        pair = np.int64(item_places[items[row]]) << shift | user_places[users[row]]
        lows[cursors[pair >> low]] = pair & ((1 << low) - 1)
        cursors[pair >> low] += 1


@kernel
def _unpack(lows: Lows, starts: Integers, shift: int, low: int, counts: Codes) -> int:
    """Overwrites the sorted pairs with the users of the distinct ones, and counts those of each item."""
    filled, last = 0, np.int64(-1)
    for bucket in range(starts.size - 1):
        for place in range(starts[bucket], starts[bucket + 1]):
            pair = bucket << low | np.int64(lows[place])
            if pair != last:
                lows[filled] = pair & ((1 << shift) - 1)
                counts[pair >> shift] += 1
                filled, last = filled + 1, pair
    return filled
