"""Sums of item values, optionally cut off."""

from typing import Any

import numpy as np

from msrank import arrays
from msrank.core import rules
from msrank.core.terms import with_own_stakes, with_rule
from msrank.families import labels
from msrank.families.family import Family
from msrank.interrupts import interruptible


class Additive(Family):
    """Each function is the sum of its values of the items it reads, cut off at `cap`.

    `values` is a functions × items matrix, dense or SciPy sparse. `cap` is one number, or one for
    each function.
    """

    @interruptible
    def __init__(self, values: Any, cap: Any = None) -> None:
        self.function_labels, self.item_labels = labels.of_matrix(values, "values", "functions × items")
        offers = arrays.rows(values, "values", transpose=True)
        self.n_items, self.n_functions = offers.start.size - 1, offers.width
        cap = labels.aligned(np.inf if cap is None else cap, self.function_labels, "cap", "function")
        caps = arrays.vector(cap, "cap", offers.width, "function", infinite=True)
        self.terms = with_rule(with_own_stakes(offers), rules.CAPPED, caps)
