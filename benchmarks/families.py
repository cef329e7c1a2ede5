"""`refine` over `upper_bound` for every family on Last.fm and Digits, under fixed and random budgets."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits

import msrank
from benchmarks import real
from benchmarks.certificates import certified
from benchmarks.measure import duration, show

_RANDOM = msrank.RandomBudget(range(1, 51))


def run() -> None:
    likes, random = sparse.csr_array(real.likes("Last.fm"), dtype=float), np.random.RandomState(42)
    graded = likes.copy()
    graded.data = random.uniform(0.05, 0.6, graded.nnz)
    images = load_digits().data
    similarity = 1 - (distances := cdist(images, images)) / distances.max()
    near = sparse.csr_array(similarity * (similarity >= np.sort(similarity, axis=0)[-30]))
    families: dict[str, Any] = {
        "Activation": msrank.Activation(likes),
        "Coverage": msrank.Coverage(likes.T, random.random((5, likes.shape[0]))),
        "ProbabilisticActivation": msrank.ProbabilisticActivation(graded),
        "Additive, capped": msrank.Additive(graded, cap=1),
        "FeatureBased": msrank.FeatureBased(images, random.random((5, 64))),
        "FacilityLocation, dense": msrank.FacilityLocation([similarity, similarity**4]),
        "FacilityLocation, sparse": msrank.FacilityLocation([near] * 5),
    }
    for budget in 5, _RANDOM:
        certified(msrank.Problem(msrank.Activation(likes[:600]), budget))  # compiles
    for name, family in families.items():
        costs, times = random.randint(1, 11, family.n_items), []
        budgets = {
            "one budget": 50,
            "a random one": _RANDOM,
            "one each": random.randint(1, 51, family.n_functions),
        }
        for kind, budget in budgets.items():
            start = msrank.solve(msrank.Problem(family, budget, costs), "refine", work=0).value
            value, bound, elapsed = certified(msrank.Problem(family, budget, costs))
            times.append(elapsed)
            what = f"{name}, {kind}"
            show(what, f"from {100 * start / bound:.2f}% in {duration(elapsed)}", 100 * value / bound, "%")
        show("  a random budget / one, time", "", times[1] / times[0], "×", most=2)
