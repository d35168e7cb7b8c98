"""What each release offered and what its users stored. The files in its folder never change.

Exercise identifiers are held by tests/practice/test_stability.py.
"""

import json
from pathlib import Path

import pytest

from relbayes.fatigue import read_priors
from relbayes.reports.execution import execute
from relbayes.reports.reading import read_notebook
from tests.analysis.running import answer
from tests.release import surface

STORED = Path(__file__).with_name("0.1.0")
RECORDS = [json.loads(path.read_bytes()) for path in sorted(STORED.parent.glob("*/surface.json"))]


def takes_the_same_calls(old, new):
    old, new = old.split(), new.split()
    positional = [word.rstrip("=") for word in old if word[0] != "*"]
    if positional != [word.rstrip("=") for word in new if word[0] != "*"][: len(positional)]:
        return False
    before, after = ({word.strip("*="): word for word in words} for words in (old, new))
    kept = all(name in after or any("**" in word for word in new) for name in before)
    required = [name for name, word in after.items() if word[-1] != "=" and word[:2] not in "**..."]
    return kept and all(name in before and before[name][-1] != "=" for name in required)


@pytest.mark.parametrize(
    ("new", "same"),
    [
        ("a b= c= *k= *m=", True),
        ("a= b= k=", True),
        ("b= a *k=", False),
        ("a b *k=", False),
        ("a b=", False),
        ("a b= *k= *m", False),
    ],
)
def test_a_changed_signature_is_noticed(new, same):
    assert takes_the_same_calls("a b= *k=", new) is same


@pytest.mark.parametrize("record", RECORDS)
def test_every_name_remains_with_its_parameters(record):
    present = surface.names()
    assert [name for name in record["names"] if name not in present] == []
    changed = {
        name: (old, present[name])
        for name, old in record["names"].items()
        if old and not takes_the_same_calls(old, present[name])
    }
    assert changed == {}


@pytest.mark.parametrize("record", RECORDS)
def test_every_flag_remains(record):
    present = surface.flags()
    lost = {name: set(old.split()) - set(present[name]) for name, old in record["flags"].items()}
    assert not any(lost.values()), lost


@pytest.mark.parametrize("command", surface.COMMANDS)
def test_every_json_key_remains(command):
    released = {key for record in RECORDS for key in record["json"].get(command, "").split()}
    assert released
    assert released - set(surface.json_keys(command)) == set()


def test_a_report_notebook_with_a_whole_workbook_in_it_runs(tmp_path):
    notebook = read_notebook(STORED / "report.ipynb")
    notebook.cells[-1].source = "print(analysis.to_dict()['models']['weibull']['reliability'])"
    cells = execute(notebook, folder=tmp_path, name="The report", timeout=300).cells
    assert "{'mean': 0.8611" in cells[-1].outputs[0].text
    shown = [cell for cell in cells if "analysis.section(" in cell.source]
    assert len(shown) == 9
    assert all(cell.outputs and "could not be" not in str(cell.outputs) for cell in shown)


def test_a_prior_file_keeps_its_meaning():
    priors = read_priors(STORED / "prior.toml")
    assert priors["A1"].support() == (4, 30)
    assert (priors["A2"].mean(), priors["A2"].std()) == (-2, 1.5)
    assert priors["tau"].mean() == pytest.approx(0.4 / (3 - 1))
    options = f"--models Ia --draws 8000 --prior '{STORED / 'prior.toml'}'"
    found = answer(f"sn {options}", surface.EXAMPLES / "sn.csv")["models"]["Ia"]
    assert found["log_evidence"] == pytest.approx(-4.456, abs=0.05)  # As released.
