"""`rank`, the front door: tables in, IDs out. pyarrow and pandas are loaded only once they are needed."""

from typing import Any

from msrank.algorithms import METHODS, options_of, solve, upper_bound
from msrank.errors import InputError
from msrank.families.activation import Activation
from msrank.problem import Problem
from msrank.ranking.result import Result, result_of


def rank(
    likes: Any,
    budget: float | str | None = None,
    *,
    budgets: Any = None,
    costs: Any = None,
    min_rating: float | str | None = None,
    algorithm: str = "refine",
    seed: int | None = None,
    time_limit: float | str | None = None,
    layout: str | None = None,
    user_column: str | int | None = None,
    item_column: str | int | None = None,
    rating_column: str | int | None = None,
    budget_column: str | int | None = None,
    cost_column: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
    strict: bool = False,
) -> Result:
    """Rank items so that most users meet one they like within their budget.

    `likes` is a path, or a pandas, polars or Arrow table. Give one `budget` for every user, or
    `budgets` for each. `budgets` and `costs` are tables too, or mappings from IDs to numbers; an item
    costs 1 by default. With `min_rating`, only a rating of at least that is a like. `seed` and
    `time_limit` go to the algorithm.

    The other keywords say what cannot be detected; a column is a name, or a number from 1. With
    `strict`, a blank ID or rating is an error. Whatever is wrong or ambiguous raises a ValueError.
    """
    # Not `from … import`, which the workflow follows: its sweeps would rerun whenever the reader changed.
    import msrank.ranking.inputs as inputs

    if (budget is None) == (budgets is None):
        raise InputError("give either `budget` or `budgets`")
    options = _options(algorithm, seed=seed, time_limit=inputs.number(time_limit, "time_limit"))
    budget, min_rating = inputs.number(budget, "budget"), inputs.number(min_rating, "min_rating", signed=True)
    columns = {"user": user_column, "item": item_column, "rating": rating_column}
    columns |= {"budget": budget_column, "cost": cost_column}
    form = {"header": header, "delimiter": delimiter, "decimal": decimal, "encoding": encoding}
    found = inputs.read(
        likes, budgets, costs, min_rating, columns, **form, member=member, layout=layout, strict=strict
    )

    problem = Problem(Activation(found.matrix), budget if budgets is None else found.budgets, found.costs)
    ranking = solve(problem, algorithm, **options)
    bound = upper_bound(problem) if ranking.bound is None else ranking.bound
    return result_of(problem, ranking, bound, found.own_ids, found.notes)


def _options(algorithm: str, **settings: Any) -> dict[str, Any]:
    """Checked before a large file is read."""
    if str(algorithm).lower() not in METHODS:
        raise InputError(f"algorithm {algorithm!r} is unknown; choose from {', '.join(METHODS)}")
    options = {name: value for name, value in settings.items() if value is not None}
    for name in options:
        if name not in options_of(algorithm.lower()):
            raise InputError(f"`{name}` has no effect on {algorithm}")
    return options
