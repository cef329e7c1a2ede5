"""The paper's running-time experiment."""

import timeit
from collections.abc import Iterator

import numpy as np

from msrank import Activation
from msrank.algorithms.program import TooLargeError
from msrank.datasets.synthetic import random_likes
from msrank.experiments.instances import Subject, draw
from msrank.experiments.jobs import TimingJob
from msrank.experiments.sweep import Row, bind


def measure(job: TimingJob) -> Iterator[Row]:
    """The median time from a built problem to a scored ranking, after one call that compiles."""
    runtime = job.runtime
    assert runtime.cost_range
    cases = [("runtime_by_budget", budget, runtime.fixed_users, budget) for budget in runtime.budgets]
    cases += [("runtime_by_users", users, users, runtime.fixed_budget) for users in runtime.users]
    for panel, x, users, budget in cases:
        likes = random_likes(users, budget, runtime.seed, runtime.max_likes, runtime.items_per_like)
        key = {"costs": "nonuniform", "seed": runtime.seed, "max_budget": budget}
        instance = draw(Subject(Activation(likes)), key, runtime.cost_range)
        for name in job.methods.names:
            rank = bind(job.methods, name, instance)
            try:
                rank()
            except TooLargeError:
                continue
            seconds = timeit.repeat(rank, number=1, repeat=runtime.repeats)
            low, high = np.quantile(seconds, [0.25, 0.75])
            point = {"experiment": panel, "costs": "nonuniform", "metric": "seconds"}
            point["algorithm"] = job.methods.label(name)
            yield {**point, "x": x, "mean": float(np.median(seconds)), "error_bar": float(high - low) / 2}
