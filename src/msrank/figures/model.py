"""What a figure shows, apart from how it is drawn."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import cycle, pairwise

from msrank.experiments.labels import LABELS, SMOOTHED


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str  # matplotlib's code, which `tikz.py` must know too
    line: str  # solid, dashed, dotted or dashdotted


# Colours that the colour-blind can tell apart; markers and lines tell the algorithms apart in grey.
_STYLES = {
    "Greedy-U": Style("D55E00", "o", "solid"),
    "Greedy-W": Style("0072B2", "s", "solid"),
    "Subm": Style("009E73", "^", "dashed"),
    "AG": Style("E69F00", "v", "dashed"),
    "Quality": Style("CC79A7", "D", "dashdotted"),
    "Random": Style("777777", "x", "dotted"),
    "DP": Style("56B4E9", "p", "solid"),
    "Greedy-DP": Style("882255", "<", "dashdotted"),
    "Refine": Style("000000", "*", "solid"),
    "Exact": Style("332288", "+", "dotted"),
    SMOOTHED: Style("7B3FF2", "P", "solid"),
}
_SPARE_STYLES = [
    Style("999933", ">", "dashdotted"),
    Style("661100", "d", "dotted"),
    Style("117733", "1", "dashed"),
    Style("AA4499", "|", "solid"),
]


def styles(own_algorithms: Iterable[str]) -> dict[str, Style]:
    """An algorithm that has no style of its own takes the next spare one."""
    others = [label for label in (*LABELS.values(), *own_algorithms) if label not in _STYLES]
    return _STYLES | dict(zip(others, cycle(_SPARE_STYLES)))


@dataclass(frozen=True)
class Curve:
    label: str
    x: list[float]
    y: list[float]
    error: list[float]
    hollow: bool = False  # large open markers without a line, for published points


@dataclass(frozen=True)
class Bar:
    label: str
    percent: float


@dataclass(frozen=True)
class Panel:
    """Curves over `ticks`, or horizontal bars, or neither for a panel whose data is missing."""

    title: str
    subtitle: str
    x_label: str = ""
    y_label: str = ""
    curves: list[Curve] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    ticks: list[float] = field(default_factory=list)
    span: list[float] = field(default_factory=list)  # further values that the y axis must reach
    log: bool = False  # seconds against a count, both logarithmic
    warning: str = ""  # written on the panel's face

    def heading(self) -> list[str]:
        width = 28 if self.curves else 19
        parts = [part.replace(" (", "\n(") if len(part) > width else part for part in self.title.splitlines()]
        lines = [line for part in "\n".join(parts).splitlines() for line in textwrap.wrap(part, width)]
        return (
            [*lines[:3], self.subtitle] if len(lines) <= 3 else [*lines[:2], f"{lines[2]} ...", self.subtitle]
        )

    def x_range(self) -> tuple[float, float]:
        if self.bars:
            return 0, 136  # room for the number beside a full bar
        if not self.ticks:
            return 0, 1
        low, high = self.ticks[0], self.ticks[-1]
        margin = 0.1 * (high - low) or 1
        return (low / 2, high * 2) if self.log else (low - margin, high + margin)

    def x_ticks(self) -> dict[float, str]:
        return {tick: _short(tick) if self.log else _number(tick) for tick in self.ticks}

    def time_ticks(self) -> dict[float, str]:
        """For a logarithmic y axis: 1, 2 and 5 in each decade, or fewer where there are many."""
        low, high = self.y_range()
        digits = [1] if high / low > 200 else [1, 2, 5]
        ticks = [float(f"{digit}e{power}") for power in range(-9, 9) for digit in digits]
        return {tick: _duration(tick) for tick in ticks if low <= tick <= high}

    def y_range(self) -> tuple[float, float]:
        if self.bars:
            return len(self.bars) - 0.4, min([-0.6, *self.span])
        if not self.curves:
            return 0, 1
        pairs = [pair for curve in self.curves for pair in zip(curve.y, curve.error, strict=True)]
        pairs += [(y, 0) for y in self.span]
        high = max(y + error for y, error in pairs)
        if self.log:
            low = min(y for y, _ in pairs)
            margin = max(1.5, (high / low) ** 0.06)
            return low / margin, high * margin
        low = max(0, min(y - error for y, error in pairs))
        span = high - low or 1
        return low - 0.05 * span, high + (0.17 if self.warning else 0.05) * span


BLANK = Panel("", "")  # keeps a place in a grid, and is not drawn


@dataclass(frozen=True)
class Figure:
    rows: list[list[Panel]]
    styles: dict[str, Style]
    footnote: str = ""

    @property
    def narrow(self) -> bool:
        """Whether it is a wide row of bar panels, which then share their labels where they can."""
        return max(map(len, self.rows)) > 2 and not any(panel.curves for row in self.rows for panel in row)

    def repeats_labels(self, row: int, column: int) -> bool:
        labels = [[bar.label for bar in panel.bars] for panel in self.rows[row]]
        return self.narrow and column > 0 and labels[column] == labels[column - 1]

    def legend(self) -> list[str]:
        drawn = {curve.label for row in self.rows for panel in row for curve in panel.curves}
        return [label for label in self.styles if label in drawn]

    def legend_columns(self) -> int:
        """As many as fit, spread evenly over the rows."""
        count = max(1, len(self.legend()))
        return math.ceil(count / math.ceil(count / (2.4 * max(map(len, self.rows)))))

    def footnote_lines(self) -> list[str]:
        return textwrap.wrap(self.footnote, (28 if self.narrow else 42) * max(map(len, self.rows)))


def _number(value: float) -> str:
    return f"{value:,.9f}".rstrip("0").rstrip(".")


def _short(count: float) -> str:
    unit, suffix = next(pair for pair in ((1e6, "M"), (1e3, "k"), (1, "")) if count >= pair[0])
    return _number(count / unit) + suffix


def _duration(seconds: float) -> str:
    unit, name = (1, "s") if seconds >= 1 else (1e-3, "ms") if seconds >= 1e-3 else (1e-6, "µs")
    return f"{_number(seconds / unit)} {name}"


def jittered(x: Sequence[float], ticks: Sequence[float], place: int, count: int, log: bool) -> list[float]:
    """`x` moved sideways by a curve's place among `count`, so that markers do not hide each other."""
    share = (place - (count - 1) / 2) / max(count, 7)
    if log:
        return [value * 10 ** (0.3 * share) for value in x]
    step = min((right - left for left, right in pairwise(ticks)), default=2)
    return [value + 0.4 * min(step, (ticks[-1] - ticks[0]) / 2.5 or step) * share for value in x]
