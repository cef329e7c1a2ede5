"""How ties are broken in a sort: one of the conventions behind the published numbers."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Ties = Literal["stable", "old-numpy"]


def argsort(values: NDArray[Any], ties: Ties) -> NDArray[np.intp]:
    """Rising order. Objects still get the quicksort that NumPy once used for numbers."""
    return np.argsort(values, kind="stable") if ties == "stable" else np.argsort(values.astype(object))
