"""The posterior of one parameter under any prior, by numerical integration."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relbayes.core import NumericDistribution, checks
from relbayes.core.types import FloatArray
from relbayes.errors import InputError

LogFunction = Callable[[FloatArray], ArrayLike]


class NumericPosterior(NumericDistribution):
    """A posterior found by integration. It can be the prior of a further update."""

    @property
    def log_evidence(self) -> float:
        """ln ∫ prior × likelihood. It is a log probability only if the prior is normalised."""
        return self.log_normaliser

    def _caption(self) -> str:
        return "Posterior, by numerical integration"


def numeric_posterior(
    prior: Any,
    log_likelihood: LogFunction,
    *,
    support: tuple[float, float] | None = None,
    near: ArrayLike | None = None,
) -> NumericPosterior:
    """Multiply any prior by any likelihood of one parameter, and normalise.

    `prior` is a distribution, or a function that gives its log density, perhaps improper, on
    `support`. Functions take an array of parameter values. `near` names values where the
    posterior has mass, which is needed only if it has narrow peaks far apart or is zero
    nearly everywhere. An improper posterior raises `ImproperPosteriorError`.

    >>> from scipy import stats
    >>> posterior = numeric_posterior(stats.uniform(), lambda p: stats.binom.logpmf(1, 6, p))
    >>> round(posterior.mean(), 9)
    0.25
    """
    hints = checks.vector([] if near is None else near, "near")
    if hasattr(prior, "logpdf") and hasattr(prior, "support"):
        log_prior = prior.logpdf
        (low, high), limits = prior.support(), support or (-math.inf, math.inf)
        support = max(low, limits[0]), min(high, limits[1])
        quantiles = prior.ppf(np.linspace(0.02, 0.98, 25))
        hints = np.append(hints, quantiles[np.isfinite(quantiles)])
    elif callable(prior) and support is not None:
        log_prior = prior
    else:
        raise InputError(
            "prior must be a continuous distribution, or a log-density function with support=. "
            "For a few discrete values use bayes_table."
        )
    return NumericPosterior(
        lambda x: np.add(log_prior(x), log_likelihood(x)), support=support, near=hints
    )
