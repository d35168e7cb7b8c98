"""The three exercises of the Politecnico di Milano lecture."""

from fractions import Fraction

from pytest import approx

from relbayes.updating import (
    GammaPoisson,
    bayes_table,
    binomial_likelihood,
    prior_from_mean_sd,
    rate_bounds,
)


def test_coin_after_one_tail():
    coin = bayes_table([0.4, 0.5, 0.6], [0.1, 0.7, 0.2], lambda heads: 1 - heads)
    assert coin.evidence == approx(0.49, abs=1e-15)
    assert coin.posterior == approx([0.122449, 0.714286, 0.163265], abs=5e-7)


def test_coin_in_exact_fractions():
    coin = bayes_table([0.4, 0.5, 0.6], ["0.1", "0.7", "0.2"], ["0.6", "1/2", Fraction(2, 5)])
    assert coin.evidence == Fraction(49, 100)
    assert coin.posterior == (Fraction(6, 49), Fraction(5, 7), Fraction(8, 49))


def test_one_defective_of_five():
    rates = [0.01, 0.05, 0.10, 0.25]
    likelihood = binomial_likelihood(rates, events=1, trials=5)
    table = bayes_table(rates, [0.60, 0.30, 0.08, 0.02], likelihood)
    assert table.evidence == approx(0.124060, abs=5e-7)
    assert table.posterior == approx([0.232290, 0.492407, 0.211543, 0.063761], abs=5e-7)


def test_pump():
    prior = GammaPoisson.from_prior(prior_from_mean_sd("gamma", mean=3e-5, sd=7.4e-5))
    assert prior.shape == approx(0.164354, abs=5e-7)
    assert prior.rate == approx(5478.45, abs=5e-3)
    posterior = prior.update(failures=0, time=1000)
    assert posterior.mean() == approx(2.53693e-5, abs=5e-11)
    assert posterior.ppf(0.95) == approx(1.37022e-4, abs=5e-10)
    classical = rate_bounds(failures=0, time=1000, confidence=0.95, side="upper")
    assert classical.mle == 0
    assert classical.upper == approx(2.99573e-3, abs=5e-9)
