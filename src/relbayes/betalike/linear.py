"""The posterior of a logistic or Poisson regression, which in both is log-concave."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import optimize, special

from relbayes.core.types import FloatArray

_BLOCK = 1 << 16  # Linear predictors evaluated at once: they then stay in the cache.
_STEEPEST = 10.0


@dataclass(frozen=True, eq=False)
class LinearModel(ABC):
    """`events` out of `size`, the trials or the exposure, for each row of `design`.

    Each coefficient has a normal prior about zero, which is flat where `precision` is zero.
    """

    design: FloatArray
    events: FloatArray
    size: FloatArray
    precision: FloatArray

    @abstractmethod
    def _log_likelihood(self, eta: FloatArray) -> FloatArray:
        """Summed over the last axis, the rows."""

    @abstractmethod
    def _derivatives(self, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each row's slope and minus its curvature."""

    @abstractmethod
    def _free_side(self) -> FloatArray:
        """For each row, the sign of a change in η that never lowers its likelihood, or 0."""

    @abstractmethod
    def _pooled(self) -> float:
        """A first guess at the intercept."""

    def with_row(self, events: float, size: float) -> Self:
        """Add an observation at the mean of the predictors, as a conjugate prior does."""
        return replace(
            self,
            design=np.vstack([self.design, np.eye(self.precision.size)[0]]),
            events=np.append(self.events, events),
            size=np.append(self.size, size),
        )

    def merged(self) -> Self:
        """Pool the rows that share their predictors."""
        design, group = np.unique(self.design, axis=0, return_inverse=True)
        events, size = (
            np.bincount(group.ravel(), v).astype(float) for v in (self.events, self.size)
        )
        return replace(self, design=design, events=events, size=size)

    def log_density(self, beta: FloatArray) -> FloatArray:
        """Unnormalised, for coefficients along the last axis."""
        flat = beta.reshape(-1, beta.shape[-1])
        step = max(1, _BLOCK // self.events.size)
        values = -0.5 * flat**2 @ self.precision
        for start in range(0, len(flat), step):
            block = slice(start, start + step)
            values[block] += self._log_likelihood(flat[block] @ self.design.T)
        return values.reshape(beta.shape[:-1])

    def curvature(self, beta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The gradient of the log density, and minus its Hessian."""
        slope, bend = self._derivatives(beta @ self.design.T)
        hessian = (self.design.T * bend[..., None, :]) @ self.design + np.diag(self.precision)
        return slope @ self.design - self.precision * beta, hessian

    def climb(self, start: FloatArray, basis: FloatArray, ridge: Any = 0.0) -> FloatArray:
        """From each row of `start`, Newton's method to the highest point along `basis`."""
        beta, height = start.copy(), self.log_density(start)
        active = np.arange(len(beta))
        lengths = np.append(0.0, 4.0 ** np.arange(-10, 4))[:, None]
        for _ in range(100):
            gradient, hessian = self.curvature(beta[active])
            inverse = np.linalg.pinv(basis.T @ hessian @ basis + ridge, hermitian=True)
            step = (inverse @ (gradient @ basis)[..., None])[..., 0] @ basis.T
            tried = beta[active, None] + lengths * step[:, None]
            heights = self.log_density(tried)
            best = np.arange(active.size), heights.argmax(axis=1)
            gain = heights[best] - height[active]
            beta[active], height[active] = tried[best], heights[best]
            active = active[gain > 1e-15]
            if not active.size:
                break
        return beta

    @cached_property
    def mode(self) -> FloatArray:
        """The most probable coefficients of a proper posterior."""
        identity = np.eye(self.precision.size)
        return self.climb(self._pooled() * identity[:1], identity)[0]

    def escape(self) -> FloatArray | None:
        """A direction along which the likelihood never falls, if there is one.

        Under a flat prior the posterior is proper exactly when there is none.
        """
        side = self._free_side()
        free, held = self.design[side != 0] * side[side != 0, None], self.design[side == 0]
        if not free.size:
            return None
        found = optimize.linprog(
            -free.sum(axis=0),
            A_ub=-free,
            b_ub=np.zeros(len(free)),
            A_eq=held,
            b_eq=np.zeros(len(held)),
            bounds=(-1, 1),
            options={"primal_feasibility_tolerance": 1e-10},
        )
        return found.x if found.fun < -1e-7 else None


class Logistic(LinearModel):
    """η is the log-odds of a success."""

    def _log_likelihood(self, eta: FloatArray) -> FloatArray:
        shared = np.log1p(np.exp(-np.minimum(np.abs(eta), 700))) @ self.size
        failures = self.size - self.events
        return np.minimum(eta, 0) @ self.events - np.maximum(eta, 0) @ failures - shared

    def _derivatives(self, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        theta, rest = special.expit(eta), special.expit(-eta)
        return self.events * rest - (self.size - self.events) * theta, self.size * theta * rest

    def _free_side(self) -> FloatArray:
        return 1.0 * (self.events == self.size) - (self.events == 0)

    def _pooled(self) -> float:
        return float(special.logit(self.events.sum() / self.size.sum()))


class Poisson(LinearModel):
    """η is the logarithm of the rate."""

    def _log_likelihood(self, eta: FloatArray) -> FloatArray:
        gap, over, unit = self._gaps(eta)
        excess = np.expm1(gap - over) + np.exp(_STEEPEST) * over * (1 + over / 2)
        return gap @ self.events - excess @ unit

    def _derivatives(self, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        gap, over, unit = self._gaps(eta)
        mean = unit * np.exp(gap - over)
        return self.events - mean * (1 + over), mean

    def _gaps(self, eta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """ln of each expected count over the observed one, so that large counts do not cancel.

        Past `_STEEPEST`, where the likelihood underflowed long before, the exponential is
        continued as a parabola. Nothing overflows, and Newton's method can find its way back.
        """
        unit = np.maximum(self.events, 1)
        gap = eta + np.log(self.size / unit)
        return gap, np.maximum(gap - _STEEPEST, 0), unit

    def _free_side(self) -> FloatArray:
        return -1.0 * (self.events == 0)

    def _pooled(self) -> float:
        return float(np.log(self.events.sum() / self.size.sum()))

    def has_moment(self, row: FloatArray, power: int) -> bool:
        """Whether the rate at `row`, to this power, has a finite mean.

        Under flat priors it has one when the mean predictors of the events, with `power` more
        events put at `row`, lie strictly inside the hull of the observed predictors.
        """
        if self.precision.any():
            return True
        target = (self.events @ self.design + power * row) / (self.events.sum() + power)
        # Write the target as a mixture of the rows whose least weight is as large as possible.
        matrix = np.column_stack([self.design.T, self.design.mean(axis=0)])
        found = optimize.linprog(
            -np.eye(1, len(self.design) + 1)[0][::-1], A_eq=matrix, b_eq=target
        )
        return found.status == 0 and -found.fun > 1e-9
