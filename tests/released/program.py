"""A user's program over every name, argument and flag of release 204ff5f. Never edit it to pass.

Run by that release, it printed `program.json`. Under "same" is what must never change; under
"no worse" are the scores and bounds of the searches, which may improve.
"""

import contextlib
import dataclasses
import io
import json
import math
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
from scipy import sparse

import msrank
from msrank.cli import main

OPTIONS = {
    "greedy-u": {},
    "Greedy-W": {},
    "dp": {"epsilon": 0.3},
    "greedy-dp": {"epsilon": 0.3},
    "ag": {},
    "subm": {},
    "quality": {},
    "random": {"seed": 7},
}
FILES = {
    "likes.csv": "user,item,rating\na,x,5\nb,x,4\nb,=y,5\nc,=y,3\nc,z,1\nd,z,4\ne,x,2\n",
    "budgets.csv": "user,budget\na,1\nb,2\nc,4\nd,5\ne,1\n",
    "costs.csv": "item,cost\nx,1\n=y,2\nz,1.5\n",
    "odd.csv": "n;was;wer\n4,5;é;a\n1,5;ü;b\n3;é;c\n5;ü;d\n",
    "odd_budgets.csv": "wer;p;q\na;9;1\nb;9;2\nc;9;1\nd;9;2,5\n",
    "odd_costs.csv": "was;p;q\né;9;1\nü;9;1,5\n",
    "bare.tsv": "x\ta\nx\tb\nz\tc\n",
}
COMMANDS = [
    "likes.csv --budget 3 --min-rating 3",
    "likes.csv --budget 3 --min-rating 3 --verbatim",
    "likes.csv --budgets budgets.csv --costs costs.csv --min-rating 3",
    "odd.csv --budgets odd_budgets.csv --costs odd_costs.csv --min-rating 2"
    " --header --delimiter ; --decimal , --encoding cp1252 --user-column wer --item-column was"
    " --rating-column n --budget-column q --cost-column q",
    r"bare.tsv --budget 2 --no-header --delimiter \t --user-column 2 --item-column 1",
    "both.zip --member budget/one.csv --budget 1",
]


def problems():
    random = np.random.RandomState(0)
    families = {
        "activation": msrank.Activation(likes=sparse.csr_array(random.rand(12, 7) < 0.25)),
        "coverage": msrank.Coverage(contains=random.rand(7, 9) < 0.3, weights=random.rand(3, 9)),
        "facility": msrank.FacilityLocation(similarities=[random.rand(7, 5), random.rand(7, 4)]),
        "additive": msrank.Additive(values=random.rand(3, 7), cap=[1, 1.5, 2]),
        "uncapped": msrank.Additive(random.rand(2, 7).tolist()),
        "custom": msrank.Custom(functions=[lambda items: math.sqrt(sum(items))], n_items=7),
    }
    for name, family in families.items():
        budgets, costs = random.randint(1, 7, family.n_functions), random.randint(1, 4, family.n_items)
        yield name, msrank.Problem(objective=family, budgets=budgets, costs=costs)
    yield "mixed", msrank.Problem([families["activation"], families["custom"]], 2)


def fields(ranking):
    assert isinstance(ranking, msrank.Ranking)
    names = "order", "value", "values", "gains", "bound", "optimal"
    assert tuple(field.name for field in dataclasses.fields(ranking))[:6] == names
    return {name: np.asarray(getattr(ranking, name)).tolist() for name in names}


def command(line):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        assert main(["rank", *line.split()]) == 0, line
    return out.getvalue()


def library(same, no_worse):
    for name, problem in problems():
        sizes = problem.n_items, problem.n_functions, problem.budgets.tolist(), problem.costs.tolist()
        same[name] = [*sizes, msrank.evaluate(problem=problem, order=[3, 1, 0])]
        same[f"{name} by default"] = fields(msrank.solve(problem))
        for algorithm, options in OPTIONS.items():
            same[f"{name} {algorithm}"] = fields(
                msrank.solve(problem=problem, algorithm=algorithm, **options)
            )
        refined = msrank.solve(problem, "refine", seed=1, work=100_000, epsilon=0.1)
        best = msrank.solve(problem, "exact", seed=1, work=100_000, max_nodes=1000, time_limit=600)
        same[f"{name} exact"] = [best.value, best.bound, best.optimal]
        no_worse[name] = {
            "refine": refined.value,
            "rescored": msrank.evaluate(problem, refined.order),
            "optimum": best.value,
            "bound": msrank.upper_bound(problem=problem),
        }
    same["a random state"] = fields(msrank.solve(problem, "random", seed=np.random.RandomState(3)))


def commands(same):
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="cp1252")
    with zipfile.ZipFile("both.zip", "w") as archive:
        archive.writestr("budget/one.csv", FILES["likes.csv"])
        archive.writestr("other.csv", "user,item\nq,r\n")
    for line in COMMANDS:
        same[line] = command(f"{line} --algorithm greedy-u")
    same["seed"] = command("likes.csv --budget 3 --algorithm RANDOM --seed 4")
    rows = command("likes.csv --budget 2").splitlines()
    same["refine by default"] = [rows[0], sum(float(row.split(",")[4]) for row in rows[1:])]


def outcome():
    same, no_worse = {"version is text": isinstance(msrank.__version__, str)}, {}
    library(same, no_worse)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        commands(same)
    return {"names": msrank.__all__, "same": same, "no worse": no_worse}


if __name__ == "__main__":
    json.dump(outcome(), sys.stdout)
    print()
