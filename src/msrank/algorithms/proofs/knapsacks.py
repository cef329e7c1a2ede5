"""Two upper bounds for a ranking with additive profits.

`profit[level, item]` is earned if the item is within that level's budget. Each function returns
its bound, and the share of each item that each level takes.
"""

import numpy as np

from msrank.arrays import Floats


def separate(profit: Floats, costs: Floats, budgets: Floats) -> tuple[float, Floats]:
    """Every level fills a fractional knapsack of its own, as if the sets need not be nested."""
    share = np.zeros_like(profit)
    for level, budget in enumerate(budgets):
        share[level], _ = _fill(profit[level] * (costs <= budget), costs, np.ones(costs.size), budget)
    return float((share * profit).sum()), share


def nested(profit: Floats, costs: Floats, budgets: Floats) -> tuple[float, Floats]:
    """Levels take turns to fill the room they add; the price of room then gives a dual bound.

    For prices that fall with the level, no ranking earns more than all room at its price plus
    each item's best surplus over the price of its cost.
    """
    onward = profit[::-1].cumsum(axis=0)[::-1] * (costs <= budgets[:, None])
    rooms = np.diff(budgets, prepend=0)
    share, prices, held = np.zeros_like(profit), np.zeros(budgets.size), np.zeros(costs.size)
    for level, room in enumerate(rooms):
        taken, prices[level] = _fill(onward[level], costs, 1 - held, room)
        share[level] = held = held + taken
    prices = np.maximum.accumulate(prices[::-1])[::-1]
    surplus = (onward - prices[:, None] * costs).max(axis=0, initial=0)
    return float((prices * rooms).sum() + surplus.sum()), share


def _fill(profit: Floats, costs: Floats, left: Floats, room: float) -> tuple[Floats, float]:
    """The best shares of what is `left` of the items, and the profit per cost at the margin."""
    share = np.where((profit > 0) & (costs == 0), left, 0.0)
    items = np.flatnonzero((profit > 0) & (costs > 0) & (left > 0))
    if not items.size:
        return share, 0.0
    density, weight = profit[items] / costs[items], costs[items] * left[items]
    # Only the densest few can be reached, so the rest need no sorting.
    enough = min(room / costs[items].min() + 2 + (left[items] < 1).sum(), items.size)
    dense = np.flatnonzero(density >= np.partition(density, -int(enough))[-int(enough)])
    order = dense[np.argsort(-density[dense], kind="stable")]
    filled = weight[order].cumsum()
    whole = int(np.searchsorted(filled, room, side="right"))
    share[items[order[:whole]]] = left[items[order[:whole]]]
    if whole == order.size:
        return share, 0.0
    margin = items[order[whole]]
    share[margin] = (room - (filled[whole - 1] if whole else 0.0)) / costs[margin]
    return share, float(density[order[whole]])
