import math

import numpy as np
import pytest
from scipy import stats

from relbayes.errors import InputError, PriorSensitivityWarning
from relbayes.regression import ScatterPrior, linear_posterior
from relbayes.safelife import (
    SafeLifeRule,
    demonstration_length,
    demonstration_size,
    demonstration_time,
    forecast_safe_life,
    plan_specimens,
    specimens_needed,
)
from relbayes.updating import binomial_bounds, rate_bounds

LEVELS = [0.05, 0.5, 0.95]
RULES = [
    SafeLifeRule(),
    SafeLifeRule(sigma=0.3),
    SafeLifeRule(prior=ScatterPrior(sigma=0.2, dof=8)),
]


@pytest.mark.parametrize("rule", RULES)
def test_the_planned_shares_match_simulated_campaigns(rule):
    shares = rule(np.random.default_rng(0).lognormal(0, 0.3, (100_000, 5))) / math.exp(-0.9)
    row = plan_specimens([5], true_sigma=0.3, rule=rule).summary().loc[5]
    assert row[["5%", "50%", "95%"]].tolist() == pytest.approx(
        np.quantile(shares, LEVELS), rel=0.02
    )


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("share", [0.6, 0.9])
def test_the_number_needed_is_the_first_that_is_enough(rule, share):
    tests = specimens_needed(share, true_sigma=0.3, rule=rule, assurance=0.95)
    fewer, enough = plan_specimens([tests - 1, tests], true_sigma=0.3, rule=rule).summary()["5%"]
    assert fewer < share <= enough


def test_a_share_beyond_the_rule_is_refused():
    with pytest.raises(InputError, match="Not even"):
        specimens_needed(0.9, true_sigma=0.1, rule=SafeLifeRule(scatter_factor=6))


@pytest.mark.parametrize("rule", RULES)
def test_the_forecast_matches_simulating_every_further_life(rule):
    lives, rng = [5200, 7900, 6100, 9400], np.random.default_rng(1)
    prior = ScatterPrior(sigma=rule.sigma, dof=1e9) if rule.sigma else rule.prior
    mu, sigma = linear_posterior(None, np.log(lives), prior=prior).sample(100_000, rng=rng).points.T
    further = rng.lognormal(mu, sigma, (3, mu.size)).T
    expected = np.quantile(rule(np.hstack([np.tile(lives, (mu.size, 1)), further])), LEVELS)
    table = forecast_safe_life(lives, [0, 3], rule=rule, repeats=100_000, rng=2).summary()
    assert np.log(table.loc[7]).tolist() == pytest.approx(np.log(expected), abs=0.05)
    assert table.loc[4].tolist() == pytest.approx([rule(lives)] * 3)


@pytest.mark.parametrize("failures", [0, 1, 4])
def test_the_classical_size_is_the_first_whose_bound_meets_the_target(failures):
    plan = demonstration_size(reliability=0.9, confidence=0.95, failures=failures)
    fewer, enough = (
        binomial_bounds(events=failures, trials=units, confidence=0.95, side="upper").upper
        for units in (plan.units - 1, plan.units)
    )
    assert enough <= 0.1 < fewer
    assert plan.pass_probability(0.97) == pytest.approx(stats.binom.cdf(failures, plan.units, 0.03))
    assert plan.consumer_risk <= 0.05


def test_the_success_run_formula():
    for reliability, confidence in [(0.9, 0.9), (0.999999, 0.95), (0.5, 0.75), (0.1, 0.5)]:
        expected = math.ceil(math.log(1 - confidence) / math.log(reliability))
        assert demonstration_size(reliability=reliability, confidence=confidence).units == expected


def test_the_bayesian_size_is_the_first_whose_posterior_meets_the_target():
    plan = demonstration_size(reliability=0.9, failures=2, prior=stats.beta(20, 1.5))
    fewer, enough = (stats.beta(20 + n - 2, 3.5).sf(0.9) for n in (plan.units - 1, plan.units))
    assert fewer < 0.9 <= enough
    assert "leans on its prior" in repr(plan)


@pytest.mark.parametrize("failures", [0, 2])
def test_a_borderline_weibull_product_passes_the_classical_test_one_time_in_ten(failures):
    plan = demonstration_length(
        reliability=0.95, mission=500, units=8, shape=2.5, failures=failures
    )
    life = stats.weibull_min(2.5, scale=500 / (-math.log(0.95)) ** 0.4)
    assert stats.binom.cdf(failures, 8, life.cdf(plan.time)) == pytest.approx(0.1)
    assert plan.consumer_risk == pytest.approx(0.1)


@pytest.mark.parametrize("failures", [0, 2])
def test_the_bayesian_length_leaves_the_posterior_probability_asked_for(failures):
    prior = stats.beta(12, 2)
    plan = demonstration_length(
        reliability=0.95, mission=500, units=8, shape=2.5, failures=failures, prior=prior
    )
    grid = (np.arange(200_000) + 0.5) / 200_000
    fails = 1 - grid ** ((plan.time / 500) ** 2.5)
    weights = prior.pdf(grid) * fails**failures * (1 - fails) ** (8 - failures)
    assert weights[grid > 0.95].sum() / weights.sum() == pytest.approx(0.9, abs=1e-6)


def test_the_total_time_meets_the_chi_square_bound_or_the_posterior():
    plan = demonstration_time(rate=1e-4, failures=2)
    assert rate_bounds(failures=2, time=plan.time, side="upper").upper == pytest.approx(1e-4)
    assert plan.consumer_risk == pytest.approx(0.1)
    time = demonstration_time(rate=1e-4, failures=2, prior=stats.gamma(0.5, scale=1 / 4000)).time
    assert stats.gamma(2.5, scale=1 / (4000 + time)).cdf(1e-4) == pytest.approx(0.9)


def test_a_prior_that_needs_no_test_warns():
    sure = {"reliability": 0.9, "prior": stats.beta(100, 1)}
    with pytest.warns(PriorSensitivityWarning, match="prior alone"):
        assert demonstration_size(**sure).consumer_risk == 1
    with pytest.warns(PriorSensitivityWarning, match="prior alone"):
        assert demonstration_length(mission=1, units=3, shape=1, **sure).time == 0
    with pytest.warns(PriorSensitivityWarning, match="prior alone"):
        assert demonstration_time(rate=1, prior=stats.gamma(1, scale=0.01)).time == 0


def test_bad_input_is_named():
    with pytest.raises(InputError, match="units must be a whole number, 3 or more"):
        demonstration_length(reliability=0.9, mission=1, units=2, shape=1, failures=2)
    with pytest.raises(InputError, match=r"scipy\.stats\.beta"):
        demonstration_size(reliability=0.9, prior=stats.norm())
    with pytest.raises(InputError, match="One test shows no scatter"):
        plan_specimens([1, 2], true_sigma=0.3)
    with pytest.raises(InputError, match="practical length"):
        demonstration_length(reliability=0.999999, mission=1, units=3, shape=0.01)


def test_a_perfect_product_always_passes_and_a_dead_one_never():
    plan = demonstration_size(reliability=0.9, failures=1)
    assert (plan.pass_probability(1), plan.pass_probability(0)) == (1, 0)
