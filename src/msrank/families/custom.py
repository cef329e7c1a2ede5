"""Functions given as Python callables."""

from collections.abc import Iterable

from msrank import arrays
from msrank.core.callables import Checked, SetFunction
from msrank.core.terms import no_terms
from msrank.families.family import Family


class Custom(Family):
    """Any non-decreasing submodular callables, each from a frozenset of item indices to a number.

    Each must be 0 on the empty set. One that raises, returns no finite number or is seen to
    decrease stops the solve with a ValueError. Submodularity is taken on trust.
    """

    def __init__(self, functions: Iterable[SetFunction], n_items: int) -> None:
        if not isinstance(functions, Iterable):
            raise ValueError("functions must be a list of callables")
        self.callables = [Checked(function, number) for number, function in enumerate(functions)]
        self.n_items = arrays.whole_number(n_items, "n_items", highest=arrays.MAX_SIDE)
        self.n_functions = len(self.callables)
        self.terms = no_terms(self.n_items)
