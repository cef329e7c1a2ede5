"""Generated inputs."""

from typing import Any

import numpy as np
from scipy import sparse


def skewed(rows: int, columns: int, entries: int, *, skew_rows: bool = False) -> Any:
    """A 0-1 CSR matrix with exactly `entries` non-zeros; column popularity falls as rank ** -0.5."""
    random = np.random.default_rng(0)

    def draw(size: int, skew: bool) -> Any:
        return random.permutation(size)[(random.random(int(entries * 1.1)) ** (1 + skew) * size).astype(int)]

    cells = np.sort(draw(rows, skew_rows) * columns + draw(columns, True))
    cells = random.choice(cells[np.append(True, np.diff(cells) > 0)], entries, replace=False)
    places = (cells // columns).astype(np.int32), (cells % columns).astype(np.int32)
    return sparse.csr_array((np.ones(entries, np.float32), places), (rows, columns))


def budgets_and_costs(users: int, items: int, max_budget: int) -> tuple[Any, Any]:
    random = np.random.RandomState(42)
    return random.randint(1, max_budget + 1, users), random.randint(1, 11, items)


def embeddings(items: int, dimensions: int) -> Any:
    """Float32 vectors, scattered round one centre for every 20 or so."""
    random = np.random.default_rng(0)
    centres = random.standard_normal((items // 20, dimensions), np.float32)
    return random.choice(centres, items) + random.standard_normal((items, dimensions), np.float32)
