"""Each conjugate pair against brute-force integration of prior times likelihood."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from relbayes.errors import InputError
from relbayes.updating import (
    BetaBinomial,
    GammaExponential,
    GammaPoisson,
    LognormalMean,
    NormalMean,
    NormalMeanSigma,
    numeric_posterior,
)

X = np.array([1.2, 0.7, 2.9])

# Prior, data, their likelihood, arguments of the predictive, and the sampling density at 2.
CASES = {
    "binomial": (
        BetaBinomial(a=1.5, b=4),
        {"events": 2, "trials": 7},
        lambda p: stats.binom.pmf(2, 7, p),
        {"trials": 5},
        lambda p: stats.binom.pmf(2, 5, p),
    ),
    "poisson": (
        GammaPoisson(shape=1.3, rate=2),
        {"failures": 3, "time": 4},
        lambda rate: stats.poisson.pmf(3, 4 * rate),
        {"time": 1.5},
        lambda rate: stats.poisson.pmf(2, 1.5 * rate),
    ),
    "exponential": (
        GammaExponential(shape=1.3, rate=2),
        {"lives": X, "survivors": [3.0]},
        lambda rate: np.prod(rate * np.exp(-rate * X)) * np.exp(-3 * rate),
        {},
        lambda rate: rate * np.exp(-2 * rate),
    ),
    "normal": (
        NormalMean(location=1, scale=2, sigma=0.8),
        {"values": X},
        lambda mu: stats.norm.pdf(X, mu, 0.8).prod(),
        {},
        lambda mu: stats.norm.pdf(2, mu, 0.8),
    ),
    "lognormal": (
        LognormalMean(location=1, scale=2, sigma=0.8),
        {"values": X},
        lambda mu: stats.lognorm.pdf(X, 0.8, scale=np.exp(mu)).prod(),
        {},
        lambda mu: stats.lognorm.pdf(2, 0.8, scale=np.exp(mu)),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_update_evidence_and_predictive_match_integration(name):
    prior, data, likelihood, future, sampling = CASES[name]
    low, high = np.clip(prior.support(), -20, 20)

    def integral(weight, upto=high):
        return integrate.quad(lambda t: weight(t) * prior.pdf(t) * likelihood(t), low, upto)[0]

    evidence = integral(lambda t: 1)
    posterior = prior.update(**data)
    predictive = posterior.predictive(**future)
    assert math.exp(prior.log_evidence(**data)) == approx(evidence, rel=1e-6)
    assert posterior.mean() == approx(integral(lambda t: t) / evidence, rel=1e-6)
    assert integral(lambda t: 1, posterior.interval(0.9)[1]) / evidence == approx(0.95, rel=1e-6)
    density = predictive.pmf if future else predictive.pdf
    assert density(2) == approx(integral(sampling) / evidence, rel=1e-6)


def test_normal_mean_and_sigma_matches_a_grid():
    prior = NormalMeanSigma(location=1, weight=2, scatter=0.9, dof=5)
    mu, log_sigma = np.meshgrid(np.linspace(-14, 16, 1201), np.linspace(-2.5, 3.5, 301))
    sigma = np.exp(log_sigma)
    joint = stats.invgamma.pdf(sigma**2, 2.5, scale=2.5 * 0.81) * 2 * sigma**2
    joint *= stats.norm.pdf(mu, 1, sigma / math.sqrt(2)) * 0.025 * 0.02
    for value in X:
        joint *= stats.norm.pdf(value, mu, sigma)
    weights, posterior = joint / joint.sum(), prior.update(X)
    assert prior.log_evidence(X) == approx(math.log(joint.sum()), abs=1e-6)
    for ours, grid in ((posterior.mu, mu), (posterior.sigma, sigma)):
        assert ours.mean() == approx((weights * grid).sum(), rel=1e-5)
        assert ours.var() + ours.mean() ** 2 == approx((weights * grid**2).sum(), rel=1e-5)
    next_value = (weights * stats.norm.pdf(2, mu, sigma)).sum()
    assert posterior.predictive().pdf(2) == approx(next_value, rel=1e-6)
    upper = posterior.sigma.ppf(0.9)
    assert integrate.quad(posterior.sigma.pdf, 0, upper)[0] == approx(0.9)
    assert (posterior.sigma.cdf(upper), posterior.sigma.sf(upper)) == approx((0.9, 0.1))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "prior",
    [
        GammaExponential(shape=0.4, rate=3),
        NormalMean(location=1, scale=2, sigma=0.8),
        LognormalMean(location=1, scale=2, sigma=0.8),
        NormalMeanSigma(location=1, weight=0.5, scatter=2, dof=1.5),
    ],
    ids=lambda prior: type(prior).__name__,
)
def test_any_order_of_single_updates_equals_the_batch(prior, seed):
    rng = np.random.default_rng(seed)
    values = rng.lognormal(size=8)
    state, log_evidence = prior, 0
    for value in rng.permutation(values):
        log_evidence += state.log_evidence(value)
        state = state.update(value)
    assert state.summary().to_numpy() == approx(prior.update(values).summary().to_numpy())
    assert log_evidence == approx(prior.log_evidence(values))


def test_counts_in_pieces_equal_their_total():
    beta, gamma = BetaBinomial(a=0.5, b=2), GammaPoisson(shape=0.5, rate=2)
    pieces = beta.update(events=1, trials=4).update(events=2, trials=3)
    assert pieces == beta.update(events=3, trials=7)
    pieces = gamma.update(failures=1, time=4).update(failures=0, time=3)
    assert pieces == gamma.update(failures=1, time=7)


@pytest.mark.parametrize("unit", [1e-9, 3600, 1e9])
def test_a_change_of_time_unit_changes_only_units(unit):
    hours = GammaPoisson(shape=0.2, rate=5000)
    other = GammaPoisson(shape=0.2, rate=5000 * unit)
    after = other.update(failures=2, time=900 * unit)
    assert after.ppf(0.95) * unit == approx(hours.update(failures=2, time=900).ppf(0.95))
    evidence = hours.log_evidence(failures=2, time=900)
    assert other.log_evidence(failures=2, time=900 * unit) == approx(evidence)


@pytest.mark.parametrize("failures", [0, 3, 5000])
def test_numeric_posterior_agrees_with_the_conjugate_one(failures):
    prior = GammaPoisson(shape=0.164, rate=5478)
    exact = prior.update(failures=failures, time=1000)
    numeric = numeric_posterior(prior, lambda rate: stats.poisson.logpmf(failures, 1000 * rate))
    assert numeric.summary().to_numpy() == approx(exact.summary().to_numpy(), rel=1e-7, abs=0)
    assert numeric.log_evidence == approx(prior.log_evidence(failures=failures, time=1000))


def test_numeric_posterior_is_a_prior_for_more_data():
    first = numeric_posterior(
        lambda rate: -np.log(rate), lambda x: 2 * np.log(x) - x, support=(0, np.inf)
    )
    second = numeric_posterior(first, lambda rate: np.log(rate) - 3 * rate)
    assert second.mean() == approx(3 / 4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: BetaBinomial(a=0, b=1), "a must be greater than zero"),
        (lambda: BetaBinomial(a=1, b=1).update(events=6, trials=5), "6 events in only 5"),
        (lambda: GammaPoisson(shape=1, rate=1).update(failures=1.5, time=1), "whole number"),
        (lambda: GammaPoisson(shape=1, rate=1).update(failures=1, time=0), "no time"),
        (lambda: GammaExponential(shape=1, rate=1).update([3, -2]), "value 2 is -2"),
        (lambda: LognormalMean(location=0, scale=1, sigma=1).update([0]), "greater than zero"),
        (lambda: NormalMean(location=0, scale=1, sigma=1).update([1, np.nan]), "finite"),
        (lambda: GammaPoisson.from_prior(stats.lognorm(1)), "numeric_posterior"),
        (lambda: GammaPoisson.from_prior(stats.gamma(2, 5)), "numeric_posterior"),
        (lambda: numeric_posterior(stats.poisson(2), np.log), "bayes_table"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
