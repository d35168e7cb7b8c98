"""Estimates of the log evidence ln p(D), and Bayes factors. `laplace` gives a further one."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relbayes.core import checks
from relbayes.errors import InputError
from relbayes.inference.draws import Draws

PLAUSIBLE = 20
"""A recommended answer counts a model unless another is this many times as well supported."""


class Evidence(NamedTuple):
    """An estimate of the log evidence, with its Monte Carlo standard error."""

    log: float
    error: float


def importance_evidence(log_weights: ArrayLike) -> Evidence:
    """The log of the mean of prior × likelihood / proposal, over draws from the proposal.

    `log_weights` are the natural logarithms of that ratio, for two or more draws. A draw outside
    the support has a log weight of −∞, and counts. The error holds only if the proposal's tails are
    at least as heavy as the posterior's.
    """
    logs = np.ravel(np.asarray(log_weights, dtype=float))
    if logs.size < 2 or not np.isfinite(logs.max()):
        raise InputError("log_weights needs two or more values, one finite, and none NaN or +inf.")
    log_mean = float(special.logsumexp(logs)) - math.log(logs.size)
    return Evidence(log_mean, float(np.exp(logs - log_mean).std(ddof=1)) / math.sqrt(logs.size))


def laplace_metropolis(log_densities: ArrayLike, draws: Draws) -> float:
    """Laplace's formula with the highest draw for the peak and the draws' own covariance.

    `log_densities` is ln(prior × likelihood) at each of ``draws.points``. The estimate is
    exact for a normal posterior, and too high for one that bends.
    """
    peak = checks.vector(log_densities, "log_densities", min_size=1).max()
    size = len(draws.names)
    if len(np.unique(draws.points, axis=0)) <= size or not np.ptp(draws.points, axis=0).all():
        raise InputError("The draws are too few, or too alike, to have a covariance.")
    log_volume = np.linalg.slogdet(np.atleast_2d(np.cov(draws.points.T)))[1] / 2
    return float(peak + size / 2 * math.log(2 * math.pi) + log_volume)


def bayes_factor(log_evidence: float, against: float) -> float:
    """How many times more probable the data are under one model than under another.

    `log_evidence` is the natural logarithm of the evidence for the one, and `against` for the
    other.

    >>> round(bayes_factor(-5.0, against=-8.0), 2)
    20.09
    """
    difference = checks.finite(log_evidence, "log_evidence") - checks.finite(against, "against")
    with np.errstate(over="ignore"):
        return float(np.exp(difference))
