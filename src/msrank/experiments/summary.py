"""From runs to plotted points."""

import pandas as pd

INSTANCE = ["experiment", "costs", "sample", "seed", "max_budget"]
POINT = ["experiment", "costs", "metric", "algorithm", "x"]
METRICS = ["objective", "accuracy"]


def by_sample(runs: pd.DataFrame, metrics: list[str] = METRICS) -> pd.DataFrame:
    """Each sample's mean and standard deviation over the seeds."""
    keys = [*INSTANCE, "algorithm"]
    long = runs.melt(keys, [metric for metric in metrics if metric in runs], "metric", "value")
    long = long.dropna(subset="value").astype({"value": float}).rename(columns={"max_budget": "x"})
    return long.groupby([*POINT, "sample"], sort=False)["value"].agg(["mean", "std"]).reset_index()


def summarise(runs: pd.DataFrame, metrics: list[str] = METRICS) -> pd.DataFrame:
    """A point is the mean; its error bar is that times the samples' mean relative deviation."""
    samples = by_sample(runs, metrics)
    samples["relative"] = (samples["std"] / samples["mean"]).fillna(0)
    points = samples.groupby(POINT, sort=False)[["mean", "relative"]].mean().reset_index()
    points["error_bar"] = points["mean"] * points.pop("relative")
    return points


def shares(runs: pd.DataFrame, certificates: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm's share of the bound, which is the optimum where that is proven."""
    scores = runs.loc[runs["algorithm"] != "Refine", [*INSTANCE, "algorithm", "objective_at_most"]]
    refined = certificates[INSTANCE].assign(algorithm="Refine", objective_at_most=certificates["refine"])
    table = pd.concat([scores, refined]).merge(certificates[[*INSTANCE, "bound", "optimal"]], on=INSTANCE)
    table["share"] = (table["objective_at_most"] / table["bound"]).fillna(1)  # 0 of 0 is all there is
    return (
        table.groupby(["experiment", "costs", "algorithm"], sort=False)
        .agg(
            share=("share", "mean"),
            deviation=("share", "std"),
            instances=("share", "size"),
            proven=("optimal", "sum"),
        )
        .fillna({"deviation": 0})
        .reset_index()
    )


def both_scores(runs: pd.DataFrame) -> pd.DataFrame:
    """The same rankings under non-uniform costs, scored with and without an exact fit."""
    keys = ["experiment", "algorithm", "max_budget"]
    scores = runs[runs["costs"] == "nonuniform"].groupby(keys, sort=False)
    return scores.agg(
        definition=("objective_at_most", "mean"), published_scoring=("objective_below", "mean")
    ).reset_index()
