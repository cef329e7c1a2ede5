"""Numbers for IDs, batch by batch. Arrow's own hash table takes several times as long at a million IDs."""

import operator
from itertools import takewhile
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute

from msrank.arrays import Integers
from msrank.compiling import helper, kernel, prefetch
from msrank.reading import arrow

Words = NDArray[np.uint64]

_AHEAD = 16  # rows by which memory is asked for before it is needed
_LONG, _LOW, _HALF = np.uint64(2**63), np.uint64(2**32 - 1), np.uint64(32)
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Numbering:
    """Gives each new text the next number.

    `_slots` is a hash table with two words a slot: a text's key, and its number beside its place in
    `_store`. A text of up to 7 bytes is its own key. A longer one is compared with its copy in the store.
    """

    def __init__(self) -> None:
        self._slots, self._store = np.zeros(2 * 2**10, np.uint64), np.empty(0, np.uint64)
        self._count = self._stored = 0
        self._texts = [arrow.from_texts([])]

    def add(self, texts: pa.Array) -> NDArray[np.int32]:
        """The number of each text; none may be empty."""
        ends, data = arrow.to_bytes(texts)
        words = _words(data[: ends[-1]])
        if (room := self._stored + words.size // 8 + len(texts)) > self._store.size:
            self._store = np.concatenate([self._store[: self._stored], np.empty(room, np.uint64)])
        keys, codes, news = _keys(ends, words), np.empty(len(texts), np.int32), np.empty(len(texts), np.int32)
        done, known = 0, self._count
        while True:
            done, self._count, self._stored = _look_up(
                keys,
                ends,
                words,
                self._slots,
                self._store,
                codes,
                news,
                done,
                known,
                self._count,
                self._stored,
            )
            if done == len(texts):
                break
            self._slots = _spread(self._slots, np.zeros(2 * self._slots.size, np.uint64))
        self._texts.append(arrow.take(texts, news[: self._count - known]))
        return codes

    def sorted(self) -> tuple[pa.Array, NDArray[np.int32]]:
        """The texts in order, and the place among them of each number."""
        texts = pa.concat_arrays(self._texts)
        rough = _rough_order(texts)
        order = rough[arrow.to_numpy(compute.sort_indices(arrow.take(texts, rough)), np.uint64)]
        places = np.empty(len(texts), np.int32)
        places[order] = np.arange(len(texts))
        return arrow.take(texts, order), places


def _words(data: arrow.Bytes) -> Words:
    """The 8 bytes from each place on."""
    return np.ndarray(data.size + 1, "<u8", np.concatenate([data, np.zeros(8, np.uint8)]), strides=1)


def _rough_order(texts: pa.Array) -> Integers:
    """By the 8 bytes after those that all share. Arrow sorts far faster what is nearly in order."""
    ends, data = arrow.to_bytes(texts)
    first, last = ((text or "").encode() for text in compute.min_max(texts).as_py().values())
    starts = ends[:-1] + sum(takewhile(bool, map(operator.eq, first, last)))
    spare = (8 * (8 - np.minimum(ends[1:] - starts, 8))).astype(np.uint64)
    return np.argsort((_words(data)[starts] << spare >> spare).byteswap())


@helper
def _word(words: Words, place: int, end: int) -> Any:
    """Up to 8 bytes from `place`, and none from `end` on."""
    spare = np.uint64(8 * (8 - min(end - place, 8)))
    return words[np.uint64(place)] << spare >> spare


@helper
def _home(key: Any, slots: Words) -> Any:
    mixed = (key ^ (key >> _HALF)) * _ODD
    return (mixed >> _HALF) & np.uint64(slots.size - 2)


@kernel
def _keys(ends: NDArray[np.int32], words: Words) -> Words:
    """Each text's length, with its bytes if they fit and otherwise with their hash."""
    keys = np.empty(ends.size - 1, np.uint64)
    for row in range(keys.size):
        begin, end = ends[row], ends[row + 1]
        if end - begin < 8:
            keys[row] = _word(words, begin, end) | np.uint64(end - begin) << np.uint64(56)
        else:
            value = np.uint64(0)
            for place in range(begin, end, 8):
                value = (value ^ (value >> _HALF) ^ _word(words, place, end)) * _ODD
            keys[row] = _LONG | np.uint64(end - begin) << _HALF | value >> _HALF
    return keys


@kernel
def _look_up(
    keys: Words, ends: NDArray[np.int32], words: Words, slots: Words, store: Words,
    codes: NDArray[np.int32], news: NDArray[np.int32], done: int, known: int, count: int, stored: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Fills `codes` from row `done` on, and `news` with the rows of new texts, until `slots` is half full."""
    one, last = np.uint64(1), keys.size - 1
    for row in range(done, keys.size):
        if 4 * count >= slots.size:
            return row, count, stored
        key, begin, end = keys[row], ends[row], ends[row + 1]
        prefetch(slots, np.int64(_home(keys[min(row + 2 * _AHEAD, last)], slots)))
        if key >= _LONG:
            prefetch(store, np.int64(slots[_home(keys[min(row + _AHEAD, last)], slots) + one] >> _HALF))
        slot = _home(key, slots)
        while slots[slot]:
            if slots[slot] == key:
                copy, difference = slots[slot + one] >> _HALF, np.uint64(0)
                for place in range(begin, end if key >= _LONG else begin, 8):
                    difference |= store[copy] ^ _word(words, place, end)
                    copy += one
                if not difference:
                    break
            slot = (slot + one + one) & np.uint64(slots.size - 2)
        if not slots[slot]:
            slots[slot], slots[slot + one] = key, np.uint64(stored) << _HALF | np.uint64(count)
            for place in range(begin, end if key >= _LONG else begin, 8):
                store[stored] = _word(words, place, end)
                stored += 1
            news[count - known] = row
            count += 1
        codes[row] = slots[slot + one] & _LOW
    return keys.size, count, stored


@kernel
def _spread(slots: Words, larger: Words) -> Words:
    for old in range(0, slots.size, 2):
        if slots[old]:
            slot = np.int64(_home(slots[old], larger))
            while larger[slot]:
                slot = (slot + 2) & (larger.size - 2)
            larger[slot], larger[slot + 1] = slots[old], slots[old + 1]
    return larger
