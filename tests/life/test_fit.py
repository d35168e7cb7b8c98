import math

import numpy as np
import pytest
from scipy import optimize, stats

from relbayes.errors import InputError, NoMaximumError
from relbayes.life import MODELS, LifeData, fit_life
from tests.life.brute_force import KINDS, law, log_likelihood, random_data


def test_one_failure_before_four_survivors():
    fit = fit_life(LifeData([900], [1000] * 4))
    assert fit.parameters["shape"] == pytest.approx(10.29, abs=0.005)
    assert fit.parameters["scale"] == pytest.approx(1153.2, abs=0.05)


def test_five_failures_before_a_hundred_survivors():
    fit = fit_life(LifeData([1, 2, 3, 4, 5], [6] * 100))
    times, counts = np.arange(1, 7), np.array([1, 1, 1, 1, 1, 100])

    def score(k):
        return 1 / k + math.log(120) / 5 - np.average(np.log(times), weights=counts * times**k)

    assert fit.parameters["shape"] == pytest.approx(optimize.brentq(score, 1, 2), rel=1e-10)
    assert fit.parameters["shape"] == pytest.approx(1.215545, abs=5e-7)
    assert fit.parameters["scale"] == pytest.approx(71.832, abs=5e-4)


def test_closed_forms(six):
    assert fit_life(six, "exponential").parameters["rate"] == pytest.approx(4 / 7080, rel=1e-12)
    logs = np.log([3, 8, 9, 30])
    expected = {"sigma": logs.std(), "median": math.exp(logs.mean())}
    assert fit_life(LifeData([3, 8, 9, 30]), "lognormal").parameters == pytest.approx(expected)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", KINDS)
def test_no_search_finds_a_higher_likelihood(kind, model):
    data = random_data(np.random.default_rng(1), kind)
    fit = fit_life(data, model)
    named = fit.parameters
    best = [np.log(named.get("scale", named.get("median")))]
    best += [] if model == "exponential" else [np.log(named.get("shape") or 1 / named["sigma"])]

    def loss(point):
        return -log_likelihood(data, model, point[0], np.exp(point[1:].sum()))

    assert -loss(np.array(best)) == pytest.approx(fit.loglik, abs=1e-9)
    found = optimize.minimize(loss, np.add(best, 0.2), method="Nelder-Mead")
    assert fit.loglik - 1e-4 < -found.fun <= fit.loglik + 1e-9


@pytest.mark.parametrize("model", ["weibull", "lognormal"])
def test_bounds_sit_where_the_profile_has_fallen_by_chi_squared(mixed, model):
    fit = fit_life(mixed, model)
    level = fit.loglik - stats.chi2.ppf(0.95, 1) / 2
    slopes = np.geomspace(0.05, 20, 20_001)
    through = [(500, r) for r in fit.reliability_bounds(500, confidence=0.95)]
    through += [(t, 0.9) for t in fit.life_bounds(0.1, confidence=0.95)]
    for time, reliability in through:
        location = np.log(time) - law(model).isf(reliability) / slopes
        assert log_likelihood(mixed, model, location, slopes).max() == pytest.approx(
            level, abs=1e-6
        )
    name, power = ("shape", 1) if model == "weibull" else ("sigma", -1)
    for end in fit.bounds(name, confidence=0.95):
        heights = log_likelihood(mixed, model, np.linspace(5, 9, 20_001), end**power)
        assert heights.max() == pytest.approx(level, abs=1e-6)


def test_exponential_bounds(six):
    fit = fit_life(six, "exponential")
    low, high = fit.bounds("rate")
    assert low < 4 / 7080 < high
    for rate in low, high:
        fall = fit.loglik - (4 * math.log(rate) - 7080 * rate)
        assert 2 * fall == pytest.approx(stats.chi2.ppf(0.9, 1))
    assert fit.bounds("scale") == pytest.approx((1 / high, 1 / low))


