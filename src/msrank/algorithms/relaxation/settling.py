"""From a computed bound to one that can be stated."""

from typing import Any

import numpy as np

from msrank.core import rules
from msrank.core.task import Task


def settled(task: Task, bound: float) -> float:
    """`bound`, made safe against rounding and lowered to a score that is possible."""
    bound *= 1 + 1e-9
    if (step := quantum(task)) and bound < step * 1e8:
        return float(np.floor(bound / step) * step * (1 if step % 1 == 0 else 1 + 1e-11))
    return float(bound)


def is_met(bound: float, value: float) -> bool:
    """Whether a score reaches a `settled` bound, but for the rounding that the bound allows for."""
    return bound <= value * (1 + 2e-11)


def quantum(task: Task) -> float:
    """A step of which every score is a multiple, such as 1 for activation; 0 if none is evident."""
    if "quantum" not in task.memo:
        task.memo["quantum"] = _quantum(task)
    return task.memo["quantum"]


def _quantum(task: Task) -> float:
    terms, blocks = task.terms, task.terms.blocks
    weights = np.append(terms.stake_weight, 1 / np.diff(blocks.start))
    if task.callables or not weights.size or not np.isin(terms.rule, rules.LINEAR).all():
        return 0.0
    step = weights.min()
    with np.errstate(over="ignore"):
        parts = [weights / step, terms.amount, terms.cap[np.isfinite(terms.cap)], terms.floor, blocks.floor]
    if not (all(map(_is_whole, parts)) and all(map(_is_whole, blocks.similarity))):
        return 0.0
    if task.is_random:  # equal shares, or multiples of the smallest
        shares = task.survival.alone()
        least = shares.sum() / np.rint(shares / shares.min()).sum() if shares.min() > 1e-6 else np.nan
        multiples = task.survival.share / least
        return float(step * least) if np.allclose(multiples, np.rint(multiples), rtol=1e-12, atol=0) else 0.0
    return float(step)


def _is_whole(numbers: Any) -> bool:
    return all((part == np.floor(part)).all() for part in (numbers[:100], numbers))
