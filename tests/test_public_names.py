import re
from pathlib import Path

import helpers


def test_the_reference_lists_exactly_the_public_names():
    page = (Path(__file__).parents[1] / "book" / "reference" / "api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r":: helpers\.(\w+)(?:\(\))?\n", page)) == sorted(helpers.__all__)
    assert all(getattr(helpers, name).__doc__ for name in helpers.__all__)
