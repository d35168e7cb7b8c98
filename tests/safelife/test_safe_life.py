import math

import numpy as np
import pytest
from scipy import stats

from relbayes.errors import ImproperPosteriorError, InputError, PriorSensitivityWarning
from relbayes.inference import simulate_coverage
from relbayes.regression import PowerPrior, ScatterPrior, linear_posterior
from relbayes.safelife import SafeLifeRule, compare_safe_lives, safe_life

LIVES = np.array([5200.0, 7900, 6100, 9400])
HISTORY = ScatterPrior(sigma=0.25, dof=6)
STEEP = PowerPrior(q=4, measure="variance")
AIM = {"failure_probability": 0.02, "confidence": 0.8}
RULES = [
    SafeLifeRule(**AIM),
    SafeLifeRule(sigma=0.3, **AIM),
    SafeLifeRule(prior=STEEP, **AIM),
    SafeLifeRule("plug_in", prior=STEEP, **AIM),
    SafeLifeRule(prior=HISTORY, **AIM),
    SafeLifeRule("plug_in", prior=HISTORY, **AIM),
    SafeLifeRule(failure_probability=0.7, confidence=0.3),
]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("tests", [2, 9])
def test_exact_coverage_matches_simulation(rule, tests):
    lives = np.random.default_rng(tests).lognormal(8, 0.4, (100_000, tests))
    truth = stats.lognorm.ppf(rule.failure_probability, 0.4, scale=math.exp(8))
    share = np.mean(rule(lives) <= truth)
    assert rule.coverage(tests, true_sigma=0.4) == pytest.approx(share, abs=0.005)
    assert rule(lives[:3]) == pytest.approx([rule(row) for row in lives[:3]])


@pytest.mark.parametrize("tests", [1, 3])
def test_a_proper_prior_is_calibrated_on_average_over_itself(tests):
    def world(rng):
        sigma = HISTORY.sigma * math.sqrt(HISTORY.dof / rng.chisquare(HISTORY.dof))
        return rng.lognormal(0, sigma, tests), math.exp(-3 * sigma)

    rule = SafeLifeRule(prior=HISTORY)
    found = simulate_coverage(rule, world, truth=None, repeats=20_000, vectorized=True, rng=1)
    assert abs(found.estimate - 0.95) < 3 * found.standard_error


@pytest.mark.parametrize("prior", [STEEP, HISTORY])
def test_posterior_probabilities_match_exact_draws(prior):
    comparison = compare_safe_lives(LIVES, prior=prior, scatter_factor=4, **AIM)
    mu, sigma = linear_posterior(None, np.log(LIVES), prior=prior).sample(200_000, rng=2).points.T
    true_lives = np.exp(mu + stats.norm.ppf(0.02) * sigma)
    for _, row in comparison.summary().iterrows():
        share = np.mean(true_lives > row["safe life"])
        assert row["posterior probability"] == pytest.approx(share, abs=0.004)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_life_does_not_matter(rule, unit):
    assert rule(LIVES * unit) / unit == pytest.approx(rule(LIVES))


def test_overwhelming_history_is_the_same_as_an_assumed_sigma():
    sure = safe_life(LIVES, prior=ScatterPrior(sigma=0.3, dof=1e7))
    assert sure.life == pytest.approx(safe_life(LIVES, sigma=0.3).life, rel=1e-5)
    assert sure.coverage == pytest.approx(0.95, abs=1e-4)


def test_one_test_is_enough_only_with_knowledge_of_sigma():
    result = safe_life([27000], scatter_factor=6)
    assert result.safety_factor == pytest.approx(6 ** (0.5 + stats.norm.ppf(0.95) / 6))
    assert result.summary().iloc[0, 2:].tolist() == pytest.approx([0.95, 0.95])
    assert safe_life([27000], prior=HISTORY).life < 27000 * math.exp(-4.645 * 0.25)
    comparison = compare_safe_lives([27000], scatter_factor=6)
    assert list(comparison.results) == ["scatter_factor"]
    assert "One test shows no scatter" in repr(comparison)
    with pytest.raises(ImproperPosteriorError, match="One test shows no scatter"):
        compare_safe_lives([27000], prior=STEEP)


@pytest.mark.parametrize("options", [{"scatter_factor": 6}, {"prior": HISTORY}])
def test_lives_that_contradict_the_assumed_scatter_warn(options):
    with pytest.warns(PriorSensitivityWarning, match="scatter more"):
        safe_life([27000, 6000], **options)


def test_a_barely_proper_posterior_does_not_stop_the_other_methods():
    comparison = compare_safe_lives([100, 200], prior=PowerPrior(q=0.001, measure="sigma"))
    assert list(comparison.results) == ["tolerance"]


def test_a_rule_refuses_ragged_or_constant_rows():
    with pytest.raises(InputError, match="list of numbers"):
        SafeLifeRule()([[1, 2], [3]])
    with pytest.raises(InputError, match="lives are equal"):
        SafeLifeRule()([[1, 2], [3, 3]])


def test_a_large_sample_with_a_far_margin_still_has_a_probability():
    lives = np.random.default_rng(3).lognormal(0, 1, 300)
    table = compare_safe_lives(lives, sigma=0.01).summary()
    assert table.loc["scatter_factor", "posterior probability"] == pytest.approx(0)


@pytest.mark.parametrize(
    ("lives", "options", "message"),
    [
        ([100, 100, 100], {}, "All 3 lives are equal.*survivors"),
        ([100, 200], {"prior": PowerPrior(q=0, measure="sigma")}, "no proper posterior"),
        ([100, -1], {}, "greater than zero, but value 2"),
        ([], {}, "at least 1"),
        (LIVES, {"scatter_factor": 1}, "must exceed 1"),
        (LIVES, {"sigma": 0.3, "prior": HISTORY}, "only one of"),
        (LIVES, {"method": "scatter_factor"}, "takes scatter_factor="),
        (LIVES, {"method": "tolerance", "prior": STEEP}, "takes no prior"),
        (LIVES, {"confidence": 95}, "write 0.95"),
        (LIVES, {"prior": 2}, "PowerPrior or a ScatterPrior"),
    ],
)
def test_bad_input_is_named(lives, options, message):
    with pytest.raises(InputError, match=message):
        safe_life(lives, **options)
