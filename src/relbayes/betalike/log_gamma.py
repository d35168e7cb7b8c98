"""The posterior of ln λ when λ is gamma, for root finders that ask for its tails many times.

It equals ``scipy.stats.loggamma``, whose checks of arguments cost far more than its formulas.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from relbayes.core.types import FloatArray

_TINY = -700.0  # Below this ln(λT), the distribution function is the first term of its series.


@dataclass(frozen=True)
class LogGamma:
    """u = ln λ, where λ is Gamma(`events`, `exposure`)."""

    events: float
    exposure: float

    def logpdf(self, u: FloatArray) -> Any:
        v = u + math.log(self.exposure)
        return self.events * v - np.exp(v) - math.lgamma(self.events)

    def cdf(self, u: FloatArray) -> Any:
        v = u + math.log(self.exposure)
        return np.where(
            v < _TINY, np.exp(self._series(v)), special.gammainc(self.events, np.exp(v))
        )

    def sf(self, u: FloatArray) -> Any:
        v = u + math.log(self.exposure)
        above = special.gammaincc(self.events, np.exp(v))
        return np.where(v < _TINY, -np.expm1(self._series(v)), above)

    def ppf(self, q: FloatArray) -> Any:
        with np.errstate(divide="ignore"):
            return self._position(special.gammaincinv(self.events, q), np.log(q))

    def isf(self, q: FloatArray) -> Any:
        with np.errstate(divide="ignore"):
            return self._position(special.gammainccinv(self.events, q), np.log1p(-q))

    def _series(self, v: FloatArray) -> FloatArray:
        return self.events * np.minimum(v, _TINY) - math.lgamma(self.events + 1)

    def _position(self, total: FloatArray, log_below: FloatArray) -> FloatArray:
        v, far = np.log(total), (log_below + math.lgamma(self.events + 1)) / self.events
        return np.where(v < _TINY, far, v) - math.log(self.exposure)
