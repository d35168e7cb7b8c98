import numpy as np
import pytest
from scipy import stats

from relbayes.betalike import logistic_posterior, poisson_posterior
from relbayes.betalike.log_gamma import LogGamma
from relbayes.errors import InputError


def test_scipy_priors_give_the_conjugate_posteriors():
    theta = logistic_posterior(0, trials=10, prior=stats.beta(2, b=38)).probability()
    assert theta.ppf(0.95) == pytest.approx(stats.beta.ppf(0.95, 2, 48))
    rate = poisson_posterior(0, exposure=1000, prior=stats.gamma(0.5, scale=1 / 500)).rate()
    assert rate.ppf(0.95) == pytest.approx(stats.gamma.ppf(0.95, 0.5, scale=1 / 1500))


@pytest.mark.parametrize("prior", [stats.gamma(2), stats.beta(2, 3, scale=0.5)])
def test_a_prior_of_another_family_or_range_is_refused(prior):
    with pytest.raises(InputError, match="beta distribution from 0 to 1"):
        logistic_posterior(0, trials=10, prior=prior)


@pytest.mark.parametrize("events", [0.001, 0.5, 5, 10_000])
def test_the_log_of_a_gamma_rate_matches_scipy(events):
    ours, theirs = LogGamma(events, 12), stats.loggamma(events, -np.log(12))
    q = np.array([1e-200, 1e-9, 0.05, 0.5, 0.95])
    for name in "ppf", "isf":
        assert getattr(ours, name)(q) == pytest.approx(getattr(theirs, name)(q), rel=1e-10)
    u = np.append(theirs.ppf(q), theirs.isf(q))
    for name in "logpdf", "cdf", "sf":
        assert getattr(ours, name)(u) == pytest.approx(getattr(theirs, name)(u), rel=1e-9, abs=0)
