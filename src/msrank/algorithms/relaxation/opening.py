"""Where the descent starts: marks under which a known ranking is nearly a best path."""

import numpy as np

from msrank.arrays import Floats, Integers
from msrank.compiling import helper, kernel
from msrank.core import rules
from msrank.core.goals import Goals
from msrank.core.offers import Offers, amount_at, goals_at


def opening_marks(
    offers: Offers, goals: Goals, fade: Floats, order: Integers, costs: Floats, periods: Integers
) -> Floats:
    """From a ranking, its items' costs and the periods in which they finish.

    A goal's mark lies between its rise without its best item and its rise with it. What is left
    above the mark is just enough for that item to earn at the rate of the last one that the goal
    reads. So the strong items leave little for their rivals to earn, and the weak ones keep all.
    """
    first, second, server = _reached(offers, goals, fade, order, periods)
    served = np.flatnonzero(first > second)
    server, lead = server[served], (first - second)[served]
    if fade.size:
        reading = np.append(fade, 0)[periods]
        last = (server + order.size) // 2
    else:
        wanted = np.bincount(goals.period + 1, goals.weight * goals.top, periods.max() + 2)
        reading = wanted[::-1].cumsum()[::-1][periods + 1]
        last = np.searchsorted(periods, np.arange(wanted.size), side="right")[goals.period[served]] - 1
    with np.errstate(all="ignore"):
        rate = np.nan_to_num(np.bincount(server, goals.weight[served] * lead, order.size) / costs / reading)
        left = np.sort(rate)[::-1][last] / rate[server]
    first[served] -= lead * np.where(left < 1, left, 1)
    return first


@kernel
def _reached(
    offers: Offers, goals: Goals, fade: Floats, order: Integers, periods: Integers
) -> tuple[Floats, Floats, Integers]:
    """How far a ranking raises each goal, how far without the goal's best item, and that item's place.

    Under a sum, no item counts as the best.
    """
    size, blocks, load = goals.period.size, offers.blocks, goals.floor.copy()
    reached = np.zeros(size), np.zeros(size), np.zeros(size, np.int32)
    for place, item in enumerate(order):
        for entry in range(offers.start[item], offers.start[item + 1]):
            for goal in goals_at(offers, entry):
                if goals.period[goal] < periods[place]:
                    continue
                if not goals.rule.size:
                    _offer(reached, goal, place, fade[periods[place]] if fade.size else 1.0)
                elif goals.rule[goal] == rules.MAXIMUM:
                    _offer(reached, goal, place, amount_at(offers, entry) - goals.floor[goal])
                else:
                    rule, cap = goals.rule[goal], goals.cap[goal]
                    load[goal] = rules.grown(rule, cap, load[goal], amount_at(offers, entry))
                    reached[0][goal] = reached[1][goal] = rules.risen(
                        rule, cap, goals.floor[goal], load[goal]
                    )
        for sheet in range(len(offers.sheets)):
            block, shift = offers.sheets[sheet, 0], offers.sheets[sheet, 1]
            if goals.period[blocks.start[block] + shift] >= periods[place]:
                for point in range(blocks.start[block], blocks.start[block + 1]):
                    _offer(
                        reached,
                        point + shift,
                        place,
                        blocks.similarity[blocks.row[item], point] - blocks.floor[point],
                    )
    return reached


@helper
def _offer(reached: tuple[Floats, Floats, Integers], goal: int, place: int, risen: float) -> None:
    first, second, server = reached
    second[goal] = max(second[goal], min(first[goal], risen))
    if risen > first[goal]:
        first[goal], server[goal] = risen, place
