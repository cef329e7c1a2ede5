"""The optimal ranking, or the best one found within a limit together with a proven bound."""

import numbers
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from msrank import arrays
from msrank.algorithms.proofs.exhaustive import exhaustive
from msrank.algorithms.proofs.goals import quantum, settled
from msrank.algorithms.proofs.lagrangian import lagrangian_bound
from msrank.algorithms.proofs.program import Program, TooLargeError, build
from msrank.algorithms.search.refine import WORK, refine
from msrank.core.task import Ranking, Task
from msrank.progress import Progress

MAX_ENTRIES = 500_000
MAX_NODES = 1000
_GAP = 1e-7  # a bound within this share of the value proves it optimal
_SCALE = 1000.0  # the starting value, in the solver's units


def exact(
    task: Task,
    *,
    max_nodes: int = MAX_NODES,
    time_limit: float | None = None,
    seed: int = 0,
    work: int = WORK,
) -> Ranking:
    """Branch and bound from the ranking of `refine`, which takes `seed` and `work`.

    It stops after `max_nodes` nodes, which repeats exactly, or `time_limit` seconds in the solver,
    which does not. The result's `bound` and `optimal` say what was proven.
    """
    limits: dict[str, Any] = {"mip_max_nodes": arrays.whole_number(max_nodes, "max_nodes", 1, 2**31 - 1)}
    if time_limit is not None:
        if not isinstance(time_limit, numbers.Real) or not float(time_limit) > 0:
            raise ValueError(f"time_limit must be a positive number of seconds, not {time_limit!r}")
        limits["time_limit"] = float(time_limit)
    arrays.whole_number(seed, "seed")
    arrays.whole_number(work, "work")
    return exact_from(task, lambda: refine(task, seed=seed, work=work), **limits)


def exact_from(task: Task, start: Callable[[], Ranking], **limits: Any) -> Ranking:
    """`exact` under HiGHS's `limits`. It calls `start` only once the problem's size is accepted."""
    try:
        if task.callables:
            return _proven(task.score(exhaustive(task)))
        program = build(task, MAX_ENTRIES)
    except TooLargeError as error:
        raise TooLargeError(
            f"problem is too large for exact: {error}. Use 'refine', and upper_bound for its quality"
        ) from None
    ranking = start()
    # Greedy finds any item that gains, so a score of 0 is optimal too.
    if ranking.value == 0 or ranking.value >= task.full_values().sum() * (1 - 1e-12):
        return _proven(ranking)
    ranking, bound = _branch_and_bound(task, program, ranking, limits)
    if bound <= ranking.value * (1 + _GAP):
        return _proven(ranking)
    bound = min(bound, settled(task, lagrangian_bound(task, ranking)))
    return _proven(ranking) if bound <= ranking.value * (1 + _GAP) else replace(ranking, bound=bound)


def _proven(ranking: Ranking) -> Ranking:
    return replace(ranking, bound=ranking.value, optimal=True)


def _branch_and_bound(
    task: Task, program: Program, start: Ranking, limits: dict[str, Any]
) -> tuple[Ranking, float]:
    scale = _SCALE / start.value
    highs = program.solver(
        scale,
        integer=True,
        mip_rel_gap=0.0,
        # Where scores come in steps, a gap below one step is closed.
        mip_abs_gap=max(0.999 * quantum(task) * scale, 0.1 * _GAP * _SCALE),
        mip_feasibility_tolerance=1e-9,
        **limits,
    )
    choices = program.encode(start.order, task.costs)
    highs.setSolution(choices.size, np.arange(choices.size, dtype=np.int32), choices)
    with Progress("proving", limits["mip_max_nodes"], " nodes") as progress:
        highs.cbMipInterrupt.subscribe(lambda event: progress.reach(event.data_out.mip_node_count))
        highs.run()
    solution = highs.getSolution()
    best = start
    if solution.value_valid:
        found = task.score(program.decode(np.array(solution.col_value)))
        best = max(start, task.score(found.order[found.gains > 0]), key=lambda ranking: ranking.value)
    bound = highs.getInfo().mip_dual_bound / scale
    # A solver stopped early may have no bound yet, and one that failed has none to trust.
    return best, settled(task, bound) if best.value * (1 - _GAP) <= bound < np.inf else np.inf
