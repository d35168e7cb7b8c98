import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

from relbayes.betalike import logistic_posterior
from relbayes.data import o_rings
from relbayes.errors import (
    ImproperPosteriorError,
    InputError,
    NotIdentifiedError,
    PriorSensitivityWarning,
)

LEVELS = [0.05, 0.5, 0.95]
PRESSURES, LEAKS = np.arange(10.0, 70, 10), np.array([0, 0, 0, 1, 1, 1])


def on_a_grid(outcomes, offsets, u, slopes, log_prior=lambda u, slope: 0):
    """The density of the log-odds u, where the predictor's offset is zero."""
    eta = u[:, None, None] + slopes[:, None] * np.asarray(offsets)
    log_joint = special.log_expit(eta * (2 * np.asarray(outcomes) - 1)).sum(axis=2)
    density = np.exp(log_joint + log_prior(u[:, None], slopes)).sum(axis=1)
    return density / np.trapezoid(density, u)


def test_challenger_matches_r_and_the_reference_integral(shuttle):
    assert list(shuttle.mode.values()) == pytest.approx([15.0429, -0.2322], abs=5e-5)
    theta = shuttle.probability(60)
    assert theta.mean() == pytest.approx(0.7704, abs=5e-5)
    assert theta.ppf(LEVELS) == pytest.approx([0.451, 0.804, 0.975], abs=5e-4)


@pytest.mark.parametrize("at", [31, 60, 81])
def test_challenger_matches_a_brute_force_grid(shuttle, at):
    flights, u = o_rings(), np.linspace(-40, 80, 801)
    density = on_a_grid(flights.damage, flights.temperature - at, u, np.linspace(-2.2, 0.6, 401))
    theta, x = shuttle.probability(at), special.expit(u)
    assert theta.mean() == pytest.approx(np.trapezoid(x * density, u), abs=1e-6)
    bulk = (density > 1e-4) & (u < 20)
    assert (theta.pdf(x) * x * special.expit(-u))[bulk] == pytest.approx(density[bulk], rel=1e-4)


@pytest.mark.parametrize(("r", "n"), [(1, 2), (3, 10), (1, 10**9), (400_000, 10**6)])
@pytest.mark.parametrize("predictor", [None, [70.0]])
def test_equal_predictors_give_the_beta_far_into_both_tails(r, n, predictor):
    theta = logistic_posterior(r, predictor, trials=n).probability(predictor)
    beta, q = stats.beta(float(r), float(n - r)), np.array([1e-30, 1e-9, 0.05, 0.5])
    assert theta.ppf(q) == pytest.approx(beta.ppf(q), rel=1e-7, abs=0)
    assert theta.complement().ppf(q) == pytest.approx(stats.beta.ppf(q, n - r, r), rel=1e-7, abs=0)
    assert theta.cdf(beta.ppf(q)) == pytest.approx(q, rel=1e-6, abs=0)
    assert theta.pdf(beta.ppf(q)) == pytest.approx(beta.pdf(beta.ppf(q)), rel=1e-6, abs=0)
    assert (theta.mean(), theta.std()) == pytest.approx((r / n, beta.std()), rel=1e-7, abs=0)


def test_a_probability_beside_one_keeps_its_spread():
    theta = logistic_posterior(10**12 - 2, trials=10**12).probability()
    assert theta.std() == pytest.approx(2**0.5 * 1e-12, rel=1e-6, abs=0)


@pytest.mark.parametrize("groups", [2, 3, 5])
def test_a_coefficient_for_each_group_gives_each_its_own_beta(groups):
    """Two groups are integrated by quadrature, and more by quasi-Monte Carlo."""
    r, n = np.array([2, 1, 6, 3, 4])[:groups], np.array([9, 5, 8, 20, 7])[:groups]
    design = np.eye(groups)[:, 1:]
    posterior = logistic_posterior(r, design, trials=n)
    for group in (0, groups - 1):
        points = stats.beta.ppf(LEVELS, r[group], n[group] - r[group])
        found = posterior.probability(design[group]).cdf(points)
        assert found == pytest.approx(LEVELS, abs=1e-5 if groups == 2 else 1.5e-3)


def test_the_slope_between_two_groups_is_a_difference_of_log_odds():
    slope = logistic_posterior([2, 6], [0, 4], trials=[9, 8]).coefficient("x")
    mean = special.digamma([6, 2, 2, 7]) @ [1, -1, -1, 1]
    sd = np.sqrt(special.polygamma(1, [6, 2, 2, 7]).sum())
    assert (slope.mean(), slope.std()) == pytest.approx((mean / 4, sd / 4), rel=1e-6)


@pytest.mark.parametrize(("scale", "shift"), [(5 / 9, -160 / 9), (1e-9, 0), (-1e9, 3e12)])
def test_units_and_order_of_rows_change_nothing(shuttle, scale, shift):
    flights = o_rings().sample(frac=1, random_state=0)
    other = logistic_posterior(flights.damage, scale * flights.temperature + shift)
    expected = shuttle.probability(60).ppf(LEVELS)
    assert other.probability(scale * 60 + shift).ppf(LEVELS) == pytest.approx(expected, rel=1e-6)


def test_grouped_trials_equal_single_ones(shuttle):
    groups = o_rings().groupby("temperature").damage.agg(["sum", "size"]).reset_index()
    grouped = logistic_posterior(groups["sum"], groups[["temperature"]], trials=groups["size"])
    pd.testing.assert_frame_equal(grouped.summary(), shuttle.summary(), rtol=1e-6)
    assert grouped.probability({"temperature": 60}).mean() == pytest.approx(0.7704, abs=5e-5)


