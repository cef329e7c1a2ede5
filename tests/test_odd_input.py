"""Odd input to the library has a right answer or a clear error."""

import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from msrank import (
    Activation,
    Additive,
    Coverage,
    Custom,
    FacilityLocation,
    Problem,
    evaluate,
    solve,
    upper_bound,
)
from msrank.algorithms import METHODS

LIKES = np.array([[1, 0, 0], [1, 1, 0], [0, 0, 1]])
INF = math.inf

# Each problem with its optimum.
ODD = {
    "no items": (lambda: Problem(Activation(np.zeros((2, 0))), 3), 0),
    "no functions": (lambda: Problem(Activation(np.zeros((0, 3))), []), 0),
    "no callables": (lambda: Problem(Custom([], 0), []), 0),
    "no points": (lambda: Problem(FacilityLocation([np.zeros((3, 0))]), 2), 0),
    "no weights": (lambda: Problem(Coverage(LIKES, np.zeros((2, 3))), 2), 0),
    "nobody likes anything": (lambda: Problem(Activation(np.zeros((2, 3))), 2), 0),
    "all gains equal": (lambda: Problem(Activation(np.eye(5)), 3), 3),
    "zero budgets": (lambda: Problem(Activation(LIKES), 0), 0),
    "a zero budget and a free item": (lambda: Problem(Activation(LIKES), [0, 0, 1], [0, 1, 1]), 3),
    "infinite budgets": (lambda: Problem(Activation(LIKES), INF), 3),
    "one infinite budget": (lambda: Problem(Activation(LIKES), [1, 0, INF]), 2),
    "budgets beyond the total cost": (lambda: Problem(Activation(LIKES), 1e30, [1, 2, 3]), 3),
    "everything free": (lambda: Problem(Additive([[1, 2, 3]]), 0, 0), 6),
    "an exact fit": (lambda: Problem(Additive([[1, 1, 1]]), 0.3, [0.1, 0.2, 0.31]), 2),
    "an exact fit in float32": (lambda: Problem(Additive([[1, 1]]), 0.3, np.float32([0.1, 0.2])), 2),
    "a near miss": (lambda: Problem(Additive([[1, 1]]), 1e12, [5e11, 5e11 + 1]), 1),
    "tiny values": (lambda: Problem(Additive([[1e-12, 3e-12, 2e-12]]), 2e-12, 1e-12), 5e-12),
    "huge values": (lambda: Problem(Additive([[1e12, 3e12, 2e12]]), 2e12, 1e12), 5e12),
    "tiny beside huge": (lambda: Problem(Additive([[1e12, 0, 1], [0, 1e-12, 0]]), [1, 2]), 1e12),
    "a tiny custom": (lambda: Problem(Custom([lambda items: 1e-12 * len(items)], 3), INF), 3e-12),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("build", "optimum"), ODD.values(), ids=ODD)
def test_every_algorithm_answers(build, optimum):
    problem = build()
    for name in METHODS:
        ranking = solve(problem, name)
        assert ranking.value == evaluate(problem, ranking.order)  # which refuses a repeated item
        assert ranking.value <= optimum * (1 + 1e-12)
        if name in ("greedy-u", "greedy-w", "greedy-dp", "refine", "exact"):
            assert ranking.value == pytest.approx(optimum, rel=1e-12, abs=0), name
    assert optimum <= upper_bound(problem) <= 2 * optimum


def test_ties_go_to_the_lowest_index_whatever_the_rounding():
    problem = Problem(Coverage([[0, 0, 1], [1, 1, 0]], [[0.1, 0.2, 0.3]]), 2)
    assert solve(problem, "greedy-u").order.tolist() == [0, 1]


def untidy():
    """LIKES with a repeated entry, an explicit zero and unsorted indices."""
    return sparse.csr_matrix(([0.5, 0.5, 0, 1, 1, 1], [0, 0, 2, 1, 0, 2], [0, 3, 5, 6]), shape=(3, 3))


