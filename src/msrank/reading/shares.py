"""A table of budgets and their shares."""

import numpy as np

from msrank.arrays import Floats
from msrank.reading import numbers
from msrank.reading.table import Table


def read_shares(table: Table) -> tuple[Floats, Floats]:
    """The budgets, and the share of each. The reader takes a budget for an ID, so it is parsed here."""
    budgets: list[float] = []
    shares = []
    for (cells,), values, rows in table.batches():
        budgets += (_budget(table, text, row) for text, row in zip(cells.to_pylist(), rows, strict=True))
        shares.append(np.asarray(values))
    if not any(part.any() for part in shares):
        raise table.error("every share is 0")
    return np.array(budgets), np.concatenate(shares)


def _budget(table: Table, text: str, row: int) -> float:
    try:
        return np.inf if text.lower() == "inf" else numbers.parse(text, table.form.decimal)
    except ValueError as error:
        raise table.error(f"the budget {error}", row) from None
