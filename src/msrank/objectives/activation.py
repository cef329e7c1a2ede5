"""0-1 activation functions: the paper's max-activation ranking."""

from typing import Any

from msrank import arrays
from msrank.objectives.terms import Family, with_own_stakes


class Activation(Family):
    """One function a user, worth 1 once the user has seen an item they like.

    `likes` is a users × items matrix, dense or SciPy sparse; any positive entry is a like.
    """

    def __init__(self, likes: Any) -> None:
        fans = arrays.rows(likes, "likes", transpose=True, binary=True)
        self.n_items, self.n_functions = fans.start.size - 1, fans.width
        self._terms = with_own_stakes(fans)
