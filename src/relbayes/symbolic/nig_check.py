"""Brute-force integration of a small regression, to check the NIG formulas against."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from relbayes.errors import ConvergenceError

# Arbitrary numbers: a straight line through seven points.
_X = np.column_stack([np.ones(7), np.linspace(-1.0, 1.4, 7)])
_Y = np.cos(np.arange(7.0) ** 2) + 0.7 * _X[:, 1]


def check_update(update: Callable[..., Mapping[str, Any]]) -> None:
    """Compare an update with prior × likelihood under one proper prior."""
    m, precision, alpha, beta = np.array([0.4, -0.3]), np.array([[1.1, 0.3], [0.3, 0.7]]), 1.3, 0.8

    def log_prior(theta: Any, sigma: Any) -> Any:
        form = np.einsum("...i,ij,...j", theta - m, precision, theta - m)
        return -(2 * alpha + 3) * np.log(sigma) - (beta + form / 2) / sigma**2

    _compare(update(_X, _Y, m, precision, alpha, beta), log_prior)


def check_limit(limit: Callable[..., Mapping[str, Any]], measure: str) -> None:
    """Compare a limit with the 1/σ^q prior used directly, and its β* with half the SSE."""
    for q in (2.0, 3.5):
        power = q - 1 if measure == "variance" else q
        posterior = limit(_X, _Y, q)
        _compare(posterior, lambda theta, sigma, power=power: -power * np.log(sigma))
        _require(2 * posterior["beta"], np.linalg.lstsq(_X, _Y)[1][0])


def _compare(posterior: Mapping[str, Any], log_prior: Callable[..., Any]) -> None:
    """Four moments fix the four parameters. `log_prior` is a density over θ and σ."""
    offsets = np.arange(-5.0, 5.01, 0.25)
    sigma = np.exp(np.arange(-2.0, 5.0, 0.1))[:, None, None]
    grid = np.stack(np.meshgrid(offsets, offsets), axis=-1)
    theta = np.linalg.lstsq(_X, _Y)[0] + sigma[..., None] * grid
    squares = ((_Y - theta @ _X.T) ** 2).sum(axis=-1)
    # A cell of this grid has a volume in proportion to σ³.
    log_weight = log_prior(theta, sigma) + (3 - _Y.size) * np.log(sigma) - squares / (2 * sigma**2)
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()

    alpha, beta = posterior["alpha"], posterior["beta"]
    _require((weight / sigma**2).sum(), alpha / beta)
    _require((weight / sigma**4).sum(), alpha * (alpha + 1) / beta**2)
    mean = np.einsum("abc,abci", weight, theta)
    _require(mean, np.ravel(posterior["m"]))
    scaled = (theta - mean) / sigma[..., None]
    covariance = np.einsum("abc,abci,abcj", weight, scaled, scaled)
    _require(np.linalg.inv(covariance), posterior["Lambda"])


def _require(integrated: Any, derived: Any) -> None:
    if not np.allclose(integrated, derived, rtol=1e-6, atol=0):
        raise ConvergenceError(
            f"A derived formula gives {derived} where numerical integration gives {integrated}."
        )
