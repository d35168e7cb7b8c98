"""The density of greatest entropy among those with given moments."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from relbayes.betalike.admissible import check_admissible
from relbayes.betalike.moments import Moments, check_support
from relbayes.betalike.quadrature import gauss, log_sum
from relbayes.core import Distribution, NumericDistribution, checks
from relbayes.core.types import FloatArray
from relbayes.errors import ConvergenceError, InputError

TOLERANCE = 1e-7
"""How closely every standardised moment is met, relative to its size where that exceeds 1."""

_ROUNDS = 5  # Of solving, and then moving the panels to where the density changes.
_REACH = 100.0  # Standard deviations at which an infinite interval is cut.


@dataclass(frozen=True, repr=False, eq=False)
class MaxEntDensity(Distribution):
    """A density proportional to exp(φ₁z + φ₂z² + …), with z = (x − location)/scale.

    `maxent` makes it. From the second order on, location and scale are the mean and the sd.
    """

    multipliers: FloatArray
    """φ₁, φ₂, …"""
    location: float
    scale: float
    _support: tuple[float, float]
    _edges: FloatArray = field(repr=False)

    def support(self) -> tuple[float, float]:
        """The interval on which the density was asked for."""
        return self._support

    def pdf(self, x: ArrayLike) -> Any:
        z = self._standardise(x)
        inside = np.clip(z, self._edges[0], self._edges[-1])
        density = np.exp(self._exponent(inside) - self._log_normaliser) / self.scale
        return np.where((z < self._edges[0]) | (z > self._edges[-1]), 0.0, density)[()]

    def cdf(self, x: ArrayLike) -> Any:
        return self._standard.cdf(self._standardise(x))

    def sf(self, x: ArrayLike) -> Any:
        return self._standard.sf(self._standardise(x))

    def ppf(self, q: ArrayLike) -> Any:
        x = np.clip(self.location + self.scale * self._standard.ppf(q), *self._support)
        return np.select([np.equal(q, 0), np.equal(q, 1)], self._support, x)[()]

    def mean(self) -> float:
        return self.moments(1).mean

    def var(self) -> float:
        return self.moments(2).sd ** 2

    def moments(self, order: int = 4) -> Moments:
        """The density's own moments, by integration."""
        z, weights = gauss(self._edges, 20)
        weights = weights * np.exp(self._exponent(z) - self._log_normaliser)
        mean, sd, *higher = Moments._of_points(
            z, weights, max(checks.count(order, "order"), 2)
        ).values
        return Moments(*[self.location + self.scale * mean, self.scale * sd, *higher][:order])

    def entropy(self) -> float:
        """−∫ p ln p, the quantity that was maximised."""
        z, weights = gauss(self._edges, 20)
        log_density = self._exponent(z) - self._log_normaliser
        return math.log(self.scale) - float(weights * np.exp(log_density) @ log_density)

    def _caption(self) -> str:
        low, high = self._support
        return f"MaxEnt density of order {self.multipliers.size} from {low:g} to {high:g}"

    def _standardise(self, x: ArrayLike) -> FloatArray:
        return (np.asarray(x, dtype=float) - self.location) / self.scale

    def _exponent(self, z: FloatArray) -> FloatArray:
        return polynomial.polyval(z, np.append(0.0, self.multipliers))

    @cached_property
    def _log_normaliser(self) -> float:
        z, weights = gauss(self._edges, 20)
        return float(log_sum(self._exponent(z) + np.log(weights)))

    @cached_property
    def _standard(self) -> NumericDistribution:
        low, high = self._edges[[0, -1]]
        peaks = _turning_points(self.multipliers, low, high)
        return NumericDistribution(self._exponent, support=(low, high), near=[0.0, *peaks])


def maxent(moments: Moments, *, support: tuple[float, float]) -> MaxEntDensity:
    """The density on `support` that has these moments and assumes nothing else.

    It is exp(a polynomial whose degree is the number of moments). No moments give the uniform
    density, a mean on a half line the exponential, a mean and sd on the whole line the normal.
    The multipliers minimise a convex function (Rockinger and Jondeau, 2002), and the moments
    of the answer are verified on a finer rule than the one that found it. Moments that no
    density on `support` can have raise `InputError`, which names the condition they break.

    >>> waiting = maxent(Moments(2.0), support=(0, math.inf))
    >>> round(float(waiting.sf(2.0)), 6), round(math.exp(-1), 6)
    (0.367879, 0.367879)
    """
    if not isinstance(moments, Moments):
        raise InputError(
            "moments must be Moments(mean, sd, skewness, kurtosis, ...) or "
            f"Moments.from_raw([E[x], E[x²], ...]), not {moments!r}."
        )
    low, high = check_support(support)
    check_admissible(moments, low, high)
    location, scale = _frame(moments, low, high)
    ends = np.array([low - location, high - location]) / scale
    cut = np.isinf(ends)
    ends[cut] = np.sign(ends[cut]) * _REACH
    targets = np.array([0.0, 1.0, *moments.values[2:]])[: moments.order]
    multipliers, edges = _solve(targets, *ends)
    density = MaxEntDensity(checks.read_only(multipliers), location, scale, (low, high), edges)
    at_cut = density._exponent(ends[cut]) - density._log_normaliser
    if np.any(at_cut + moments.order * math.log(_REACH) > -30):
        raise InputError(
            f"No MaxEnt density from {low:g} to {high:g} has these moments: they ask for a "
            "heavier tail than exp(polynomial) has, and mass escapes to the infinite end. "
            "Give a finite interval as support."
        )
    return density


