"""The goals' marks and the items' fees, and the pool of items on which they are improved."""

import time
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from msrank.algorithms.relaxation.descent import Pool, descend, find_flow, move_marks, new_tables
from msrank.algorithms.relaxation.fade import NO_FADE, fade_of
from msrank.algorithms.relaxation.grid import grid_of
from msrank.algorithms.relaxation.opening import opening_marks
from msrank.algorithms.relaxation.path import arcs_of, best_path, tolls
from msrank.algorithms.relaxation.survey import NO_BANDS, Bands, Items, Lines, lines_at, survey
from msrank.arrays import Floats, Integers
from msrank.compiling import SLICE, in_threads, thread_count
from msrank.core.goals import Goals, affordable_deadlines, deadlines_of, goals_of, merged
from msrank.core.offers import by_goal, select
from msrank.core.survival import survival_of
from msrank.core.task import Ranking, Task
from msrank.core.terms import is_all_binary

ROUNDS = 8
_ROUND_WORK, _FEWEST_STEPS, _MOST_STEPS = 100_000_000, 13, 36
_MAX_CELLS = 2_000_000  # pool × periods
_MAX_SURVEY_CELLS = 200_000_000  # items × periods
_MAX_COPIES = 12_000_000  # entries, where a term makes a goal for each deadline
_FADES = 200  # values of a random budget
_BANDS = 6  # with four, the bound is half a per cent higher, for a quarter less work
_MAX_POOL_ENTRIES = 40_000_000


