"""Public data sets, read exactly as their owners keep them."""

import pytest

from relbayes.data import read_life, read_sn
from relbayes.data.reader.responses import read_trials
from relbayes.errors import DataWarning, InputError


@pytest.mark.parametrize(
    ("name", "units", "failures"), [("BearingCage.csv", 1703, 6), ("ShockAbsorber.txt", 38, 11)]
)
def test_life_files(public_data, name, units, failures):
    records = read_life(public_data / "as_found" / name)
    assert (records.units, records.failures) == (units, failures)


@pytest.mark.parametrize(
    ("name", "specimens", "runouts"),
    [("LaminatePanel.csv", 125, 10), ("fatigue-data-fractures.csv", 30, 8)],
)
def test_sn_files(public_data, name, specimens, runouts):
    tests = read_sn(public_data / "as_found" / name)
    assert (tests.life.size, tests.runout.sum()) == (specimens, runouts)


def test_unmarked_runouts_are_not_read_as_failures(public_data):
    plain = public_data / "as_found" / "fatigue-data-plain.csv"
    with pytest.raises(InputError, match=r"sit at 1e7.*--runout-at 1e7"):
        read_sn(plain)
    tests, marked = (
        read_sn(plain, runout_at=1e7),
        read_sn(plain.with_name("fatigue-data-fractures.csv")),
    )
    for name in ("stress", "life", "runout"):
        assert getattr(tests, name).tolist() == getattr(marked, name).tolist()


def test_challenger_has_a_missing_outcome_and_a_remark_for_another(public_data):
    path = public_data / "as_found" / "challenger_data.csv"
    with pytest.raises(InputError, match=r'Row 26, column "Damage Incident".*Dropped row 5'):
        read_trials(path)
    with pytest.warns(DataWarning, match="Dropped row"):
        flights = read_trials(path, skip_rows=[26])
    assert (flights.y.size, flights.y.sum()) == (23, 7)
