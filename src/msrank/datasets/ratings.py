"""Samples of users from a ratings file of any size, in one pass.

A draw takes the users whose IDs have the smallest hashes under its seed. That is a uniform sample
that depends on the seed and the set of users alone, and a user who ends up in it was under the
running threshold at every one of their rows, so none of their rows is missed.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msrank.compiling import helper, kernel
from msrank.datasets.prepared import Prepared, Sample
from msrank.errors import InputError
from msrank.reading import arrow
from msrank.reading.likes import Rated, gather, rated
from msrank.reading.model import LIKES, Hints
from msrank.reading.table import Table
from msrank.reading.wording import with_keys

Hashes = NDArray[np.uint64]


def prepare(
    path: str | Path,
    *,
    format: Mapping[str, Any],
    users: int | None,
    samples: Sequence[int],
    min_rating: float | None,
) -> Prepared:
    try:
        return sample(Table(path, LIKES, Hints(**format)), users, samples, min_rating)
    except InputError as error:
        raise InputError(with_keys(str(error))) from None


def sample(table: Table, users: int | None, draws: Sequence[int], min_rating: float | None) -> Prepared:
    """For each draw, who likes what among `users` users (None: all of them)."""
    keys = _keys(np.array(draws, np.uint64))
    thresholds = np.full(len(keys), 2**64 - 1, np.uint64)
    contenders = np.empty(0, np.uint64)
    kept = []
    for part in rated(table, min_rating):
        hashes = _hash_bytes(*arrow.to_bytes(part.users))
        rows = _under(hashes, keys, thresholds)
        if users is not None and rows.size:
            contenders = np.union1d(contenders, hashes[rows])
            if contenders.size >= users:
                thresholds = np.array(
                    [np.partition(_ranks(contenders, key), users - 1)[users - 1] for key in keys]
                )
                contenders = contenders[_under(contenders, keys, thresholds)]
                rows = rows[_under(hashes[rows], keys, thresholds)]
        kept.append((_only(part, rows), hashes[rows]))
    if users is not None and contenders.size < users:
        raise table.error(f"has {contenders.size:,} users, fewer than `users: {users}`")
    samples = {
        str(draw): _sample(_only(part, np.flatnonzero(_ranks(hashes, key) <= limit)) for part, hashes in kept)
        for draw, key, limit in zip(draws, keys, thresholds, strict=True)
    }
    return Prepared({"rows": table.n_rows, "notes": list(map(with_keys, table.notes))}, samples)


def _only(part: Rated, rows: NDArray[np.int64]) -> Rated:
    """The users at the rising places `rows`, with their likes."""
    if part.fans is None:
        return Rated(arrow.take(part.users, rows), None, arrow.take(part.items, rows))
    places = np.searchsorted(part.fans, rows)
    fans = np.flatnonzero(np.append(part.fans, -1)[places] == rows)
    return Rated(arrow.take(part.users, rows), fans, arrow.take(part.items, places[fans]))


def _sample(parts: Iterable[Rated]) -> Sample:
    """Users and items in the order of their IDs. One high enough rating of a repeated pair is a like."""
    likes = gather(parts)
    matrix = likes.matrix.tocsr()
    ids = {"users": np.array(likes.users.to_pylist(), str), "items": np.array(likes.items.to_pylist(), str)}
    return {**ids, "start": matrix.indptr, "liked": matrix.indices}


@helper
def _mix(value: Any) -> Any:
    """The finaliser of SplitMix64: a bijection in which every bit moves every other."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


def _keys(draws: Hashes) -> Hashes:
    return _mix(draws + np.uint64(0x9E3779B97F4A7C15))


def _ranks(hashes: Hashes, key: np.uint64) -> Hashes:
    return _mix(hashes ^ key)


@kernel
def _hash_bytes(ends: NDArray[np.int32], data: NDArray[np.uint8]) -> Hashes:
    """64-bit FNV-1a of each text, mixed. Changing it would change every stored sample."""
    hashes = np.empty(ends.size - 1, np.uint64)
    for row in range(hashes.size):
        value = np.uint64(0xCBF29CE484222325)
        for place in range(np.uint32(ends[row]), np.uint32(ends[row + 1])):
            value = (value ^ np.uint64(data[np.uint32(place)])) * np.uint64(0x100000001B3)
        hashes[row] = _mix(value)
    return hashes


@kernel
def _under(hashes: Hashes, keys: Hashes, thresholds: Hashes) -> NDArray[np.int64]:
    """The places of the hashes that are within some draw's threshold."""
    places = np.empty(hashes.size, np.int64)
    count, inside = 0, False
    for place in range(hashes.size):
        if place == 0 or hashes[place] != hashes[place - 1]:
            inside = False
            for draw in range(keys.size):
                inside |= _mix(hashes[place] ^ keys[draw]) <= thresholds[draw]
        places[count] = place
        count += inside
    return places[:count]
