"""What every family of functions holds."""

from collections.abc import Sequence

from msrank.core.callables import Checked
from msrank.core.terms import Terms
from msrank.families.labels import Labels


class Family:
    """Non-decreasing submodular functions on the items 0, ..., n_items - 1.

    Only the two counts are public. A constructor fills in the rest for `Problem` to read.
    """

    n_items: int
    n_functions: int
    terms: Terms
    callables: Sequence[Checked] = ()
    item_labels: Labels = None
    function_labels: Labels = None

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.n_functions} functions on {self.n_items} items>"
