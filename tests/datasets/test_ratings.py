"""Drawing users from a stream of ratings."""

import numpy as np
import pytest

from msrank.datasets import ratings
from msrank.datasets.prepared import Prepared
from msrank.errors import InputError
from msrank.reading import batches
from msrank.reading.columns import LIKES, Hints
from msrank.reading.table import Table

RANDOM = np.random.default_rng(0)
ROWS = [(f"u{u}", f"{i:03}", r) for u, i, r in RANDOM.integers((0, 0, 1), (200, 90, 6), (800, 3)).tolist()]


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "CHUNK_BYTES", 512)

    def write(rows):
        (tmp_path / "ratings.csv").write_text(
            "user,item,rating\n" + "".join(f"{u},{i},{r}\n" for u, i, r in rows)
        )
        return tmp_path / "ratings.csv"

    return write


def draw(path, users=20, samples=(1, 2)):
    return ratings.prepare(path, format={}, users=users, samples=samples, min_rating=4)


def contents(prepared):
    return {
        name: {key: array.tolist() for key, array in sample.items()}
        for name, sample in prepared.samples.items()
    }


@pytest.mark.parametrize("users", [60, None])
def test_a_sample_holds_every_like_of_its_users(write, users):
    prepared = draw(write(ROWS), users)
    assert prepared.facts["rows"] == len(ROWS)
    for sample in prepared.samples.values():
        drawn, liked = sample["users"], np.split(sample["items"][sample["liked"]], sample["start"][1:-1])
        assert len(set(drawn)) == (users or len({user for user, *_ in ROWS}))
        pairs = [(user, item) for user, items in zip(drawn, liked, strict=True) for item in items]
        assert pairs == sorted({(user, item) for user, item, rating in ROWS if user in drawn and rating >= 4})
        assert any(items.size == 0 for items in liked), "one who likes nothing stays in"


def test_the_draw_depends_on_seed_and_users_alone(write):
    expected = contents(draw(write(ROWS)))
    assert expected["1"]["users"] != expected["2"]["users"]
    assert contents(draw(write(sorted(ROWS)))) == contents(draw(write(ROWS[::-1]))) == expected
    assert contents(draw(write(ROWS), samples=[2]))["2"] == expected["2"]
    assert (
        contents(draw(write([(user, "x", 5) for user, *_ in ROWS])))["1"]["users"] == expected["1"]["users"]
    )


def test_the_draw_follows_its_documented_hash(write):
    """Stored results depend on it, so it may never change."""

    def mix(value):
        for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
            value = (value ^ value >> shift) * factor % 2**64
        return value

    def rank(user):
        value = 0xCBF29CE484222325
        for byte in user.encode():
            value = (value ^ byte) * 0x100000001B3 % 2**64
        return mix(mix(value) ^ mix(2 + 0x9E3779B97F4A7C15))

    expected = sorted(sorted({user for user, *_ in ROWS}, key=rank)[:20])
    assert draw(write(ROWS)).samples["2"]["users"].tolist() == expected


def test_the_draw_is_uniform(write):
    prepared = draw(write([(user, "x", 5) for user in range(50)]), 10, range(400))
    _, counts = np.unique([sample["users"] for sample in prepared.samples.values()], return_counts=True)
    assert counts.size == 50 and 0.5 < counts.var() / (400 * 0.2 * 0.8) < 1.6


@pytest.mark.parametrize("odd", [("u1", "x", 3), (" u1", '"a,b"', 3), ("ü", "x", '"3,5"'), ("", "", "")])
def test_arrow_and_the_careful_reader_agree(write, odd):
    table = Table(write([*ROWS[:400], odd, *ROWS[400:]]), LIKES, Hints())
    fast = [tuple(row.values()) for batch in batches.batches(table) for row in batch.to_pylist()]
    assert fast == [(*ids, rating) for _, ids, rating in table.rows()]


@pytest.mark.parametrize(
    "bad", [("u", "x", "nan"), ("u", "x", -1), ("u", "", 1), ("u", "x", ""), ("u", "x", "1,2")]
)
def test_a_bad_row_deep_in_the_file_is_named(write, bad):
    with pytest.raises(InputError, match="row 502"):
        draw(write([*ROWS[:500], bad, *ROWS[500:]]))


def test_too_few_users(write):
    with pytest.raises(InputError, match="has 2 users, fewer than `users: 20`"):
        draw(write([("a", "x", 1), ("b", "x", 1)]))


def test_prepared_data_is_stored_whole(write, tmp_path):
    prepared = draw(write(ROWS))
    prepared.save(tmp_path / "sample.npz")
    loaded = Prepared.load(tmp_path / "sample.npz")
    assert (loaded.facts, contents(loaded)) == (prepared.facts, contents(prepared))
