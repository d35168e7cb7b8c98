"""The answer about lives: its rule, its check, and conditions, groups, modes and forecasts."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from relbayes.analysis import analyze_life
from relbayes.analysis.life.suspects import pooling_warnings
from relbayes.analysis.wording import at_least, at_most
from relbayes.life import LifeData
from relbayes.life.rule import recommend_life
from relbayes.resources import EXAMPLES
from tests.analysis.life_examples import TABLES
from tests.analysis.running import CASES, answer, invoke, table

HOT = CASES / "life_two_temperatures.csv"
MODES = EXAMPLES / "life-modes.csv"


def case(name, options=""):
    return answer(f"life {options}", CASES / f"life_{name}.csv")


@pytest.mark.parametrize("name", TABLES)
def test_the_examples_hold_their_sources(name):
    shipped = pd.read_csv(EXAMPLES / f"{name}.csv", comment="#")
    pd.testing.assert_frame_equal(shipped, TABLES[name](), check_dtype=False)


def test_the_bounds_are_those_of_the_one_rule():
    analysis = analyze_life(EXAMPLES / "life.csv", at=5000)
    found, rule = analysis.to_dict(), recommend_life(analysis.results["data"])
    assert found["reliability_bound"] == rule.reliability(5000).bound
    assert found["life_bound"] == rule.life(0.1).bound
    assert found["check"]["passed"] is True


def test_each_model_keeps_its_released_figures():
    found = analyze_life(table("hours|410|780|1130|1560|1600+|1600+"), at=500).to_dict()
    assert found["models"]["weibull"]["reliability"]["q05"] == approx(0.576911, abs=1e-5)
    assert sum(model["probability"] for model in found["models"].values()) == approx(1)


@pytest.mark.parametrize(
    ("name", "options", "key", "value"),
    [
        ("wear_out_3", "--shape-range 2 8", "life_bound", 1356),
        ("wear_out_3", "--shape 3", "life_bound", 1598.3),
        ("wear_out_3", "--shape 2", "life_bound", 939.4),
        ("wear_out_5", "", "life_bound", 1137),
        ("tight", "", "life_bound", 495.5),
        ("no_failures", "--at 2000 --shape 2", "reliability_bound", 0.5493),
        ("no_failures", "--at 2000 --shape 3", "reliability_bound", 0.3017),
        (
            "no_failures",
            "--at 2000 --models weibull --shape-range 2 4",
            "reliability_bound",
            0.09102,
        ),
        ("no_failures", "--at 2000 --models exponential", "reliability_bound", 0.7411),
    ],
)
def test_bounds_that_were_too_low_or_ignored_an_option(name, options, key, value):
    assert case(name, options)[key] == approx(value, rel=5e-4)


def test_a_range_without_1_excludes_the_exponential_unless_it_is_named():
    assert case("wear_out_3", "--shape-range 2 8")["models"]["exponential"]["probability"] is None
    named = case("wear_out_3", "--shape-range 2 8 --models exponential,weibull")
    assert named["life_bound"] == approx(202.5, abs=0.05)


@pytest.mark.parametrize(
    ("name", "at", "sound", "units", "looks"),
    [("two_populations", 150, 48, 60, "two populations"), ("weak_few", 20, 980, 1000, "weak few")],
)
def test_a_failed_check_leaves_the_binomial_bound(name, at, sound, units, looks):
    found = case(name, f"--at {at} --forecast 10")
    assert found["check"]["passed"] is False
    assert found["answer"][0].startswith("The check failed")
    assert looks in found["answer"][0]
    assert found["answer"][0] in found["warnings"]
    assert found["reliability_bound"] == approx(
        stats.beta.ppf(0.05, sound, units - sound + 1), abs=1e-4
    )
    assert "estimate" not in " ".join(found["answer"])
    assert found["forecast"] is None


def test_nothing_meaningless_is_printed():
    assert "beyond the 5,000 hours tested" in case("weak_few")["answer"][1]
    far = case("two_of_500", "--at 100000")
    assert "no useful bound on the reliability" in far["answer"][0]
    assert not re.search(r"\de-\d", " ".join(far["answer"] + case("go_no_go")["answer"]))


def test_a_prior_that_the_data_reject_is_no_measure_of_doubt():
    tight = analyze_life(CASES / "life_tight.csv")
    assert "priors tried" not in repr(tight)
    assert "which the data reject" in repr(tight.section("priors"))


def test_printed_bounds_err_on_the_safe_side():
    for value in 10 ** np.random.default_rng(0).uniform(-6, 11, 300):
        low, high = (float(show(value).replace(",", "")) for show in (at_least, at_most))
        assert 0.999 * value < low <= value <= high < 1.001 * value
    assert (at_least(0.3), at_least(0.99999), at_most(0.1 + 0.2)) == ("0.3", "0.99999", "0.3")


def test_the_exponential_is_not_tried_under_priors_that_cannot_move_it():
    found = analyze_life(table("hours|410|780|1600+"), models="exponential")
    bounds = found.section("priors").parts[-1].frame["B10, at least"]
    assert bounds.is_unique
    assert len(bounds) > 1
    assert not any("Weibull" in sentence for sentence in found.assumptions)


def test_tied_failures_get_no_bold_bound_from_the_default_prior():
    tied = table("hours,failed|10,1|10,1|10,1")
    found = analyze_life(tied, at=5).to_dict()
    assert found["models"]["weibull"]["mle"] is None
    assert found["reliability_bound"] < found["models"]["weibull"]["reliability_bound"]
    assert any("prior" in warning for warning in found["warnings"])
    assert analyze_life(tied, at=5, shape_range=(5, 50)).to_dict()["reliability_bound"] > 0.9


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_time_changes_nothing(unit):
    def analysed(scale):
        lives = pd.DataFrame({"time": scale * np.array([4.1, 7.8, 11.3, 16])})
        return analyze_life(lives.assign(failed=[1, 1, 1, 0]), at=5 * scale).to_dict()

    plain, scaled = analysed(1), analysed(unit)
    assert scaled["reliability_bound"] == approx(plain["reliability_bound"])
    assert scaled["life_bound"] == approx(unit * plain["life_bound"])


def test_the_advice_on_a_pooled_column_leads_to_the_arrhenius_fit():
    opening = answer("life", HOT)["answer"][0]
    given = re.search(r'--x "[^"]*"', opening)[0]
    found = answer(f"life {given} --use 55", HOT)
    mle = found["models"]["weibull"]["mle"]
    assert [c["value"] for c in mle["coefficients"]] == approx([-14.0971, 0.707360], abs=1e-4)
    assert (mle["shape"], mle["loglik"]) == approx((4.75374, -75.6125), abs=1e-4)
    assert mle["life"] == approx(34345, abs=1)
    assert 4225.5 < found["life_bound"] < mle["life"]  # Above the B10 life at 85 °C.
    assert found["acceleration_factor"]["q50"] == approx(34345 / 422.55, rel=0.03)
    assert "extrapolation" in " ".join(found["answer"])
    assert found["file"]["unused"] == []


def test_the_scale_of_temperature_changes_nothing():
    celsius = pd.read_csv(HOT)
    others = celsius.assign(DegreesC=1.8 * celsius.DegreesC + 32).rename(
        columns={"DegreesC": "Oven"}
    )
    first = analyze_life(celsius, x="DegreesC:arrhenius", use=55).to_dict()
    second = analyze_life(others, x="Oven:arrhenius", use=131, temperature_unit="F").to_dict()
    assert second["life_bound"] == approx(first["life_bound"], rel=1e-6)


def test_a_prior_on_the_slope_makes_one_level_enough():
    hot = pd.read_csv(HOT).query("DegreesC == 125")
    alone = analyze_life(hot, models="weibull").to_dict()["life_bound"]
    known = {"slope_prior": (0.69999, 0.70001), "models": "weibull"}
    found = analyze_life(hot, x="DegreesC:arrhenius", use=55, **known)
    factor = np.exp(0.7 / 8.617333e-5 * (1 / 328.15 - 1 / 398.15))
    assert found.to_dict()["life_bound"] == approx(alone * factor, rel=0.01)
    assert "--slope-prior 0.69999 0.70001" in found.command
    assert "rests on the prior for the slope" in repr(found)


def test_tight_lives_under_conditions_get_the_exact_bound():
    load = np.repeat([1.0, 2, 3], 4)
    logs = 8 - 2 * np.log(load) + 0.001 * np.random.default_rng(0).normal(size=12)
    tight = pd.DataFrame({"load": load, "hours": np.exp(logs)})
    found = analyze_life(tight, x="load:log", use=0.5, models="lognormal")
    design, use = np.c_[np.ones(12), np.log(load)], np.array([1, np.log(0.5)])
    line, (squares,), *_ = np.linalg.lstsq(design, logs)
    reach = np.sqrt(use @ np.linalg.solve(design.T @ design, use))
    margin = stats.nct.ppf(0.95, 10, stats.norm.isf(0.1) / reach) * reach * np.sqrt(squares / 10)
    assert use @ line - np.log(found.to_dict()["life_bound"]) == approx(margin, rel=0.02)
    assert not [warning for warning in found.warnings if "prior" in warning]


def test_the_answer_under_conditions_is_the_lowest_in_the_table_of_models():
    for seed in range(3):
        load = np.repeat([2.0, 3, 4], 5)
        lives = 1e4 * np.random.default_rng(seed).weibull(2, 15) / load**3
        test = pd.DataFrame({"load": load, "hours": lives.clip(max=270), "failed": lives < 270})
        found = analyze_life(test, x="load:log", use=1)._study.found
        assert found.guarded
        assert min(life.bound for _, life in found.by_model().values()) == found.bounds[1].bound


def test_a_range_of_shapes_that_adds_nothing_keeps_the_safeguard():
    load = np.repeat([2.0, 3, 4], 5)
    lives = 1e4 * np.random.default_rng(0).weibull(2, 15) / load**3
    test = pd.DataFrame({"load": load, "hours": lives.clip(max=270), "failed": lives < 270})
    wide, narrow = (
        analyze_life(test, x="load:log", use=1, shape_range=ends)._study.found
        for ends in ((0.21, 99), (4, 5))
    )
    assert wide.guarded
    assert not narrow.guarded


def test_columns_that_explain_nothing_seldom_draw_the_warning():
    rng, warned = np.random.default_rng(0), 0
    for _ in range(200):
        lives, ends = rng.weibull(2, 40), rng.uniform(0.3, 2, 40)
        columns = {"load": rng.random(40), "batch": rng.choice(list("abc"), 40)}
        data = LifeData.from_times(np.minimum(lives, ends), failed=lives < ends, columns=columns)
        warned += any(pooling_warnings([data], columns))
    assert warned <= 6


def test_late_entry():
    mle = case("late_entry", "--entry entry")["models"]["weibull"]["mle"]
    assert (mle["shape"], mle["scale"], mle["loglik"]) == approx(
        (3.06461, 48.3527, -19.2461), abs=1e-4
    )


def test_each_group_is_answered_as_if_it_were_alone():
    rows = pd.read_csv(EXAMPLES / "life-groups.csv", comment="#")
    found = analyze_life(rows, by="Design", at=800, forecast=500).to_dict()
    for name, part in rows.groupby("Design"):
        alone = analyze_life(part, at=800).to_dict()
        assert all(found["groups"][name][k] == alone[k] for k in ("data", "life_bound", "check"))
    assert found["life_bound"] == min(group["life_bound"] for group in found["groups"].values())
    means = [group["forecast"]["mean"] for group in found["groups"].values() if group["forecast"]]
    assert found["forecast"]["mean"] == approx(sum(means))


def test_two_groups_of_constant_rate_compare_as_an_f_ratio():
    rows = table("make,hours|a,100|a,300|a,800|b,50|b,70|b,90|b,190")
    (contest,) = analyze_life(rows, by="make", models="exponential").to_dict()["comparisons"]
    ratio = stats.f(8, 6, scale=(1200 / 3) / (400 / 4))
    assert (contest["first"], contest["second"]) == ("a", "b")
    assert list(contest["life_ratio"].values()) == approx(ratio.ppf([0.05, 0.5, 0.95]), rel=0.02)
    assert contest["outlasts"] == approx(ratio.expect(lambda r: r / (1 + r)), abs=0.003)


def test_a_group_without_failures_does_not_stop_the_others():
    found = answer("life --by 1 --at 1000", EXAMPLES / "life-conditions.csv")
    assert list(found["groups"]) == ["150", "170", "190", "220"]
    assert found["groups"]["150"]["reliability_bound"] > 0.7
    assert 'No unit of "150" failed' in " ".join(found["answer"])
    assert len(found["comparisons"]) == 3


def test_modes_of_constant_rate_add_up():
    options = {"at": 1000, "models": "exponential", "forecast": 500}
    rows = pd.read_csv(MODES, comment="#")
    rows["Hours"] = np.random.default_rng(1).exponential(2000, len(rows)).round()
    found = analyze_life(rows, mode="Mode", **options).to_dict()
    whole = stats.gamma(rows.Mode.count(), scale=1 / rows.Hours.sum())
    assert found["reliability_bound"] == approx(np.exp(-1000 * whole.ppf(0.95)), abs=0.003)
    expected = rows.Mode.isna().sum() * whole.expect(lambda rate: -np.expm1(-500 * rate), ub=0.01)
    assert found["forecast"]["mean"] == approx(expected, rel=0.01)


def test_removing_a_mode_never_lowers_a_bound():
    found = answer("life --mode mode --at 1000", MODES)
    seal, bearing = found["modes"]["Seal"], found["modes"]["Bearing"]
    for key in "life_bound", "reliability_bound":
        assert found[key] <= seal["without"][key] == bearing[key]
        assert found[key] <= bearing["without"][key] == seal[key]


def test_the_forecast_takes_each_survivor_from_its_own_age():
    found = analyze_life(table("hours|410|780|1130|1560|300+|1600+"), forecast=200).to_dict()
    mle = found["models"]["weibull"]["mle"]
    life, ages = stats.weibull_min(mle["shape"], scale=mle["scale"]), np.array([300, 1600])
    assert mle["forecast"] == approx(np.sum(1 - life.sf(ages + 200) / life.sf(ages)))
    assert found["forecast"]["q95"] <= 2


@pytest.mark.parametrize(
    ("options", "rows", "message"),
    [
        ("--x 1", "load,hours|1,9|2,5|3,2", "with --use"),
        ("--use 3", "hours|9|5", "--use needs a condition"),
        ("--x 1 --use hot", "load,hours|1,9|2,5|3,2", "plain number"),
        ("--x 1 --use c", "make,hours|a,9|b,5|b,2", 'has only "a" and "b"'),
        ("--x 1 --use 3", "load,hours|1,9|1,5|1,2", "--slope-prior"),
        ("--x 1:arrhenius --use 3", "temp,hours|80,9|90,5|99,2", "--temperature-unit"),
        ("--entry 1", "entry,hours|10,9|1,5", "Row 2"),
        ("--shape 2 --shape-range 1 3", "hours|9|5", "leave out --shape-range"),
        ("--by 1 --mode 3", "make,hours,mode|a,9,x|b,5,y", "not both"),
    ],
)
def test_what_cannot_be_answered_says_why(tmp_path, options, rows, message):
    (path := tmp_path / "lives.csv").write_text(rows.replace("|", "\n"))
    result = invoke(f"life {options}", path)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    "options", ["--models exponential --shape 2", "--seed 5", "--temperature-unit C"]
)
def test_an_option_without_effect_is_reported(options):
    flag = options.split()[-2]
    assert any(
        w.startswith(f"{flag} has no effect") for w in case("wear_out_5", options)["warnings"]
    )
