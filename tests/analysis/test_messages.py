"""Messages of the mathematics, as an analysis words them."""

import pickle
import re

import pytest

from relbayes.analysis import analyze_life, analyze_renewal, analyze_sn, analyze_trials
from relbayes.analysis.kinds import KINDS
from relbayes.betalike import poisson_posterior
from relbayes.errors import ImproperPosteriorError
from tests.analysis.running import invoke, table

SEPARATED = "t,fail|1,0|2,0|3,1|4,1"
ONE_STRESS = "stress,cycles|300,1000|300,2000|300,1500"
NO_RUNOUT = (
    "stress,cycles|400,1e4|400,2e4|350,3e4|350,6e4|300,2e5|300,1e5|280,3e5|280,7e5|260,21e5|260,9e5"
)
CASES = [
    ("trials --at 2", SEPARATED),
    ("trials --at 2 --slope-sd 2", SEPARATED),
    ("trials --at 2 --slope-sd 1 --slope-sd 2", SEPARATED),
    ("trials --at 2", "t,fail|1,0|2,0|3,0"),
    ("counts", "events,hours|0,10"),
    ("life --shape-range 1e-9 1", "hours|410"),
    ("life", "from,to|0,10|0,10"),
    ("renewal", "hours|10"),
    ("safe-life --status none", "cycles|100|100"),
    ("regression", "x,y|1,2|2,3"),
    ("regression", "x,y|1,2|1,3|1,5"),
    ("sn", ONE_STRESS),
    ("sn --method ml", ONE_STRESS),
    ("sn --method ml --models Ia --at-ratio 0.5", NO_RUNOUT),
]


@pytest.fixture
def printed(tmp_path):
    def run(command, rows):
        (path := tmp_path / "table.csv").write_text(rows.replace("|", "\n"))
        return invoke(command, path).output

    return run


@pytest.mark.parametrize(("command", "rows"), CASES)
def test_advice_names_options_that_the_kind_has_and_no_python_name(printed, command, rows):
    message, kind = printed(command, rows), KINDS[command.split()[0]]
    assert "Error: " in message or "Warning: " in message
    assert not re.findall(r"\w+_(?:sd|range)|\w=|\w+Prior\b|relbayes\.\w+", message)
    flags = {option.flag for option in (*kind.questions.values(), *kind.reading.values())}
    assert set(re.findall(r"--[a-z-]+", message)) <= flags


def test_an_error_keeps_its_cause_and_remedies_across_processes():
    with pytest.raises(ImproperPosteriorError) as caught:
        poisson_posterior([0], exposure=[10])
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.cause.endswith("gives no posterior.")
    assert [remedy.command for remedy in error.remedies] == ["--guess", ""]
    assert str(error).endswith("Or give prior=(shape, rate), a gamma prior on the rate.")


def test_the_error_of_an_analysis_keeps_its_remedies():
    with pytest.raises(ImproperPosteriorError) as caught:
        analyze_trials(table(SEPARATED), at=2)
    assert "--slope-sd" in [remedy.command for remedy in caught.value.remedies]
    assert "--slope-sd" in str(caught.value)
    assert "--" not in caught.value.cause


@pytest.mark.parametrize("header", ["slope_sd", "relbayes.life", "Only slope_sd limits it"])
def test_a_header_is_never_reworded(printed, header):
    message = printed("trials --x 1 --at 2", SEPARATED.replace("t", header, 1))
    assert f"separated by {header}:" in message
    assert "or give --slope-sd," in message


def test_the_advice_to_use_a_prior_is_not_for_one_who_has():
    tied = table("hours,failed|10,1|10,1")
    for text in repr(analyze_life(tied)), repr(analyze_renewal(tied).section("classical")):
        assert re.search(r"no maximum.likelihood estimate: [^.]*\.$", text)
    few = table("stress,cycles|400,1e4|350,6e4|300,2e5")
    warning = analyze_sn(few, models="Ia", draws=1000).warnings[0]
    assert warning.endswith("too few for 4 parameters.")


def test_a_warning_about_several_models_is_given_once():
    found = analyze_sn(table(NO_RUNOUT), models="Ia,Ib", method="ml").warnings
    assert [w[:14] for w in found if "no run-out lies near" in w] == ["Models Ia, Ib:"]
