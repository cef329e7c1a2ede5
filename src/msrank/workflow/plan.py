"""From a config to the files that the workflow makes, and the settings of the job behind each.

A job gets only the settings that its result depends on, so a config edit reruns no more than it
must. Prepared data is named after its settings, so configs and experiments can share it.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import yaml

from msrank.errors import InputError
from msrank.experiments import config as configs
from msrank.experiments.config import RUNTIME
from msrank.experiments.jobs import Job, Methods, TimingJob
from msrank.experiments.settings import Conventions, Experiment, Newsgroups, Own, Plugin, Ratings, Sweep
from msrank.workflow import fingerprints, root

FIGURE_OF_KIND = {
    "ratings": "playlists",
    "newsgroups": "intents",
    "digits": "active_learning",
    "custom": "custom",
}
_CONVENTIONS_OF_KIND = {"newsgroups": {"topic_model", "ties"}, "digits": {"variance", "ties"}}


@dataclass(frozen=True)
class Raw:
    """A raw file, and the file whose presence tells Snakemake that it is there."""

    path: str
    needs: str
    origin: str  # own, download or stand-in
    source: str | None = None  # of a download


@dataclass(frozen=True)
class Preparation:
    kind: str
    raw: Raw | None
    settings: dict[str, Any]

    @property
    def is_large(self) -> bool:
        """Whether reading it gains from a second thread."""
        if self.kind != "ratings" or self.raw is None:
            return False
        return self.raw.origin == "download" or (
            self.raw.origin == "own" and os.path.getsize(self.raw.path) > 1e8
        )

    @property
    def stamp(self) -> str:
        return fingerprints.of_file(self.raw.path) if self.raw and self.raw.origin == "own" else ""


@dataclass(frozen=True)
class Part:
    """One job's share of the results."""

    stage: str  # sweep, replication or optimality
    experiment: str
    job: str  # as JSON
    prepared: list[str]  # one file, or none for a user's own objective
    plugins: list[str]


