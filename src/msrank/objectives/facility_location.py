"""Facility-location functions."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from msrank import arrays
from msrank.objectives.terms import Family, Terms, join, no_terms, with_own_stakes


class FacilityLocation(Family):
    """Each function is the mean, over its points, of the best similarity to an item it reads.

    `similarities` holds one items × points matrix for each function; a lone matrix is one
    function. In a SciPy sparse matrix, such as a nearest-neighbour graph, absent entries are 0.
    A lone C-ordered float64 matrix is read in place, so leave it unchanged while in use.
    """

    def __init__(self, similarities: Any) -> None:
        matrices = _as_list(similarities)
        parts = [_function(matrix, f"similarities[{number}]") for number, matrix in enumerate(matrices)]
        self.n_items, self.n_functions = parts[0].start.size - 1, len(parts)
        for number, part in enumerate(parts):
            if part.start.size - 1 != self.n_items:
                raise ValueError(
                    f"similarities[{number}] has {part.start.size - 1} rows but similarities[0] has "
                    f"{self.n_items}: each needs one for each item"
                )
        self._terms = join(parts, range(len(parts)))


def _as_list(similarities: Any) -> list[Any]:
    if getattr(similarities, "ndim", None) == 2:
        return [similarities]
    matrices = list(similarities) if isinstance(similarities, Iterable) else []
    if not matrices:
        raise ValueError("similarities must hold at least one items × points matrix")
    first = matrices[0]
    is_row = isinstance(first, list | tuple | np.ndarray) and len(first) > 0 and np.isscalar(first[0])
    return [matrices] if is_row else matrices


def _function(matrix: Any, name: str) -> Terms:
    if sparse.issparse(matrix):
        offers = arrays.rows(matrix, name)
        return with_own_stakes(offers)._replace(
            stake_function=np.zeros(offers.width, np.int32),
            stake_weight=np.full(offers.width, 1 / max(offers.width, 1)),
        )
    block = arrays.dense(matrix, name)
    n_items, n_points = block.shape
    if n_points == 0:
        return no_terms(n_items)
    return no_terms(n_items)._replace(
        dense=block, block_start=np.array([0, n_points]), block_function=np.zeros(1, np.int32)
    )
