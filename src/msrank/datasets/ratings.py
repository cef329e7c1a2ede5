"""Samples of users from a ratings file of any size, in one pass.

A draw takes the users whose IDs have the smallest hashes under its seed. That is a uniform sample
that depends on the seed and the set of users alone, and a user who ends up in it was under the
running threshold at every one of their rows, so none of their rows is missed.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute
from scipy import sparse

from msrank.compiling import helper, kernel
from msrank.datasets.prepared import Prepared, Sample
from msrank.errors import InputError
from msrank.reading.batches import batches
from msrank.reading.columns import LIKES, Hints
from msrank.reading.table import Table

Hashes = NDArray[np.uint64]


def prepare(
    path: str | Path,
    *,
    format: Mapping[str, Any],
    users: int | None,
    samples: Sequence[int],
    min_rating: float | None,
) -> Prepared:
    return sample(Table(path, LIKES, Hints(**format)), users, samples, min_rating)


def sample(table: Table, users: int | None, draws: Sequence[int], min_rating: float | None) -> Prepared:
    """For each draw, who likes what among `users` users (None: all of them)."""
    if min_rating is not None and not table.has_number:
        raise InputError(f"{table.file.path}: has no rating column, but min_rating is set")
    keys = _keys(np.array(draws, np.uint64))
    thresholds = np.full(len(keys), 2**64 - 1, np.uint64)
    contenders = np.empty(0, np.uint64)
    kept, n_rows = [], 0
    for batch in batches(table):
        n_rows += batch.num_rows
        hashes = _hash_texts(batch["user"])
        rows = _under(hashes, keys, thresholds)
        if users is not None and rows.size:
            contenders = np.union1d(contenders, hashes[rows])
            if contenders.size >= users:
                thresholds = np.array(
                    [np.partition(_ranks(contenders, key), users - 1)[users - 1] for key in keys]
                )
                contenders = contenders[_under(contenders, keys, thresholds)]
                rows = rows[_under(hashes[rows], keys, thresholds)]
        kept.append(batch.take(rows).append_column("hash", pa.array(hashes[rows])))
    if users is not None and contenders.size < users:
        raise InputError(f"{table.file.path}: has {contenders.size:,} users, fewer than `users: {users}`")
    pool = pa.Table.from_batches(kept)
    hashes = np.array(pool["hash"].to_numpy())
    samples = {
        str(draw): _likes(pool.filter(_ranks(hashes, key) <= threshold), min_rating or 0)
        for draw, key, threshold in zip(draws, keys, thresholds, strict=True)
    }
    return Prepared({"rows": n_rows, "notes": table.notes}, samples)


def _likes(rows: pa.Table, min_rating: float) -> Sample:
    """Users and items in the order of their IDs. One high enough rating of a repeated pair is a like."""
    users = rows["user"].unique().sort()
    liked = rows.filter(compute.greater_equal(rows["rating"], min_rating))
    items = liked["item"].unique().sort()
    pairs = (
        compute.index_in(liked["user"], users).to_numpy(),
        compute.index_in(liked["item"], items).to_numpy(),
    )
    matrix = sparse.csr_array((np.ones(liked.num_rows, bool), pairs), (len(users), len(items)))
    ids = {"users": np.array(users.to_pylist(), str), "items": np.array(items.to_pylist(), str)}
    return {**ids, "start": matrix.indptr, "liked": matrix.indices}


def _hash_texts(texts: pa.StringArray) -> Hashes:
    _, offsets, data = texts.buffers()
    ends = np.frombuffer(offsets, np.int32)[texts.offset : texts.offset + len(texts) + 1]
    return _hash_bytes(ends, np.frombuffer(data, np.uint8))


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
