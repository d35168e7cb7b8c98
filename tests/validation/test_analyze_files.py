"""Public data sets, read as their owners keep them and analysed from the command line."""

import pandas as pd
import pytest
from pytest import approx

from relbayes.data import read_life, read_sn
from relbayes.data.reader.responses import read_trials
from relbayes.errors import DataWarning, InputError
from tests.analysis.running import answer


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


@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [
        ("life_bearing_cage.csv", 2.035319, 11792.18),
        ("as_found/BearingCage.csv", 2.035319, 11792.18),
        ("life_shock_absorber.csv", 3.160470, 27718.72),
        ("as_found/ShockAbsorber.txt", 3.160470, 27718.72),
    ],
)
def test_weibull_fits_of_r(public_data, name, shape, scale):
    mle = answer("life", public_data / name)["models"]["weibull"]["mle"]
    assert (mle["shape"], mle["scale"]) == approx((shape, scale), rel=5e-7)


def test_shock_absorber_reliability(public_data):
    found = answer("life --at 10000", public_data / "life_shock_absorber.csv")
    reliability = found["models"]["weibull"]["reliability"]
    assert (reliability["mean"], reliability["q05"]) == approx((0.948996, 0.891375), abs=5e-7)


@pytest.mark.parametrize("name", ["Longley", "Norris"])
def test_certified_regressions(public_data, name):
    certified = pd.read_csv(public_data / "nist_certified.csv")
    certified = certified[(certified.dataset == name) & certified.quantity.str.match(r"B\d")]
    found = pd.DataFrame(
        answer("regression", public_data / f"nist_{name.lower()}.csv")["coefficients"]
    )
    assert list(found.location) == approx(list(certified.certified), rel=1e-9)
    assert list(found.scale) == approx(list(certified.certified_sd), rel=1e-9)


def test_the_curve_of_the_pontius_data_is_noticed(public_data):
    assert "curve away" in answer("regression", public_data / "nist_pontius.csv")["warnings"][0]


@pytest.mark.parametrize(
    ("name", "options"),
    [("logit_challenger.csv", ""), ("as_found/challenger_data.csv", "--skip-row 26")],
)
def test_challenger(public_data, name, options):
    found = answer(f"trials --at 60 {options}", public_data / name)
    assert list(found["mode"].values()) == approx([15.0429, -0.2322], abs=5e-5)
    assert found["probability"]["mean"] == approx(0.7704, abs=5e-5)


def test_ships(public_data):
    command = "counts --y accident --exposure service --x yr_con --x op_75_79 --at 2 --at 1"
    found = answer(command, public_data / "poisson_ships.csv")
    assert list(found["mode"].values()) == approx([-6.974713, 0.306338, 0.355922], abs=5e-7)
    assert "more than chance" in found["warnings"][0]


@pytest.mark.parametrize(
    ("name", "model", "loglik"),
    [
        ("sn_laminate_panel.csv", "Ia", 4.9991),
        ("sn_laminate_panel.csv", "Ib", 9.4943),
        ("as_found/LaminatePanel.csv", "IIa", 9.6925),
        ("sn_hcf_multi_r_constant_amplitude.csv", "Ia", -42.9447),
    ],
)
def test_sn_maxima(public_data, name, model, loglik):
    found = answer(f"sn --method ml --models {model}", public_data / name)
    assert found["models"][model]["mle"]["loglik"] == approx(loglik, abs=5e-5)


def test_laminate_posterior(public_data, tmp_path):
    expected = {
        "A1": (8, 30, 15.89, 3.32),
        "A2": (-12, -2, -6.175, 1.290),
        "mu_f": (1.9, 2.45, 2.2813, 0.0635),
        "sigma_f": (0.001, 0.06, 0.01733, 0.00575),
        "tau": (0.01, 0.4, 0.1102, 0.0462),
    }
    tables = (f'[{n}]\ndist = "uniform"\nlow = {v[0]}\nhigh = {v[1]}' for n, v in expected.items())
    (prior := tmp_path / "prior.toml").write_text("\n".join(tables))
    command = f"sn --models IIa --prior '{prior}'"
    found = answer(command, public_data / "sn_laminate_panel.csv")["models"]["IIa"]
    for name, (_, _, mean, sd) in expected.items():
        assert found["posterior"][name] == {
            "mean": approx(mean, abs=sd / 10),
            "sd": approx(sd, rel=0.1),
        }
    assert found["log_evidence"] == approx(-5.773, abs=0.05)
    assert (found["waic"], found["waic_variance"]) == approx((-8.71, -8.27), abs=0.2)


@pytest.mark.parametrize(
    ("command", "name", "units", "censored"),
    [
        ("life", "life_diesel_fan.csv", 70, 58),
        ("renewal", "repairable_proschan_aircon.csv", 213, 0),
        ("sn --method ml --models Ia", "sn_concrete_holmen.csv", 75, 0),
        ("sn --method ml --models Ia", "sn_pylife_test.csv", 40, 18),
        ("sn --method ml --models Ia", "sn_superalloy_nelson.csv", 26, 4),
    ],
)
def test_the_other_files_need_no_option(public_data, command, name, units, censored):
    found = answer(command, public_data / name)["data"]
    assert (found["units"], found["censored"]) == (units, censored)
