"""Adaptive piecewise-polynomial tables of a density on a stretch of the real line."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from relbayes.core.types import FloatArray
from relbayes.errors import ConvergenceError

LogDensity = Callable[[FloatArray], FloatArray]

NODES, WEIGHTS = legendre.leggauss(24)
NEGLIGIBLE = 700.0
"""A log density this far under the peak is about to underflow."""
_TO_COEFFICIENTS = np.linalg.inv(legendre.legvander(NODES, NODES.size - 1))
_TOLERANCE = 1e-10
_MOST_PANELS = 4000


@dataclass(frozen=True)
class Panels:
    """Adjoining panels with the log density at each one's Gauss–Legendre nodes."""

    left: FloatArray
    right: FloatArray
    log_density: FloatArray

    @property
    def nodes(self) -> FloatArray:
        """Positions, one row a panel."""
        return _nodes(self.left, self.right)

    @cached_property
    def peak(self) -> float:
        """The largest log density. Masses are relative to its exponential."""
        return float(self.log_density.max())

    @cached_property
    def masses(self) -> FloatArray:
        """The mass that each node stands for."""
        return self._half[:, None] * WEIGHTS * np.exp(self.log_density - self.peak)

    def partial_mass(self, index: np.ndarray, z: FloatArray, *, above: bool) -> FloatArray:
        """The mass of panel `index` that lies below, or above, the position `z` in it."""
        t = np.clip((z - self.left[index]) / self._half[index] - 1, -1, 1)
        integral = self._integrals[above][:, index]
        return np.maximum(legendre.legval(t, integral, tensor=False), 0) * self._half[index]

    def locate(self, index: np.ndarray, mass: FloatArray, *, above: bool) -> FloatArray:
        """The inverse of `partial_mass`, by Newton's method kept inside a shrinking bracket."""
        integral = self._integrals[above][:, index]
        slope = legendre.legder(integral)
        target, rising = mass / self._half[index], -1 if above else 1
        low, high, t = -np.ones_like(mass), np.ones_like(mass), np.zeros_like(mass)
        for _ in range(60):
            excess = legendre.legval(t, integral, tensor=False) - target
            low = np.where(rising * excess <= 0, t, low)
            high = np.where(rising * excess >= 0, t, high)
            with np.errstate(all="ignore"):
                step = t - excess / legendre.legval(t, slope, tensor=False)
            t, before = np.where((step >= low) & (step <= high), step, (low + high) / 2), t
            if np.all(np.abs(t - before) < 1e-10):
                break
        return self.left[index] + (t + 1) * self._half[index]

    @cached_property
    def _half(self) -> FloatArray:
        return (self.right - self.left) / 2

    @cached_property
    def _integrals(self) -> tuple[FloatArray, FloatArray]:
        series = _TO_COEFFICIENTS @ np.exp(self.log_density - self.peak).T
        return legendre.legint(series, lbnd=-1), -legendre.legint(series, lbnd=1)


def ladder(centre: float, reach: FloatArray, *, first: float, ratio: float) -> FloatArray:
    """Positions that run from `centre` to both ends in geometrically growing steps."""
    steps = first * ratio ** np.arange(np.log(np.ptp(reach) / first) / np.log(ratio) + 1)
    return np.unique(np.clip(centre + np.concatenate([-steps, [0], steps]), *reach))


def tabulate(log_density: LogDensity, edges: FloatArray, blur: LogDensity) -> Panels:
    """Halve the panels between `edges` until a polynomial fits the density on each.

    `blur` gives the rounding error of a position, below which nothing can be resolved.
    """
    left, right = edges[:-1], edges[1:]
    kept: list[tuple[FloatArray, FloatArray, FloatArray, FloatArray]] = []
    peak, used = -np.inf, 0
    while left.size:
        nodes = _nodes(left, right)
        values = log_density(nodes)
        top = values.max(axis=1)
        peak, used = max(peak, top.max()), used + left.size
        with np.errstate(invalid="ignore"):
            shape = np.nan_to_num(np.exp(values - top[:, None]))
        error = np.abs(shape @ _TO_COEFFICIENTS[-3:].T).max(axis=1)
        steepness = 1 + np.ptp(shape, axis=1) / (right - left)
        noise = 1e-14 * np.abs(top) + 30 * blur(nodes).max(axis=1) * steepness
        done = (error <= _TOLERANCE + noise) | (top < peak - NEGLIGIBLE) | (used > _MOST_PANELS)
        done |= right - left < 1e-14 * np.maximum(np.abs(left), 1e-16)
        kept.append((left[done], right[done], values[done], error[done]))
        middle = (left + right)[~done] / 2
        left, right = np.append(left[~done], middle), np.append(middle, right[~done])
    left, right, values, error = (np.concatenate(part) for part in zip(*kept, strict=True))
    order = np.argsort(left)
    panels = Panels(left[order], right[order], values[order])
    if not np.average(error[order], weights=panels.masses.sum(axis=1)) < 1e-6:
        raise ConvergenceError(
            "The density is too rough to integrate to six digits. "
            "Check that its logarithm is computed without noise or cancellation."
        )
    return panels


def _nodes(left: FloatArray, right: FloatArray) -> FloatArray:
    return (left + right)[:, None] / 2 + (right - left)[:, None] / 2 * NODES
