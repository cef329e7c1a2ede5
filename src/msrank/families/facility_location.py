"""Facility-location functions."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from msrank import arrays
from msrank.core.blocks import one_block
from msrank.core.terms import Terms, join, no_terms, with_own_stakes
from msrank.families import labels
from msrank.families.family import Family
from msrank.interrupts import interruptible


class FacilityLocation(Family):
    """Each function is the mean, over its points, of the best similarity to an item it reads.

    `similarities` holds one items × points matrix for each function; a lone matrix is one
    function. In a SciPy sparse matrix absent entries are 0; scikit-learn's neighbour graphs are
    points × items, and must be transposed. A lone C-ordered float64 or float32 matrix is read in
    place, so leave it unchanged while in use.
    """

    @interruptible
    def __init__(self, similarities: Any) -> None:
        parts = []
        for number, matrix in enumerate(_as_list(similarities)):
            name = f"similarities[{number}]"
            rows, _ = labels.of_matrix(matrix, name, "items × points")
            matrix = labels.aligned(matrix, self.item_labels, name, "item")
            self.item_labels = self.item_labels or rows
            try:
                parts.append(_function(matrix, name))
            except arrays.NegativeError as error:
                raise ValueError(
                    f"{error}. Set negative similarities to 0, as in similarities.clip(0), or shift cosines "
                    "with (1 + similarities) / 2; FacilityLocation.from_features does the former"
                ) from None
        self.n_items, self.n_functions = parts[0].start.size - 1, len(parts)
        for number, part in enumerate(parts):
            if part.start.size - 1 != self.n_items:
                raise ValueError(
                    f"similarities[{number}] has {part.start.size - 1} rows but similarities[0] has "
                    f"{self.n_items}: each needs one for each item"
                )
        self.terms = join(parts, range(len(parts)))


def _as_list(similarities: Any) -> list[Any]:
    if len(getattr(similarities, "shape", ())) == 2:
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
    return no_terms(len(block))._replace(blocks=one_block(block))
