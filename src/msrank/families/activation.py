"""0-1 activation functions: the paper's max-activation ranking."""

from typing import Any

from msrank import arrays
from msrank.core.terms import with_own_stakes
from msrank.families import labels
from msrank.families.family import Family
from msrank.interrupts import interruptible


class Activation(Family):
    """One function a user, worth 1 once the user has seen an item they like.

    `likes` is a users × items matrix, dense or SciPy sparse; any positive entry is a like.
    """

    @interruptible
    def __init__(self, likes: Any) -> None:
        self.function_labels, self.item_labels = labels.of_matrix(likes, "likes", "users × items")
        fans = arrays.rows(likes, "likes", transpose=True, binary=True)
        self.n_items, self.n_functions = fans.start.size - 1, fans.width
        self.terms = with_own_stakes(fans)
