"""From numbered pairs to a sparse matrix by columns, in half the time and memory of SciPy's way.

A pair is the number `item << shift | user`. Its upper half picks a bucket, and its lower half is
sorted within the bucket, which NumPy does quickly for 32 bits.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from msrank.arrays import Integers
from msrank.compiling import kernel, prefetch

Codes = NDArray[np.int32]
Halves = NDArray[np.uint32]


def by_columns(pairs: list[tuple[Codes, Codes]], user_places: Codes, item_places: Codes) -> Any:
    """Empties `pairs`, whose numbers the places turn into rows and columns. A repeat counts once."""
    shift = len(user_places).bit_length()
    starts = np.zeros((len(item_places) << shift >> 32) + 2, np.int64)
    for _, items in pairs:
        _count(items, item_places, shift, starts[1:])
    starts = starts.cumsum()
    halves, cursors = np.empty(starts[-1], np.uint32), starts.copy()
    while pairs:
        _deal(*pairs.pop(), user_places, item_places, shift, cursors, halves)
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(np.ndarray.sort, np.split(halves, starts[1:-1])))
    counts = np.zeros(len(item_places) + 1, np.int32)
    fans = halves[: _unpack(halves, starts, shift, counts[1:])].view(np.int32)
    shape = len(user_places), len(item_places)
    return sparse.csc_array((np.ones(fans.size, bool), fans, counts.cumsum(dtype=np.int32)), shape)


@kernel
def _count(items: Codes, item_places: Codes, shift: int, sizes: Integers) -> None:
    for item in items:
        sizes[np.int64(item_places[item]) << shift >> 32] += 1


@kernel
def _deal(
    users: Codes,
    items: Codes,
    user_places: Codes,
    item_places: Codes,
    shift: int,
    cursors: Integers,
    halves: Halves,
) -> None:
    """Puts each pair's lower half at its bucket's cursor."""
    for row in range(users.size):
        prefetch(user_places, np.int64(users[min(row + 24, users.size - 1)]))
        pair = np.int64(item_places[items[row]]) << shift | user_places[users[row]]
        halves[cursors[pair >> 32]] = pair & 0xFFFFFFFF
        cursors[pair >> 32] += 1


@kernel
def _unpack(halves: Halves, starts: Integers, shift: int, counts: Codes) -> int:
    """Overwrites the sorted pairs with the users of the distinct ones, and counts those of each item."""
    filled, last = 0, np.int64(-1)
    for bucket in range(starts.size - 1):
        for place in range(starts[bucket], starts[bucket + 1]):
            pair = bucket << 32 | np.int64(halves[place])
            if pair != last:
                halves[filled] = pair & ((1 << shift) - 1)
                counts[pair >> shift] += 1
                filled, last = filled + 1, pair
    return filled
