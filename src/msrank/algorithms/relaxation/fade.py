"""Under a random budget, the periods in which a goal that is only covered or not still pays.

Covering it in a period is worth that period's *fade*, the share of budgets still reading, and the best
cover counts. So it needs no copy for each budget: an item earns the fade less the mark, while that is
positive.
"""

from typing import NamedTuple

import numpy as np

from msrank.arrays import NO_FLOATS, Floats, Integers
from msrank.compiling import helper

_CELLS = 8192


class Fade(NamedTuple):
    """Empty if budgets are fixed, or some goal has a shape."""

    share: Floats  # of each period; falling
    scale: float  # cells for each unit of a mark
    hint: Integers  # for each cell, a period that is no later than `last_period` of its marks


NO_FADE = Fade(NO_FLOATS, 0.0, np.empty(0, np.uint16))


def fade_of(shares: Floats) -> Fade:
    scale = _CELLS / max(shares[0], 1e-290)
    above = np.searchsorted(-shares, -np.arange(1.001, _CELLS + 2) / scale)
    return Fade(shares, scale, np.maximum(above - 1, 0).astype(np.uint16))


@helper
def last_period(fade: Fade, mark: float) -> np.uint32:
    """The last period whose share is above `mark`, or else the first.

    The hint is nearly always right, so the loop costs no mispredicted branch.
    """
    period = np.uint64(fade.hint[np.uint32(min(mark * fade.scale, _CELLS)) if mark > 0 else np.uint32(0)])
    while period + 1 < fade.share.size and fade.share[period + np.uint64(1)] > mark:
        period += np.uint64(1)
    return np.uint32(period)
