"""Rank items so that most users meet one they like within their budget.

The ranking goes to standard output as CSV, and a summary to standard error.
"""

import argparse
import contextlib
import csv
import io
import sys

import numpy as np

from msrank import Activation, Problem, Ranking, solve, upper_bound
from msrank.algorithms import METHODS, options_of
from msrank.errors import InputError
from msrank.reading import numbers
from msrank.reading.columns import BUDGETS, COSTS, LIKES, Hints, Schema
from msrank.reading.likes import Likes, read_likes, read_values
from msrank.reading.table import Table
from msrank.text import for_spreadsheet

SUMMARY = "rank the items in a file of likes"

_ROLES = "user", "item", "rating", "budget", "cost"


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("likes", metavar="LIKES", help="a table of user, item and an optional rating")
    budgets = parser.add_mutually_exclusive_group(required=True)
    budgets.add_argument("--budget", metavar="N", help="the budget of every user")
    budgets.add_argument("--budgets", metavar="FILE", help="a table of user and budget")
    parser.add_argument("--costs", metavar="FILE", help="a table of item and cost (default: each costs 1)")
    parser.add_argument(
        "--min-rating", metavar="X", help="a like is a rating of at least X (default: any row)"
    )
    parser.add_argument(
        "--algorithm",
        metavar="NAME",
        type=str.lower,
        choices=METHODS,
        default="refine",
        help=f"one of {', '.join(METHODS)} (default: refine)",
    )
    parser.add_argument("--seed", metavar="N", type=int, help="for refine, exact and random (default: 0)")
    parser.add_argument(
        "--verbatim", action="store_true", help="put no ' before an ID that looks like a formula"
    )
    files = parser.add_argument_group("where a file's form cannot be detected")
    for role in _ROLES:
        files.add_argument(f"--{role}-column", metavar="NAME", help=f"the {role}'s header, or number from 1")
    files.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the files have one")
    files.add_argument("--delimiter", metavar="TEXT", type=lambda text: text.replace("\\t", "\t"))
    files.add_argument("--decimal", choices=[".", ","], metavar=".|,")
    files.add_argument("--encoding", metavar="NAME", help="such as cp1251")
    files.add_argument("--member", metavar="NAME", help="the file to read within a zipped LIKES")


def execute(options: argparse.Namespace) -> None:
    settings = {} if options.seed is None else {"seed": options.seed}
    if settings and "seed" not in options_of(options.algorithm):
        raise InputError(f"--seed has no effect on {options.algorithm}")
    for role, flag in (("budget", "budgets"), ("cost", "costs")):
        if getattr(options, f"{role}_column") and getattr(options, flag) is None:
            raise InputError(f"--{role}-column needs --{flag}")
    budget, min_rating = _number(options.budget, "--budget"), _number(options.min_rating, "--min-rating")

    tables = [_table(options.likes, LIKES, options)]
    likes = read_likes(tables[0], min_rating)

    def values(path: str, schema: Schema, first_rows: dict[str, int]) -> list[float]:
        tables.append(_table(path, schema, options))
        return read_values(tables[-1], first_rows, tables[0])

    budgets = budget if options.budgets is None else values(options.budgets, BUDGETS, likes.users)
    costs = None if options.costs is None else values(options.costs, COSTS, likes.items)
    problem = Problem(Activation(likes.matrix), budgets, costs)
    ranking = solve(problem, options.algorithm, **settings)
    _write(ranking, problem, likes, options.verbatim)
    for table in tables:
        for note in table.notes:
            print(f"note: {note}", file=sys.stderr)
    print(_summary(ranking, problem), file=sys.stderr)


def _number(text: str | None, flag: str) -> float | None:
    try:
        return None if text is None else numbers.parse(text, ".")
    except ValueError as error:
        raise InputError(f"{flag} {error}") from None


def _table(path: str, schema: Schema, options: argparse.Namespace) -> Table:
    columns = {role: name for role in schema.roles if (name := getattr(options, f"{role}_column"))}
    form = options.header, options.delimiter, options.decimal, options.encoding
    if schema is LIKES:
        return Table(path, schema, Hints(columns, *form, options.member))
    # --user-column and --item-column describe LIKES. The other files may share the name, or not.
    shared = {role: columns.pop(role) for role in schema.texts if role in columns}
    if shared and not any(name.isdecimal() for name in shared.values()):
        with contextlib.suppress(InputError):
            return Table(path, schema, Hints(columns | shared, *form))
    return Table(path, schema, Hints(columns, *form))


def _write(ranking: Ranking, problem: Problem, likes: Likes, verbatim: bool) -> None:
    """The items that some user reaches; Quality and Random go on beyond those."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    names, costs = list(likes.items), problem.costs[ranking.order]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["rank", "item", "cost", "cumulative_cost", "gain"])
    for place, finish in enumerate(np.cumsum(costs)):
        if finish > problem._horizon:
            break
        name = names[ranking.order[place]]
        figures = (f"{figure:.12g}" for figure in (costs[place], finish, ranking.gains[place]))
        writer.writerow([place + 1, name if verbatim else for_spreadsheet(name), *figures])
    sys.stdout.flush()


def _summary(ranking: Ranking, problem: Problem) -> str:
    bound = upper_bound(problem) if ranking.bound is None else ranking.bound
    reached = f"reached {ranking.value:,.0f} of {problem.n_functions:,} users"
    if ranking.value >= bound:
        return f"{reached}: 100% of the upper bound of {bound:,.0f}, so this ranking is optimal"
    return f"{reached}: {np.floor(1000 * ranking.value / bound) / 10}% of the upper bound of {bound:,.0f}"
