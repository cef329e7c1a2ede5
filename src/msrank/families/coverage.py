"""Weighted coverage functions."""

from typing import Any

from msrank import arrays
from msrank.arrays import Rows
from msrank.core.terms import with_stakes
from msrank.families import labels
from msrank.families.family import Family
from msrank.interrupts import interruptible


class Coverage(Family):
    """Each function is its total weight of the elements that the items it reads contain.

    `contains` is items × elements (any positive entry counts) and `weights` is functions ×
    elements. Both may be dense or SciPy sparse.
    """

    @interruptible
    def __init__(self, contains: Any, weights: Any) -> None:
        self.item_labels, elements = labels.of_matrix(contains, "contains", "items × elements")
        offers = arrays.rows(contains, "contains", binary=True)
        self.function_labels, stakes = read_weights(weights, "contains", "element", elements, offers.width)
        self.n_items, self.n_functions = offers.start.size - 1, stakes.width
        self.terms = with_stakes(offers, stakes)


def read_weights(
    weights: Any, beside: str, per: str, columns: labels.Labels, width: int
) -> tuple[labels.Labels, Rows]:
    """The functions' labels and each column's stakes, for the columns of the matrix named `beside`."""
    functions, _ = labels.of_matrix(weights, "weights", f"functions × {per}s")
    stakes = arrays.rows(labels.aligned(weights, columns, "weights", per, axis=1), "weights", transpose=True)
    if stakes.start.size - 1 != width:
        raise ValueError(
            f"weights has {stakes.start.size - 1} columns but {beside} has {width}: "
            f"both need one for each {per}"
        )
    return functions, stakes
