"""refine, exact and upper_bound."""

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import wild
from cases import FAMILIES, cases
from msrank import (
    Activation,
    Additive,
    Custom,
    FacilityLocation,
    FeatureBased,
    Problem,
    evaluate,
    solve,
    upper_bound,
)
from msrank.algorithms.paper import greedy
from msrank.algorithms.proofs import exact
from msrank.algorithms.proofs.dominance import dominators
from msrank.algorithms.proofs.exhaustive import exhaustive
from msrank.algorithms.relaxation import dual, grid, rounds
from msrank.algorithms.search import refine


@pytest.mark.parametrize(
    "names", [*([name] for name in FAMILIES), FAMILIES[:-1], None], ids=[*FAMILIES, "arrays", "any"]
)
@settings(max_examples=40)
@given(data=st.data())
def test_greedy_refine_exact_and_bound_are_in_order(names, data):
    problem, naive = data.draw(cases(names, max_items=5))
    start = max(solve(problem, name).value for name in ("greedy-u", "greedy-w", "dp"))
    refined = solve(problem, "refine", work=1_000_000)
    best = solve(problem, "exact", work=0)  # without refine's help
    assert start <= refined.value <= best.value == naive.optimum() <= upper_bound(problem)
    assert best.optimal and best.bound == best.value
    for ranking in refined, best:
        assert ranking.value == evaluate(problem, ranking.order)


@given(cases(max_items=7), st.sampled_from(["few deadlines", "coarse grid", "fluid", "no steps"]))
def test_the_bound_is_valid_however_it_is_coarsened(case, coarsening):
    problem, _ = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("msrank.algorithms.proofs.bound._SMALL", 0)
        if coarsening == "few deadlines":
            patch.setattr(dual, "affordable_deadlines", lambda *arguments: 2)
        elif coarsening == "no steps":
            patch.setattr(dual.Dual, "descend", lambda *arguments: None)
        else:
            patch.setattr(grid, "_common_step", lambda costs: 0.0)
            patch.setattr(grid, "_FEW_STEPS", 3)
            patch.setattr(grid, "_STEPS_PER_ITEM", 1)
            patch.setattr(grid, "_LONG", 0 if coarsening == "fluid" else 99)
        bound = upper_bound(problem)
    assert bound >= exhaustive(problem.task).value


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("names", [*([name] for name in wild.FAMILIES), None], ids=[*wild.FAMILIES, "mixed"])
def test_no_proof_is_false_at_wildly_mixed_sizes(names):
    assert sum(wild.check(seed, names) for seed in range(20 if names else 60)) > 0


@pytest.mark.parametrize("tiny", [True, False])
def test_a_value_below_the_solvers_tolerance_spoils_no_proof(monkeypatch, tiny):
    monkeypatch.setattr(exact, "is_tiny", lambda task: tiny)
    problem = Problem(Additive([[1, 8e10, 0, 3], [0, 0, 1, 7e10], [0, 2, 4e10, 6]]), [12, 7, 9], [1, 4, 5, 3])
    ranking = solve(problem, "exact", work=0)
    assert ranking.value == pytest.approx(1.9e11, rel=1e-9) and upper_bound(problem) >= ranking.value
    assert not tiny or (ranking.optimal and ranking.value == evaluate(problem, [3, 2, 1, 0]))


def test_costs_near_the_smallest_float():
    problem = Problem(Additive([[1e5, 3e5, 2e5, 4e5]]), 2e-305, np.array([1, 1, 1, 2]) * 1e-305)
    assert solve(problem, "exact").value == 5e5 <= upper_bound(problem)


def test_a_solver_that_fails_proves_nothing(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda highs: highspy.HighsModelStatus.kSolveError)
    problem = hard()
    ranking = solve(problem, "exact", work=0, max_nodes=1)
    assert not ranking.optimal and ranking.bound == upper_bound(problem)


def hard():
    return Problem(Activation(np.random.default_rng(1).random((150, 120)) < 0.08), 9)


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


def test_refine_repeats_for_a_seed():
    orders = [solve(playlist(0), "refine", seed=seed, work=2_000_000).order.tolist() for seed in (1, 1, 2, 3)]
    assert orders[0] == orders[1] and any(order != orders[0] for order in orders[2:])


@pytest.mark.parametrize("limit", [{"max_nodes": 1}, {"time_limit": 1e-6}])
def test_exact_under_a_limit_returns_a_ranking_and_a_bound(limit):
    problem = hard()
    ranking = solve(problem, "exact", work=0, **limit)
    assert not ranking.optimal
    assert (
        solve(problem, "greedy-u").value
        <= ranking.value
        <= solve(problem, "refine").value
        <= ranking.bound
        <= 150
    )


NOISE = np.random.default_rng(0).random((800, 800))


@pytest.mark.parametrize(
    "objective",
    [
        FacilityLocation(NOISE),
        Custom([lambda items: len(items) ** 0.5], 40),
        Additive(NOISE, cap=5),
        FeatureBased(NOISE[:40, :5]),
    ],
    ids=repr,
)
def test_exact_refuses_a_large_problem(objective):
    with pytest.raises(ValueError, match=r"too large.*refine"):
        solve(Problem(objective, 10), "exact", work=0)


def test_exact_proves_a_large_problem_that_the_bound_closes():
    fans = np.random.default_rng(0).integers(0, 3000, 600_000)  # each user likes one item
    likes = sparse.csr_array((np.ones(fans.size), (np.arange(fans.size), fans)))
    ranking = solve(Problem(Activation(likes), 3), "exact", work=0)
    assert ranking.optimal and ranking.value == np.sort(np.bincount(fans))[-3:].sum()


def test_nothing_is_computed_twice(monkeypatch):
    problem, calls = hard(), []
    for module, name in (rounds, "_solve"), (refine, "_searched"), (greedy, "greedy_order"):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, name=name, real=real: calls.append(name) or real(*a))
    solve(problem, "greedy-u"), solve(problem, "refine", work=10**6), upper_bound(problem)
    solve(problem, "exact", work=10**6, max_nodes=1)
    assert sorted(calls) == ["_searched", "_solve", "greedy_order"]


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


def test_a_few_items_are_proven_however_many_the_functions():
    random = np.random.default_rng(0)
    costs, family = random.random(7) + 0.1, Additive(random.integers(1, 9, (300, 7)), [5, 30] * 150)
    assert solve(Problem(family, random.random(300) * costs.sum(), costs), "exact", work=0).optimal


def test_a_bound_where_every_function_that_reads_has_room_for_all():
    for seed in range(20):
        values = np.random.default_rng(seed).random((20, 4))
        problem = Problem(Additive(values), [0] * 3 + [1e10 + 1] * 17, [1, 1e10, 1, 1])
        assert solve(problem, "exact", start=[0]).value <= upper_bound(problem, start=[0])
