"""Handwritten Digits: train and test splits, and the pixels that each of three models sees."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from sklearn.cluster import FeatureAgglomeration
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
from sklearn.model_selection import train_test_split

from msrank.datasets.ordering import Ties, argsort
from msrank.datasets.prepared import Prepared


def prepare(
    *,
    samples: Sequence[int],
    images: int | None,
    test_share: float,
    pixels: int,
    variance: Literal["plain", "capped-by-range"],
    ties: Ties,
) -> Prepared:
    data, labels = (part[:images] for part in load_digits(return_X_y=True))
    prepared = {}
    for state in samples:
        items, held_out = split(len(labels), test_share, state)
        train = data[items]
        spread = train.var(axis=0)
        if variance == "capped-by-range":
            spread = np.minimum(spread, np.ptp(train, axis=0))
        clusters = FeatureAgglomeration(pixels).fit(train).labels_
        components = PCA(pixels, svd_solver="full").fit(train).components_
        seen = [
            argsort(spread, ties)[-pixels:],
            np.unique(clusters, return_index=True)[1],
            np.abs(components).argmax(axis=1),
        ]
        prepared[str(state)] = {
            "train": train,
            "test": data[held_out],
            "train_labels": labels[items],
            "test_labels": labels[held_out],
            "pixels": np.array(seen),
            "items": items,
        }
    return Prepared({"rows": len(labels)}, prepared)


def split(images: int, test_share: float, state: int) -> list[Any]:
    """The training and the test images, as their rows in `load_digits`."""
    return list(train_test_split(np.arange(images), test_size=test_share, random_state=state))
