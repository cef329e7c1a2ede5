"""Prepare the samples of one data set."""

import os
import sys
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from msrank.datasets.packaged import PACKAGED
from msrank.experiments.config import load
from msrank.workflow.running import job
from msrank.workflow.steps import describe, doubts, fetch

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    raw, settings = snakemake.params.preparation["raw"], snakemake.params.preparation["settings"]
    prepare = import_module(f"msrank.datasets.{snakemake.wildcards.kind}").prepare
    if raw is None:
        prepared = prepare(**settings)
        origin = {"origin": "scikit-learn"}
    else:
        if raw["origin"] == "download" and not os.path.exists(raw["path"]):  # deleted since, for space
            fetch(load(snakemake.config), raw["source"])
        prepared = prepare(raw["path"], **settings)
        origin = {"origin": raw["origin"], **describe(raw["path"])}
        if raw["origin"] == "package":
            origin["package"] = PACKAGED[raw["source"]].credit()
        if doubted := doubts(raw["path"]):
            prepared.facts["notes"] = [*doubted, *prepared.facts.get("notes", ())]
        if raw["origin"] in ("own", "download"):  # how our own files were read is left to the provenance
            for note in prepared.facts.get("notes", ()):
                print(f"msrank: {note}", file=sys.stderr)
    replace(prepared, facts=origin | prepared.facts).save(snakemake.output[0])
