"""What `rank` returns, and how it shows: in a notebook, at a prompt, and as CSV."""

import csv
import functools
import html
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from msrank.arrays import Floats, Integers
from msrank.core.task import Ranking
from msrank.problem import Problem
from msrank.text import for_spreadsheet

_COLUMNS = ("rank", "item", "cost", "cumulative_cost", "gain")
_SHOWN = 20  # rows, at a prompt and in a notebook


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A ranking in the caller's own IDs."""

    items: list[Any]
    """The IDs in order, as far as some user reads."""
    reached: int
    """The number of users who meet an item they like."""
    bound: float
    """No ranking reaches more users."""
    notes: list[str]
    """What was assumed or skipped in reading the tables."""
    _n_users: int
    _costs: Floats
    _gains: Floats

    @functools.cached_property
    def table(self) -> Any:
        """A pandas DataFrame of rank, item, cost, cumulative_cost and gain."""
        import pandas

        ranks, gains = np.arange(len(self.items)) + 1, self._gains.astype(int)
        columns = ranks, self.items, self._costs, np.cumsum(self._costs), gains
        return pandas.DataFrame(dict(zip(_COLUMNS, columns, strict=True)))

    def __repr__(self) -> str:
        rows = [_COLUMNS, *_rows(self, _SHOWN, lambda item: item if item.isprintable() else repr(item))]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
        return "\n".join([*lines, *self._footer(), summary(self)])

    def _repr_html_(self) -> str:
        def row(cells: Any, tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        body = "".join(row(cells, "td") for cells in _rows(self, _SHOWN, str))
        notes = "".join(f"<div><small>{html.escape(line)}</small></div>" for line in self._footer())
        table = f'<table class="dataframe"><thead>{row(_COLUMNS, "th")}</thead><tbody>{body}</tbody></table>'
        # The classes keep a notebook from setting the text between two $ as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{summary(self)}</b></p>{table}{notes}</div>'

    def _footer(self) -> list[str]:
        more = [f"and {len(self.items) - _SHOWN:,} more in .table"] * (len(self.items) > _SHOWN)
        return more + [f"note: {note}" for note in self.notes]


def result_of(
    problem: Problem,
    ranking: Ranking,
    bound: float,
    own_ids: Callable[[Integers], list[Any]],
    notes: list[str],
) -> Result:
    """Of the items that some user reaches; Quality and Random go on beyond those."""
    costs = problem.costs[ranking.order]
    count = np.count_nonzero(np.cumsum(costs) <= problem.task.horizon)
    items, gains = own_ids(ranking.order[:count]), ranking.gains[:count]
    return Result(items, round(ranking.value), float(bound), notes, problem.n_functions, costs[:count], gains)


def summary(result: Result) -> str:
    reached, bound = f"reached {result.reached:,} of {result._n_users:,} users", result.bound
    if result.reached >= bound:
        return f"{reached}: 100% of the upper bound of {bound:,.0f}, so this ranking is optimal"
    return f"{reached}: {math.floor(1000 * result.reached / bound) / 10}% of the upper bound of {bound:,.0f}"


def write_csv(result: Result, stream: IO[str], *, verbatim: bool) -> None:
    rows = _rows(result, None, str if verbatim else for_spreadsheet)
    csv.writer(stream, lineterminator="\n").writerows([_COLUMNS, *rows])


def _rows(result: Result, most: int | None, spell: Callable[[str], str]) -> Iterator[tuple[str, ...]]:
    figures = zip(result._costs, np.cumsum(result._costs), result._gains, strict=True)
    for place, (item, numbers) in enumerate(zip(result.items[:most], figures, strict=False), 1):
        text = str(int(item) if isinstance(item, float) and item.is_integer() else item)
        yield str(place), spell(text), *(f"{number:.12g}" for number in numbers)
