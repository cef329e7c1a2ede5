"""Weighted coverage functions."""

from typing import Any

import numpy as np

from msrank import arrays
from msrank.objectives.terms import Family, Terms


class Coverage(Family):
    """Each function is its total weight of the elements that the items it reads contain.

    `contains` is items × elements (any positive entry counts) and `weights` is functions ×
    elements. Both may be dense or SciPy sparse.
    """

    def __init__(self, contains: Any, weights: Any) -> None:
        start, element, _, n_elements = arrays.rows(contains, "contains", binary=True)
        stakes = arrays.rows(weights, "weights", transpose=True)
        if stakes.start.size - 1 != n_elements:
            raise ValueError(
                f"weights has {stakes.start.size - 1} columns but contains has {n_elements}: "
                "both need one for each element"
            )
        self.n_items, self.n_functions = start.size - 1, stakes.width
        stake_start = stakes.start
        wanted = stake_start[1:] > stake_start[:-1]
        if not wanted.all():
            kept = np.flatnonzero(wanted[element])
            start = np.searchsorted(kept, start)
            element = (np.cumsum(wanted, dtype=np.int32) - 1)[element[kept]]
            stake_start = np.unique(stake_start)
        nothing = arrays.NO_FLOATS
        self._terms = Terms(start, element, nothing, nothing, stake_start, stakes.column, stakes.values)
