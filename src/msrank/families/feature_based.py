"""Feature-based functions: diminishing returns on each feature's total."""

from typing import Any

import numpy as np

from msrank import arrays
from msrank.core import rules
from msrank.core.terms import with_rule, with_stakes
from msrank.families import labels
from msrank.families.coverage import read_weights
from msrank.families.family import Family
from msrank.interrupts import interruptible

_SHAPES = {"sqrt": rules.SQRT, "log1p": rules.LOG1P}


class FeatureBased(Family):
    """Each function is its weighted sum, over the features, of shape(the total in the items it reads).

    `features` is items × features and `weights` is functions × features, dense or SciPy sparse.
    Without `weights` there is one function, which weighs every feature 1. A vector is one function's
    weights. `shape` is "sqrt" or "log1p".
    """

    @interruptible
    def __init__(self, features: Any, weights: Any = None, shape: str = "sqrt") -> None:
        if not isinstance(shape, str) or shape not in _SHAPES:
            raise ValueError(f"shape {shape!r} is unknown; choose from {', '.join(_SHAPES)}")
        self.item_labels, columns = labels.of_matrix(features, "features", "items × features")
        offers = arrays.rows(features, "features")
        weights = np.ones((1, offers.width)) if weights is None else weights
        if arrays.is_flat(weights):
            weights = [weights]
        self.function_labels, stakes = read_weights(weights, "features", "feature", columns, offers.width)
        self.n_items, self.n_functions = offers.start.size - 1, stakes.width
        self.terms = with_rule(with_stakes(offers, stakes), _SHAPES[shape])
