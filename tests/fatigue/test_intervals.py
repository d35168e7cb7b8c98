"""Profile likelihoods and the bootstrap."""

import numpy as np
import pytest
from scipy import stats

from relbayes.errors import (
    ApproximationWarning,
    ConvergenceError,
    ConvergenceWarning,
    InputError,
    NotIdentifiedWarning,
)
from relbayes.fatigue import SNCurve, SNData, bootstrap, fit_sn, profile
from relbayes.fatigue.resampling import resample

no_runouts = pytest.mark.filterwarnings("ignore:.*no run-out lies near")
TRUTH = SNCurve("Ia", {"A1": 9, "A2": -2, "A3": 30, "tau": 0.2})


def failures(stresses, each, rng=1):
    return TRUTH.simulate(np.repeat(stresses, each), runout_at=1e99, rng=rng)


@no_runouts
def test_the_profile_of_the_limit_matches_linear_regression():
    data = failures([35, 40, 50, 70, 100], 4)
    fit = fit_sn(data)

    def relative(limit):
        sse = np.polyfit(np.log10(data.stress - limit), np.log10(data.cycles), 1, full=True)[1][0]
        return (20 * fit.parameters["tau"] ** 2 / sse) ** 10

    traced = profile(fit, "A3", confidence=0.9)
    assert traced.relative_likelihood == pytest.approx(list(map(relative, traced.values)), rel=1e-4)
    deviances = [-2 * np.log(relative(end)) for end in traced.interval]
    assert deviances == pytest.approx([stats.chi2.ppf(0.9, 1)] * 2, rel=1e-4)
    assert traced.interval[0] < fit.parameters["A3"] < traced.interval[1]


@no_runouts
def test_a_limit_that_may_be_zero_has_no_lower_bound():
    fit = fit_sn(failures([50, 70, 100, 140], 3, rng=2))
    with pytest.warns(NotIdentifiedWarning, match="no lower bound on A3"):
        low, high = profile(fit, "A3").interval
    assert low == 0 < fit.parameters["A3"] < high < 50


def test_a_profile_is_traced_away_from_a_cusp(specimens):
    with pytest.warns(ApproximationWarning, match="cusp"):
        fit = fit_sn(specimens, "Ib")
    traced = profile(fit, "q")
    for end in traced.interval:
        height = np.interp(end, traced.values, traced.relative_likelihood)
        assert height == pytest.approx(traced.threshold, rel=0.15)


def test_resampling_keeps_whole_specimens_within_each_ratio(specimens):
    drawn = resample(specimens, np.random.default_rng(1)).to_frame()
    assert list(drawn.ratio.value_counts()) == [17] * 5
    assert set(drawn.itertuples(index=False)) < set(specimens.to_frame().itertuples(index=False))


@no_runouts
def test_a_large_sample_bootstraps_to_its_standard_errors():
    fit = fit_sn(failures([33, 36, 42, 50, 70, 100], 50))
    result = bootstrap(fit, resamples=120, confidence=0.9, workers=1, rng=1)
    assert (result.failed, result.on_boundary) == (0, 0)
    for name, error in fit.standard_errors.items():
        assert np.ptp(result.interval(name)) == pytest.approx(2 * 1.645 * error, rel=0.25)

    a1, a2, a3, tau = result.estimates.T
    lives = 10 ** (a1 + a2 * np.log10(50 - a3) + stats.norm.ppf(0.05) * tau)
    band = result.life_band([50, 20], 0.05)
    ends = [band.lower[0], band.median[0], band.upper[0]]
    assert ends == pytest.approx(np.quantile(lives, [0.05, 0.5, 0.95]), rel=0.01)
    assert band.lower[1] == np.inf
    assert result.strength_band(band.lower[0], 0.05).lower == pytest.approx(50)


def test_the_bootstrap_is_the_same_with_any_number_of_workers(small):
    fit = fit_sn(small)
    one, two = (bootstrap(fit, resamples=24, confidence=0.5, workers=n, rng=5) for n in (1, 2))
    assert np.array_equal(one.estimates, two.estimates)


@no_runouts
def test_failed_refits_are_counted_and_too_many_are_refused():
    data = failures([35, 50, 80], [1, 5, 5])  # A third of the resamples lose the lowest level.
    with pytest.warns(ConvergenceWarning, match="of 60 bootstrap refits"):
        result = bootstrap(fit_sn(data), resamples=60, workers=1, rng=1)
    assert len(result.estimates) == 60 - result.failed
    assert result.failed == pytest.approx(60 * (10 / 11) ** 11, abs=10)
    fewer = SNData(data.stress[:7], data.cycles[:7])
    with pytest.raises(ConvergenceError, match="too few for a bootstrap"):
        bootstrap(fit_sn(fewer), resamples=20, workers=1, rng=1)


def test_bad_arguments_are_named(small):
    fit = fit_sn(small)
    with pytest.raises(InputError, match="'A1', 'A2', 'A3', 'tau'"):
        profile(fit, "q")
    with pytest.raises(InputError, match="resamples"):
        bootstrap(fit, resamples=5)
