import math

import numpy as np
import pytest
from scipy import special, stats

from relbayes.errors import ApproximationWarning, InputError, NoMaximumError
from relbayes.inference import laplace


@pytest.mark.parametrize("units", [(1, 1, 1), (1e-9, 1, 1e9)])
def test_a_correlated_normal_is_recovered_exactly_in_any_units(units):
    mean = np.array([3.0, -200.0, 0.0])
    covariance = np.array([[1, 0.9999, 0.1], [0.9999, 1, 0.1], [0.1, 0.1, 2]])
    normal = stats.multivariate_normal(mean, covariance)
    fit = laplace(
        lambda x: np.atleast_1d(normal.logpdf(x / units)) + 7, np.multiply([1, -190, 0], units)
    )
    assert fit.mode / units == pytest.approx(mean, abs=1e-6)
    assert fit.covariance / np.outer(units, units) == pytest.approx(covariance, abs=1e-6)
    assert fit.log_evidence == pytest.approx(7, abs=1e-6)
    assert fit.distribution.logpdf(fit.mode) == pytest.approx(normal.logpdf(mean), abs=1e-6)


@pytest.mark.parametrize("n", [2, 10, 1000])
def test_the_gamma_integral_gives_stirlings_formula(n):
    fit = laplace(lambda x: n * np.log(x[:, 0]) - x[:, 0], [0.5], names=["x"])
    stirling = n * math.log(n) - n + 0.5 * math.log(2 * math.pi * n)
    assert fit.log_evidence == pytest.approx(stirling, abs=1e-6)
    assert special.gammaln(n + 1) - fit.log_evidence == pytest.approx(1 / (12 * n), rel=0.01)
    assert fit.summary().loc["x"].tolist() == pytest.approx([n, math.sqrt(n)], rel=1e-5)


def test_the_peak_of_a_curved_ridge_is_found():
    def banana(x):
        return -(100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)

    assert laplace(banana, np.zeros(6)).mode == pytest.approx(np.ones(6), abs=1e-5)


@pytest.mark.parametrize(
    "log_density",
    [
        lambda x: np.where(x[:, 0] >= 0, -x[:, 0] - x[:, 1] ** 2, -np.inf),
        lambda x: -((x[:, 0] + x[:, 1]) ** 2),
        lambda x: -(x[:, 0] ** 2),
        lambda x: np.zeros(len(x)),
        lambda x: -np.logaddexp(0, -x[:, 0]) - x[:, 1] ** 2,
        lambda x: -np.abs(x[:, 0]) - x[:, 1] ** 2,
        lambda x: -(x[:, 0] ** 4) - x[:, 1] ** 2,
    ],
    ids=["edge", "ridge", "unused parameter", "flat", "ever rising", "corner", "no curvature"],
)
def test_a_density_without_a_peak_is_refused(log_density):
    with pytest.raises(NoMaximumError):
        laplace(log_density, [1.0, 1.0])


def test_a_peak_close_to_an_edge_warns():
    with pytest.warns(ApproximationWarning, match="support ends"):
        laplace(lambda x: np.where(x[:, 0] > -0.3, -0.5 * x[:, 0] ** 2, -np.inf), [1.0])


def test_bad_input_is_named():
    with pytest.raises(InputError, match="zero at the start"):
        laplace(lambda x: np.log(x[:, 0]), [-1.0])
    with pytest.raises(InputError, match="one value for each row"):
        laplace(lambda x: -np.sum(x**2), [1.0])
    with pytest.raises(InputError, match="2 different names"):
        laplace(lambda x: -np.sum(x**2, axis=1), [1.0, 1.0], names=["a", "a"])
