"""Which figures a plan has, and where their panels lie."""

import pandas as pd
import pytest

from msrank.figures import model
from msrank.figures.panels import Painter, Subject
from msrank.workflow import catalogue, pictures
from msrank.workflow.plan import Plan
from support import ROOT, merged

PUBLISHED = pd.read_csv(ROOT / "data/published.csv")
KINDS = {
    "songs": "ratings",
    "books": "ratings",
    "movies": "ratings",
    "news": "newsgroups",
    "digits": "digits",
}
PAINTER = Painter(
    [Subject(name, name, kind, ["nonuniform", "unit"], False) for name, kind in KINDS.items()],
    model.styles([]),
)


def comparison(*not_run):
    verdicts = (
        PUBLISHED[["experiment", "costs", "metric"]].drop_duplicates().assign(verdict="differs", note="")
    )
    verdicts.loc[verdicts["experiment"] == "books", "note"] = "not the paper's file: 1 rows against 2"
    verdicts.loc[(verdicts["experiment"] + " " + verdicts["costs"]).isin(not_run), "verdict"] = "not run"
    return PAINTER.replication(PUBLISHED.assign(reproduced=PUBLISHED["mean"]), verdicts)


def layout(figure):
    return [[" ".join(f"{p.title} {p.subtitle}".split()[:2]) for p in row] for row in figure.rows]


def test_every_figure_has_one_order():
    def rows(*names):
        return [[f"{name} {costs}" for name in names] for costs in ("unit", "non-uniform")]

    nothing = pd.DataFrame(columns=["experiment", "costs", "algorithm"])
    assert layout(PAINTER.sweeps(PUBLISHED, "ratings")) == rows("songs", "books", "movies")
    assert layout(PAINTER.sweeps(PUBLISHED, "newsgroups")) == [["news unit", "news non-uniform"]]
    assert layout(PAINTER.optimality(nothing)) == rows(*KINDS)
    assert layout(comparison())[:2] == rows("songs", "books", "movies", "news")
    assert [row[:2] for row in layout(comparison("songs unit"))[:2]] == [
        ["", "books unit"],
        ["songs non-uniform", "books non-uniform"],
    ]


def test_a_panel_from_another_file_says_so():
    marked = {(p.title.split()[0], p.warning) for row in comparison().rows for p in row if p.warning}
    assert marked == {("books", "not the paper's file")}


def test_a_name_that_looks_like_a_number_or_a_gap_keeps_its_curves(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    likes = {"path": str(ROOT / "examples/likes.csv"), "costs": ["unit"]}
    plan = Plan(merged({"run": ["NA", "007"], "experiments": {"NA": likes, "007": likes}}))
    (tmp_path / plan.results).mkdir(parents=True)
    points = PUBLISHED.query("costs == 'unit'").replace({"experiment": {"songs": "NA", "books": "007"}})
    points.query("experiment in ['NA', '007']").to_csv(tmp_path / plan.results / "summary.csv")
    (row,) = pictures.describe(plan, catalogue.figures(plan)["playlists"]).rows
    assert [(panel.title, len(panel.curves)) for panel in row] == [("NA", 6), ("007", 6)]


def test_running_times_have_readable_units():
    curve = model.Curve("AG", [10, 1e4, 1e6], [1e-4, 0.1, 10], [0, 0, 0])
    panel = model.Panel("", "", curves=[curve], ticks=curve.x, log=True)
    assert list(panel.x_ticks().values()) == ["10", "10k", "1M"]
    assert list(panel.time_ticks().values()) == ["100 µs", "1 ms", "10 ms", "100 ms", "1 s", "10 s"]


@pytest.mark.parametrize(
    ("overlay", "figures"),
    [
        ({"run": ["mine"]}, "playlists optimality new_users exact_fit"),
        ({"run": ["mine"], "costs": ["unit"], "new_users": False}, "playlists optimality"),
        ({"run": ["digits"], "costs": ["unit"]}, "active_learning optimality comparison"),
        ({"run": ["digits"], "algorithms": ["refine"]}, "active_learning optimality exact_fit"),
        ({"run": ["news"], "experiments": {"news": {"max_budgets": [3]}}}, "intents optimality exact_fit"),
        ({"run": ["runtime"]}, "runtime comparison"),
        ({"run": ["runtime"], "runtime": {"budgets": [7], "users": [7]}}, "runtime"),
    ],
)
def test_no_figure_is_planned_that_would_be_empty(overlay, figures):
    plan = Plan(merged({"experiments": {"mine": {"path": str(ROOT / "examples/likes.csv")}}}, overlay))
    assert list(catalogue.figures(plan)) == figures.split()
    assert all((ROOT / f"workflow/report/{name}.rst").exists() for name in figures.split())
