"""Each vector's nearest neighbours, from scikit-learn, in memory that grows linearly."""

from typing import Any

import numpy as np
from scipy import sparse

from msrank.arrays import Floats, Integers
from msrank.compiling import in_threads, thread_count
from msrank.families.distances import denoised, squared_lengths
from msrank.progress import Progress

_BATCH = 1024  # vectors in one query
_WORKING_MEGABYTES = 64  # of distances at a time in each thread, for sparse vectors
_HOPS = 4


def nearest(vectors: Any, count: int) -> tuple[Integers, Floats]:
    """For each vector, the `count` nearest, itself among them, and their squared distances."""
    # Imported late: they take longer to load than most problems take to solve.
    from sklearn import config_context
    from sklearn.neighbors import NearestNeighbors
    from threadpoolctl import ThreadpoolController

    total, lengths = vectors.shape[0], squared_lengths(vectors)
    found, squares = np.empty((total, count), np.int32), np.empty((total, count))
    search, pools = NearestNeighbors(n_neighbors=count).fit(vectors), ThreadpoolController()
    # On sparse vectors, its matrix products are far quicker than its compiled loops.
    options = {
        "enable_cython_pairwise_dist": not sparse.issparse(vectors),
        "working_memory": _WORKING_MEGABYTES,
    }

    def query(first: int) -> None:
        batch = slice(first, first + _BATCH)
        # One thread a query: which of two equally near vectors scikit-learn keeps depends on their number.
        with pools.select(user_api="openmp").limit(limits=1), config_context(**options):
            distances, found[batch] = search.kneighbors(vectors[batch])
        squares[batch] = denoised(distances**2, lengths[batch, None] + lengths[found[batch]])

    step = 2 * thread_count() * _BATCH
    with pools.select(user_api="blas").limit(limits=1), Progress("neighbours", total) as progress:
        for first in range(0, total, step):
            end = min(first + step, total)
            in_threads(query, range(first, end, _BATCH), total > _BATCH)
            progress.reach(end)
    # A vector with many copies can be crowded out of its own list.
    own = np.arange(total)
    is_own = found == own[:, None]
    place = np.where(is_own.any(axis=1), is_own.argmax(axis=1), count - 1)
    found[own, place], squares[own, place] = own, 0
    return found, squares


def far_square(vectors: Any) -> float:
    """The longest squared distance on a few hops, each to the vector farthest from the last.

    By the triangle inequality, even the first hop is at least half as long as the largest distance.
    """
    lengths, here, longest = squared_lengths(vectors), 0, 0.0
    for _ in range(_HOPS):
        if sparse.issparse(vectors):
            products = vectors @ vectors[[here]].toarray()[0]
        else:
            products = np.einsum("ij,j->i", vectors, vectors[here])
        squares = lengths + lengths[here] - 2 * products
        here = squares.argmax()
        longest = max(longest, squares[here])
    return longest
