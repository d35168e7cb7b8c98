import math

import numpy as np
import pytest
from scipy import special, stats

from relbayes.betalike import Moments, poisson_posterior
from relbayes.data import ship_damage
from relbayes.errors import ImproperPosteriorError, InputError, PriorSensitivityWarning

LEVELS = [0.05, 0.5, 0.95]


def test_exactly_one_event_matches_the_reference(seals):
    theta = seals.exactly(1, period=3)
    expected = [0.327680, 0.048633, -1.801353, 6.434204]
    assert theta.moments().values == pytest.approx(expected, abs=5e-7)
    assert theta.ppf(LEVELS) == pytest.approx([0.22315, 0.34671, 0.36769], abs=1e-5)
    assert theta.support() == pytest.approx((0, 1 / math.e))
    assert theta.sf(0.368) == theta.pdf(0.368) == 0


def test_more_than_two_events_match_the_reference(seals):
    theta = seals.more_than(2, period=3)
    expected = [0.148032, 0.124503, 1.372665, 5.028988]
    assert theta.moments().values == pytest.approx(expected, abs=5e-7)
    assert theta.ppf(LEVELS) == pytest.approx([0.01383, 0.11359, 0.40088], abs=1e-5)


@pytest.mark.parametrize(
    ("m", "period"), [(0, 3), (1, 1e-9), (4, 3), (40, 3), (2, 5000), (900, 2000)]
)
def test_moments_match_van_erp_chapter_2_equation_1_9(seals, m, period):
    j = np.arange(1, 5)
    log_raw = special.gammaln(5 + j * m) - special.gammaln(5) - j * special.gammaln(m + 1)
    log_raw += j * m * np.log(period / (j * period + 12)) + 5 * np.log(12 / (j * period + 12))
    expected = Moments.from_raw(np.exp(log_raw)).values
    assert seals.exactly(m, period=period).moments().values == pytest.approx(
        expected, rel=1e-7, abs=0
    )


@pytest.mark.parametrize(("m", "period"), [(0, 1e-12), (2, 1e-6), (60, 3), (3, 1e5)])
def test_tiny_and_near_certain_probabilities_keep_their_digits(seals, m, period):
    theta, q = seals.more_than(m, period=period), np.array([1e-12, 0.05, 0.95])
    means = stats.gamma.ppf(q, 5) * period / 12
    assert theta.ppf(q) == pytest.approx(stats.poisson.sf(m, means), rel=1e-9, abs=0)
    assert theta.complement().isf(q) == pytest.approx(stats.poisson.cdf(m, means), rel=1e-9, abs=0)
    at_most = special.betainc(5, m + 1, 12 / (12 + period))
    assert theta.complement().mean() == pytest.approx(at_most, rel=1e-8, abs=0)
    more = special.betainc(m + 1, 5, period / (12 + period))
    assert theta.mean() == pytest.approx(more, rel=1e-8, abs=0)


def test_the_two_rates_of_one_probability_match_simulation(seals):
    rates = np.random.default_rng(0).gamma(5, 1 / 12, 20_000)
    assert (
        stats.kstest(stats.poisson.pmf(3, 6 * rates), seals.exactly(3, period=6).cdf).pvalue > 0.01
    )


def test_records_pool_and_a_guess_is_one_more_event(seals):
    expected = seals.more_than(1, period=3).ppf(LEVELS)
    for same in (
        poisson_posterior([1, 3], exposure=[4, 6], guess=2),
        poisson_posterior([4, 1], exposure=[10, 2]),
        poisson_posterior(2, exposure=5, prior=(3, 7)),
    ):
        assert same.more_than(1, period=3).ppf(LEVELS) == pytest.approx(expected)
        assert same.rate().mean() == pytest.approx(5 / 12)


def test_ships_match_stata():
    ships = ship_damage()
    predictors = {"built": (ships.built - 1955) / 5, "late": ships.late}
    mode = poisson_posterior(ships.incidents, predictors, exposure=ships.months).mode
    assert list(mode.values()) == pytest.approx([-6.974713, 0.306338, 0.355922], abs=5e-7)


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_regression_matches_a_brute_force_grid_in_any_unit(unit):
    ships = ship_damage().query("type == 'A'")
    u, slope = np.linspace(-9, -3, 401)[:, None, None], np.linspace(-0.4, 0.5, 301)[:, None]
    means = np.exp(u + slope * (ships.built.to_numpy() - 1975)) * ships.months.to_numpy()
    weights = special.softmax(
        special.logsumexp((ships.incidents.to_numpy() * np.log(means) - means).sum(2), 1)
    )
    rates = np.exp(u.ravel())
    posterior = poisson_posterior(ships.incidents, ships.built, exposure=ships.months * unit)
    one = posterior.exactly(1, period=60 * unit, at=1975)
    assert one.mean() == pytest.approx(weights @ stats.poisson.pmf(1, 60 * rates), rel=1e-6)
    rate = posterior.rate(1975)
    assert rate.mean() * unit == pytest.approx(weights @ rates, rel=1e-6)
    assert rate.var() * unit**2 == pytest.approx(np.cov(rates, aweights=weights, ddof=0), rel=1e-5)


