"""The manual shows what the commands print."""

import re
from pathlib import Path

import pytest

from tests.analysis.running import invoke

ROOT = Path(__file__).resolve().parents[2]
MANUAL = (ROOT / "docs" / "analysing.md").read_text(encoding="utf-8")
SHOWN = {
    kind: rest
    for kind, *rest in re.findall(r"\$ relbayes analyze (\S+) (\S+) (.*)\n([^`]*)", MANUAL)
}


# The last digits of the kind sn depend on its random draws.
@pytest.mark.parametrize("kind", ["life", "regression", "safe-life", "trials", "counts", "renewal"])
def test_printed_answers(kind):
    file, options, printed = SHOWN[kind]
    assert invoke(f"{kind} {options}", ROOT / file).output.split() == printed.split()