def test_bounds_are_open_where_the_data_allow_no_ageing():
    fit = fit_life(LifeData(survivors=[1, 1, 2], failed_before=[1, 2, 2]))
    assert fit.bounds("shape")[0] == 0
    assert fit.life_bounds(0.5) == (0, math.inf)


@pytest.mark.parametrize("model", MODELS)
def test_estimates_agree_with_the_scipy_distribution(mixed, model):
    fit, times = fit_life(mixed, model), np.array([50.0, 700, 4000])
    frozen = fit.distribution
    assert fit.reliability([0, *times]) == pytest.approx([1, *frozen.sf(times)])
    assert fit.hazard(times) == pytest.approx(frozen.pdf(times) / frozen.sf(times))
    assert fit.life([0.001, 0.5]) == pytest.approx(frozen.ppf([0.001, 0.5]))
    assert fit.aic == 2 * (1 if model == "exponential" else 2) - 2 * fit.loglik
    assert "may hold less often" in repr(fit)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1e9, 1e200])
def test_the_unit_of_time_changes_only_the_scale(mixed, model, unit):
    scaled = fit_life(LifeData.from_bounds(mixed.lower * unit, mixed.upper * unit), model)
    expected = fit_life(mixed, model).life([0.01, 0.9])
    assert scaled.life([0.01, 0.9]) / unit == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("width", [1e-5, 1e-9, 1e-14])
def test_a_narrow_interval_acts_as_a_failure(six, model, width):
    pairs = [(t, t * (1 + width)) for t in (410, 780, 1130, 1560)]
    fit = fit_life(LifeData(survivors=[1600] * 2, failed_between=pairs), model)
    assert fit.parameters == pytest.approx(fit_life(six, model).parameters, rel=1e-8 + 2 * width)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (LifeData(survivors=[1000] * 5), "no unit has failed"),
        (LifeData(failed_before=[1, 2]), "ever seen working"),
        (LifeData([10, 10, 10]), "same life, 10,"),
        (LifeData([10], [3, 10]), "same life"),
        (LifeData(failed_between=[(1, 2), (2, 3)]), "same life, 2,"),
        (LifeData(survivors=[5, 6], failed_before=[1, 7]), "no older"),
    ],
)
@pytest.mark.parametrize("model", ["weibull", "lognormal"])
def test_a_missing_maximum_is_explained(data, reason, model):
    with pytest.raises(NoMaximumError, match=reason):
        fit_life(data, model)


def test_bad_arguments_are_named(six):
    fit = fit_life(six)
    with pytest.raises(InputError, match="'shape', 'scale'"):
        fit.bounds("sigma")
    with pytest.raises(InputError, match="fraction"):
        fit.life(10)
    with pytest.raises(InputError, match="time"):
        fit.reliability(-1)


@pytest.mark.parametrize("model", ["weibull", "lognormal"])
@pytest.mark.parametrize("time", [20, 500, 20_000])
def test_hazard_bounds_are_the_extremes_over_the_likelihood_region(mixed, model, time):
    fit = fit_life(mixed, model)
    location, k = np.meshgrid(np.linspace(5.5, 8.5, 500), np.geomspace(0.2, 6, 500))
    inside = log_likelihood(mixed, model, location, k) > fit.loglik - stats.chi2.ppf(0.9, 1) / 2
    assert inside.sum() == inside[1:-1, 1:-1].sum()
    score = k[inside] * (np.log(time) - location[inside])
    hazards = k[inside] / time * np.exp(law(model).logpdf(score) - law(model).logsf(score))
    low, high = fit.hazard_bounds(time)
    assert low < hazards.min() < hazards.max() < high
    assert (low, high) == pytest.approx((hazards.min(), hazards.max()), rel=0.03)


def test_the_exponential_hazard_is_its_rate(six):
    fit = fit_life(six, "exponential")
    assert fit.hazard_bounds(123) == pytest.approx(fit.bounds("rate"))
