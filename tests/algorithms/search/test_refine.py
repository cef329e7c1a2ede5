"""The search's own score, its limits, and its independence of threads."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msrank
from cases import FAMILIES, cases
from msrank.algorithms.search import refine
from msrank.algorithms.search.annealing import rescore
from msrank.algorithms.search.board import new_board
from msrank.core.goals import deadlines_of, goals_of
from msrank.core.offers import select


@given(st.lists(st.sampled_from(FAMILIES[:-1]), min_size=1, max_size=2).flatmap(cases), st.data())
def test_differences_add_up_to_the_score(case, data):
    problem, naive = case
    task, items = problem.task, np.arange(problem.n_items)
    deadlines, _ = deadlines_of(task, 99)
    goals, offers = goals_of(task, deadlines)
    floor = np.zeros(goals.period.size)
    own = select(offers, goals.period, items, 0 * items, floor, goals.rule.size > 0, np.inf)
    board, finish = new_board(own, goals, deadlines, floor), np.full(items.size, np.inf)
    value, old = 0, items[:0]
    for _ in range(4):
        new = np.array(data.draw(st.lists(st.sampled_from(items), unique=True)), np.int64)
        value, old = value + rescore(board, task.costs, finish, old, old.size, new, new.size)[0], new
        assert value == naive.objective(new.tolist())


def playlist():
    random = np.random.default_rng(0)
    likes = msrank.Activation(random.random((600, 300)) < 0.03)
    return msrank.Problem(likes, random.integers(1, 40, 600), random.integers(1, 4, 300))


def test_the_thread_count_changes_nothing(monkeypatch):
    results = []
    for threads in "1", "3":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        problem = playlist()
        results.append(
            (msrank.solve(problem, "refine", work=4 * 10**7).order.tolist(), msrank.upper_bound(problem))
        )
    assert results[0] == results[1]


@pytest.mark.parametrize("limit", [0.5, 30, 150])
def test_a_time_limit_is_used_and_kept(monkeypatch, limit):
    clock = itertools.count()  # a second passes at every look
    monkeypatch.setattr(refine.time, "monotonic", lambda: next(clock))
    monkeypatch.setattr("msrank.progress.DELAY_SECONDS", np.inf)
    monkeypatch.setattr(refine, "_SLICE", 100_000)
    problem = playlist()
    floor = msrank.solve(problem, "refine", work=0).value
    begin = next(clock)
    ranking = msrank.solve(problem, "refine", time_limit=limit)
    assert limit <= next(clock) - begin <= limit + 40
    assert floor <= ranking.value <= msrank.upper_bound(problem) == msrank.upper_bound(playlist())


def test_callables_are_searched_too():
    random = np.random.default_rng(3)
    likes, budgets = random.random((25, 30)) < 0.12, random.integers(1, 7, 25)
    functions = [lambda items, row=row: float(row[list(items)].any()) for row in likes]
    problem = msrank.Problem(msrank.Custom(functions, 30), budgets)
    best = msrank.solve(msrank.Problem(msrank.Activation(likes), budgets), "exact").value
    assert msrank.solve(problem, "refine", work=0).value < best == msrank.solve(problem, "refine").value
    assert best <= msrank.upper_bound(problem)
