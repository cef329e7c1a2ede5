"""The walk through the library in `docs/architecture.md`."""

import doctest
import re

from support import ROOT


def test_its_examples_run():
    examples = "\n".join(
        re.findall(r"```pycon\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.DOTALL)
    )
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(examples, {}, "page", "page", 0)
    )
    assert outcome.attempted and not outcome.failed
