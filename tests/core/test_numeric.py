import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from relbayes.core import NumericDistribution
from relbayes.errors import ConvergenceError, ImproperPosteriorError, InputError

KNOWN = {
    "normal": stats.norm(3, 2),
    "narrow and far": stats.norm(1e6, 1e-2),
    "tiny units": stats.norm(3e-20, 1e-21),
    "spike at zero": stats.gamma(0.164, scale=1 / 6478),
    "extreme spike": stats.gamma(0.01, scale=1e9),
    "many data": stats.gamma(1e6, scale=1e-15),
    "spikes at both ends": stats.beta(0.5, 0.5),
    "rare event": stats.beta(2, 1e7),
    "heavy tails": stats.t(2.5, 1, 3),
    "kink": stats.laplace(1, 2),
    "flat": stats.uniform(2, 5),
    "wide lognormal": stats.lognorm(3, scale=1e-5),
    "bounded above": stats.weibull_max(2, loc=4),
}


@pytest.mark.parametrize("name", KNOWN)
def test_matches_scipy_without_a_hint(name):
    exact = KNOWN[name]
    ours = NumericDistribution(lambda x: exact.logpdf(x) + 123, support=exact.support())
    levels = np.array([0.001, 0.05, 0.4, 0.95, 0.999])
    x = exact.ppf(levels)
    assert ours.log_normaliser == pytest.approx(123, abs=1e-7)
    assert_allclose(ours.cdf(x), levels, rtol=1e-6)
    assert_allclose(ours.sf(x), 1 - levels, rtol=1e-6)
    assert_allclose(exact.cdf(ours.ppf(levels)), levels, rtol=1e-6)
    assert_allclose(ours.pdf(x), exact.pdf(x), rtol=1e-6)
    assert_allclose([ours.mean(), ours.std()], [exact.mean(), exact.std()], rtol=1e-6)


def test_far_tails_keep_their_digits():
    ours = NumericDistribution(lambda x: -(x**2) / 2)
    assert_allclose([ours.sf(20), ours.cdf(-20)], stats.norm.sf(20), rtol=1e-6)
    assert_allclose([ours.isf(1e-50), -ours.ppf(1e-50)], stats.norm.isf(1e-50), rtol=1e-8)


def test_ends_and_shapes():
    ours = NumericDistribution(lambda x: -x, support=(0, np.inf))
    assert ours.ppf([0, 1]).tolist() == [0, np.inf]
    assert np.isnan(ours.ppf(1.5))
    assert ours.cdf([[-1, 0, np.inf]]).tolist() == [[0, 0, 1]]
    assert ours.pdf(-1) == 0
    assert stats.kstest(ours.rvs(2000, rng=1), "expon").pvalue > 0.01


def test_moments_that_do_not_exist_are_not_numbers():
    assert math.isnan(NumericDistribution(stats.cauchy.logpdf).mean())
    assert NumericDistribution(stats.t(2).logpdf).var() == math.inf
    assert NumericDistribution(stats.lomax(0.9).logpdf, support=(0, np.inf)).mean() == math.inf
    barely = NumericDistribution(stats.lomax(1.01).logpdf, support=(0, np.inf))
    assert barely.mean() == pytest.approx(100, rel=1e-6)


def test_a_jump_inside_the_support():
    ours = NumericDistribution(lambda x: np.where(x > 3, -x, -np.inf), support=(0, np.inf))
    assert ours.mean() == pytest.approx(4, rel=1e-8)


def test_two_narrow_peaks_that_are_named():
    def log_density(x):
        return np.logaddexp(stats.norm.logpdf(x, 0, 1e-3), stats.norm.logpdf(x, 1000, 1e-3))

    assert NumericDistribution(log_density, near=[0, 1000]).cdf(500) == pytest.approx(0.5)


@pytest.mark.parametrize(
    "log_density", [lambda x: -np.log(x) - x, lambda x: -np.log1p(x), lambda x: 0, lambda x: x]
)
def test_improper_densities_are_refused(log_density):
    with pytest.raises(ImproperPosteriorError, match="no finite integral"):
        NumericDistribution(log_density, support=(0, np.inf))


def test_faulty_densities_name_the_fault():
    with pytest.raises(InputError, match="zero or undefined"):
        NumericDistribution(lambda x: np.full_like(x, -np.inf))
    with pytest.raises(InputError, match="not a number near 1"):
        NumericDistribution(lambda x: -np.sqrt(x - 1), support=(0, np.inf))
    noise = np.random.default_rng(0)
    with pytest.raises(ConvergenceError, match="too rough"):
        NumericDistribution(lambda x: -(x**2) + 0.01 * noise.random(x.size))
