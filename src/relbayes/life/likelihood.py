"""The censored log-likelihood, in coordinates where it is concave.

With ``x = ln(t / origin)`` for an origin among the data, the score of a time is ``a + k x``.
The log-likelihood is concave in the *offset* a and the *slope* k for every kind of censoring,
and the unit of time enters only through the origin.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from relbayes.core.types import FloatArray
from relbayes.life.data import kinds
from relbayes.life.laws import Normal, soft_exp
from relbayes.life.models import Model

_BLOCK = 2**15
"""Terms evaluated at once, which bounds the memory whatever the number of rows."""


class Likelihood:
    """The probability of rows of `counts` lives from `lower` to `upper` under one model."""

    def __init__(
        self, model: Model, lower: FloatArray, upper: FloatArray, counts: FloatArray
    ) -> None:
        self.model, self.law = model, model.law
        exact, right, left, between = kinds(lower, upper)
        right = right & (lower > 0)
        failed = np.isfinite(upper)
        self.last_alive = float(lower.max(initial=0))
        self.first_dead = float(upper.min(initial=np.inf))
        self.failures = float(counts[failed].sum())
        self.origin = self.last_alive or 1.0
        if self.failures:  # A recorded time, so that tied failures have x = 0 exactly.
            self.origin = float(np.sort(upper[failed])[(failed.sum() - 1) // 2])
        self.exact = self.x(lower[exact]), counts[exact]
        self.right = self.x(lower[right]), counts[right]
        self.left = self.x(upper[left]), counts[left]
        self.between = self.x(lower[between]), counts[between]
        self.widths = np.log1p((upper[between] - lower[between]) / lower[between])
        self.n_exact = float(counts[exact].sum())
        self.n_located = self.n_exact + float(counts[between].sum())
        self.constant = -float(counts[exact] @ np.log(lower[exact]))
        """What turns densities of log life into densities of life. Calls leave it out."""
        x, weights = self.exact
        self._mean = float(weights @ x) / max(self.n_exact, 1)
        self._scatter = float(weights @ (x - self._mean) ** 2)
        self._exposed = np.r_[x, self.right[0]], np.r_[weights, self.right[1]]

    def x(self, time: Any) -> Any:
        """The log of a time over the origin."""
        return np.log(time) - np.log(self.origin)

    @property
    def conjugate(self) -> bool:
        """Whether ``exp(a)`` enters as the rate of a gamma density does."""
        inspected = self.left[0].size or self.between[0].size
        return not (inspected or isinstance(self.law, Normal))

    def __call__(self, a: Any, k: Any) -> Any:
        """The log-likelihood at arrays of offsets and slopes."""
        a, k = np.broadcast_arrays(a, k)
        law, r = self.law, self.n_exact
        centre = a + k * self._mean
        if isinstance(law, Normal):
            total = r * (np.log(k) + law.logpdf(centre)) - 0.5 * self._scatter * k * k
            total = total + _sum(lambda z, _: law.logsf(z), a, k, *self.right)
        else:
            total = r * (np.log(k) + centre)
            if self._exposed[0].size:
                total = total - soft_exp(a + self.log_exposure(k))
        total = total + _sum(lambda z, _: law.logcdf(z), a, k, *self.left)
        return total + _sum(lambda z, k: law.log_between(z, k * self.widths), a, k, *self.between)

    def log_exposure(self, k: Any) -> Any:
        """The log of the sum of ``(t / origin)^k`` over exact failures and survivors."""
        x, weights = self._exposed
        slopes, index = np.unique(k, return_inverse=True)
        sums = _sum(lambda z, _: np.exp(z), np.zeros(slopes.size), slopes, x - x.max(), weights)
        return (np.log(sums) + slopes * x.max())[index].reshape(np.shape(k))

    def derivatives(self, a: float, k: float) -> tuple[FloatArray, FloatArray]:
        """The gradient and the Hessian in (a, k) at one point."""
        law = self.law
        gradient, hessian = np.zeros(2), np.zeros((2, 2))

        def add(x: Any, weights: Any, first: Any, second: Any, other: Any = None) -> None:
            y = x if other is None else other
            first, second = weights * first, weights * second
            gradient[:] += first.sum(), first @ x
            hessian[:] += (second.sum(), second @ y), (second @ x, second @ (x * y))

        def add_densities(x: Any, weights: Any) -> None:
            add(x, weights, *law.logpdf_slopes(a + k * x))
            gradient[1] += weights.sum() / k
            hessian[1, 1] -= weights.sum() / k**2

        add_densities(*self.exact)
        z = a + k * self.right[0]
        hazard = soft_exp(law.log_hazard(z))
        add(*self.right, -hazard, -hazard * law.log_hazard_slope(z))
        if self.left[0].size:
            z = a + k * self.left[0]
            ratio = np.exp(law.logpdf(z) - law.logcdf(z))
            add(*self.left, ratio, ratio * (law.logpdf_slopes(z)[0] - ratio))
        if self.widths.size:
            x, weights = self.between
            # The differences below would cancel, but so narrow an interval acts as a density.
            narrow = k * self.widths < 1e-4
            add_densities((x + self.widths / 2)[narrow], weights[narrow])
            start, weights, widths = x[~narrow], weights[~narrow], self.widths[~narrow]
            end = start + widths
            log_mass = law.log_between(a + k * start, k * widths)
            low, high = (np.exp(law.logpdf(a + k * x) - log_mass) for x in (start, end))
            add(start, weights, -low, -low * (law.logpdf_slopes(a + k * start)[0] + low), start)
            add(end, weights, high, high * (law.logpdf_slopes(a + k * end)[0] - high), end)
            add(start, weights, 0, low * high, end)
            add(end, weights, 0, low * high, start)
        return gradient, hessian

    def rough_offset(self, k: float) -> float:
        """An offset at which about as many failures are expected as were seen."""
        x = np.r_[self._exposed[0], self.left[0], self.between[0] + self.widths]
        if not x.size:
            return 0.0
        weights = np.r_[self._exposed[1], self.left[1], self.between[1]]
        exposure = float(weights @ np.exp(k * (x - x.max())))
        return math.log(max(self.failures, 0.5) / exposure) - k * float(x.max())


def _sum(term: Callable[[Any, Any], Any], a: Any, k: Any, x: Any, weights: Any) -> Any:
    """The weighted sum over rows of ``term(a + k x, k)``, for each pair (a, k)."""
    if not x.size:
        return 0.0
    offsets, slopes = a.reshape(-1, 1), k.reshape(-1, 1)
    total = np.empty(a.size)
    step = max(1, _BLOCK // x.size)
    for start in range(0, a.size, step):
        block = slice(start, start + step)
        total[block] = term(offsets[block] + slopes[block] * x, slopes[block]) @ weights
    return total.reshape(a.shape)