@pytest.mark.parametrize("x", [PRESSURES, [10, 20, 30, 30, 50, 60]], ids=["complete", "touching"])
def test_separation_is_refused_with_its_cure(x):
    with pytest.raises(ImproperPosteriorError, match=r"separated by bar.*slope_sd=0\.1 "):
        logistic_posterior(LEAKS, {"bar": x})


def test_separation_by_a_combination_names_both_predictors():
    predictors = {"heat": [0, 2, 0, 3, 1, 3], "load": [0, 0, 2, 1, 3, 3]}
    with pytest.raises(ImproperPosteriorError, match="heat and load"):
        logistic_posterior(LEAKS, predictors)


def test_the_slightest_overlap_has_a_posterior():
    x = np.array([10, 20, 35.01, 34.99, 50, 60])
    u = np.linspace(-25, 25, 251)
    density = on_a_grid(LEAKS, x - 35, u, np.sinh(np.linspace(-2, 10, 1201)), tilt_by_cosh)
    expected = integrate.cumulative_simpson(density, x=u)[np.searchsorted(u, 0.99) - 1]
    theta = logistic_posterior(LEAKS, x).probability(35)
    assert theta.cdf(special.expit(1)) == pytest.approx(expected, abs=1e-4)


def tilt_by_cosh(u, slope):
    """The Jacobian of a grid that is even in the inverse sinh of the slope."""
    return np.log1p(slope**2) / 2


def test_a_slope_prior_mends_separation_with_a_warning():
    with pytest.warns(PriorSensitivityWarning, match="Only slope_sd limits"):
        posterior = logistic_posterior(LEAKS, PRESSURES, slope_sd=0.1)
    u, slopes = np.linspace(-20, 20, 401), np.linspace(-0.7, 0.9, 201)
    density = on_a_grid(LEAKS, PRESSURES - 45, u, slopes, lambda _, b: -0.5 * (b / 0.1) ** 2)
    expected = np.trapezoid(special.expit(u) * density, u)
    assert posterior.probability(45).mean() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("outcome", [0, 1])
def test_outcomes_all_alike_need_a_beta_prior(outcome):
    said = rf"{'All' if outcome else 'Not one'} of the 8 trials had the event.*prior=\("
    with pytest.raises(ImproperPosteriorError, match=said):
        logistic_posterior([outcome] * 8)
    theta = logistic_posterior([outcome] * 8, prior=(0.5, 0.5)).probability()
    expected = stats.beta.ppf(LEVELS, 0.5 + 8 * outcome, 8.5 - 8 * outcome)
    assert theta.ppf(LEVELS) == pytest.approx(expected, rel=1e-8)


def test_outcomes_all_alike_with_a_predictor_take_both_priors():
    posterior = logistic_posterior([0] * 6, PRESSURES, prior=(1, 1), slope_sd=0.1)

    def log_prior(u, slope):
        centre = u - 25 * slope
        return special.log_expit(centre) + special.log_expit(-centre) - 0.5 * (slope / 0.1) ** 2

    u = np.linspace(-40, 20, 601)
    density = on_a_grid([0] * 6, PRESSURES - 60, u, np.linspace(-0.7, 0.7, 201), log_prior)
    expected = np.trapezoid(special.expit(u) * density, u)
    assert posterior.probability(60).mean() == pytest.approx(expected, rel=1e-5)


def test_a_constant_predictor_says_nothing_of_other_settings():
    posterior = logistic_posterior([1, 0, 0], {"load": [5, 5, 5]})
    assert posterior.summary().isna().all(axis=None)
    with pytest.raises(NotIdentifiedError, match="load never varies"):
        posterior.probability(6)


def test_a_repeated_predictor_answers_only_where_both_agree(shuttle):
    flights = o_rings()
    both = {"F": flights.temperature, "C": (flights.temperature - 32) / 1.8}
    posterior = logistic_posterior(flights.damage, both)
    expected = shuttle.probability(59).mean()
    assert posterior.probability({"C": 15, "F": 59}).mean() == pytest.approx(expected)
    with pytest.raises(NotIdentifiedError, match="F, C do not vary independently"):
        posterior.probability([59, 20])


def test_an_extrapolation_says_so(shuttle):
    assert "temperature ran from 53 to 81" in repr(shuttle.probability(31))
    assert "extrapolation" not in repr(shuttle.probability(60))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"events": []}, "at least 1"),
        ({"events": [0, 2]}, "at most the number of trials.*value 2 is 2"),
        ({"events": [0, 0.5]}, "whole numbers"),
        ({"trials": [1, 2, 3]}, "trials has 3 values"),
        ({"predictors": [1, 2, 3]}, "has 3 value"),
        ({"predictors": [1, np.nan]}, "finite"),
        ({"predictors": {"kind": ["a", "b"]}}, "kind must be a list of numbers"),
        ({"predictors": {"intercept": [1, 2]}}, "different names"),
        ({"prior": 1}, "two numbers"),
        ({"prior": (0, 1)}, "greater than zero"),
        ({"slope_sd": 1}, "0 predictor.s. cannot have 1 slope prior"),
    ],
)
def test_bad_data_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        logistic_posterior(**{"events": [0, 1]} | arguments)


@pytest.mark.parametrize(
    ("at", "message"),
    [(None, "Say where"), ([1, 2], "one value for each"), ({"heat": 1}, "must name")],
)
def test_a_bad_place_to_predict_is_named(shuttle, at, message):
    with pytest.raises(InputError, match=message):
        shuttle.probability(at)
