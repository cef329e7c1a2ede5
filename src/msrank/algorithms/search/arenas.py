"""What a search plays on: candidate items, their board, the hints for its moves and a second start."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from msrank.algorithms.paper.queue import all_gains
from msrank.algorithms.relaxation.rounds import Relaxation
from msrank.algorithms.search.annealing import Moves
from msrank.algorithms.search.board import Board, new_board, twin
from msrank.algorithms.search.replay import new_replay
from msrank.arrays import Floats, Integers
from msrank.core.goals import affordable_deadlines, deadlines_of, goals_of
from msrank.core.offers import select
from msrank.core.task import Task

_FAINTEST = 0.003  # of the items on the trail that become candidates
_HINTS = 2**14
_SHORT = 30  # items
_MAX_ENTRIES = 12_000_000


@dataclass(frozen=True)
class Arena:
    items: Integers  # the candidates, rising
    boards: list[Any]  # one for each walk
    moves: Moves
    entries: int = 0  # on a board


def rounded(task: Task, relaxed: Relaxation) -> Integers:
    """The items with the most flow that together fill the time, by when the flow finishes them."""
    total = relaxed.flow.sum(axis=1)
    items = np.flatnonzero(total)
    items = items[np.argsort(-total[items], kind="stable")]
    items = items[: np.searchsorted(task.costs[items].cumsum(), relaxed.deadlines[-1]) + 1]
    when = relaxed.flow[items] @ np.arange(relaxed.deadlines.size) / total[items]
    return items[np.argsort(when.round(6), kind="stable")]


def aimed(task: Task, relaxed: Relaxation, known: Integers, generator: np.random.Generator) -> Arena | None:
    """Over the `known` items and those near the relaxation's flow; None if their board would be too large."""
    horizon, is_dense = relaxed.deadlines[-1], task.terms.blocks.function.size > 0
    trail = relaxed.trail.tocoo()
    total = relaxed.trail.sum(axis=1)
    total[known] = np.inf
    ranked = np.argsort(-total, kind="stable")[: np.count_nonzero(total > _FAINTEST)]
    # Where the ranking is short the relaxation may be far from it, so the runners-up get a turn too.
    spare = relaxed.promising[
        (total[relaxed.promising] <= _FAINTEST) & (known.size < _SHORT and not is_dense)
    ]
    ranked = np.append(ranked, spare)
    items: Integers
    if task.is_random:
        items, n_deadlines = np.sort(ranked), relaxed.deadlines.size
        boards = [new_replay(task, items) for _ in range(2)]
        entries = np.diff(task.terms.start)[items].sum() + items.size * task.terms.blocks.floor.size // 8
    else:
        if (laid := _laid_out(task, relaxed, ranked, known.size)) is None:
            return None
        items, board, n_deadlines = laid
        boards, entries = [board, twin(board)], board.goal.size

    chance = np.where(np.isin(trail.row, items), trail.data, 0)
    if not chance.any():
        return None
    drawn = generator.choice(
        chance.size, min(_HINTS, 16 * (chance.size + items.size)), p=chance / chance.sum()
    )
    period = trail.col[drawn]
    begins, ends = np.append(0, relaxed.deadlines)[period], relaxed.deadlines[period]
    times = ends - (ends - begins) * generator.random(drawn.size)
    hinted = np.searchsorted(items, trail.row[drawn])
    blind = generator.random(drawn.size) < (0.2 if spare.size else 0.02)
    hinted[blind] = generator.integers(items.size, size=blind.sum())
    return Arena(items, boards, _moves(task.costs[items], horizon, hinted, times, n_deadlines), entries)


def _laid_out(
    task: Task, relaxed: Relaxation, ranked: Integers, fewest: int
) -> tuple[Integers, Board, int] | None:
    """As many of the first items as fit on a board, that board, and its number of deadlines."""
    deadlines, _ = deadlines_of(task, affordable_deadlines(task, 4 * _MAX_ENTRIES), relaxed.deadlines[-1])
    goals, offers = goals_of(task, deadlines)
    cut = np.zeros(goals.period.size)
    cut[cut.size - relaxed.cut.size :] = relaxed.cut
    earliest = np.searchsorted(deadlines, task.costs)
    while True:
        items = np.sort(ranked)
        own = select(offers, goals.period, items, earliest, cut, goals.rule.size > 0, _MAX_ENTRIES)
        if own is not None:
            floor = np.maximum(cut, goals.floor) if goals.floor.size else cut
            return items, new_board(own, goals, deadlines, floor), deadlines.size
        if ranked.size <= fewest:
            return None
        ranked = ranked[: max(fewest, ranked.size // 2)]


def unaimed(task: Task, known: Integers, generator: np.random.Generator) -> Arena:
    """For a task with callables, which has no flow: items are hinted by value per cost, at any time."""
    singles = all_gains(task.state(), task.costs)
    items = np.union1d(np.flatnonzero(singles), known)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        by_density = np.argsort(task.costs[items] / singles[items], kind="stable")
    hinted = by_density[(generator.random(_HINTS) ** 2 * items.size).astype(np.int64)]
    times = generator.random(_HINTS) * min(task.horizon, task.costs[items].sum())
    moves = _moves(task.costs[items], task.horizon, hinted, times, np.unique(task.budgets).size)
    return Arena(items, [new_replay(task, items)], moves)


def _moves(costs: Floats, horizon: float, items: Integers, times: Floats, n_deadlines: int) -> Moves:
    """The order matters little under few deadlines, and with equal costs no item needs the room of two."""
    return Moves(costs, float(horizon), items, times, 0.27 - 0.25 / n_deadlines, 0.15 * (np.ptp(costs) > 0))
