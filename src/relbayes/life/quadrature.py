"""Adaptive integration of many single-peaked functions at once, in logarithms.

Each panel holds the *logarithm* of its function at Chebyshev points. That is nearly a low
polynomial even where the function is a spike, so few of the costly values are needed. The points
include the panel's ends, so the highest of them is next to the peak and halving cannot miss it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, legendre

from relbayes.core.types import FloatArray
from relbayes.errors import ConvergenceError

LogFunction = Callable[[Any, Any], Any]
"""Takes a column of problem numbers and rows of points; returns the log values there."""

NOTHING = -1e300
"""Stands for the logarithm of zero, so that differences stay defined."""

_DEGREE = 16
_POINTS = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE)).T
_TRAPEZIUM = np.convolve(np.diff(_POINTS), [0.5, 0.5])
_FINE, _FINE_WEIGHTS = legendre.leggauss(48)
_TO_FINE = _TO_SERIES @ chebyshev.chebvander(_FINE, _DEGREE).T
_CELLS = -np.cos(np.pi * np.arange(33) / 32)
_GAUSS, _GAUSS_WEIGHTS = legendre.leggauss(8)
_IN_CELLS = _CELLS[:-1, None] + np.diff(_CELLS)[:, None] * (_GAUSS + 1) / 2
_TO_CELLS = chebyshev.chebvander(_IN_CELLS.ravel(), _DEGREE).T
_DEEP = -2000.0
"""Callers scale their functions so that a log value below this underflows in any answer."""


@dataclass(frozen=True)
class Integrals:
    """Finished integrals. The panels are sorted by problem and position."""

    log_total: FloatArray
    problem: Any
    start: FloatArray
    end: FloatArray
    log_values: FloatArray
    log_mass: FloatArray
    smooth: Any

    def cdf(self, problem: Any, x: FloatArray) -> FloatArray:
        """The share of each problem's integral that lies below `x`."""
        return batched(self._cdf, problem, x, size=8192)

    def ppf(self, problem: Any, share: FloatArray) -> FloatArray:
        """The points below which these shares of each problem's integral lie."""
        return batched(self._ppf, problem, share, size=8192)

    def _cdf(self, problem: Any, x: FloatArray) -> FloatArray:
        panel = self._locate(problem, self.end, x)
        start, end = self.start[panel], self.end[panel]
        u = np.clip((2 * x - start - end) / (end - start), -1, 1)
        cell = np.clip(np.searchsorted(_CELLS, u) - 1, 0, _CELLS.size - 2)
        return np.clip(self._shares[panel, cell] + self._part(panel, cell, u)[0], 0, 1)

    def _ppf(self, problem: Any, share: FloatArray) -> FloatArray:
        panel = self._locate(problem, self._shares[:, -1], share)
        cell = (self._shares[panel, 1:-1] < share[:, None]).sum(axis=1)
        before, after = self._shares[panel, cell], self._shares[panel, cell + 1]
        low, high = _CELLS[cell], _CELLS[cell + 1]
        u = low + (high - low) * np.clip(
            (share - before) / np.maximum(after - before, 1e-300), 0, 1
        )
        for _ in range(30):
            part, density = self._part(panel, cell, u)
            step = (share - before - part) / np.maximum(density, 1e-300)
            u, last = np.clip(u + step, low, high), u
            if np.all(np.abs(u - last) < 1e-8):
                break
        return self.start[panel] + (self.end - self.start)[panel] * (u + 1) / 2

    def nodes(self) -> tuple[FloatArray, FloatArray]:
        """Points and weights that stand for the distribution, where there is one problem."""
        points = self.start[:, None] + (self.end - self.start)[:, None] * (_FINE + 1) / 2
        weights = np.exp(chebyshev.chebval(_FINE, self._series.T)) * _FINE_WEIGHTS
        return points.ravel(), weights.ravel() / weights.sum()

    @cached_property
    def _series(self) -> FloatArray:
        """Each panel's log density over (-1, 1); level where the panel is too light to matter."""
        total = self.log_total[self.problem]
        scaled = self.log_values - total[:, None] + np.log((self.end - self.start) / 2)[:, None]
        series = np.where(self.smooth[:, None], scaled, 0) @ _TO_SERIES
        series[~self.smooth, 0] = (self.log_mass - total - np.log(2))[~self.smooth]
        return series

    @cached_property
    def _shares(self) -> FloatArray:
        """The share of its problem's integral below each edge of each panel's cells."""
        density = np.exp(self._series @ _TO_CELLS).reshape(-1, *_IN_CELLS.shape)
        within = np.cumsum(density @ _GAUSS_WEIGHTS * np.diff(_CELLS) / 2, axis=1)
        rank = np.arange(self.problem.size) - np.searchsorted(self.problem, self.problem)
        masses = np.zeros((self.log_total.size, rank.max() + 2))
        masses[self.problem, rank + 1] = within[:, -1]
        before = masses.cumsum(axis=1)[self.problem, rank]
        return np.column_stack([before, before[:, None] + within])

    def _locate(self, problem: Any, rising: FloatArray, value: FloatArray) -> Any:
        """The first panel of each problem whose entry in `rising` reaches `value`."""
        # Complex numbers sort by real part and then by imaginary part.
        keys = problem + 1j * np.clip(value, NOTHING, -NOTHING)
        found = np.searchsorted(self.problem + 1j * rising, keys)
        return np.minimum(found, np.searchsorted(self.problem, problem, side="right") - 1)

    def _part(self, panel: Any, cell: Any, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The share from the start of a cell to `u`, and the density at `u`."""
        half = (u - _CELLS[cell]) / 2
        points = np.vstack([_CELLS[cell] + half * (_GAUSS[:, None] + 1), u])
        density = np.exp(chebyshev.chebval(points, self._series[panel].T, tensor=False))
        return half * (_GAUSS_WEIGHTS @ density[:-1]), density[-1]


def integrate(
    log_function: LogFunction,
    edges: FloatArray,
    low: Any = -np.inf,
    high: Any = np.inf,
    *,
    tolerance: float,
) -> Integrals:
    """Integrate one function for each row of `edges`, from `low` to `high`.

    A row of `edges` is a first guess at panels that cover the peak. Panels are added outwards
    until the function has died away, and split until the estimated error of each is below
    `tolerance` times the integral.
    """
    size = len(edges)
    low, high = np.broadcast_to(low, size), np.broadcast_to(high, size)
    span = edges[:, -1] - edges[:, 0]
    edges = np.clip(edges, low[:, None], high[:, None])
    edges[:, 0] = np.maximum(np.minimum(edges[:, 0], high - span / 2), low)
    edges[:, -1] = np.minimum(np.maximum(edges[:, -1], low + span / 2), high)
    first, last = edges[:, 0].copy(), edges[:, -1].copy()
    problem, column = np.nonzero((np.diff(edges) > 0) & (low < high)[:, None])
    new = problem, edges[problem, column], edges[problem, column + 1]
    panels = _measure(log_function, *new)
    for _ in range(200):
        problem, start, end, values, log_mass, _, log_error, parts = panels
        top = np.full(size, NOTHING)
        np.maximum.at(top, problem, log_mass)
        sums = np.bincount(problem, np.exp(log_mass - top[problem]), minlength=size)
        log_total = top + np.log(np.maximum(sums, 1))
        allowed = (log_total + np.log(tolerance + 1e-14 * np.abs(top)))[problem]
        split = (log_error >= allowed) & (log_error > NOTHING)
        span = last - first
        faint = np.maximum(allowed - 5 - np.log(span[problem]), NOTHING)
        highest = np.full(size, NOTHING)
        np.maximum.at(highest, problem, values.max(axis=1))
        faint = np.where(highest[problem] < _DEEP, highest[problem], faint)
        down, up = (
            problem[(edge == outer[problem]) & (outer != limit)[problem] & (value >= faint)]
            for edge, outer, limit, value in (
                (start, first, low, np.where(values[:, 0] > NOTHING, values[:, 0], -np.inf)),
                (end, last, high, np.where(values[:, -1] > NOTHING, values[:, -1], -np.inf)),
            )
        )
        if not (split.any() or down.size or up.size):
            order = np.lexsort((start, problem))
            return Integrals(log_total, *(array[order] for array in panels[:6]))
        below = np.maximum(first[down] - span[down], low[down])
        above = np.minimum(last[up] + span[up], high[up])
        pieces = _divide(problem[split], start[split], end[split], parts[split])
        added = (down, below, first[down]), (up, last[up], above), pieces
        fresh = _measure(log_function, *map(np.concatenate, zip(*added, strict=True)))
        first[down], last[up] = below, above
        panels = tuple(np.concatenate([a[~split], b]) for a, b in zip(panels, fresh, strict=True))
        if problem.size > 2000 * size:
            break
    raise ConvergenceError(
        "An integral over the posterior did not settle. Narrower prior ranges may help."
    )


def _divide(problem: Any, start: FloatArray, end: FloatArray, parts: Any) -> tuple[Any, Any, Any]:
    """Cut each panel into its number of equal parts."""
    panel = np.repeat(np.arange(parts.size), parts)
    piece = np.arange(panel.size) - (np.cumsum(parts) - parts)[panel]
    left, right = piece / parts[panel], (piece + 1) / parts[panel]
    start, end = start[panel], end[panel]
    return problem[panel], start * (1 - left) + end * left, start * (1 - right) + end * right


def _measure(
    log_function: LogFunction, problem: Any, start: FloatArray, end: FloatArray
) -> tuple[Any, ...]:
    """Evaluate new panels: their values, integrals and errors, and how they would be split."""
    points = start[:, None] * (1 - _POINTS) / 2 + end[:, None] * (1 + _POINTS) / 2
    values = np.maximum(log_function(problem[:, None], points), NOTHING) if start.size else points
    if np.isnan(values).any():
        raise ConvergenceError("The posterior density could not be computed for these data.")
    top = values.max(axis=1)
    relative = values - top[:, None]
    fall = -relative.min(axis=1)
    error = np.abs(relative @ _TO_SERIES[:, -2:]).sum(axis=1)
    # These are the steepest flank and the sharpest peak that the fine rule takes to 1e-12.
    flank = np.maximum(relative[:, 0], relative[:, -1]) > -2
    smooth = (error < 0.1) & (fall < np.where(flank, 250, 80))
    fine = np.exp(np.where(smooth[:, None], relative, 0) @ _TO_FINE) @ _FINE_WEIGHTS
    rough = np.exp(relative) @ _TRAPEZIUM
    log_half = np.log((end - start) / 2)
    log_mass = top + log_half + np.log(np.where(smooth, fine, rough))
    log_error = np.where(smooth, log_mass + np.log(error + 1e-300), top + log_half)
    buried = (top < _DEEP) & (np.sort(relative, axis=1)[:, -3] > 0.01 * top)
    grain = 1e-15 * np.maximum(np.abs(start), np.abs(end)) / (end - start)
    rounded = (grain > 0.01) | (
        smooth & (error < grain * (1 + fall))
    )  # By the points' last digits.
    log_error[buried | rounded] = NOTHING
    return problem, start, end, values, log_mass, smooth, log_error, np.where(fall > 1e3, 4, 2)


def batched(function: Callable[..., FloatArray], *arrays: Any, size: int = 1024) -> FloatArray:
    """Apply a function of flat arrays to arrays of any shape, in batches that bound memory."""
    shaped = np.broadcast_arrays(*arrays)
    flat = [array.ravel() for array in shaped]
    result = np.empty(flat[0].size)
    for start in range(0, result.size, size):
        result[start : start + size] = function(*(array[start : start + size] for array in flat))
    return result.reshape(shaped[0].shape)
