"""Generated data: the running-time instances, and stand-ins in the raw formats of the downloads."""

import gzip
import hashlib
import io
import tarfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse


def random_likes(users: int, items: int, seed: int, max_likes: int, items_per_like: int) -> Any:
    """Each user likes k distinct items, with k uniform below min(max_likes, items // items_per_like)."""
    random = np.random.RandomState(seed)
    counts = random.randint(0, max(1, min(max_likes, items // items_per_like)), users)
    if users * items <= 10**6:  # the paper's sizes; each choice shuffles all the items
        liked = np.concatenate([np.sort(random.choice(items, count, replace=False)) for count in counts])
    else:
        liked = _distinct_items(random, counts, items)
    return sparse.csr_array((np.ones(liked.size, bool), liked, np.append(0, counts.cumsum())), (users, items))


def _distinct_items(random: np.random.RandomState, counts: Any, items: int) -> Any:
    """All users at once: a like is the number user × items + item, and repeats are drawn again."""
    likes = np.repeat(np.arange(counts.size) * items, counts) + random.randint(0, items, counts.sum())
    while True:
        likes.sort(kind="stable")  # quick on what is nearly sorted
        if not (repeats := np.flatnonzero(likes[1:] == likes[:-1])).size:
            return likes % items
        likes[repeats] += random.randint(0, items, repeats.size) - likes[repeats] % items


def write_stand_in(source: str, path: Path, groups: Sequence[str]) -> None:
    """Write a made-up file in the format of one of `STAND_INS`; the same bytes every time."""
    path.write_bytes(STAND_INS[source](np.random.RandomState(0), groups))


def _events(random: np.random.RandomState, users: int, items: int, mean: float, skew: float) -> Iterator[Any]:
    """(user, item) pairs, with a few popular items and a few busy users."""
    popularity = np.cumsum((np.arange(items) + 5.0) ** -skew)
    for user, count in enumerate(random.geometric(1 / mean, users)):
        for item in np.unique(np.searchsorted(popularity, random.rand(count) * popularity[-1])):
            yield user, item


def _hex(number: int) -> str:
    return hashlib.sha256(str(number).encode()).hexdigest()


def _zipped(name: str, lines: list[str]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), "".join(lines), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _songs(random: np.random.RandomState, groups: Sequence[str]) -> bytes:
    lines = [
        f"{_hex(user)[:40]}\tSO{_hex(item)[:16].upper()}\t{random.geometric(0.55)}\n"
        for user, item in _events(random, 1500, 60_000, 30, 0.7)
    ]
    return _zipped("train_triplets.txt", lines)


def _movies(random: np.random.RandomState, groups: Sequence[str]) -> bytes:
    lines = [
        f"{user + 1},{item + 1},{(1 + random.binomial(9, 0.68)) / 2},{10**9 + user}\r\n"
        for user, item in _events(random, 600, 400, 12, 1.1)
    ]
    return _zipped("ml-25m/ratings.csv", ["userId,movieId,rating,timestamp\r\n", *lines])


def _books(random: np.random.RandomState, groups: Sequence[str]) -> bytes:
    events = sorted(_events(random, 12_000, 100_000, 3, 0.6), key=lambda event: event[1])
    lines = [
        f"{item:09}{'0123456789X'[item % 11]},A{_hex(user)[:13].upper()},"
        f"{1 + random.binomial(4, 0.8)}.0,{10**9}\n"
        for user, item in events
    ]
    return "".join(lines).encode()


def _news(random: np.random.RandomState, groups: Sequence[str]) -> bytes:
    syllables = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]
    words = np.array(["".join(random.choice(syllables, 3)) for _ in range(3000)])
    chance = 1 / np.arange(5.0, 205)
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for group in groups:
            themes = [random.choice(words, chance.size, replace=False) for _ in range(5)]
            for number in range(40):
                length = 5 + int(random.lognormal(3.5, 0.9))
                text = random.choice(themes[random.randint(5)], length, p=chance / chance.sum()).tolist()
                if random.rand() < 0.7:
                    text.append(group.rpartition(".")[2])
                post = f"Subject: stand-in\n\n> quoted\n{' '.join(text)}\n\n--\nsignature\n".encode()
                member = tarfile.TarInfo(f"20news-bydate-train/{group}/{number}")
                member.size = len(post)
                archive.addfile(member, io.BytesIO(post))
    return gzip.compress(buffer.getvalue(), mtime=0)


STAND_INS: dict[str, Callable[[np.random.RandomState, Sequence[str]], bytes]] = {
    "songs": _songs,
    "movies": _movies,
    "books": _books,
    "news": _news,
}
