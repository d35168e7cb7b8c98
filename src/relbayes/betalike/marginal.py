"""The posterior of one linear combination u of a regression's coefficients."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import integrate
from scipy.interpolate import CubicSpline

from relbayes.betalike.quadrature import UNDERFLOW, log_sum
from relbayes.betalike.slices import REPLICATES, Slices
from relbayes.core import NumericDistribution
from relbayes.core.types import FloatArray
from relbayes.errors import ApproximationWarning, ConvergenceError

_AIM, _WARN, _REFUSE = 5e-4, 2e-3, 2e-2  # Standard errors of the distribution function.
_MOST_POINTS = 1 << 16
_SAMPLED_DEPTH = 100.0  # How far below its peak a log density is followed by sampling.


def marginal(slices: Slices, *, tilt: float = 0.0) -> NumericDistribution:
    """The distribution of u, its density multiplied by exp(tilt (u − centre)).

    Its `log_normaliser` is comparable between tilts of the same slices.
    """
    while True:
        u, replicates = _tabulate(slices, tilt)
        error = _sampling_error(u, replicates) if slices.sampled else 0.0
        if error < _AIM or slices.points >= _MOST_POINTS:
            break
        slices = replace(slices, points=4 * slices.points)
    if not error < _REFUSE:
        raise ConvergenceError(
            "The posterior of so many predictors could not be integrated reliably from these "
            "data. Use fewer predictors, or give slope_sd, a prior on the slopes."
        )
    if error > _WARN:
        warnings.warn(
            f"With so many predictors for these data, posterior probabilities have a numerical "
            f"error of about {error:.1g}. Fewer predictors, or slope_sd, would reduce it.",
            ApproximationWarning,
            stacklevel=4,
        )
    heights = _pooled(replicates)
    spline = _interpolant(u, heights)
    return NumericDistribution(spline, near=u[np.argmax(heights)])


def _pooled(replicates: FloatArray) -> FloatArray:
    return log_sum(replicates)


def _interpolant(u: FloatArray, heights: FloatArray) -> Callable[[FloatArray], FloatArray]:
    """A spline through a concave function, continued in straight lines beyond its ends.

    It interpolates the inverse sinh of the fall from the peak, which tames a tail like −eᵘ.
    """
    peak = heights.max()
    spline = CubicSpline(u, np.arcsinh((heights - peak) / 100))
    slopes = np.diff(heights)[[0, -1]] / np.diff(u)[[0, -1]]

    def interpolate(x: FloatArray) -> FloatArray:
        inside = np.clip(x, u[0], u[-1])
        beyond = np.where(x < inside, *slopes) * (x - inside)
        return peak + 100 * np.sinh(np.minimum(spline(inside), 1)) + beyond

    return interpolate


def _tabulate(slices: Slices, tilt: float) -> tuple[FloatArray, FloatArray]:
    """Values of u that resolve the log density far into both tails, and its replicates."""

    def evaluate(u: FloatArray) -> FloatArray:
        return slices.log_mass(u) - math.log(slices.points) + tilt * (u - slices.centre)[:, None]

    depth = _SAMPLED_DEPTH if slices.sampled else UNDERFLOW
    u = slices.centre + min(slices.width, 1e3) * np.array([-4.0, -2, -1, 0, 1, 2, 4])
    table = evaluate(u)

    def add(new: FloatArray) -> FloatArray:
        nonlocal u, table
        values = evaluate(new)
        order = np.argsort(np.append(u, new))
        u, table = np.append(u, new)[order], np.vstack([table, values])[order]
        return _pooled(values)

    for _ in range(100):
        heights = _pooled(table)
        ends = u[[0, -1]][heights[[0, -1]] > heights.max() - depth]
        if not ends.size:
            break
        add(slices.centre + 3 * (ends - slices.centre))

    tolerance = 2e-3 if slices.sampled else 1e-6
    left, right = u[:-1], u[1:]
    for _ in range(45):
        # Drop what lies beyond the first point at that depth.
        heights = _pooled(table)
        live = np.flatnonzero(heights > heights.max() - depth)
        keep = slice(max(live[0] - 1, 0), live[-1] + 2)
        u, table, heights = u[keep], table[keep], heights[keep]
        inside = (left >= u[0]) & (right <= u[-1])
        if not inside.any():
            return u, table
        left, right = left[inside], right[inside]
        middle = (left + right) / 2
        expected, found = _interpolant(u, heights)(middle), add(middle)
        fall = np.maximum(heights.max() - found, 0)
        noise = 1e-13 * abs(heights.max())
        if slices.sampled:
            spread = table[np.searchsorted(u, middle)].std(axis=1)
            noise = np.where(fall < depth, 2 * spread, 0)
        rough = np.abs(expected - found) > tolerance * (1 + np.minimum(fall, depth)) ** 2 + noise
        left, right = np.append(left[rough], middle[rough]), np.append(middle[rough], right[rough])
        if u.size > 3000:
            break
    raise ConvergenceError(
        "The posterior is too extreme to be integrated reliably: the outcomes are all but "
        "separated, or the prediction lies very far from the data. Give slope_sd, a prior on "
        "the slopes."
    )


def _sampling_error(u: FloatArray, replicates: FloatArray) -> float:
    """The largest standard error of the distribution function."""
    below = integrate.cumulative_trapezoid(np.exp(replicates - replicates.max()), u, axis=0)
    return float((below / below[-1]).std(axis=1, ddof=1).max() / math.sqrt(REPLICATES))
