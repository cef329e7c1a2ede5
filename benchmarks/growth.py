"""Ten times the users, or the items, with ten times the likes; budgets to 100, costs 1 to 10."""

from functools import partial

from benchmarks.callables import solved
from benchmarks.data import budgets_and_costs, skewed
from benchmarks.measure import duration, peak_bytes, seconds, show
from msrank.algorithms import METHODS


def run() -> None:
    # The first size fits in a core's own cache and its tenfold does not; the second is past it.
    for users, items, likes in ((20_000, 5000, 200_000), (200_000, 50_000, 2_000_000)):
        print(f"  from {users:,} users, {items:,} items and {likes:,} likes")
        sizes = {
            "base": (users, items, likes),
            "users": (10 * users, items, 10 * likes),
            "items": (users, 10 * items, 10 * likes),
        }
        instances = {key: (skewed(*size), *budgets_and_costs(*size[:2], 100)) for key, size in sizes.items()}
        conversion = {key: seconds(instance[0].tocsc)[0] for key, instance in instances.items()}
        for key in ("users", "items"):
            show(f"for scale, SciPy's tocsc, 10 × {key}", "", conversion[key] / conversion["base"], "×")
        for name in (name for name in METHODS if name != "exact"):
            work = {key: partial(solved, name, *instance) for key, instance in instances.items()}
            time, memory = seconds(work["base"])[0], peak_bytes(work["base"])
            for key in ("users", "items"):
                grown, peak = seconds(work[key])[0], peak_bytes(work[key])
                show(
                    f"{name}, 10 × {key}: time",
                    f"{duration(grown)} / {duration(time)}",
                    grown / time,
                    "×",
                    most=13,
                )
                show(
                    f"{name}, 10 × {key}: memory",
                    f"{peak / 1e6:.1f} / {memory / 1e6:.1f} MB",
                    peak / memory,
                    "×",
                    most=13,
                )
