import math

import numpy as np
import pytest
from scipy import integrate, stats

from relbayes.errors import (
    ConvergenceError,
    ImproperPosteriorError,
    InputError,
    NotIdentifiedWarning,
)
from relbayes.life import (
    MODELS,
    LifeData,
    LifePrior,
    compare_life_models,
    compare_life_posteriors,
    comparison,
    life_posterior,
    shape_sensitivity,
)
from relbayes.life.lessons import shape_bayes_factors, simulated_test
from tests.life.brute_force import BruteForce

PRIOR = LifePrior(shape_range=(0.5, 5))
unwarned = pytest.mark.filterwarnings("ignore::relbayes.errors.PriorSensitivityWarning")


@pytest.fixture(scope="module")
def three(six):
    return compare_life_models(six, PRIOR)


def test_independent_values_for_two_shape_ranges(six):
    table = shape_sensitivity(six, [(0.5, 5), (0.01, 100)], models=MODELS[:2]).summary()
    assert table.weibull.tolist() == pytest.approx([0.442109, 0.172994], abs=5e-7)


def test_van_erp_exponential_evidence(three):
    expected = math.log(math.factorial(3) / 7080**4)
    assert three.posteriors["exponential"].log_evidence == pytest.approx(expected, abs=1e-10)


@unwarned
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "life", [{"guess": 50}, {"life_range": (10, 90)}, {"guess": 50, "life_range": (10, 90)}]
)
def test_the_evidences_of_all_outcomes_sum_to_one(model, life):
    prior = LifePrior(shape_range=(0.5, 5), life_fraction=0.2, **life)
    outcomes = LifeData(failed_before=[20]), LifeData(failed_between=[(20, 70)]), LifeData([], [70])
    total = sum(math.exp(life_posterior(data, model, prior).log_evidence) for data in outcomes)
    assert total == pytest.approx(1, abs=1e-8)


@unwarned
def test_probabilities_against_brute_force(mixed):
    logs = np.array([BruteForce(mixed, model, PRIOR).log_integral for model in MODELS])
    weights = np.exp(logs) / [1, math.log(10), math.log(10)] * [2, 1, 1]
    odds = dict(zip(MODELS, [2, 1, 1], strict=True))
    found = compare_life_models(mixed, PRIOR, prior_probabilities=odds)
    assert list(found.probabilities.values()) == pytest.approx(weights / weights.sum(), abs=1e-8)
    assert found.prior_probabilities["exponential"] == 0.5


@unwarned
def test_a_shape_held_at_one_is_the_exponential(six):
    prior = LifePrior(shape_range=(0.9999, 1.0001), guess=1200)
    both = compare_life_models(six, prior, models=MODELS[:2])
    assert both.probabilities["weibull"] == pytest.approx(0.5, abs=1e-6)


def test_the_bayes_factor_is_the_prior_average_of_those_for_known_shapes(six, three):
    logs = np.linspace(math.log(0.5), math.log(5), 201)
    average = integrate.simpson(shape_bayes_factors(six, np.exp(logs)), x=logs) / math.log(10)
    assert average == pytest.approx(three.summary()["Bayes factor"]["weibull"])


def test_the_average_is_the_mixture(three):
    average = three.reliability(500)
    parts = [(three.probabilities[m], three.posteriors[m].reliability(500)) for m in MODELS]
    for q in 1e-7, 0.05, 0.5:
        assert sum(w * part.cdf(average.ppf(q)) for w, part in parts) == pytest.approx(q, rel=1e-6)
    assert average.sf(average.isf(0.01)) == pytest.approx(0.01)
    assert average.ppf([0, 1]).tolist() == [0, 1]
    assert average.mean() == pytest.approx(three.predictive_reliability(500))
    x = np.linspace(0, 1, 2001)
    spread = 2 * integrate.simpson(x * average.sf(x), x=x) - average.mean() ** 2
    assert average.var() == pytest.approx(spread, rel=1e-4)
    assert average.pdf(0.8) == pytest.approx((average.cdf(0.8001) - average.cdf(0.7999)) / 2e-4)
    assert three.failure_probability(500).ppf(0.95) == pytest.approx(1 - average.ppf(0.05))
    assert three.life(1 - average.ppf(0.05)).ppf(0.05) == pytest.approx(500)
    assert three.hazard(500).cdf(three.hazard(500).median()) == pytest.approx(0.5)


def test_the_average_keeps_its_digits_for_tiny_probabilities(three):
    tiny = three.failure_probability(1e-12)
    assert 0 < tiny.ppf(0.3) < 1e-20
    assert tiny.cdf(tiny.ppf([0.3, 0.95])) == pytest.approx([0.3, 0.95])


@pytest.mark.parametrize("truth", ["weibull", "lognormal"])
def test_plenty_of_data_find_the_true_model(truth):
    data = simulated_test(truth, 2, 1000, 3000, rng=1)
    assert compare_life_models(data, PRIOR).probabilities[truth] > 0.999
    median = life_posterior(data, truth).life(0.5)
    assert abs(stats.norm.ppf(median.cdf(1000))) < 3


def test_constants_that_do_not_cancel_are_refused(six):
    with pytest.raises(InputError, match=r"shape is unbounded for weibull and lognormal only"):
        compare_life_models(six)
    guessed = life_posterior(six, "exponential", LifePrior(guess=1200))
    with pytest.raises(InputError, match="life is unbounded for vague only"):
        compare_life_posteriors({"guessed": guessed, "vague": life_posterior(six, "exponential")})


def test_constants_that_do_cancel_are_allowed(six):
    wide = compare_life_models(six, LifePrior(shape_range=(1e-4, 1e4)), models=MODELS[1:])
    unbounded = compare_life_models(six, models=MODELS[1:])
    assert dict(unbounded.probabilities) == pytest.approx(dict(wide.probabilities))
    assert "arbitrary constant" in repr(unbounded)


def test_different_data_are_refused(six, mixed):
    with pytest.raises(InputError, match="data differ"):
        compare_life_posteriors({"a": life_posterior(six), "b": life_posterior(mixed)})


def test_no_posterior_for_any_model_gives_the_reason():
    with pytest.raises(ImproperPosteriorError, match="no unit has failed"):
        compare_life_models(LifeData(survivors=[1000] * 5), PRIOR)


def test_one_failed_model_does_not_stop_the_others(six, monkeypatch):
    def unlucky(data, model, prior):
        if model == "lognormal":
            raise ConvergenceError("It did not settle.")
        return life_posterior(data, model, prior)

    monkeypatch.setattr(comparison, "unwarned_posterior", unlucky)
    with pytest.warns(NotIdentifiedWarning, match="lognormal: It did not settle"):
        result = compare_life_models(six, PRIOR)
    assert list(result.excluded) == ["lognormal"]
    assert result.probabilities["weibull"] == pytest.approx(0.442109, abs=5e-7)


def test_sensitivity_shows_the_averaged_reliability(six, three):
    result = shape_sensitivity(six, [(0.5, 5)], at=500)
    assert result.summary()["R, 5%"][0] == pytest.approx(three.reliability(500).ppf(0.05))
    assert "reliability at 500" in repr(result)


@pytest.mark.parametrize("odds", [{"weibull": 1}, dict.fromkeys(MODELS, 0), [1, 1, 1]])
def test_bad_prior_probabilities_are_named(six, odds):
    with pytest.raises(InputError, match=r"prior.probabilit"):
        compare_life_models(six, PRIOR, prior_probabilities=odds)
