"""What every distribution of a probability must satisfy, whatever its model."""

import numpy as np
import pytest
from scipy import integrate, stats

from relbayes.betalike import poisson_posterior

COUNTS = [1, 3, 2, 7], [1, 2, 3, 4]
MAKERS = {
    "logistic": lambda get: get("shuttle").probability(60),
    "no event": lambda get: get("seals").exactly(0, period=3),
    "exactly": lambda get: get("seals").exactly(2, period=3),
    "more than": lambda get: get("seals").more_than(2, period=3),
    "complement": lambda get: get("seals").exactly(1, period=3).complement(),
    "regression": lambda get: poisson_posterior(*COUNTS).exactly(3, period=1, at=2.5),
    "renewal, exactly": lambda get: get("six_waits").exactly(2, period=3000),
    "renewal, more than": lambda get: get("six_waits").more_than(2, period=3000),
}


@pytest.fixture(scope="module", params=MAKERS)
def theta(request):
    return MAKERS[request.param](request.getfixturevalue)


def test_quantiles_invert_both_tails(theta):
    q = np.array([1e-3, 0.05, 0.5, 0.95, 0.999])
    assert theta.cdf(theta.ppf(q)) == pytest.approx(q, rel=1e-6)
    assert theta.sf(theta.isf(q)) == pytest.approx(q, rel=1e-6)


def test_the_density_integrates_to_the_distribution_function(theta):
    x = np.linspace(*theta.ppf([0.1, 0.8]), 2001)
    assert integrate.simpson(theta.pdf(x), x=x) == pytest.approx(0.7, abs=1e-5)


def test_moments_agree_with_the_quantile_function(theta):
    z = np.linspace(-6, 6, 241)
    values, weights = theta.ppf(stats.norm.cdf(z)), stats.norm.pdf(z) * (z[1] - z[0])
    mean = weights @ values
    sd = np.sqrt(weights @ (values - mean) ** 2)
    assert (theta.mean(), theta.std()) == pytest.approx((mean, sd), abs=1e-4)
    skewness = weights @ ((values - mean) / sd) ** 3
    assert theta.moments().skewness == pytest.approx(skewness, abs=5e-3)


def test_draws_follow_the_distribution_and_repeat_with_their_seed(theta):
    draws = theta.rvs(4000, rng=1)
    assert stats.kstest(draws, theta.cdf).pvalue > 0.001
    np.testing.assert_array_equal(theta.rvs((2, 3), rng=5), theta.rvs(6, rng=5).reshape(2, 3))
    assert np.ndim(theta.rvs(rng=1)) == 0


def test_the_complement_mirrors_it(theta):
    rest = theta.complement()
    assert rest.mean() == pytest.approx(1 - theta.mean())
    assert rest.ppf(0.2) == pytest.approx(1 - theta.ppf(0.8))
    assert rest.complement().event == theta.event


def test_ends_and_values_beyond_them_follow_scipy(theta):
    np.testing.assert_array_equal(theta.cdf([-1, 0, 1, 2, np.nan]), [0, 0, 1, 1, np.nan])
    np.testing.assert_array_equal(theta.pdf([-1, 2, np.nan]), [0, 0, np.nan])
    np.testing.assert_array_equal(theta.ppf([0, 1, -0.1, 1.1]), [*theta.support(), np.nan, np.nan])
    assert theta.cdf(np.full((2, 3), 0.2)).shape == (2, 3)
