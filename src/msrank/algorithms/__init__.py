"""The table from an algorithm's name to its method."""

import inspect
from collections.abc import Callable
from typing import Any

from msrank.algorithms import ag, baselines, dp, exact, greedy, refine
from msrank.problem import Problem, Ranking, check_problem

METHODS: dict[str, Callable[..., Ranking]] = {
    "greedy-u": greedy.greedy_u,
    "greedy-w": greedy.greedy_w,
    "dp": dp.dp,
    "greedy-dp": dp.greedy_dp,
    "ag": ag.ag,
    "subm": baselines.subm,
    "quality": baselines.quality,
    "random": baselines.random,
    "refine": refine.refine,
    "exact": exact.exact,
}


def options_of(name: str) -> list[str]:
    return list(inspect.signature(METHODS[name]).parameters)[1:]


def solve(problem: Problem, algorithm: str = "greedy-dp", **options: Any) -> Ranking:
    """Rank the items of `problem` with the named algorithm, in any letter case.

    Options: `epsilon` (dp, greedy-dp, refine), `seed` (random, refine, exact), `work` (refine,
    exact), `max_nodes` and `time_limit` (exact). An option that the algorithm lacks is an error.
    """
    check_problem(problem)
    name = algorithm.lower() if isinstance(algorithm, str) else ""
    if name not in METHODS:
        raise ValueError(f"algorithm {algorithm!r} is unknown; choose from {', '.join(METHODS)}")
    for option in options:
        if option not in options_of(name):
            known = ", ".join(options_of(name)) or "none"
            raise ValueError(f"{name} has no option {option!r}; its options: {known}")
    return METHODS[name](problem, **options)
