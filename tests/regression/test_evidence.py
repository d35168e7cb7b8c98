import math

import mpmath
import numpy as np
import pytest

from relbayes.errors import ImproperPosteriorError, InputError, NoMaximumError
from relbayes.regression import (
    PowerPrior,
    compare_priors,
    fit_least_squares,
    linear_posterior,
    log_evidence,
)

X = np.array([1.0, 2, 3, 5, 8, 9])
Y = np.array([2.1, 2.4, 3.9, 4.6, 7.7, 7.9])
SSE = fit_least_squares(X, Y).sse
DETERMINANT = 6 * np.sum((X - X.mean()) ** 2)


@pytest.mark.parametrize("q", [-6, -3, 0, 1, 1 + 1e-9, 2.5, 40])
@pytest.mark.parametrize("ends", [(0.01, 10), (0.3, 0.3000001), (50, 1e4), (0.004, 0.005)])
def test_exact_evidence_matches_high_precision_integration(q, ends):
    with mpmath.workdps(60):
        low, high, half = map(mpmath.mpf, (*ends, SSE / 2))
        shape = (3 + mpmath.mpf(q)) / 2
        mass = mpmath.gammainc(shape, half / high**2) - mpmath.gammainc(shape, half / low**2)
        if shape > 5 and low > 1:
            mass = mpmath.gammainc(shape, 0, half / low**2) - mpmath.gammainc(
                shape, 0, half / high**2
            )
        power = 1 - mpmath.mpf(q)
        constant = mpmath.log(high / low) if q == 1 else (high**power - low**power) / power
        expected = mpmath.log(mass / (2 * half**shape * constant * (2 * mpmath.pi) ** 2))
    found = log_evidence(X, Y, prior=PowerPrior(q=q, measure="sigma"), sigma_range=ends)
    assert found == pytest.approx(float(expected) - math.log(DETERMINANT) / 2, abs=1e-6)


@pytest.mark.parametrize("measure", ["sigma", "variance"])
def test_numerical_laplace_matches_the_one_done_by_hand(measure):
    peak = SSE / (6 + 2)
    height = -3 * math.log(2 * math.pi) - 4 * math.log(peak) - 4
    spread, constant = (
        (2 * peak**2 / 8, math.log(1e6)) if measure == "variance" else (peak / 16, 99.9)
    )
    volume = (2 * math.pi) ** 3 * peak**2 / DETERMINANT * spread
    prior = PowerPrior(q=2, measure=measure)
    found = log_evidence(X, Y, prior=prior, sigma_range=(0.01, 10), method="laplace")
    assert found == pytest.approx(height + math.log(volume) / 2 - math.log(constant), abs=1e-6)


def test_the_error_of_laplace_falls_as_one_over_n():
    rng = np.random.default_rng(0)
    errors = [
        compare_priors(None, rng.normal(size=n), measure="sigma", sigma_range=(0.01, 100), qs=[2])
        .laplace_error["combined"]
        .item()
        for n in (30, 300)
    ]
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.1)


def test_predictive_scores_are_those_of_the_posterior_when_the_range_is_wide():
    comparison = compare_priors(X, Y, measure="sigma", sigma_range=(1e-4, 1e7), held_out=[2, 5])
    prior, kept = PowerPrior(q=3, measure="sigma"), [0, 2, 3, 5]
    expected = linear_posterior(X[kept], Y[kept], prior=prior).log_predictive(X[[1, 4]], Y[[1, 4]])
    scores = comparison.scores().loc[3]
    assert scores["predictive"] == pytest.approx(expected)
    each = linear_posterior(X, Y, prior=prior).leave_one_out()["log density"]
    assert scores["leave-one-out"] == pytest.approx(each.sum())
    worst = each.idxmin()
    alone = compare_priors(X, Y, measure="sigma", sigma_range=(1e-4, 1e7), held_out=worst)
    assert alone.scores().loc[3, "predictive"] == pytest.approx(each[worst])


def test_laplace_declines_a_peak_outside_the_range_without_stopping_a_comparison():
    prior = PowerPrior(q=2, measure="sigma")
    with pytest.raises(NoMaximumError, match="outside sigma_range"):
        log_evidence(X, Y, prior=prior, sigma_range=(1, 10), method="laplace")
    comparison = compare_priors(X[:3], Y[:3], measure="sigma", sigma_range=(1, 10))
    assert comparison.scores()["combined"].notna().all()
    assert "Leave-one-out is impossible" in repr(comparison)
    with pytest.raises(InputError, match="no laplace combined score"):
        comparison.best(method="laplace")


def test_bad_input_is_named():
    with pytest.raises(InputError, match="too extreme"):
        compare_priors(X, Y, measure="sigma", sigma_range=(1e-200, 1e200))
    with pytest.raises(ImproperPosteriorError, match="give sigma_range"):
        log_evidence(X, Y, prior=PowerPrior(q=2, measure="sigma"))
    for number in (0, 7):
        with pytest.raises(InputError, match=f"counts from 1 to 6, so {number} is no test"):
            compare_priors(X, Y, measure="sigma", sigma_range=(0.1, 1), held_out=number)
    with pytest.raises(InputError, match="measure must be one of"):
        compare_priors(X, Y, measure="sd", sigma_range=(0.1, 1))
    with pytest.raises(InputError, match="not true or false"):
        compare_priors(X, Y, measure="sigma", sigma_range=(0.1, 1), held_out=np.arange(6) == 3)
    with pytest.raises(InputError, match="cannot be held out"):
        compare_priors(X, Y, measure="sigma", sigma_range=(0.1, 1), held_out=range(1, 5))
