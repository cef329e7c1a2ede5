"""The items' own IDs, in which rankings are stored."""

import logging
import os

from msrank.datasets.prepared import Prepared
from msrank.experiments.settings import Digits, Experiment, Newsgroups

log = logging.getLogger(__name__)


def item_ids(experiment: Experiment, prepared: Prepared, sample: int | str) -> list[str]:
    """The first release stored none for images and documents; those are found again."""
    arrays = prepared.samples[str(sample)]
    if "items" in arrays:
        return list(map(str, arrays["items"]))
    if isinstance(experiment, Digits):
        from msrank.datasets.digits import split  # slow to import

        return list(map(str, split(prepared.facts["rows"], experiment.test_share, int(sample))[0]))
    assert isinstance(experiment, Newsgroups)
    if os.path.isfile(archive := prepared.facts["file"]):
        from msrank.datasets.newsgroups import search

        return list(search(archive, experiment.groups, [str(sample)])[1][str(sample)])
    log.warning("%s is gone, so the documents of %r go by their places among its hits", archive, sample)
    return [f"{sample}#{place}" for place in range(arrays["lengths"].size)]
