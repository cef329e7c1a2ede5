"""The concave shapes: their definitions, and the tangents that the bound rests on."""

import numpy as np
import pytest
from scipy import sparse

import msrank
from msrank.core import rules
from naive import Naive

RULES = [number for name, number in vars(rules).items() if name.isupper() and type(number) is int]


def test_every_rule_has_its_own_case():
    assert len({rules.rise(rule, 2.0, 0.7, 1.5) for rule in RULES}) == len(RULES)


@pytest.mark.parametrize("rule", RULES)
def test_a_tangent_lies_above_every_set_of_amounts(rule):
    random = np.random.default_rng(rule)
    for _ in range(300):
        amounts, floor = 10 ** random.uniform(-2, 1, random.integers(1, 5)), random.choice([0, 0.7])
        cap = floor + random.uniform(0, 9) if rule == rules.CAPPED else np.inf
        load = floor
        for amount in amounts:
            load = rules.grown(rule, cap, load, amount)
        risen = rules.risen(rule, cap, floor, load)
        line = rules.tangent(rule, cap, floor, random.choice([0, random.random(), 1]) * risen)
        assert line[0] + sum(rules.excess(rule, cap, floor, *line, a) for a in amounts) >= risen * (1 - 1e-12)
        # At the mark of the set itself nothing is lost, unless a cap is not reached.
        line = rules.tangent(rule, cap, floor, risen * (rule != rules.CAPPED or load == cap))
        assert line[0] + sum(rules.excess(rule, cap, floor, *line, a) for a in amounts) == pytest.approx(
            risen
        )


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("shape", ["chances", "sqrt", "log1p"])
@pytest.mark.parametrize("seed", range(5))
def test_against_the_definition(form, shape, seed):
    random = np.random.default_rng(seed)
    matrix, weights = random.random((6, 4)) * (random.random((6, 4)) < 0.7), random.random((4, 4))
    if shape == "chances":
        matrix[seed, 0] = 1
        family = msrank.ProbabilisticActivation(form(matrix.T))
        functions = [lambda s, row=row: 1 - (1 - row[list(s)]).prod() for row in matrix.T]
    else:
        family = msrank.FeatureBased(form(matrix), weights, shape)
        functions = [
            lambda s, row=row: row @ getattr(np, shape)(matrix[list(s)].sum(axis=0)) for row in weights
        ]
    naive = Naive(functions, random.integers(1, 9, 4).tolist(), random.integers(1, 4, 6).tolist())
    problem = msrank.Problem(family, naive.budgets, naive.costs)
    ranking, best = msrank.solve(problem, "greedy-u"), msrank.solve(problem, "exact")
    assert ranking.order.tolist() == naive.greedy()
    assert ranking.values == pytest.approx(naive.values(ranking.order), rel=1e-12)
    assert best.optimal and best.value == pytest.approx(naive.optimum(), rel=1e-12)
    assert best.value <= msrank.upper_bound(problem)


def test_certain_chances_are_activation():
    likes = np.random.default_rng(0).random((40, 30)) < 0.1
    one, other = (
        msrank.solve(msrank.Problem(family(likes), 30), "greedy-u")
        for family in (msrank.Activation, msrank.ProbabilisticActivation)
    )
    assert (one.order.tolist(), one.value) == (other.order.tolist(), other.value)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match=r"chances\[1, 2\] is 1.5; it must be from 0 to 1"):
        msrank.ProbabilisticActivation([[0, 1, 0], [0.5, 0, 1.5]])
    with pytest.raises(ValueError, match="shape 'log' is unknown; choose from sqrt, log1p"):
        msrank.FeatureBased([[1]], shape="log")
    with pytest.raises(ValueError, match="weights has 2 columns but features has 1"):
        msrank.FeatureBased([[1]], [[1, 1]])
