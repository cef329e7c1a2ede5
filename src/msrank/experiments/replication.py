"""Our points beside the published ones, and a verdict for each panel. Nothing else reads those."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from msrank.experiments.summary import POINT, by_sample, summarise

PANEL = ["experiment", "costs", "metric"]
EXACT_POINT, EXACT_ERROR_BAR = 1e-9, 1e-6
PUBLISHED_DRAWS, PUBLISHED_SEEDS = 3, 3
FALSE_ALARMS = 0.05  # the share of panels that would be called different though they are not


def points_beside(published: pd.DataFrame, runs: pd.DataFrame, timings: pd.DataFrame) -> pd.DataFrame:
    """The published table, then `reproduced` and `reproduced_error_bar` where we have the point."""
    tables = [table for table in (summarise(runs), timings) if len(table)]
    ours = pd.concat(tables) if tables else published.iloc[:0]
    ours = ours.rename(columns={"mean": "reproduced", "error_bar": "reproduced_error_bar"})
    return published.merge(ours[[*POINT, "reproduced", "reproduced_error_bar"]], on=POINT, how="left")


def verdicts(
    points: pd.DataFrame, runs: pd.DataFrame, tolerances: Mapping[str, float], notes: Mapping[str, str]
) -> pd.DataFrame:
    """An experiment without a tolerance is judged against the spread of its samples in `runs`."""
    rows: list[dict[str, Any]] = []
    for key, panel in points.groupby(PANEL, sort=False):
        experiment, compared = key[0], panel.dropna(subset="reproduced")
        gaps = (compared["reproduced"] - compared["mean"]).abs()
        bar_gaps = (compared["reproduced_error_bar"] - compared["error_bar"]).abs()
        if compared.empty:
            verdict = "not run"
        elif key[2] == "seconds":
            verdict = "differs"
        elif experiment not in tolerances:
            verdict = "within sampling noise" if (gaps <= _noise(compared, runs)).all() else "differs"
        elif gaps.max() <= EXACT_POINT and bar_gaps.max() <= EXACT_ERROR_BAR:
            verdict = "exact"
        elif gaps.max() <= tolerances[experiment] > EXACT_POINT:
            verdict = "within tolerance"
        else:
            verdict = "differs"
        counts = {
            "compared": len(compared),
            "published": len(panel),
            "largest_gap": float(f"{gaps.max():.3g}"),
        }
        rows.append({**dict(zip(PANEL, key, strict=True)), "verdict": verdict, **counts})
        rows[-1]["note"] = notes.get(experiment, "")
    return pd.DataFrame(rows)


def _noise(panel: pd.DataFrame, runs: pd.DataFrame) -> Any:
    """How far a mean of the paper's draws may lie from ours: a t interval, shared out over the panel.

    Scores are whole numbers, so one step of the published mean is added; without it, a point on
    which all our draws agree would allow no difference at all.
    """
    draws = by_sample(runs).groupby(POINT)["mean"].agg(spread="std", draws="size").reset_index()
    found = panel[POINT].merge(draws, on=POINT, how="left")
    quantile = stats.t.isf(FALSE_ALARMS / (2 * len(panel)), found["draws"] - 1)
    error = found["spread"] * np.sqrt(1 / PUBLISHED_DRAWS + 1 / found["draws"])
    return (quantile * error).to_numpy() + 1 / (PUBLISHED_DRAWS * PUBLISHED_SEEDS)
