"""The settings of one job, reduced to what its results depend on."""

from msrank.experiments.config import AnyExperiment
from msrank.experiments.labels import LABELS
from msrank.experiments.settings import Conventions, Plugin, Runtime, Section


class Methods(Section):
    """The algorithms to run, and all that they need beside an instance."""

    names: list[str]
    own: dict[str, Plugin]
    options: dict[str, float | int]
    conventions: Conventions

    def label(self, name: str) -> str:
        """The paper's label, or the user's spelling of their own algorithm."""
        return LABELS.get(name) or next(label for label in self.own if label.lower() == name)


class Job(Section):
    experiment: AnyExperiment
    methods: Methods


class TimingJob(Section):
    runtime: Runtime
    methods: Methods
