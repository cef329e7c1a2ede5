"""Which panels each figure has, from the tables of results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import pandas as pd

from msrank.experiments.labels import STAND_IN
from msrank.figures.model import Bar, Curve, Figure, Panel, Style, jittered

_COSTS = {"unit": "unit costs", "nonuniform": "non-uniform costs"}
_OBJECTIVES = {
    "ratings": "Activated users",
    "newsgroups": "Total utility",
    "digits": "Radius reduction",
    "custom": "Objective",
}
_RUNTIME = {
    "runtime_by_budget": ("Increasing maximum budget", "Maximum budget"),
    "runtime_by_users": ("Increasing number of users", "Users"),
}
_MAX_COLUMNS = 4

T = TypeVar("T")


@dataclass(frozen=True)
class Subject:
    """What a panel needs to know of its experiment."""

    name: str
    title: str
    kind: str
    costs: Sequence[str]
    stand_in: bool


@dataclass(frozen=True)
class Painter:
    subjects: Sequence[Subject]
    styles: dict[str, Style]

    def sweeps(self, summary: pd.DataFrame, kind: str) -> Figure:
        """One of the paper's three figures of sweeps, or that of users' own objectives."""
        subjects = [subject for subject in self.subjects if subject.kind == kind]
        if kind == "ratings":
            rows = [
                [self._sweep(summary, subject, costs) for subject in group if costs in subject.costs]
                for group in _wrapped(subjects)
                for costs in ("nonuniform", "unit")
            ]
        else:
            rows = [
                [self._sweep(summary, subject, costs, metric) for costs in _COSTS if costs in subject.costs]
                for subject in subjects
                for metric in (("objective", "accuracy") if kind == "digits" else ("objective",))
            ]
        return self._figure(rows)

    def runtime(self, timings: pd.DataFrame) -> Figure:
        return self._figure([[self._timing(timings, name) for name in _RUNTIME]])

    def optimality(self, shares: pd.DataFrame) -> Figure:
        panels = [
            self._shares(shares, subject, costs)
            for subject in self.subjects
            for costs in _COSTS
            if costs in subject.costs
        ]
        if any(panel.bars and panel.warning for panel in panels):
            panels = [replace(panel, span=[-1.6]) for panel in panels]  # room for it, with all bars in line
        note = "Means over all instances. Against a bound, the share of the optimum is at least that shown."
        if len(panels) == 2 * len(self.subjects) > 4:
            rows = [row for group in _wrapped(panels, 10) for row in (group[::2], group[1::2])]
        else:
            rows = _wrapped(panels, 2)
        return self._figure(rows, note)

    def exact_fit(self, scores: pd.DataFrame) -> Figure:
        scorings = {
            "definition": "cost ≤ budget (definition)",
            "published_scoring": "cost < budget (as published)",
        }
        points = scores.rename(columns={"max_budget": "x"}).assign(
            costs="nonuniform", metric="objective", error_bar=0
        )
        panels = []
        for subject in self.subjects:
            if "nonuniform" in subject.costs:
                pair = [
                    self._sweep(points.assign(mean=points[column]), subject, "nonuniform")
                    for column in scorings
                ]
                span = [y for panel in pair for curve in panel.curves for y in curve.y]
                panels += [
                    replace(p, subtitle=text, span=span)
                    for p, text in zip(pair, scorings.values(), strict=True)
                ]
        rows = [row for group in _wrapped(panels, 10) for row in (group[::2], group[1::2])]
        return self._figure(rows, "The same rankings under non-uniform costs, scored in both ways.")

    def replication(self, points: pd.DataFrame, verdicts: pd.DataFrame) -> Figure:
        subjects = {subject.name: subject for subject in self.subjects}
        ours = points.dropna(subset="reproduced").assign(mean=points["reproduced"], error_bar=0)
        panels = []
        for row in verdicts[verdicts["verdict"] != "not run"].itertuples():
            if row.metric == "seconds":
                panel = replace(self._timing(ours, row.experiment), subtitle="published: other hardware")
            else:
                panel = self._sweep(ours, subjects[row.experiment], row.costs, row.metric)
                panel = replace(panel, title=f"{panel.title}\n{panel.subtitle}", subtitle=row.verdict)
            theirs = _select(points, row.experiment, row.costs, row.metric)
            shown = theirs[
                theirs["algorithm"].isin([curve.label for curve in panel.curves])
                & theirs["x"].isin(panel.ticks)
            ]
            published = self._curves(shown.assign(error_bar=0), panel.ticks, panel.log)
            panels.append(
                replace(panel, curves=[*(replace(c, hollow=True) for c in published), *panel.curves])
            )
        return self._figure(_wrapped(panels), "Lines and small markers: ours. Large open markers: published.")

    def _figure(self, rows: list[list[Panel]], footnote: str = "") -> Figure:
        empty = [[Panel("Nothing to show", "", warning="no data")]]
        return Figure([row for row in rows if row] or empty, self.styles, footnote if any(rows) else "")

    def _sweep(self, summary: pd.DataFrame, subject: Subject, costs: str, metric: str = "objective") -> Panel:
        y_label = "Accuracy" if metric == "accuracy" else _OBJECTIVES[subject.kind]
        in_lengths = subject.kind == "newsgroups" and costs == "nonuniform"
        x_label = "Maximum budget" + " (mean lengths)" * in_lengths
        panel = Panel(subject.title, _COSTS[costs], x_label, y_label, warning=STAND_IN * subject.stand_in)
        return self._filled(panel, _select(summary, subject.name, costs, metric))

    def _timing(self, timings: pd.DataFrame, name: str) -> Panel:
        title, x_label = _RUNTIME[name]
        panel = Panel(title, "synthetic playlists", x_label, "Running time (s)", log=True)
        return self._filled(panel, timings[timings["experiment"] == name])

    def _filled(self, panel: Panel, points: pd.DataFrame) -> Panel:
        if points.empty:
            return replace(panel, warning="no data", log=False)
        ticks = sorted(map(float, points["x"].unique()))
        return replace(panel, curves=self._curves(points, ticks, panel.log), ticks=ticks)

    def _curves(self, points: pd.DataFrame, ticks: list[float], log: bool) -> list[Curve]:
        labels = [label for label in self.styles if label in set(points["algorithm"])]
        curves = []
        for place, label in enumerate(labels):
            own = points[points["algorithm"] == label].sort_values("x")
            x = jittered(own["x"].tolist(), ticks, place, len(labels), log)
            curves.append(Curve(label, x, own["mean"].tolist(), own["error_bar"].tolist()))
        return curves[::-1]  # the paper's own algorithms are drawn last, on top

    def _shares(self, shares: pd.DataFrame, subject: Subject, costs: str) -> Panel:
        own = shares[(shares["experiment"] == subject.name) & (shares["costs"] == costs)].set_index(
            "algorithm"
        )
        if own.empty:
            return Panel(subject.title, _COSTS[costs], warning="no data")
        labels = sorted(
            (label for label in self.styles if label in own.index), key=lambda label: label != "Refine"
        )
        proven, count = own.loc["Refine", ["proven", "instances"]].astype(int)
        if proven in (0, count):
            x_label = "% of the optimum" if proven else "% of an upper bound"
        else:
            x_label = f"% of the optimum\n(a bound in {count - proven} of {count})"
        bars = [Bar(label, 100 * own.at[label, "share"]) for label in labels]
        return Panel(subject.title, _COSTS[costs], x_label, bars=bars, warning=STAND_IN * subject.stand_in)


def _select(points: pd.DataFrame, experiment: str, costs: str, metric: str) -> pd.DataFrame:
    return points[
        (points["experiment"] == experiment) & (points["costs"] == costs) & (points["metric"] == metric)
    ]


def _wrapped(items: list[T], columns: int = _MAX_COLUMNS) -> list[list[T]]:
    return [items[first : first + columns] for first in range(0, len(items), columns)]
