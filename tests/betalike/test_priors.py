import pytest
from scipy import stats

from relbayes.betalike import logistic_posterior, poisson_posterior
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
