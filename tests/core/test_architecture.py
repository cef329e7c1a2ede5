"""The walk through the library in `docs/architecture.md`."""

from support import examples_of, run_example


def test_its_examples_run():
    run_example("\n".join(examples_of("docs/architecture.md")), "docs/architecture.md")
