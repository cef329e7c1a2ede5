"""Items × points similarities from feature vectors, where every item is also a point.

Both metrics are functions of the Euclidean distance: for vectors of length 1, the cosine is
1 - distance² / 2. Each takes checked features, dense or CSR, and gives a dense matrix of their
type, or a sparse one that links each point to its nearest `neighbors` only.
"""

import functools
from typing import Any

import numpy as np
from scipy import sparse

from msrank.arrays import Floats, Integers
from msrank.compiling import kernel
from msrank.families.distances import all_squares
from msrank.families.neighbors import far_square, nearest


def cosine(features: Any, neighbors: int | None) -> Any:
    """The cosine, or 0 if that is negative. A zero vector is like nothing, not even itself."""
    count = features.shape[0]
    if sparse.issparse(features):
        vectors = features.astype(np.float64)
        directed = _normalise(vectors.data, vectors.indptr.astype(np.int64))
    else:
        vectors = features.astype(features.dtype if neighbors is None else np.float64)
        directed = _normalise(vectors.reshape(-1), np.arange(count + 1) * features.shape[1])
    if neighbors is None:
        matrix = all_squares(vectors, features.dtype)
        _to_cosines(matrix.reshape(-1), np.finfo(matrix.dtype).eps)
        if not directed.all():
            matrix[~directed] = matrix[:, ~directed] = 0
        return matrix
    kept = np.flatnonzero(directed).astype(np.int32)
    if not kept.size:
        return sparse.csc_array((count, count))
    found, squares = nearest(vectors if directed.all() else vectors[kept], min(neighbors, kept.size))
    _to_cosines(squares.reshape(-1), np.finfo(squares.dtype).eps)
    return _graph(kept[found], squares, directed)


def euclidean(features: Any, neighbors: int | None) -> Any:
    """The paper's 1 - distance / the largest distance; all 1 if the vectors are all equal."""
    if neighbors is None:
        squares = all_squares(_near_origin(features, features.dtype), features.dtype)
        return _to_nearness(squares, squares.max(initial=0))
    vectors = _near_origin(features, np.float64)
    found, squares = nearest(vectors, neighbors)
    largest = max(far_square(vectors), squares.max())  # the true one would take a second search
    return _graph(found, _to_nearness(squares, largest), np.ones(len(found), bool))


METRICS = {"cosine": cosine, "euclidean": euclidean}


def _graph(found: Integers, values: Floats, listed: Any) -> Any:
    """Items × points: each `listed` point's column holds its row of `values`, at the items `found`."""
    start = np.append(0, listed.cumsum() * found.shape[1])
    graph = sparse.csc_array((values.ravel(), found.ravel(), start), shape=(listed.size, listed.size))
    graph.eliminate_zeros()
    return graph


def _near_origin(features: Any, dtype: Any) -> Any:
    """A copy with the same ratios of distances, whose squares neither cancel, overflow nor vanish.

    A column moves only until its range meets 0, so a sparse one stays sparse.
    """
    is_sparse = sparse.issparse(features)
    vectors = features.astype(np.float64 if is_sparse else dtype)
    values = vectors.data if is_sparse else vectors
    if values.size:
        low, high = vectors.min(axis=0), vectors.max(axis=0)
        if is_sparse:
            values -= np.clip(0, low.toarray(), high.toarray()).ravel()[vectors.indices]
        else:
            values -= np.clip(0, low, high)
        np.ldexp(values, -np.frexp(max(values.max(), -values.min()))[1], out=values)
    return vectors


def _to_nearness(squares: Any, largest: float) -> Any:
    """Turn squared distances into 1 - distance / the largest distance, in place."""
    np.sqrt(squares, out=squares)
    squares /= np.sqrt(largest) or 1
    return np.subtract(1, squares, out=squares)


@kernel
def _to_cosines(squares: Floats, epsilon: float) -> None:
    """Turn squared distances into cosines, in place. What is only rounding away from 0 becomes 0."""
    for place in range(squares.size):
        value = 1 - squares[place] / 2
        squares[place] = value if value > 4 * epsilon else 0


@functools.partial(kernel, fastmath={"reassoc"})
def _normalise(values: Floats, start: Integers) -> Any:
    """Bring each row, which begins at its `start`, to length 1. Returns which rows are not zero."""
    directed = np.empty(start.size - 1, np.bool_)
    for number in range(directed.size):
        row, total = values[start[number] : start[number + 1]], 0.0
        for _ in range(3):
            total = 0.0
            for place in range(row.size):
                total += np.float64(row[place]) ** 2
            if total > 1e-200:
                break
            for place in range(row.size):  # zero, or so short that its squares vanish
                row[place] *= 2.0**400
        directed[number] = total > 0
        scale = 1 / np.sqrt(total) if total > 0 else 0.0
        for place in range(row.size):
            row[place] *= scale
    return directed
