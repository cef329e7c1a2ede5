"""The contract that every family keeps."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msrank
from cases import FAMILIES, cases
from msrank.core.state import add, credit, gain, reset


@pytest.mark.parametrize("names", [*([name] for name in FAMILIES), FAMILIES], ids=[*FAMILIES, "mixed"])
@settings(max_examples=30)
@given(data=st.data())
def test_contract(names, data):
    problem, naive = data.draw(cases(names))
    order = data.draw(st.permutations(naive.items))
    state = problem.task.state(limit=np.inf)
    earlier = np.full((problem.n_items, problem.n_functions), np.inf)
    for length, chosen in enumerate(order):
        prefix = frozenset(order[:length])
        for item in order[length:]:
            gains = np.zeros(problem.n_functions)
            credit(state, item, 0.0, np.inf, gains, np.empty(gains.size, np.int64))
            assert gains.tolist() == [f(prefix | {item}) - f(prefix) for f in naive.functions]
            assert gain(state, item, 0.0) == gains.sum()
            assert (gains >= 0).all(), "monotone"
            assert (gains <= earlier[item]).all(), "submodular"
            earlier[item] = gains
        assert add(state, chosen, 0.0) == earlier[chosen].sum()
    reset(state)
    assert gain(state, order[-1], 0.0) == naive.single(order[-1])
    assert problem.task.full_values().tolist() == [f(frozenset(order)) for f in naive.functions]

    ranking = problem.task.score(np.array(order))
    assert ranking.values.tolist() == naive.values(order)
    assert ranking.gains.sum() == ranking.value == msrank.evaluate(problem, order)


def test_many_users_share_groups_without_changing_a_gain():
    random = np.random.default_rng(0)
    likes, budgets = random.random((6000, 30)) < 0.05, random.integers(1, 9000, 6000) / 1000
    order, open_ = [], np.ones(6000, bool)
    while (gains := (open_ * (budgets >= len(order) + 1) / budgets) @ likes).max() > 0:
        order.append(gains.argmax())
        open_ &= ~likes[:, order[-1]]
    assert msrank.solve(msrank.Problem(msrank.Activation(likes), budgets), "greedy-w").order.tolist() == order


def test_the_thread_count_changes_nothing(monkeypatch):
    monkeypatch.setattr("msrank.algorithms.paper.queue._THREADED_ENTRIES", 1)
    problem = msrank.Problem(msrank.FacilityLocation(np.random.default_rng(0).random((301, 200))), 10)
    results = []
    for threads in "1", "3":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        results.append([msrank.solve(problem, name) for name in ("greedy-u", "quality")])
    for one, many in zip(*results, strict=True):
        assert (one.order.tolist(), one.value) == (many.order.tolist(), many.value)