class Plan:
    def __init__(self, merged: Mapping[str, Any]) -> None:
        self.config = config = configs.load(merged)
        self.results, self.logs = f"results/{config.name}", f"logs/{config.name}"
        chosen = config.run or [*config.experiments, RUNTIME]
        self.experiments = {
            name: config.inherit(config.experiments[name]) for name in chosen if name != RUNTIME
        }
        self.published = yaml.safe_load((root() / "data/published_settings.yaml").read_text(encoding="utf-8"))
        self.raw = {name: self._locate(name) for name in self.experiments}
        self.preparations: dict[str, Preparation] = {}
        self.parts: dict[str, Part] = {}
        for name in self.experiments:
            self._add_parts(name)
        self.timing: TimingJob | None = None
        if RUNTIME in chosen:
            runtime = config.inherit(config.runtime)
            methods = self._methods(runtime.algorithms, runtime.epsilon, config.conventions)
            self.timing = TimingJob(runtime=runtime, methods=methods)

    @property
    def figures(self) -> list[str]:
        """Their paths within the results, without a suffix."""
        names = [FIGURE_OF_KIND[experiment.kind] for experiment in self.experiments.values()]
        names += [RUNTIME] * bool(self.timing)
        names += ["optimality"] * bool(self.experiments and self.config.optimality.enabled)
        compared = ["replication/comparison", "replication/exact_fit"] * self.config.replication.enabled
        return [*(f"figures/{name}" for name in dict.fromkeys(names)), *compared]

    def part_file(self, key: str) -> str:
        return f"{self.results}/parts/{key}.json"

    def is_stand_in(self, name: str) -> bool:
        return (raw := self.raw[name]) is not None and raw.origin == "stand-in"

    def stand_in_groups(self, source: str) -> list[str]:
        users = [
            e for e in self.config.experiments.values() if isinstance(e, Newsgroups) and e.source == source
        ]
        return sorted({group for experiment in users for group in experiment.groups})

    def why_not_compared(self, name: str) -> str | None:
        """Why an experiment, or the running times, cannot stand beside the published points."""
        section: Any = self.timing and self.timing.runtime if name == RUNTIME else self.experiments.get(name)
        if section is None or name not in self.published:
            return "not in this config"
        if name != RUNTIME and self.is_stand_in(name):
            return "a synthetic stand-in is never compared"
        ours, theirs = section.model_dump(mode="json"), self.published[name]["settings"]
        if set(theirs.get("seeds", ())) <= set(ours.get("seeds", ())):
            ours["seeds"] = theirs.get("seeds")  # the replication leaves further seeds out
        changed = [key for key, value in theirs.items() if ours.get(key) != value]
        return f"differs from the paper in: {', '.join(changed)}" if changed else None

    def _locate(self, name: str) -> Raw | None:
        experiment = self.experiments[name]
        if isinstance(experiment, Ratings) and experiment.path is not None:
            path = _existing(experiment.path, f"experiments.{name}.path")
            return Raw(path, path, "own")
        if not isinstance(experiment, Ratings | Newsgroups) or (key := experiment.source) is None:
            return None
        source = self.config.sources[key]
        if source.path is not None:
            path = _existing(source.path, f"sources.{key}.path")
        elif key in self.config.stand_ins:
            path = f"data/stand_ins/{key}/{fingerprints.of(self.stand_in_groups(key))}/{source.file}"
            return Raw(path, path, "stand-in")
        elif not os.path.isfile(path := f"data/raw/{source.file}"):
            # The download itself is no rule's output, so that Snakemake never deletes it.
            return Raw(f"data/downloads/{key}/{source.file}", f"data/downloads/{key}.json", "download", key)
        return Raw(path, path, "own")

    def _add_parts(self, name: str) -> None:
        config, experiment = self.config, self.experiments[name]
        self._add(f"sweep/{name}", name, experiment, config.conventions)
        if config.optimality.enabled:
            for costs in experiment.costs or ():
                certified = experiment.model_copy(
                    update={"costs": [costs], "algorithms": ["refine", "exact"]}
                )
                self._add(f"optimality/{name}.{costs}", name, certified, config.conventions)
        if config.replication.enabled and not self.why_not_compared(name):
            if isinstance(experiment, Ratings):  # three draws say too little about their spread
                experiment = experiment.model_copy(
                    update={"samples": list(range(1, config.replication.draws + 1))}
                )
            published = [a for a in experiment.algorithms or () if a in self.published["algorithms"]]
            if published:
                seeds = self.published[name]["settings"]["seeds"]
                compared = experiment.model_copy(update={"algorithms": published, "seeds": seeds})
                self._add(f"replication/{name}", name, compared, config.replication.conventions)

    def _add(self, key: str, name: str, experiment: Experiment, conventions: Conventions) -> None:
        methods = self._methods(experiment.algorithms, experiment.epsilon, conventions)
        job = Job(experiment=experiment.model_copy(update={"title": None}), methods=methods)
        plugins = [plugin.path for plugin in methods.own.values()]
        if isinstance(experiment, Own):
            prepared = []
            plugins.append(_existing(experiment.objective.path, f"experiments.{name}.objective.path"))
        else:
            prepared = [self._prepare(self.raw[name], experiment, conventions)]
        self.parts[key] = Part(key.partition("/")[0], name, job.model_dump_json(), prepared, plugins)

    def _prepare(self, raw: Raw | None, experiment: Experiment, conventions: Conventions) -> str:
        settings = experiment.model_dump(mode="json", exclude={*Sweep.model_fields, "kind", "source", "path"})
        settings |= conventions.model_dump(include=_CONVENTIONS_OF_KIND.get(experiment.kind, set()))
        if isinstance(experiment, Ratings) and experiment.format is None:
            source = self.config.sources.get(experiment.source or "")
            settings["format"] = source.format.model_dump() if source else {}
        digest = fingerprints.of(raw and raw.path, settings)
        self.preparations[digest] = Preparation(experiment.kind, raw, settings)
        return f"data/prepared/{experiment.kind}-{digest}.npz"

    def _methods(self, names: list[str] | None, epsilon: float, conventions: Conventions) -> Methods:
        assert names
        options: dict[str, float | int] = {"epsilon": epsilon}
        if {"refine", "exact"} & set(names):
            options |= self.config.optimality.model_dump(include={"work", "max_nodes"})
        own = {
            label: Plugin(
                path=_existing(plugin.path, f"custom_algorithms.{label}.path"), function=plugin.function
            )
            for label, plugin in self.config.custom_algorithms.items()
            if label.lower() in names
        }
        return Methods(names=names, own=own, options=options, conventions=conventions)


def _existing(path: str, key: str) -> str:
    if not os.path.isfile(expanded := os.path.normpath(os.path.expanduser(path))):
        raise InputError(f"bad config: {key}: there is no file {path!r} (from {os.getcwd()})")
    return expanded
