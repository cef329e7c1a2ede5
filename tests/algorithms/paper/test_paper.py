"""The paper's algorithms against naive ones, and its theorems against brute force."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import cases
from msrank import Activation, Additive, Problem, solve

EPSILONS = st.sampled_from([0.125, 0.5, 0.875])


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("greedy-u", "greedy"),
        ("Greedy-W", "greedy_w"),
        ("subm", "subm"),
        ("AG", "ag"),
        ("quality", "quality"),
    ],
)
@given(cases(max_items=9))
def test_same_ranking_as_the_naive_algorithm(name, method, case):
    problem, naive = case
    ranking = solve(problem, name)
    assert ranking.order.tolist() == getattr(naive, method)()
    assert ranking.value == naive.objective(ranking.order)


@given(cases(costing=("whole", "real"), max_items=9), EPSILONS)
def test_dp_matches_the_full_table(case, epsilon):
    problem, naive = case
    assert solve(problem, "dp", epsilon=epsilon).order.tolist() == naive.dp(epsilon)


@given(cases(costing=("whole", "real"), max_items=5), EPSILONS)
def test_dp_is_an_fptas_for_large_items(case, epsilon):
    problem, naive = case
    orders = (order for length in range(problem.n_items + 1) for order in permutations(naive.items, length))
    found = naive.large_score(solve(problem, "dp", epsilon=epsilon).order)
    assert found >= (1 - Fraction(epsilon)) * max(map(naive.large_score, orders))


@given(cases(costing=("unit",), max_items=5))
def test_guarantees_with_unit_costs(case):
    problem, naive = case
    optimum = naive.optimum()
    assert 2 * solve(problem, "greedy-u").value >= optimum
    assert 3 * solve(problem, "greedy-w").value >= optimum


@given(cases(costing=("whole", "real"), max_items=5), EPSILONS)
def test_guarantee_with_any_costs(case, epsilon):
    problem, naive = case
    value = solve(problem, "greedy-dp", epsilon=epsilon).value
    assert value == max(naive.objective(naive.greedy()), naive.objective(naive.dp(epsilon)))
    assert (3 + 1 / (1 - epsilon)) * value >= naive.optimum()


@pytest.mark.parametrize("steps", [1, 7, 10_000])
def test_greedy_w_on_enough_users_that_equal_budgets_are_pooled(steps):
    random = np.random.default_rng(steps)
    likes = random.random((5000, 120)) < 0.01
    budgets = random.integers(steps, 100 * steps, 5000) / steps
    order, waiting = [], np.ones(5000, bool)
    while (gains := (waiting * (budgets >= len(order) + 1) / budgets) @ likes).any():
        order.append(gains.argmax())
        waiting &= ~likes[:, order[-1]]
    assert solve(Problem(Activation(likes), budgets), "greedy-w").order.tolist() == order


def test_dp_rescues_greedy_from_a_cheap_item():
    problem = Problem(Additive([[2, 100]]), 100, [1, 100])
    assert (solve(problem, "greedy-u").value, solve(problem, "greedy-dp").value) == (2, 100)


def test_the_tight_instance_of_greedy_u():
    half, small = 5, 2**-10
    values = np.eye(2 * half) + small * np.eye(2 * half, k=half)
    problem = Problem(Additive(values, cap=1), np.arange(1, 2 * half + 1))
    assert solve(problem, "exact").value == 2 * half
    assert solve(problem, "greedy-u").value == half * (1 + small)


def test_the_worked_dp_example():
    problem = Problem(Additive([[1, 1.5, 0], [0, 0, 1]]), [3, 9], [2.5, 3, 6.5])
    assert solve(problem, "greedy-u").order.tolist() == [1]
    ranking = solve(problem, "dp")
    assert (ranking.order.tolist(), ranking.value, ranking.values.tolist()) == ([0, 2], 2, [1, 1])


def test_random_is_the_frozen_permutation():
    problem = Problem(Activation(np.eye(9)), 3)
    assert solve(problem, "random", seed=7).order.tolist() == np.random.RandomState(7).permutation(9).tolist()
