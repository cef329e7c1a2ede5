"""What the Snakefile and its scripts call: the plan of jobs, and the writing of results."""

from pathlib import Path

BRIEF = "MSRANK_BRIEF"  # the variable by which `msrank run` asks the Snakefile for a line a job


def root() -> Path:
    """The folder of the Snakefile: inside the package in a wheel, the repository otherwise."""
    package = Path(__file__).parents[1]
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]
