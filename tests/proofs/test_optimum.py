"""refine, exact and upper_bound."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from cases import KINDS, cases
from msrank import Activation, Additive, Custom, FacilityLocation, Problem, evaluate, solve, upper_bound
from msrank.algorithms.proofs import lagrangian
from msrank.algorithms.search.dominance import dominators


@pytest.mark.parametrize(
    "kinds", [*([kind] for kind in KINDS), KINDS[:-1], None], ids=[*KINDS, "arrays", "any"]
)
@settings(max_examples=40)
@given(data=st.data())
def test_greedy_refine_exact_and_bound_are_in_order(kinds, data):
    problem, naive = data.draw(cases(kinds, max_items=5))
    start = max(solve(problem, name).value for name in ("greedy-u", "greedy-w", "dp"))
    refined = solve(problem, "refine", work=1_000_000)
    best = solve(problem, "exact", work=0)  # without refine's help
    assert start <= refined.value <= best.value == naive.optimum() <= upper_bound(problem)
    assert best.optimal and best.bound == best.value
    for ranking in refined, best:
        assert ranking.value == evaluate(problem, ranking.order)


@given(cases(max_items=7), st.sampled_from([1, 2, 32]))
def test_the_lagrangian_bound_is_valid_with_any_number_of_levels(case, levels):
    problem, _ = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lagrangian, "_MAX_LEVELS", levels)
        bound = lagrangian.lagrangian_bound(problem.task, solve(problem, "greedy-u"))
    assert bound * (1 + 1e-12) >= solve(problem, "exact", work=0).value


def playlist(seed, users=60, items=80, costs=True):
    random = np.random.default_rng(seed)
    likes = Activation(random.random((users, items)) < 0.07)
    return Problem(likes, random.integers(1, 13, users), random.integers(1, 5, items) if costs else None)


def test_refine_finds_what_greedy_misses_and_the_bounds_are_near():
    problems = [playlist(seed) for seed in range(4)]
    start, refined, best = (
        sum(solve(problem, name, work=work).value for problem in problems)
        for name, work in (("refine", 0), ("refine", 20_000_000), ("exact", 0))
    )
    assert start < refined and refined >= 0.99 * best
    assert sum(map(upper_bound, problems)) <= 1.05 * best
    assert sum(lagrangian.lagrangian_bound(p.task, solve(p, "greedy-u")) for p in problems) <= 1.1 * best


def test_refine_repeats_for_a_seed():
    orders = [solve(playlist(0), "refine", seed=seed, work=2_000_000).order.tolist() for seed in (1, 1, 2, 3)]
    assert orders[0] == orders[1] and any(order != orders[0] for order in orders[2:])


@pytest.mark.parametrize("limit", [{"max_nodes": 1}, {"time_limit": 1e-6}])
def test_exact_under_a_limit_returns_a_ranking_and_a_bound(limit):
    random = np.random.default_rng(1)
    problem = Problem(Activation(random.random((150, 120)) < 0.08), 9)
    ranking = solve(problem, "exact", work=0, **limit)
    assert not ranking.optimal
    assert (
        solve(problem, "greedy-u").value
        <= ranking.value
        <= solve(problem, "refine").value
        <= ranking.bound
        <= 150
    )


@pytest.mark.parametrize(
    "objective",
    [FacilityLocation(np.ones((1000, 1000))), Custom([len], 40), Additive(np.ones((1000, 1000)))],
    ids=repr,
)
def test_exact_refuses_a_large_problem(objective):
    with pytest.raises(ValueError, match=r"too large.*refine"):
        solve(Problem(objective, 10), "exact")


def test_dominated_items_are_exactly_those_with_a_cheaper_superset():
    random = np.random.default_rng(0)
    amounts = random.integers(1, 3, (200, 9)) * (random.random((200, 9)) < 0.3)
    costs = random.integers(1, 4, 200).astype(float)
    found = dominators(sparse.csr_array(amounts, dtype=float), costs)
    kept = np.flatnonzero(found == np.arange(200))
    for item, rival in enumerate(found):
        better = kept[(amounts[kept] >= amounts[item]).all(axis=1) & (costs[kept] <= costs[item])]
        assert rival in better if amounts[item].any() else rival == -1
        assert rival != item or better.tolist() == [item]
