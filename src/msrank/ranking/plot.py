"""The share of users reached against the cost spent, for a ranking and for popularity."""

import os
from typing import Any

import numpy as np

from msrank.arrays import Floats
from msrank.errors import InputError
from msrank.smoothing.validation import Outcome

_SUFFIXES = ".png", ".pdf", ".svg"


def draw(path: Any, ours: Outcome, popular: Outcome, horizon: float, whom: str, baseline: str) -> None:
    """`horizon` is the largest budget, `whom` names the users counted, and `baseline` names `popular`."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    if not isinstance(path, str | os.PathLike) or not str(path).lower().endswith(_SUFFIXES):
        raise InputError(f"its name must end in one of {', '.join(_SUFFIXES)}")
    figure = Figure((6, 3.8), layout="constrained")
    axes = figure.add_subplot()
    steps = [steps_of(ours), steps_of(popular)]
    last = max(costs[-1] for costs, _ in steps)
    end = min(horizon, 1.25 * last) or 1
    looks = ("This ranking", "#D55E00", "solid"), (baseline.capitalize(), "#0072B2", "dashed")
    for (costs, shares), (label, colour, line) in zip(steps, looks, strict=True):
        look: Any = {"label": f"{label}: {shares[-1]:.1%}", "color": colour, "linestyle": line}
        axes.step(np.append(costs, end), np.append(shares, shares[-1]), where="post", **look)
    axes.set(xlabel="Cost spent", ylabel="Users reached within their budget", title=whom)
    axes.set(xlim=(0, 1.02 * end), ylim=(0, 1.08 * max(shares[-1] for _, shares in steps) or 1))
    axes.xaxis.set_major_locator(MaxNLocator(integer=end >= 2, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="0.9")
    axes.legend(loc="best", frameon=False)
    try:
        figure.savefig(os.path.expanduser(path), dpi=200)
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None


def steps_of(outcome: Outcome) -> tuple[Floats, Floats]:
    """The costs from 0 at which the share of users reached rises, and the share at each."""
    is_reached = outcome.reach > 0
    costs, step = np.unique(outcome.meetings[is_reached], return_inverse=True)
    shares = np.bincount(step, outcome.reach[is_reached]).cumsum() / outcome.reach.size
    return np.append(0, costs), np.append(0, shares)
