"""Facility-location functions."""

import warnings
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from scipy import sparse

from msrank import arrays
from msrank.core.blocks import one_block
from msrank.core.terms import Terms, join, no_terms, with_own_stakes
from msrank.families import labels
from msrank.families.family import Family
from msrank.families.similarities import METRICS
from msrank.interrupts import interruptible

_MOST_DENSE_ITEMS = 10_000  # whose similarities take 0.8 GB, or 0.4 GB as float32
_USUAL_NEIGHBORS = 50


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
            if not isinstance(self.item_labels, list):  # real labels replace a default numbering
                self.item_labels = rows or self.item_labels
            try:
                matrix = matrix if sparse.issparse(matrix) else arrays.dense(matrix, name)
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

    @classmethod
    @interruptible
    def from_features(cls, features: Any, metric: str = "cosine", neighbors: int | None = None) -> Self:
        """One function, whose points are the items themselves, from an items × dimensions matrix.

        `features` may be dense or SciPy sparse, and of any sign. Under "cosine", negative
        similarities count as 0, and a zero vector is like nothing. "euclidean" is the paper's
        1 - distance / the largest distance.

        With `neighbors`, only a point's nearest so many items, itself among them, are similar to it,
        and no n × n matrix is made; the largest distance is then estimated, at no less than half of
        it. Past 10,000 items the default is 50 neighbours, with a warning. As many neighbours as
        items give the full matrix at any size.
        """
        if not isinstance(metric, str) or metric not in METRICS:
            raise ValueError(f"metric {metric!r} is unknown; choose from {', '.join(METRICS)}")
        item_labels, _ = labels.of_matrix(features, "features", "items × dimensions")
        features = arrays.signed_matrix(features, "features")
        count, width = features.shape
        if count and not width:
            raise ValueError("features has no columns; it must be a matrix of items × dimensions")
        if neighbors is not None:
            neighbors = arrays.whole_number(neighbors, "neighbors", lowest=1)
        elif count > _MOST_DENSE_ITEMS:
            neighbors = _USUAL_NEIGHBORS
            warnings.warn(
                f"features has over {_MOST_DENSE_ITEMS:,} items, so each is compared with its {neighbors} "
                f"nearest only. Choose that number with neighbors=; neighbors={count} keeps all pairs, "
                f"in {count**2 * features.dtype.itemsize / 1e9:,.1f} GB",
                stacklevel=3,
            )
        matrix = METRICS[metric](features, neighbors if neighbors and neighbors < count else None)
        family = cls.__new__(cls)  # the matrix needs no second check
        family.n_items, family.n_functions, family.item_labels = count, 1, item_labels
        family.terms = _function(matrix, "similarities")
        return family


def _as_list(similarities: Any) -> list[Any]:
    if len(getattr(similarities, "shape", ())) == 2:
        return [similarities]
    matrices = list(similarities) if isinstance(similarities, Iterable) else []
    if not matrices:
        raise ValueError("similarities must hold at least one items × points matrix")
    return [matrices] if arrays.is_flat(matrices[0]) else matrices


def _function(matrix: Any, name: str) -> Terms:
    """The terms of a sparse matrix, or of a dense one that has been checked."""
    if sparse.issparse(matrix):
        offers = arrays.rows(matrix, name)
        return with_own_stakes(offers)._replace(
            stake_function=np.zeros(offers.width, np.int32),
            stake_weight=np.full(offers.width, 1 / max(offers.width, 1)),
        )
    return no_terms(len(matrix))._replace(blocks=one_block(arrays.frozen(matrix)))