FORMS = {
    "list": LIKES.tolist,
    "bool": lambda: LIKES.astype(bool),
    "uint8": lambda: LIKES.astype(np.uint8),
    "float16": lambda: LIKES.astype(np.float16),
    "float32": lambda: LIKES.astype(np.float32),
    "big-endian": lambda: LIKES.astype(">f8"),
    "fortran": lambda: np.asfortranarray(LIKES, float),
    "frame": lambda: pd.DataFrame(LIKES),
    "nullable frame": lambda: pd.DataFrame(LIKES, dtype="Int64"),
    "untidy": untidy,
    **{
        form: lambda form=form: untidy().asformat(form) for form in ("csc", "coo", "lil", "dok", "dia", "bsr")
    },
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize(
    "family", [Activation, Additive, lambda m: Coverage(m, m), lambda m: FacilityLocation([m] * 3)]
)
def test_every_form_of_a_matrix_gives_the_same_ranking(family, form):
    expected = solve(Problem(family(LIKES), [1, 2, 2]), "greedy-u")
    ranking = solve(Problem(family(form()), pd.Series([1, 2, 2])), "greedy-u")
    assert ranking.order.tolist() == expected.order.tolist()
    assert ranking.values == pytest.approx(expected.values, rel=1e-15)


def test_the_callers_arrays_are_never_modified():
    matrix, block, budgets, costs = untidy(), np.eye(3), np.arange(10.0), np.array([1.0, 2, 1])
    arrays = [matrix.data, matrix.indices, matrix.indptr, block, budgets, costs]
    before = [array.copy() for array in arrays]
    problem = Problem(
        [Activation(matrix), Additive(matrix), Coverage(matrix, block), FacilityLocation(block)],
        budgets,
        costs,
    )
    for name in METHODS:
        solve(problem, name)
    upper_bound(problem)
    assert all(np.array_equal(a, b) and a.flags.writeable for a, b in zip(arrays, before, strict=True))


def custom(function):
    return solve(Problem(Custom([len, function], 3), 3), "greedy-u")


def problem():
    return Problem(Activation(LIKES), 2)


BAD = [
    (lambda: Activation([[1, np.nan]]), r"likes\[0, 1\] is nan"),
    (lambda: Activation(sparse.csc_array([[0, 1], [-1, 0]])), r"likes\[1, 0\] is -1"),
    (lambda: Activation([1, 0]), "likes must be a matrix"),
    (lambda: Activation([[1, 0], [1]]), "likes must be a rectangular"),
    (lambda: Activation([["1"]]), "likes must hold real numbers"),
    (lambda: Activation(None), "likes"),
    (lambda: Activation(sparse.csr_array(([1], [7], [0, 1]), shape=(1, 2))), "damaged"),
    (lambda: Activation(sparse.coo_array((10**10, 10**10))), "too large"),
    (lambda: FacilityLocation([np.broadcast_to(1.0, (10**6, 10**6))]), "too large"),
    (lambda: FacilityLocation([np.eye(2), [[0, INF], [0, 0]]]), r"similarities\[1\]\[0, 1\] is inf"),
    (lambda: FacilityLocation([np.eye(2), np.eye(3)]), r"similarities\[1\] has 3 rows"),
    (lambda: FacilityLocation([]), "at least one"),
    (lambda: Coverage(np.eye(2), np.eye(3)), "weights has 3 columns"),
    (lambda: Additive([[1]], cap=-1), r"cap\[0\] is -1"),
    (lambda: Problem(LIKES, 1), "objective must be"),
    (lambda: Problem([Activation(LIKES), Custom([], 4)], 1), r"objective\[1\] has 4 items"),
    (lambda: Problem(Activation(LIKES), [1, 2]), "budgets must have one value for each function"),
    (lambda: Problem(Activation(LIKES), [1, np.nan, 2]), r"budgets\[1\] is nan"),
    (lambda: Problem(Activation(LIKES), 1, [1, 1, -2]), r"costs\[2\] is -2"),
    (lambda: Problem(Activation(LIKES), 1, [INF, 1, 1]), r"costs\[0\] is inf"),
    (lambda: Custom([len], 10**12), "n_items"),
    (lambda: Custom([3], 1), r"functions\[0\] is not callable"),
    (lambda: custom(lambda items: 1 + len(items)), r"functions\[1\] is 1 on the empty set"),
    (lambda: custom(lambda items: len(items) and 1 / 0), r"functions\[1\] raised ZeroDivisionError"),
    (lambda: custom(lambda items: len(items) and np.nan), r"functions\[1\] returned nan"),
    (lambda: custom(lambda items: len(items) and None), r"functions\[1\] returned None"),
    (lambda: custom(lambda items: len(items) % 2), r"functions\[1\] decreased"),
    (lambda: solve(problem(), "greedy"), "algorithm 'greedy' is unknown"),
    (lambda: solve(problem(), "greedy-u", epsilon=0.1), "no option 'epsilon'"),
    (lambda: solve(problem(), "dp", epsilon=1), "epsilon"),
    (lambda: solve(problem(), "refine", seed=-1), "seed"),
    (lambda: solve(problem(), "exact", time_limit=0), "time_limit"),
    (lambda: upper_bound(LIKES), "problem must be"),
    (lambda: evaluate(problem(), [0, 1, 0]), r"order\[2\] repeats item 0"),
    (lambda: evaluate(problem(), [-1]), r"order\[0\] is -1"),
    (lambda: evaluate(problem(), [0.5]), "integer"),
]


@pytest.mark.parametrize(("call", "message"), BAD, ids=[message for _, message in BAD])
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_library_and_rank_import_none_of_the_workflows_libraries(tmp_path):
    (tmp_path / "likes.csv").write_text("user,item\na,x\n")
    code = (
        "import sys, msrank.cli; assert 'pyarrow' not in sys.modules; "
        "assert msrank.cli.main(['rank', 'likes.csv', '--budget', '1']) == 0; "
        "heavy = {'pandas', 'sklearn', 'gensim', 'matplotlib', 'snakemake', 'pydantic'}; "
        "sys.exit(', '.join(heavy & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