class Dual:
    def __init__(self, task: Task, start: Ranking, horizon: float) -> None:
        """For the functions that read up to `horizon`, starting from a good ranking."""
        self.growth = max(100, 3 * start.order.size // 2)
        most = max(32, min(_MAX_CELLS // (4 * self.growth), _MAX_SURVEY_CELLS // task.n_items, 1000))
        self._set_goals(task, most, horizon)
        blocks, costs = task.terms.blocks, task.costs[start.order]
        periods = np.searchsorted(self.last_finish, costs.cumsum())
        # About what each dense point would lose with its item. In one round, its mark falls by no more.
        read = np.maximum(np.searchsorted(periods, self.goals.period[self.dense], side="right"), 1)
        gains = start.gains / (np.interp(costs.cumsum(), *task.survival) if task.is_random else 1)
        self.reach = 0.5 * read * np.sort(gains)[::-1][read // 2] / max(blocks.function.size, 1)
        timely = slice(max(1, np.searchsorted(costs.cumsum(), self.deadlines[-1], side="right")))
        self.grid = grid_of(task.costs, self.deadlines[-1], costs[timely].mean())
        self.typical_gain = max(np.median((start.gains * self.grid.share[start.order])[timely]), 1e-290)
        ends = self.grid.steps_within(self.deadlines)
        self.periods = np.searchsorted(ends, np.arange(ends[-1] + 1))

        self.marks = opening_marks(self.offers, self.goals, self.fade.share, start.order, costs, periods)
        self.mark_speeds = np.zeros(self.marks.size)
        self.fees, self.fee_speeds = np.zeros((2, task.n_items))
        arc, self.clock = arcs_of(self.periods, self.grid.length)
        self.items = Items(
            arc,
            self.grid.share,
            np.searchsorted(self.deadlines, task.costs),
            self.fees,
            self.typical_gain / 2,
        )
        self.earliest = np.searchsorted(self.ends, task.costs)  # among the goals' periods
        self.flow: Any = None
        self.trail: Any = None
        per_item = self.marks[self.dense].size // 4 + self.deadlines.size
        self.survey_work = 3 * self.offers.target.size + task.n_items * per_item
        self._adopt(start.order, np.inf)
        find_flow(self.own, self.tables, self.own_clock, 0.01 * self.typical_gain)

    def _set_goals(self, task: Task, most: int, horizon: float) -> None:
        """With at most so many deadlines. `last_finish` is about how far the goals of each period read."""
        blocks, self.fade, self.bands = task.terms.blocks, NO_FADE, NO_BANDS
        most = min(most, _FADES if task.is_random else affordable_deadlines(task, _MAX_COPIES))
        self.deadlines, shares = deadlines_of(task, most, horizon)
        self.ends = self.last_finish = self.deadlines
        if task.is_random and is_all_binary(task.terms):
            self.fade = fade_of(survival_of(self.deadlines, shares).share)
            goals, self.offers = goals_of(task, np.full(1, np.inf))  # one a term, with the last deadline
            self.goals = goals._replace(
                period=goals.period + (shares.size - 1), top=goals.top * self.fade.share[0]
            )
        elif task.is_random:
            self.ends, totals = merged(self.deadlines, shares, _BANDS)
            band = np.searchsorted(self.ends, self.deadlines)
            self.bands = Bands(band, shares / np.maximum(totals, 1e-300)[band])
            self.last_finish = np.bincount(band, self.bands.part * self.deadlines).astype(float)
            self.goals, self.offers = goals_of(task, self.ends, totals)
        else:
            self.goals, self.offers = goals_of(task, self.deadlines)
        copies = self.ends.size if task.is_random else 1
        self.dense = slice(self.goals.period.size - blocks.floor.size * copies, None)

    @property
    def surveys_are_dear(self) -> bool:
        return self.survey_work > max(self.round_work / 4, 2e7)

    @property
    def bands_are_dear(self) -> bool:
        return self.bands.part.size > 0 and self.round_work > 2e7

    def cut(self, reaches: float) -> Floats:
        """For each dense goal, the load so many times `reach` below its mark; for the others, their floor."""
        cut = np.zeros(self.marks.size)
        cut[self.dense] = np.maximum(self.marks[self.dense] - reaches * self.reach, 0)
        return cut + self.goals.floor if self.goals.floor.size else cut

    def survey(self) -> tuple[float, Floats]:
        """The bound at the present marks and fees, and the promise of each item."""
        arrays, granted = lines_at(self.goals, self.marks, self.fade)
        toll = tolls(self.own_clock, self.tables.gains, self.clock.length)
        setting = self.offers, self.goals, Lines._make([*arrays, self.fade, self.bands]), self.items, toll
        found, gains = np.empty((self.fees.size, 2)), np.full(toll.shape, -np.inf)
        count = thread_count() * (1 + self.survey_work // SLICE) if self.survey_work > 1e7 else 1
        edges = [self.fees.size * part // count for part in range(count + 1)]
        for part in in_threads(lambda ends: survey(*setting, *ends, found), pairwise(edges), count > 1):
            np.maximum(gains, part, out=gains)
        path = best_path(self.clock, gains.T.copy(), 0.0, np.empty(self.periods.size))
        return granted + self.fees.sum() + found[:, 1].sum() + path, found[:, 0]

    def recruit(self, promise: Floats) -> None:
        """Add to the pool the items of the highest positive promise, and move the dense goals' cuts."""
        hopeful = np.setdiff1d(np.flatnonzero(promise > 0), self.pool, assume_unique=True)
        hopeful = hopeful[np.argsort(-promise[hopeful], kind="stable")[: self.growth]]
        while hopeful.size and not self._adopt(np.append(self.pool, hopeful), _MAX_POOL_ENTRIES):
            hopeful = hopeful[: hopeful.size // 2]
        if not hopeful.size and self.marks[self.dense].size:
            self._adopt(self.pool, np.inf)

    def descend(self, hot: float, cold: float, pace: float, until: float) -> None:
        """One round of steps, as the temperature falls."""
        own, finished, done = self.own, np.zeros(self.tables.finished.shape), 0
        temperatures = np.geomspace(hot, cold, self.n_steps)
        for part in np.array_split(temperatures, min(self.n_steps, 1 + self.round_work // SLICE)):
            descend(own, self.tables, self.own_clock, part, pace, finished)
            done += part.size
            if time.monotonic() >= until:
                break
        self.fees[self.pool], self.fee_speeds[self.pool] = own.fee, own.fee_speed
        self.marks[:] = self.lowest  # for the goals that no item of the pool raises
        self.marks[self.own_goals], self.mark_speeds[self.own_goals] = own.mark, own.mark_speed
        flow = np.diff(finished, axis=0, prepend=0) / done
        period, column = np.nonzero(flow > 1e-4)
        shape = self.fees.size, self.deadlines.size
        self.flow = sparse.csr_array((flow[period, column], (self.pool[column], period)), shape)
        self.trail = self.flow if self.trail is None else self.flow + self.trail / 2

    def _adopt(self, pool: Integers, max_entries: float) -> bool:
        """Make `pool` the pool, unless it has too many entries."""
        goals, cut = self.goals, self.cut(1)
        pool = pool[np.argsort(self.grid.length[pool], kind="stable")]
        offers = select(self.offers, goals.period, pool, self.earliest, cut, goals.rule.size > 0, max_entries)
        if offers is None:
            return False
        # With a fade, a goal's last period is where that falls to its mark.
        periods = np.searchsorted(-self.fade.share, -self.marks) if self.fade.share.size else goals.period
        chosen, start, item, amount = by_goal(offers, periods)
        arc, self.own_clock = arcs_of(self.periods, self.grid.length[pool])
        self.pool, self.own_goals = pool, chosen
        self.lowest = cut - goals.floor if goals.floor.size else cut
        self.own = Pool(
            arc_start=np.searchsorted(arc, np.arange(self.own_clock.length.size + 1)),
            share=self.grid.share[pool],
            fee=self.fees[pool],
            fee_speed=self.fee_speeds[pool],
            goals=Goals._make(column[chosen] if column.size else column for column in goals),
            fade=self.fade,
            bands=self.bands,
            mark=self.marks[chosen],
            mark_speed=self.mark_speeds[chosen],
            lowest=self.lowest[chosen],
            start=start,
            item=item,
            amount=amount,
        )
        self.tables = new_tables(self.own, self.deadlines.size)
        move_marks(self.own, self.tables, 0.0)
        step_work = (6 if goals.rule.size else 2) * item.size + 16 * chosen.size + 3 * self.tables.earned.size
        step_work += 3 * self.periods.size * self.own_clock.length.size
        self.n_steps = int(np.clip(_ROUND_WORK / step_work, _FEWEST_STEPS, _MOST_STEPS))
        self.round_work = self.n_steps * step_work
        return True