def _frame(moments: Moments, low: float, high: float) -> tuple[float, float]:
    """A location and a scale on which the density is about one unit wide."""
    if moments.order >= 2:
        return moments.mean, moments.sd
    if moments.order == 1:
        location, scale = moments.mean, min(moments.mean - low, high - moments.mean)
    else:
        location, scale = (low + high) / 2, high - low
    if math.isinf(scale):
        missing = "a finite end or an sd" if moments.order else "two finite ends or a mean"
        raise InputError(
            f"Entropy has no maximum from {low:g} to {high:g}, since the density can spread "
            f"for ever. Give {missing}."
        )
    return location, scale


def _solve(targets: FloatArray, low: float, high: float) -> tuple[FloatArray, FloatArray]:
    """Multipliers that meet the raw moments `targets`, and panels that resolve the density."""
    multipliers = np.zeros(targets.size)
    multipliers[1:2] = -0.5
    outward = 4 * 1.15 ** np.arange(math.ceil(math.log(max(-low, high, 4) / 4, 1.15)) + 1)
    start = np.concatenate([-outward, np.linspace(-4, 4, 17), outward])
    edges = _graded(start, multipliers, low, high)
    for _ in range(_ROUNDS):
        multipliers = _minimise(multipliers, targets, *gauss(edges, 10))
        edges = _graded(start, multipliers, low, high)
        z, weights = gauss(edges, 20)
        powers = polynomial.polyvander(z, targets.size)[:, 1:]
        log_mass = powers @ multipliers + np.log(weights)
        if _error(np.exp(log_mass - log_sum(log_mass)) @ powers, targets) < TOLERANCE:
            return multipliers, edges
        start = np.union1d(start, (start[1:] + start[:-1]) / 2)
    raise ConvergenceError(
        "No MaxEnt density could be verified for these moments. They lie at the very edge of "
        "what is possible on this interval, or need a spike far out in a tail. Use fewer "
        "moments or a narrower interval."
    )


def _error(found: FloatArray, targets: FloatArray) -> float:
    return float(np.max(np.abs(found - targets) / np.maximum(1, np.abs(targets)), initial=0))


def _turning_points(multipliers: FloatArray, low: float, high: float) -> FloatArray:
    roots = polynomial.polyroots(polynomial.polyder(np.append(0.0, multipliers)))
    return roots.real[(roots.imag == 0) & (roots.real > low) & (roots.real < high)]


def _graded(edges: FloatArray, multipliers: FloatArray, low: float, high: float) -> FloatArray:
    """Add panels that shrink towards each end and turning point, where a spike can sit."""
    exponent = np.append(0.0, multipliers)
    points = np.array([low, high, *_turning_points(multipliers, low, high)])
    slope, bend = (
        np.abs(polynomial.polyval(points, polynomial.polyder(exponent, j))) for j in (1, 2)
    )
    widths = 1 / np.maximum(slope + np.sqrt(bend), 1)
    offsets = widths[:, None] * np.array([0, *(2.0 ** np.arange(7)), *(-(2.0 ** np.arange(7)))])
    return np.unique(np.clip(np.append(edges, points[:, None] + offsets), low, high))


def _minimise(
    multipliers: FloatArray, targets: FloatArray, z: FloatArray, weights: FloatArray
) -> FloatArray:
    """Newton's method on ln ∫ exp Σ φⱼ(zʲ − targetⱼ) dz, whose gradient is the moments' error."""
    excess = polynomial.polyvander(z, targets.size)[:, 1:] - targets
    with np.errstate(divide="ignore"):
        log_weights = np.log(weights)
    for _ in range(300):
        log_mass = excess @ multipliers + log_weights
        log_mass -= log_sum(log_mass)
        mass = np.exp(log_mass)
        gradient = mass @ excess
        if _error(gradient + targets, targets) < TOLERANCE / 100:
            break
        # A square root of the Hessian has half its condition number's digits.
        root = np.sqrt(mass)[:, None] * (excess - gradient)
        sizes = np.linalg.norm(root, axis=0) + 1e-100
        _, singular, axes = np.linalg.svd(root / sizes, full_matrices=False)
        step = -axes.T @ (axes @ (gradient / sizes) / (singular**2 + 1e-26)) / sizes
        length = _line_search(log_mass, excess @ step)
        if length == 0:
            break
        multipliers = multipliers + length * step
    return multipliers


def _line_search(log_mass: FloatArray, change: FloatArray) -> float:
    """How far to go along a step: to where the convex objective has nearly stopped falling.

    Stopping short would leave a far point that blocks the step too light for the next Hessian
    to see, and the search would stall on it.
    """

    def slope(length: float) -> float:
        moved = log_mass + length * change
        mass = np.exp(moved - moved.max())
        return float(mass @ change / mass.sum())

    first, short, long, length = slope(0), 0.0, math.inf, 1.0
    for _ in range(200 if first < 0 else 0):
        now = slope(length)
        if abs(now) < -0.3 * first:
            return length
        short, long = (length, long) if now < 0 else (short, length)
        length = 2 * length if math.isinf(long) else (short + long) / 2 if short else long / 16
    return short
