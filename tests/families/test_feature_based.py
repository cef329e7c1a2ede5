"""The fast paths of feature-based functions, against greedy selection by the plain definition."""

import numpy as np
import pytest
from scipy import sparse

from msrank import FeatureBased, Problem, solve


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("shape", ["sqrt", "log1p"])
@pytest.mark.parametrize("budgets", [[30], [30, 10]])
def test_the_greedy_order_on_tie_free_data(form, shape, budgets):
    random = np.random.default_rng(0)
    features = random.random((1200, 37)) ** 3 * (random.random((1200, 37)) < 0.8)
    # Each feature belongs to one function.
    weights = random.random(37) * (np.arange(37) % len(budgets) == np.arange(len(budgets))[:, None])
    height, order, gains = getattr(np, shape), [5], []
    for length in range(2, 31):
        totals = features[order].sum(axis=0)
        rises = (height(totals + features) - height(totals)) @ weights[np.array(budgets) >= length].sum(
            axis=0
        )
        rises[order] = 0
        order.append(rises.argmax())
        gains.append(rises.max())
    ranking = solve(Problem(FeatureBased(form(features), weights, shape), budgets), "greedy-u", start=[5])
    assert ranking.order.tolist() == order
    assert ranking.gains[1:] == pytest.approx(gains, rel=1e-12)
