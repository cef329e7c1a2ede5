"""Sums of item values, optionally cut off."""

from typing import Any

import numpy as np

from msrank import arrays
from msrank.objectives.terms import Family, with_own_stakes


class Additive(Family):
    """Each function is the sum of its values of the items it reads, cut off at `cap`.

    `values` is a functions × items matrix, dense or SciPy sparse. `cap` is one number, or one for
    each function.
    """

    def __init__(self, values: Any, cap: Any = None) -> None:
        offers = arrays.rows(values, "values", transpose=True)
        self.n_items, self.n_functions = offers.start.size - 1, offers.width
        caps = arrays.vector(np.inf if cap is None else cap, "cap", offers.width, "function", infinite=True)
        self._terms = with_own_stakes(offers, caps)
