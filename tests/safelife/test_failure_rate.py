import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from relbayes.errors import ImproperPosteriorError, InputError
from relbayes.regression import PowerPrior, ScatterPrior, linear_posterior
from relbayes.safelife import failure_rate

LIVES = np.array([5200.0, 7900, 6100, 9400])
MEAN, SD = np.log(LIVES).mean(), np.log(LIVES).std(ddof=1)


@pytest.mark.parametrize("method", ["averaged", "density"])
@pytest.mark.parametrize("sigma", [0.3, None])
def test_equation_50_matches_plain_quadrature(method, sigma):
    scatter = sigma or SD
    sampling = stats.norm(MEAN, sigma / 2) if sigma else stats.t(3, MEAN, SD / 2)
    cycles = np.array([900, 3000, math.exp(MEAN), 12000])

    def integrand(mean):
        z = (np.log(cycles) - mean) / scatter
        hazard = math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))
        return (hazard if method == "averaged" else stats.norm.pdf(z)) * sampling.pdf(mean)

    pieces = [(-np.inf, 5), (5, MEAN), (MEAN, np.inf)]
    expected = sum(integrate.quad_vec(integrand, *ends, epsrel=1e-12)[0] for ends in pieces)
    found = failure_rate(LIVES, method=method, sigma=sigma).per_cycle(cycles)
    np.testing.assert_allclose(found, expected / scatter / cycles, rtol=1e-6)


@pytest.mark.parametrize(
    "prior", [PowerPrior(q=2, measure="sigma"), ScatterPrior(sigma=0.3, dof=9)]
)
def test_the_predictive_rate_integrates_to_the_predictive_survival(prior):
    rate = failure_rate(LIVES, prior=prior)
    hours = np.linspace(500, 3000, 2001)
    total = integrate.simpson(rate.per_hour(hours, cycles_per_hour=2), x=hours)
    predictive = linear_posterior(None, np.log(LIVES), prior=prior).predictive()
    assert total == pytest.approx(-np.diff(predictive.logsf(np.log([1000, 6000]))).item())


def test_with_sigma_known_the_predictive_rate_is_a_lognormal_hazard():
    life = stats.lognorm(0.3 * math.sqrt(1.25), scale=math.exp(MEAN))
    cycles = np.array([500, 5000, 50_000])
    found = failure_rate(LIVES, sigma=0.3).per_cycle(cycles)
    np.testing.assert_allclose(found, life.pdf(cycles) / life.sf(cycles), rtol=1e-9)


@pytest.mark.parametrize("method", ["predictive", "averaged", "density"])
@pytest.mark.parametrize("sigma", [0.3, None])
def test_usable_hours_end_where_the_rate_reaches_the_limit_in_any_unit(method, sigma):
    rate = failure_rate(LIVES, method=method, sigma=sigma)
    usable = rate.usable_hours(1e-4, cycles_per_hour=2)
    assert rate.per_hour(usable.hours, cycles_per_hour=2) == pytest.approx(1e-4)
    inside = np.geomspace(max(usable.start, 1e-3), usable.hours, 20)[1:-1]
    assert np.all(rate.per_hour(inside, cycles_per_hour=2) < 1e-4)
    assert (usable.start > 0) == (sigma is None)
    scaled = failure_rate(LIVES * 1e-6, method=method, sigma=sigma)
    assert scaled.usable_hours(100, cycles_per_hour=2).hours == pytest.approx(usable.hours * 1e-6)


def test_a_limit_just_above_the_lowest_rate_is_met():
    rate = failure_rate(LIVES)
    lowest = rate.usable_hours(1e-12, cycles_per_hour=2)
    narrow = rate.usable_hours(lowest.lowest_rate * 1.00001, cycles_per_hour=2)
    assert narrow.start < lowest.lowest_at < narrow.hours < 1.1 * narrow.start


def test_answers_that_do_not_exist_are_refused():
    with pytest.raises(InputError, match="some parts can reach"):
        failure_rate(np.tile(LIVES, 2000)).per_cycle(1e12)
    with pytest.raises(ImproperPosteriorError, match="infinite at every age"):
        failure_rate(LIVES[:2], method="averaged")
    with pytest.raises(InputError, match="before the median life"):
        failure_rate(LIVES, sigma=0.3).usable_hours(0.1, cycles_per_hour=2)
    with pytest.raises(InputError, match="cycles_per_hour"):
        failure_rate(LIVES).per_hour(10, cycles_per_hour=0)
