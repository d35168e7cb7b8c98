"""What the analyses say, above all where the data say little."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

from relbayes.analysis import (
    analyze_counts,
    analyze_life,
    analyze_regression,
    analyze_renewal,
    analyze_safe_life,
    analyze_sn,
    analyze_trials,
)
from relbayes.analysis.display import Picture
from relbayes.analysis.kinds import KINDS
from relbayes.analysis.study import SECTIONS
from relbayes.resources import EXAMPLES
from tests.analysis.example_sources import example_tables
from tests.analysis.running import answer, table

QUICK_SN = {"models": "Ia", "draws": 4000}


@pytest.mark.parametrize("kind", KINDS)
def test_the_examples_hold_their_sources(kind):
    shipped = pd.read_csv(EXAMPLES / f"{kind}.csv", comment="#")
    pd.testing.assert_frame_equal(shipped, example_tables()[kind], check_dtype=False)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("life", {"at": 5000, "shape_range": (0.5, 5), "models": ["weibull", "exponential"]}),
        ("sn", {"at": 300, **QUICK_SN}),
        ("regression", {"log": True, "at": 0.001, "x": ["strain"]}),
        ("safe-life", {"scatter_prior": (0.25, 8)}),
        ("trials", {"at": 60, "skip_rows": [3, 5]}),
        ("counts", {"period": 1e4, "events": 2, "more_than": True}),
        ("renewal", {"period": 100, "events": 1}),
    ],
)
def test_a_file_a_frame_and_the_stated_command_agree(kind, options):
    path = EXAMPLES / f"{kind}.csv"
    analysis = KINDS[kind].analyze(path, **options)
    expected = analysis.to_dict()
    assert answer(shlex.join([kind, *shlex.split(analysis.command)[4:]]), path)["answer"] == list(
        analysis.answer
    )
    if "skip_rows" not in options:
        from_frame = KINDS[kind].analyze(pd.read_csv(path, comment="#"), **options).to_dict()
        assert (from_frame["answer"], from_frame["data"]) == (expected["answer"], expected["data"])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("kind", "source", "options"),
    [
        ("life", "hours|1000+|1000+", {"at": 500}),
        ("life", "hours|1000+|1000+", {"guess": 2000}),
        ("life", "hours|900", {"at": 500}),
        ("life", "hours,failed|10,1|10,1|10,1", {"at": 5}),
        ("life", "from,to,count|0,10,2|10,20,5|20,,10", {"at": 15, "models": "exponential"}),
        ("life", "hours|1000+|1000+", {"at": 500, "shape_prior": (2, 4), "forecast": 10}),
        ("life", "hours,count|1,3|2,3|5,2|9,2|5000+,400", {"at": 50, "forecast": 100}),
        ("life", "hours,count|1,3|2,3|5,2|9,2|5000+,400", {"at": 50, "models": "limited"}),
        ("life", "hours|410|780|1130|1600+", {"models": "loglogistic", "forecast": 500}),
        ("life", "conditions", {"x": "1:arrhenius", "use": 130, "at": 2e4, "forecast": 500}),
        ("life", "conditions", {"by": 1, "at": 1000}),
        ("life", "groups", {"x": "design", "use": "new", "shape": 2.5}),
        ("life", "groups", {"by": "design", "forecast": 500}),
        ("life", "modes", {"mode": "mode", "at": 1000, "forecast": 500}),
        ("life", "late-entry", {"entry": 1, "at": 30, "forecast": 5}),
        ("sn", None, {"at": 300, **QUICK_SN}),
        ("sn", None, {"at": 100, "models": "Ia", "method": "ml"}),
        ("regression", None, {"log": True, "at": 0.001}),
        ("regression", "x,y|1,2|2,3.1|3,4", {}),
        ("regression", "x1,x2,y|1,5,2|2,3,3.1|3,4,4|4,1,4.2|5,2,7", {"at": [2, 2]}),
        ("safe-life", None, {"q": 2, "measure": "sigma"}),
        ("safe-life", "cycles|27000", {"scatter_factor": 6}),
        ("safe-life", "cycles|27000", {"scatter_prior": (0.25, 8)}),
        ("trials", None, {"at": 60}),
        ("trials", "result|pass", {}),
        ("trials", "load,fail|5,1|6,1|7,1", {"at": 6}),
        ("trials", "t,fail|1,0|2,0|3,1|4,1", {"at": 2, "slope_sd": 2}),
        ("counts", None, {}),
        ("counts", "events,hours|0,10", {}),
        ("counts", "x,events,hours|1,1,10|2,0,10|3,4,10", {"at": 2}),
        ("renewal", None, {"events": 2}),
        ("renewal", "hours|10", {}),
        ("renewal", "hours|10+", {"guess": 20}),
    ],
)
def test_every_section_of_the_report_can_be_made(kind, source, options):
    example = "-".join(filter(None, [kind, source]))
    data = table(source) if "|" in example else EXAMPLES / f"{example}.csv"
    analysis = KINDS[kind].analyze(data, **options)
    for name in SECTIONS:
        section = analysis.section(name)
        assert section.parts
        assert not re.search(r"could not be|\bnan\b|\bNone\b|np\.|Prior\)", repr(section))
        for part in section:
            if isinstance(part, Picture):
                part.figure.savefig(io.BytesIO(), format="svg")


def test_the_classical_figures_are_for_the_conditions_asked_about():
    found = analyze_trials(EXAMPLES / "trials.csv", at=60).to_dict()["classical"]
    assert found["mle"] == approx(special.expit(15.0429 - 0.232163 * 60), abs=1e-4)
    # With a rate for each group, the standard error of ln(rate) is 1 / sqrt(events).
    groups = analyze_counts(table("x,events,hours|0,30,10|1,4,10"), at=1).to_dict()["classical"]
    limits = 0.4 * np.exp(stats.norm.ppf([0.5, 0.05, 0.95]) / 2)
    assert [groups[key] for key in ("mle", "lower", "upper")] == approx(limits, rel=1e-5)


def test_the_plug_in_life_is_not_offered_unasked():
    parts = table("cycles|27000|21700|25000|31000")
    plain, asked = analyze_safe_life(parts), analyze_safe_life(parts, q=2)
    assert "plug-in" not in repr(plain)
    assert "plug-in" in asked.answer[-1]
    assert any("plug-in" in warning for warning in asked.warnings)
    assert plain.to_dict()["safe_life"] == asked.to_dict()["safe_life"]


def test_with_no_event_the_exact_classical_bound_stands_in():
    trials = analyze_trials(table("fail|0|0|0")).to_dict()
    assert trials["probability"] is None
    assert trials["classical"]["upper"] == approx(1 - 0.05 ** (1 / 3))
    counts = analyze_counts(table("events,hours|0,1000")).to_dict()
    assert (counts["rate"], counts["classical"]["upper"]) == (None, approx(2.99573e-3, rel=1e-5))


def test_a_running_total_gives_the_same_as_its_waits():
    waits = analyze_renewal(table("hours|30|10|50|20+"), period=40)
    total = analyze_renewal(table("hours|30|40|90|110+"), period=40, cumulative=True)
    assert total.answer == waits.answer


def test_advice_on_the_scatter_is_only_for_those_who_gave_none():
    disks = EXAMPLES / "safe-life.csv"
    assert "--scatter-factor" in analyze_safe_life(disks).warnings[0]
    assert analyze_safe_life(disks, scatter_factor=6).warnings == ()
    assert "scatter more" in analyze_safe_life(table("27000|2170"), scatter_factor=6).warnings[0]


@pytest.mark.parametrize(
    ("analyze", "source", "options", "message"),
    [
        (analyze_regression, EXAMPLES / "regression.csv", {}, "Try --log"),
        (analyze_regression, table("x,y|-2,4.1|-1,0.9|0,0|1,1.1|2,3.9"), {}, "curve away"),
        (analyze_regression, EXAMPLES / "regression.csv", {"log": True, "q": 4}, "less often"),
        (analyze_trials, EXAMPLES / "trials.csv", {"at": 31}, "extrapolation"),
        (analyze_counts, table("events,hours|0,10|30,10|1,10"), {}, "more than chance"),
        (analyze_renewal, table("hours|10|20|35|50|80"), {}, "--cumulative"),
        (analyze_renewal, table("hours|90|80|71|60|52|40|30|21|9"), {}, "shorter down the file"),
        (analyze_life, table("load,hours|100,900|200,400|300,90"), {}, "kind sn"),
        (
            analyze_sn,
            EXAMPLES / "sn.csv",
            {"method": "ml", "models": "Ia", "cycles": 1e9},
            "No test ran beyond",
        ),
    ],
)
def test_warnings(analyze, source, options, message):
    assert any(message in warning for warning in analyze(source, **options).warnings)


def test_a_count_of_passes_gets_the_exact_lower_bound():
    found = analyze_trials(pd.DataFrame({"Tested": [50, 100], "Passed": [49, 98]}))
    assert found.to_dict()["classical"]["at_least"] == approx(stats.beta.ppf(0.05, 147, 4))
    assert "at least 0.9491" in repr(found)
    assert "0.9491" in repr(found.section("classical"))
