import numpy as np

import msrank


def cheapest_first(problem: msrank.Problem, seed: int) -> np.ndarray:
    return np.argsort(problem.costs, kind="stable")


def detection(sample: int) -> msrank.Custom:
    """For each of three events, the chance that some chosen sensor, of eight, detects it."""
    misses = np.random.default_rng(sample).uniform(0.3, 1, (3, 8))
    return msrank.Custom([lambda items, miss=miss: 1 - miss[list(items)].prod() for miss in misses], 8)
