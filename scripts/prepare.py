"""Prepare the samples of one data set."""

import os
import sys
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from msrank.experiments.config import load
from msrank.workflow.running import logged
from msrank.workflow.steps import describe, fetch

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    raw, settings = snakemake.params.preparation["raw"], snakemake.params.preparation["settings"]
    prepare = import_module(f"msrank.datasets.{snakemake.wildcards.kind}").prepare
    if raw is None:
        prepared = prepare(**settings)
        origin = {"origin": "scikit-learn"}
    else:
        if raw["source"] and not os.path.exists(raw["path"]):  # deleted since, to free the space
            fetch(load(snakemake.config), raw["source"])
        prepared = prepare(raw["path"], **settings)
        origin = {"origin": raw["origin"], **describe(raw["path"])}
    for note in prepared.facts.get("notes", ()):
        print(f"msrank: {note}", file=sys.stderr)
    replace(prepared, facts=origin | prepared.facts).save(snakemake.output[0])
