"""The smoothed greedy, and the forecast of its reach."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msrank import Activation, ProbabilisticActivation, Problem, RandomBudget, evaluate, solve
from msrank.smoothing import validation
from msrank.smoothing.greedy import Audience


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.sampled_from([0.25, 0.5, 0.75]))
def test_it_is_greedy_on_probabilistic_activation(seed, chance):
    random = np.random.default_rng(seed)
    likes, known, costs = random.random((30, 12)) < 0.3, random.random(30) < 0.7, random.uniform(1, 3, 12)
    budget, pins = RandomBudget([2, 5, 11], [3, 2, 1]), {"start": [3], "exclude": [5]}
    audience = Audience.of(likes, budget, costs, **pins)
    (order,) = audience.smoothed(known, [chance])
    problem = Problem(ProbabilisticActivation(chance * likes[known]), budget, costs)
    assert order.tolist() == solve(problem, "greedy-u", **pins).order.tolist()
    reach = audience.reach(audience.meetings(order, np.flatnonzero(~known)))
    assert reach.sum() == pytest.approx(evaluate(Problem(Activation(likes[~known]), budget, costs), order))


def tastes(random, users):
    """Made-up users of four tastes, who like many rare items besides: a sample is easy to overfit."""
    chances = np.full((4, 200), 0.02)
    for taste in range(4):
        chances[taste, 5 * taste : 5 * taste + 5] = 0.3
    return random.random((users, 200)) < chances[random.choice(4, users, p=[0.4, 0.3, 0.2, 0.1])]


@pytest.mark.parametrize("costs", [np.ones(200), np.arange(200) % 3 + 1])
def test_the_forecast_is_unbiased_within_its_error(costs):
    random, budget, everyone = np.random.default_rng(0), RandomBudget(range(1, 11)), np.ones(60, bool)
    population = Problem(Activation(tastes(random, 20_000)), budget, costs)
    misses, errors, naive_misses = [], [], []
    for seed in range(60):
        likes = tastes(random, 60)
        audience = Audience.of(likes, budget, costs)
        order, forecast = (
            validation.ranking(audience, everyone, seed)[0],
            validation.forecasts(audience, seed)[0],
        )
        truth = evaluate(population, order) / 20_000
        misses.append(forecast.share - truth)
        errors.append(forecast.error)
        naive_misses.append(evaluate(Problem(Activation(likes), budget, costs), order) / 60 - truth)
    error = np.mean(errors)
    assert abs(np.mean(misses)) < error / 2 and np.mean(naive_misses) > error
    assert np.mean(np.abs(misses) <= 2 * np.array(errors)) >= 0.85


def test_a_user_is_not_reached_through_their_own_likes():
    audience = Audience.of(np.eye(25, dtype=bool), RandomBudget([25]), np.ones(25))
    assert [outcome.share for outcome in validation.forecasts(audience, 0)] == [0, 0]


def test_held_out_users_play_no_part_in_the_ranking_or_its_chance():
    random, known = np.random.default_rng(1), np.arange(80) < 60
    likes, found = tastes(random, 80), []
    for _ in range(2):
        likes[~known] = tastes(random, 20)
        order, chance = validation.ranking(Audience.of(likes, RandomBudget([9]), np.ones(200)), known, 0)
        found.append((order.tolist(), chance))
    assert found[0] == found[1] and len(found[0][0]) == 9
