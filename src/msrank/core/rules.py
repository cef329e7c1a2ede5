"""The rules by which a term turns the amounts of the chosen items into its height.

The amounts first make up the term's *load*: the largest of them under MAXIMUM, and their sum under
every other rule. The *height* is a concave shape of the load, 0 at 0. A new shape takes a name here
and a case in `rise` and in `tangent`; the state, the search and the bound need nothing else.
"""

import math

from msrank.compiling import helper

MAXIMUM = 0  # the load itself
CAPPED = 1  # the load, up to the term's cap
CHANCE = 2  # 1 - exp(-load)
SQRT = 3
LOG1P = 4

LINEAR = MAXIMUM, CAPPED  # the rules that an integer program can hold
CERTAIN = 800.0  # under CHANCE, the amount that leaves exactly no chance of a miss


@helper
def grown(rule: int, cap: float, load: float, amount: float) -> float:
    """The load after one more amount."""
    return max(load, amount) if rule == MAXIMUM else min(load + amount, cap)


@helper
def rise(rule: int, cap: float, load: float, amount: float) -> float:
    """How far one more amount raises the height, in forms that do not cancel under a large load."""
    if rule == MAXIMUM:
        return max(amount - load, 0.0)
    if rule == CAPPED:
        return min(amount, cap - load)
    if rule == CHANCE:
        return -math.expm1(-amount) * math.exp(-load)
    if rule == SQRT:
        return amount / (math.sqrt(load + amount) + math.sqrt(load)) if amount > 0 else 0.0
    return math.log1p(amount / (1 + load))


@helper
def height(rule: int, cap: float, load: float) -> float:
    return rise(rule, cap, 0.0, load)


@helper
def tangent(rule: int, cap: float, mark: float) -> tuple[float, float, float]:
    """A line on or above the shape, for any `mark` from 0 to the term's greatest height.

    Returns its height at load 0 (the *grant*), its slope, and the load at which it touches the
    shape. All three move one way as `mark` rises; a smooth shape is touched at that height.
    """
    if rule == MAXIMUM or mark <= 0:
        return mark, 0.0, mark
    if rule == CAPPED:
        return mark, 1 - mark / cap, cap
    if rule == CHANCE:
        if mark >= 1:
            return 1.0, 0.0, CERTAIN
        touch, slope = -math.log1p(-mark), 1 - mark
    elif rule == SQRT:
        touch, slope = mark * mark, 0.5 / mark
    else:
        touch, slope = math.expm1(mark), math.exp(-mark)
    return mark - slope * touch, slope, touch


@helper
def excess(rule: int, cap: float, grant: float, slope: float, touch: float, amount: float) -> float:
    """An amount's share of the height above a `tangent`'s grant.

    The height of any set of amounts is at most the grant plus their excesses: following the line
    up to `touch` and the shape from there is concave and starts at 0, so it is subadditive.
    """
    return slope * amount if amount <= touch else height(rule, cap, amount) - grant


@helper
def use(rule: int, touch: float, amount: float) -> float:
    """How fast an amount's `excess` falls as the grant rises."""
    if amount > touch:
        return 1.0
    return 0.0 if rule == MAXIMUM else amount / touch
