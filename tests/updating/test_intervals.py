import numpy as np
import pytest
from pytest import approx
from scipy import stats

from relbayes.errors import ApproximationWarning, InputError, NoMaximumError
from relbayes.updating import (
    BetaBinomial,
    GammaPoisson,
    NormalMeanSigma,
    binomial_bounds,
    highest_density_interval,
    normal_bounds,
    rate_bounds,
    repeat_binomial_test,
)


@pytest.mark.parametrize(
    "distribution",
    [
        BetaBinomial(a=2, b=9),
        GammaPoisson(shape=3, rate=1e9),
        NormalMeanSigma(location=0, weight=1, scatter=2, dof=3).sigma,
        stats.t(3),
    ],
)
def test_highest_density_interval_holds_its_mass_between_equal_densities(distribution):
    low, high = highest_density_interval(distribution, 0.9)
    assert distribution.cdf(high) - distribution.cdf(low) == approx(0.9)
    assert distribution.pdf(low) == approx(distribution.pdf(high), rel=1e-7)


def test_highest_density_interval_of_a_monotone_density_touches_the_bound():
    pump = GammaPoisson(shape=0.164, rate=6478)
    assert highest_density_interval(pump, 0.95) == approx((0, pump.ppf(0.95)))
    assert highest_density_interval(stats.beta(5, 1), 0.9) == approx((0.1**0.2, 1))


def test_highest_density_interval_warns_of_two_peaks():
    with pytest.warns(ApproximationWarning, match="more than one peak"):
        highest_density_interval(stats.beta(0.5, 0.5))


@pytest.mark.parametrize("events", [0, 3, 12])
@pytest.mark.parametrize(
    ("side", "alternative"), [("both", "two-sided"), ("upper", "less"), ("lower", "greater")]
)
def test_binomial_bounds_match_scipys_exact_test(events, side, alternative):
    ours = binomial_bounds(events=events, trials=12, side=side)
    exact = stats.binomtest(events, 12, alternative=alternative).proportion_ci(0.9)
    assert (ours.mle, ours.lower, ours.upper) == approx((events / 12, *exact))


def test_rate_bounds_leave_the_stated_poisson_tails():
    bounds = rate_bounds(failures=4, time=250)
    assert stats.poisson.cdf(4, 250 * bounds.upper) == approx(0.05)
    assert stats.poisson.sf(3, 250 * bounds.lower) == approx(0.05)


def test_rate_bounds_stopped_at_a_failure_cover_as_stated():
    times = np.random.default_rng(0).gamma(3, size=4000)
    bounds = [rate_bounds(failures=3, time=time, stopped_at="failure") for time in times]
    assert np.mean([b.lower < 1 < b.upper for b in bounds]) == approx(0.9, abs=0.015)


def test_normal_bounds_match_scipys_t_test():
    values = [4.1, 5.3, 4.8, 6.0]
    ours = normal_bounds(values)
    assert (ours.lower, ours.upper) == approx(stats.ttest_1samp(values, 0).confidence_interval(0.9))
    with pytest.raises(NoMaximumError, match="give sigma"):
        normal_bounds([2, 2])


def test_percentages_are_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"write 0\.95"):
        rate_bounds(failures=1, time=1, confidence=95)


@pytest.mark.parametrize("truth", [0.03, 0.3, None])
def test_exact_coverage_matches_simulation(truth):
    prior = BetaBinomial(a=2, b=18)
    result = repeat_binomial_test(prior, trials=20, truth=truth, repeats=40_000, rng=2)
    for kind in ("confidence", "credible"):
        assert result.hits(kind).mean() == approx(result.coverage[kind], abs=0.01)
    assert result.coverage["confidence"] >= 0.9
    if truth is None:
        assert result.coverage["credible"] == approx(0.9)
