"""The figures in `results/<name>/`, from its tables."""

from pathlib import Path

import pandas as pd

from msrank.figures import drawing, model, tikz
from msrank.figures.panels import Painter, Subject
from msrank.text import for_spreadsheet
from msrank.workflow.plan import FIGURE_OF_KIND, Plan


def draw(plan: Plan, figure: str) -> None:
    """Write one of `plan.figures` as PDF, PNG and TikZ."""
    stem = Path(plan.results, figure)
    stem.parent.mkdir(parents=True, exist_ok=True)
    described = describe(plan, stem.name)
    drawing.draw(described, stem)
    tikz.write_figure(described, stem.with_suffix(".tex"))


def describe(plan: Plan, name: str) -> model.Figure:
    subjects = [
        Subject(key, experiment.title or key, experiment.kind, experiment.costs or (), plan.is_stand_in(key))
        for key, experiment in plan.experiments.items()
    ]
    painter = Painter(subjects, model.styles(plan.config.custom_algorithms))
    spelling = {for_spreadsheet(label): label for label in painter.styles}

    def table(file: str) -> pd.DataFrame:
        # Converters keep a name such as NA or 007 as it is.
        texts = {"experiment": str, "algorithm": spelling.__getitem__}
        return pd.read_csv(Path(plan.results, f"{file}.csv"), converters=texts)

    if name == "runtime":
        return painter.runtime(table("timings"))
    if name == "optimality":
        return painter.optimality(table("tables/shares"))
    if name == "comparison":
        return painter.replication(table("replication/points"), table("replication/verdicts"))
    if name == "exact_fit":
        return painter.exact_fit(table("replication/exact_fit"))
    return painter.sweeps(
        table("summary"), next(kind for kind in FIGURE_OF_KIND if FIGURE_OF_KIND[kind] == name)
    )
