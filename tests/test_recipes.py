"""The Python of `docs/recipes.md`, and what the page says of its results."""

import pytest

import msrank
from support import examples_of, run_example


@pytest.fixture(scope="module")
def recipes():
    """The variables after each recipe, whose output must be as shown."""
    after = [{}]
    for example in examples_of("docs/recipes.md"):
        after.append(run_example(example, "docs/recipes.md", after[-1]))
    return dict(zip(["labelling", "passages", "graph"], after[1:], strict=True))


def test_the_labelling_order_fills_the_largest_budget(recipes):
    assert recipes["labelling"]["order"].size == max(recipes["labelling"]["sizes"])


def test_the_smallest_context_holds_the_three_main_topics(recipes):
    passages, ranking, ends = (recipes["passages"][name] for name in ("passages", "ranking", "ends"))
    read = " ".join(passages[item] for item in ranking.order[ends <= 20])
    assert all(topic in read for topic in ("ferry", "ticket", "Bicycles"))


def test_a_neighbour_graph_must_be_transposed(recipes):
    assert recipes["graph"]["ranking"].value == pytest.approx(sum(1 / (1 + far) for far in range(5)) / 5)
    wrong_way_round = msrank.Problem(msrank.FacilityLocation(recipes["graph"]["graph"]), 1)
    assert msrank.evaluate(wrong_way_round, [0]) == pytest.approx(0.3)