@pytest.mark.parametrize("groups", [2, 4])
def test_a_coefficient_for_each_group_gives_each_its_own_gamma(groups):
    counts, exposure = np.array([3, 1, 12, 2])[:groups], np.array([5.0, 2, 7, 30])[:groups]
    design = np.eye(groups)[:, 1:]
    rate = poisson_posterior(counts, design, exposure=exposure).rate(design[-1])
    gamma, error = stats.gamma(counts[-1], scale=1 / exposure[-1]), 1e-6 if groups == 2 else 2e-3
    points = gamma.ppf(LEVELS)
    assert rate.cdf(points) == pytest.approx(LEVELS, abs=error)
    assert rate.sf(rate.isf(0.1)) == pytest.approx(0.1)
    assert rate.pdf(points) == pytest.approx(gamma.pdf(points), rel=10 * error)
    assert (rate.mean(), rate.std()) == pytest.approx((gamma.mean(), gamma.std()), rel=5 * error)


def test_an_extrapolated_rate_loses_its_moments_one_by_one():
    """With groups at 0 and 1, the rate at x is λ₁ˣ λ₀¹⁻ˣ, for independent gamma variables."""
    posterior = poisson_posterior([3, 5], [0, 1])
    mean = special.gamma(5 + 3) / special.gamma(5) * special.gamma(3 - 2) / special.gamma(3)
    assert posterior.rate(3).mean() == pytest.approx(mean, rel=1e-5)
    assert posterior.rate(3).std() == math.inf
    assert posterior.rate(4).mean() == math.inf
    assert math.isfinite(posterior.rate(4).ppf(0.95))


def test_all_zero_counts_need_a_guess():
    with pytest.raises(ImproperPosteriorError, match=r"All the counts are zero.*Give guess"):
        poisson_posterior([0] * 5, exposure=1000)
    posterior = poisson_posterior([0] * 5, exposure=1000, guess=2000)
    assert posterior.exactly(0, period=1000).mean() == pytest.approx(0.875)


def test_all_zero_counts_around_a_guess_bound_the_slope():
    """Given the slope b, the rate at the centre is Gamma(1, 3 + 2 cosh b)."""
    posterior = poisson_posterior([0, 0, 0], [-1, 0, 1], guess=2)
    total = 3 + 2 * np.cosh(np.linspace(-40, 40, 4001))
    expected = np.average(total / (total + 1), weights=1 / total)
    assert posterior.exactly(0, period=1, at=0).mean() == pytest.approx(expected, rel=1e-6)


def test_events_only_at_one_extreme_need_a_slope_prior():
    with pytest.raises(ImproperPosteriorError, match=r"one extreme of load.*slope_sd"):
        poisson_posterior([0, 0, 4], {"load": [1, 2, 3]})
    with pytest.warns(PriorSensitivityWarning):
        posterior = poisson_posterior([0, 0, 4], {"load": [1, 2, 3]}, slope_sd=2)
    slope = np.linspace(-10, 20, 3001)
    weights = np.exp(-(slope**2) / 8) / (1 + np.exp(-slope) + np.exp(-2 * slope)) ** 4
    assert posterior.coefficient("load").mean() == pytest.approx(np.average(slope, weights=weights))


def test_events_only_in_the_middle_have_a_posterior():
    slope = poisson_posterior([0, 4, 0], [1, 2, 3]).coefficient("x")
    assert slope.cdf(0) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"counts": [1, -1]}, "whole numbers, 0 or more"),
        ({"exposure": [1, 0]}, "exposure must be greater than zero"),
        ({"guess": 1, "prior": (1, 1)}, "not both"),
        ({"guess": -1}, "guess must be greater than zero"),
    ],
)
def test_bad_data_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        poisson_posterior(**{"counts": [1, 2]} | arguments)


def test_a_bad_question_is_named(seals):
    with pytest.raises(InputError, match="events must be a whole number"):
        seals.exactly(1.5, period=1)
    with pytest.raises(InputError, match="period must be greater than zero"):
        seals.more_than(1, period=0)
    with pytest.raises(InputError, match="there are no predictors"):
        seals.rate(at=3)
