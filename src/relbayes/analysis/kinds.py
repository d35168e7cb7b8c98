"""The seven kinds by name, for a front end that lets the user choose."""

from collections.abc import Callable
from typing import Any, NamedTuple

from relbayes.analysis import counts, life, regression, renewal, safe_life, sn, trials
from relbayes.analysis.lifetimes import life_counts
from relbayes.analysis.study import Analysis
from relbayes.data import read_life, read_sn
from relbayes.data.reader.responses import read_events, read_regression, read_trials


class Kind(NamedTuple):
    """The data that a kind takes, its analysis, its reader, and the echo of what that read."""

    data: str
    analyze: Callable[..., Analysis]
    read: Callable[..., Any]
    echo: Callable[[Any], str]


KINDS = {
    "life": Kind("lives, with survivors", life.analyze_life, read_life, life_counts),
    "sn": Kind("fatigue tests with run-outs", sn.analyze_sn, read_sn, sn.specimen_counts),
    "regression": Kind(
        "measurements and their predictors",
        regression.analyze_regression,
        read_regression,
        regression.measurement_counts,
    ),
    "safe-life": Kind(
        "a few parts run to failure", safe_life.analyze_safe_life, read_life, life_counts
    ),
    "trials": Kind("pass or fail", trials.analyze_trials, read_trials, trials.trial_counts),
    "counts": Kind(
        "events in an exposure", counts.analyze_counts, read_events, counts.event_counts
    ),
    "renewal": Kind(
        "times between repairs", renewal.analyze_renewal, renewal.read_waits, renewal.wait_counts
    ),
}
