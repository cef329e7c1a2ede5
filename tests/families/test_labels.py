"""Data frames: matched by their labels, and never taken for a matrix if they are long."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import msrank
from msrank import Activation, Additive, Coverage, FacilityLocation, Problem, solve

WIDE = pd.DataFrame([[1, 0, 0], [0, 2, 0], [0, 3, 4]], index=["ann", "bob", "cy"], columns=["x", "y", "z"])
FRAMES = {"pandas": lambda table: table, "polars": pl.from_pandas, "arrow": pa.Table.from_pandas}
FAMILIES = {
    "activation": Activation,
    "additive": Additive,
    "contains": lambda table: Coverage(table, np.ones((1, 3))),
    "weights": lambda table: Coverage(np.ones((1, 3)), table),
    "facility": FacilityLocation,
    "facilities": lambda table: FacilityLocation([table]),
    "chances": msrank.ProbabilisticActivation,
    "features": msrank.FeatureBased,
}


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_a_long_table_is_refused_and_a_wide_one_read(family, frame):
    for names in (
        ["user", "item", "rating"],
        ["movieId", "userId", "x"],
        ["user_id", "a", "b"],
        ["row", "col", "v"],
    ):
        with pytest.raises(ValueError, match=r"msrank\.rank"):
            family(frame(pd.DataFrame(np.eye(3), columns=names)))
    wide = pd.DataFrame(WIDE.to_numpy() / 4, columns=["book", "song", "movie"])
    one, other = (solve(Problem(family(given), 2), "greedy-u") for given in (frame(wide), wide.to_numpy()))
    assert (one.order.tolist(), one.value) == (other.order.tolist(), other.value)


def test_user_and_item_may_be_words_of_a_vocabulary():
    assert msrank.FeatureBased(pd.DataFrame(np.eye(7), columns=["user", "item", *"abcde"])).n_items == 7


def test_series_are_matched_by_label():
    backwards = pd.Series([3, 2, 1], ["cy", "bob", "ann"])
    problem = Problem(Additive(WIDE, cap=backwards), backwards, pd.Series({"z": 0.5, "x": 0.25, "y": 1}))
    assert (problem.budgets.tolist(), problem.costs.tolist()) == ([1, 2, 3], [0.25, 1, 0.5])
    assert solve(Problem(Additive(WIDE, cap=backwards), 3), "quality").values.tolist() == [1, 2, 3]
    assert Problem(FacilityLocation(WIDE), 1, backwards).costs.tolist() == [1, 2, 3]
    assert Problem(Coverage(np.eye(3), WIDE), backwards).budgets.tolist() == [1, 2, 3]
    assert Problem(Activation(pl.from_pandas(WIDE)), 1, pd.Series([3, 2, 1], [*"zyx"])).costs.tolist() == [
        1,
        2,
        3,
    ]
    both = [Activation(WIDE[:1]), Additive(WIDE[1:])]
    assert Problem(both, backwards).budgets.tolist() == [1, 2, 3]
    numbered = Activation(WIDE.reset_index(drop=True))
    assert Problem(numbered, pd.Series([1, 2, 3]).sort_values(ascending=False)).budgets.tolist() == [1, 2, 3]


def test_the_matrices_of_a_family_are_matched_by_label():
    def values(family):
        return solve(Problem(family, 1), "greedy-u").values.tolist()

    assert values(Coverage(WIDE, WIDE[["z", "x", "y"]])) == values(Coverage(WIDE.to_numpy(), WIDE.to_numpy()))
    assert values(FacilityLocation([WIDE, WIDE[::-1]])) == values(FacilityLocation([WIDE.to_numpy()] * 2))


@pytest.mark.parametrize("budgets", [[3, 2, 1], pd.Series([3, 2, 1])], ids=["list", "default index"])
def test_unlabelled_input_stays_positional(budgets):
    assert Problem(Activation(WIDE), budgets).budgets.tolist() == [3, 2, 1]
    assert Problem(Activation(np.eye(3)), pd.Series([3, 2, 1], [*"cba"])).budgets.tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: Problem(Activation(WIDE), pd.Series(1, ["ann", "bob", "di"])),
            "budgets lacks the function 'cy'",
        ),
        (lambda: Problem(Activation(WIDE), 1, pd.Series(1, [*"xyzw"])), "costs has the label 'w'"),
        (lambda: Additive(WIDE, pd.Series(1, ["bob", "ann", "cy", "cy"])), "cap cannot be matched.*repeats"),
        (lambda: Problem([Activation(WIDE), Additive(WIDE[[*"zyx"]])], 1), "label their items differently"),
        (lambda: FacilityLocation([[1, -0.2]]), r"similarities\[0\]\[0, 1\] is -0.2.*clip\(0\)"),
    ],
)
def test_what_does_not_match_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_labels_count_beside_a_part_that_has_none():
    blank, labelled = pd.DataFrame([[0.0], [0.0]]), pd.DataFrame([[1.0], [0.0]], index=["a", "b"])
    assert solve(Problem(FacilityLocation([blank, labelled, labelled.iloc[::-1]]), 1)).value == 2
    families = [Activation(WIDE), Additive([[1, 1, 1]])]
    budgets = pd.Series({"cy": 3, "bob": 2, "ann": 1, "other": 9})
    assert Problem(families, budgets).budgets.tolist() == [1, 2, 3, 9]
