"""The posterior of a Poisson regression's rate, whose moments need not exist."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relbayes.betalike.linear import Poisson
from relbayes.betalike.marginal import marginal
from relbayes.betalike.slices import Slices
from relbayes.core import Distribution, NumericDistribution
from relbayes.core.types import FloatArray


@dataclass(frozen=True, repr=False, eq=False)
class Rate(Distribution):
    """λ = exp(row @ β), where `log_rate` is the distribution of its logarithm.

    Far from the data the mean or the variance can be infinite; quantiles always exist.
    """

    log_rate: NumericDistribution
    model: Poisson
    row: FloatArray
    caption: str
    notes: tuple[str, ...]

    def pdf(self, x: ArrayLike) -> Any:
        u = _log(x)
        return np.exp(self.log_rate.logpdf(u) - np.where(np.isinf(u), 0, u))

    def cdf(self, x: ArrayLike) -> Any:
        return self.log_rate.cdf(_log(x))

    def sf(self, x: ArrayLike) -> Any:
        return self.log_rate.sf(_log(x))

    def ppf(self, q: ArrayLike) -> Any:
        return _exp(self.log_rate.ppf(q))

    def isf(self, q: ArrayLike) -> Any:
        """The value with probability `q` above it."""
        return _exp(self.log_rate.isf(q))

    def mean(self) -> float:
        return float(_exp(self._centre + self._log_moment(1)))

    def var(self) -> float:
        return float(_exp(2 * _log(self.std())))

    def std(self) -> float:
        first, second = self._log_moment(1), self._log_moment(2)
        if math.isinf(second):
            return math.inf
        if second - 2 * first < 0.1:  # The difference of raw moments would lose digits.
            shift = self._centre + first
            return self.mean() * math.sqrt(self.log_rate.expect(lambda u: np.expm1(u - shift) ** 2))
        return float(_exp(self._centre + (second + math.log(-math.expm1(2 * first - second))) / 2))

    def _caption(self) -> str:
        return self.caption

    def _notes(self) -> tuple[str, ...]:
        return self.notes

    @cached_property
    def _centre(self) -> float:
        return float(self.row @ self.model.mode)

    def _log_moment(self, power: int) -> float:
        """ln E[(λ/λ at the mode)^power]."""
        if not self.model.has_moment(self.row, power):
            return math.inf

        def tilted(u: FloatArray) -> FloatArray:
            return self.log_rate.logpdf(u) + power * (u - self._centre)

        median, far = self.log_rate.isf([0.5, 1e-30])
        if tilted(far) < tilted(median) - 25:
            return NumericDistribution(tilted, near=median).log_normaliser
        # The moment comes from further out than the density is known well: integrate afresh.
        fresh = marginal(Slices(self.model, self.row), tilt=power)
        return fresh.log_normaliser - self.log_rate.log_normaliser


def _log(x: ArrayLike) -> Any:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(np.asarray(x, dtype=float), 0))


def _exp(u: ArrayLike) -> Any:
    with np.errstate(over="ignore"):
        return np.exp(u)
