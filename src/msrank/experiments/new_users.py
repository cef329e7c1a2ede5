"""Every algorithm on the users that it ranked for, and on new ones. The paper does not ask this."""

import logging
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from msrank import Activation, Problem, RandomBudget, evaluate
from msrank.arrays import Integers
from msrank.datasets.prepared import Prepared
from msrank.experiments.instances import Instance, Subject, instances_of, likes_of
from msrank.experiments.jobs import Job
from msrank.experiments.labels import SMOOTHED
from msrank.experiments.settings import Ratings
from msrank.experiments.sweep import Row, orders
from msrank.smoothing import validation
from msrank.smoothing.greedy import Audience

log = logging.getLogger(__name__)


def compare(job: Job, prepared: Prepared) -> Iterator[Row]:
    """The own users have the budgets that were drawn; the new ones are scored over all budgets."""
    assert isinstance(job.experiment, Ratings)
    for sample in job.experiment.samples:
        own, new = own_and_new(prepared, sample)
        if not (own.nnz and new.shape[0]):
            log.warning("no rows for sample %s, which has too few users to hold some out", sample)
            continue
        newcomers = Activation(new)
        for instance in instances_of(job.experiment, sample, Subject(Activation(own))):
            budget = RandomBudget(range(1, instance.key["max_budget"] + 1))
            later = Problem(newcomers, budget, instance.problem.costs)
            for label, order in [*orders(job.methods, instance), (SMOOTHED, _smoothed(own, instance))]:
                yield instance.key | {
                    "algorithm": label,
                    "own_share": evaluate(instance.problem, order) / own.shape[0],
                    "new_share": evaluate(later, order) / new.shape[0],
                    "own_users": own.shape[0],
                    "new_users": new.shape[0],
                }


def own_and_new(prepared: Prepared, sample: int) -> tuple[Any, Any]:
    """The likes of a sample's users and of those in the other samples alone, over the items of the former.

    Where the others are under half as many, a random half of the sample's own users joins them.
    """
    chosen = prepared.samples[str(sample)]
    own, seen, parts = likes_of(chosen), chosen["users"], []
    for other in prepared.samples.values():
        _, here, there = np.intersect1d(chosen["items"], other["items"], True, return_indices=True)
        same_item = sparse.csr_array((np.ones(here.size), (there, here)), (other["items"].size, own.shape[1]))
        is_new = ~np.isin(other["users"], seen)
        parts.append(likes_of(other)[is_new] @ same_item)
        seen = np.append(seen, other["users"][is_new])
    new = sparse.vstack(parts, format="csr")
    if 2 * new.shape[0] >= own.shape[0]:
        return own, new
    leaves = np.random.RandomState(sample).permutation(own.shape[0]) < own.shape[0] // 2
    liked = own[~leaves].sum(axis=0) > 0
    return own[~leaves][:, liked], sparse.vstack([new, own[leaves]], format="csr")[:, liked]


def _smoothed(likes: Any, instance: Instance) -> Integers:
    """As `rank` does with `new_users`. It knows no more of the budgets than the other algorithms do."""
    audience = Audience.of(likes, instance.problem.budgets, instance.problem.costs)
    return validation.ranking(audience, np.ones(audience.n_users, bool), instance.key["seed"])[0]
