"""The evidence of a linear model: exactly, and by Laplace's method.

A 1/σ^q prior is normalised on a range of σ, and the coefficients get a flat density of one.
"""

import math

import numpy as np
from scipy import special

from relbayes.core.numeric import NumericDistribution
from relbayes.core.types import FloatArray
from relbayes.errors import InputError, NoMaximumError
from relbayes.inference import laplace
from relbayes.regression.design import Design
from relbayes.regression.posterior import fit_design
from relbayes.regression.priors import NIGPrior, PowerPrior
from relbayes.regression.solution import Solution

_LOG_2PI = math.log(2 * math.pi)


def conjugate_evidence(design: Design, prior: NIGPrior) -> float:
    """The ratio of the posterior's normalising constant to the prior's, as a logarithm."""
    return float(
        fit_design(design, prior)._log_integral()
        - np.linalg.slogdet(prior.relative_covariance)[1] / 2
        - special.gammaln(prior.shape)
        + prior.shape * math.log(prior.scale)
    )


def exact_evidence(solution: Solution, prior: PowerPrior, low: float, high: float) -> float:
    """The coefficients integrate as a normal density, and σ as an incomplete gamma function."""
    spare = solution.design.y.size - len(solution.design.names)
    shape, half = (spare + prior.dof) / 2, solution.squares / 2
    if not (low / math.sqrt(half) > 1e-60 and high / math.sqrt(half) < 1e60):
        raise InputError(f"The range {low:g} to {high:g} for σ is too extreme to integrate over.")
    return (
        solution.log_root_determinant
        - spare / 2 * _LOG_2PI
        - math.log(2)
        - shape * math.log(half)
        + _log_gamma_integral(shape, half / high / high, half / low / low)
        - _log_normaliser(prior, low, high)
    )


def laplace_evidence(solution: Solution, prior: PowerPrior, low: float, high: float) -> float:
    """Laplace's method in (θ, σ²) or (θ, σ), whichever the prior is a density over.

    As in He et al. (2021), the range of σ enters only through the prior's constant.
    """
    count, size = solution.design.y.size, len(solution.design.names)
    power = 2 if prior.measure == "variance" else 1
    peak = math.sqrt(solution.squares / (count + prior.q)) if count + prior.q > 0 else math.inf
    if not low < peak < high:
        raise NoMaximumError(
            f"Under the prior {prior} the posterior peaks at σ = {peak:.3g}, outside sigma_range, "
            'so Laplace\'s method does not apply. Widen the range or use method="exact".'
        )

    def log_integrand(points: FloatArray) -> FloatArray:
        # The coefficients are measured along axes that make the columns of X orthonormal.
        sigma = np.where(points[:, -1] > 0, points[:, -1], np.nan) ** (1 / power)
        squares = solution.squares + np.sum(points[:, :-1] ** 2, axis=1)
        return -(count + prior.q) * np.log(sigma) - squares / (2 * sigma**2)

    fit = laplace(log_integrand, np.append(np.zeros(size), peak**power))
    constant = count / 2 * _LOG_2PI + math.log(power) + _log_normaliser(prior, low, high)
    return fit.log_evidence + solution.log_root_determinant - constant


def _log_normaliser(prior: PowerPrior, low: float, high: float) -> float:
    """ln ∫ σ^(−dof − 1) dσ over the range, without overflow, and smooth through dof = 0."""
    width, end = math.log(high) - math.log(low), low if prior.dof > 0 else high
    return math.log(width * special.exprel(-abs(prior.dof) * width)) - prior.dof * math.log(end)


def _log_gamma_integral(shape: float, low: float, high: float) -> float:
    """ln ∫ u^(shape − 1) e^(−u) du from `low` to `high`, for any real shape."""
    if shape > 0:
        tail = special.gammaincc if low > shape else special.gammainc
        ends = tail(shape, [low, high])
        mass = abs(ends[1] - ends[0])
        if mass > max(1e-5 * ends.max(), 1e-290):
            return float(special.gammaln(shape)) + math.log(mass)
    # Measured from the lower end, so that a range far out in the tail keeps its digits.
    width = math.log(high / low)
    rest = NumericDistribution(
        lambda t: shape * t - low * np.expm1(t),
        support=(0, width),
        near=min(math.log(shape / low) if shape > low else 1 / (1 + low - shape), width / 2),
    )
    return shape * math.log(low) - low + rest.log_normaliser
