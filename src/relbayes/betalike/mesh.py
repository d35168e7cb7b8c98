"""The distribution of log-odds that depend on two uncertain numbers.

The two numbers are written as independent standard normal scores. The log-odds are tabulated
on a square grid of scores and taken as linear on each of its triangles, whose contribution to
any tail is then an area. Nothing is assumed about where the function rises or falls.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from relbayes.betalike.probability import LogOdds
from relbayes.betalike.quadrature import UNDERFLOW
from relbayes.core.types import FloatArray

SCORES = np.linspace(-7.5, 7.5, 301)


@dataclass(frozen=True)
class Meshed(LogOdds):
    """``function(a, b)`` for independent standard normal a and b; it broadcasts."""

    function: Callable[[FloatArray, FloatArray], FloatArray]

    def ends(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def tails(self, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        knots = self._score.x
        score = self._score(np.clip(y, knots[0], knots[-1]))
        score = np.select([y < knots[0], y > knots[-1]], [-np.inf, np.inf], score)
        return special.ndtr(score), special.ndtr(-score)

    def log_density(self, y: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", invalid="ignore"):
            value = np.log(self._score(y, 1) / math.sqrt(2 * math.pi)) - self._score(y) ** 2 / 2
        return np.where(np.isnan(value), -np.inf, value)

    def nodes(self) -> tuple[FloatArray, FloatArray]:
        weights = np.exp(-np.add.outer(SCORES**2, SCORES**2) / 2).ravel()
        return self._values.ravel(), weights / weights.sum()

    def draw(self, size: int, rng: np.random.Generator) -> FloatArray:
        return self.function(*rng.standard_normal((2, size)))

    @cached_property
    def _values(self) -> FloatArray:
        return np.clip(self.function(SCORES[:, None], SCORES), -2 * UNDERFLOW, 2 * UNDERFLOW)

    @cached_property
    def _score(self) -> PchipInterpolator:
        """The normal score of the log-odds' distribution function, through exact knots."""
        values, weights = self.nodes()
        order = np.argsort(values)
        ranks = np.searchsorted(np.cumsum(weights[order]), special.ndtr(np.arange(-7, 7.01, 0.07)))
        knots = values[order][np.minimum(ranks, values.size - 1)]
        # Where θ piles up against 0 or 1, quantiles alone would leave its middle unresolved.
        even = np.sinh(np.linspace(-1, 1, 147) * math.asinh(UNDERFLOW))
        knots = np.unique(np.concatenate([knots, even, [values.min(), values.max()]]))
        knots = knots[np.append(True, np.diff(knots) > 1e-12)]
        below, above = _triangle_tails(self._values, knots)
        score = np.where(below < above, special.ndtri(below), -special.ndtri(above))
        # Keep one knot beyond each end of the mass, at a score the grid cannot tell from infinite.
        first, last = np.argmax(score > -9), score.size - np.argmax(score[::-1] < 9)
        keep = slice(max(min(first, last) - 1, 0), max(first, last) + 1)
        if below[-1] < 0.5 or above[0] < 0.5:
            keep = slice(None)
        score = np.maximum.accumulate(np.clip(score, -9, 9))
        return PchipInterpolator(knots[keep], score[keep], extrapolate=False)


def _triangle_tails(values: FloatArray, knots: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The probabilities below and above each knot."""
    step = SCORES[1] - SCORES[0]
    halves = [
        [values[:-1, :-1], values[1:, :-1], values[:-1, 1:]],
        [values[1:, 1:], values[1:, :-1], values[:-1, 1:]],
    ]
    low, middle, high = np.sort(np.moveaxis(np.array(halves), 1, 0).reshape(3, -1), axis=0)
    centroids = [(SCORES[:-1] + share * step) ** 2 for share in (1 / 3, 2 / 3)]
    mass = np.exp(-np.array([np.add.outer(c, c) for c in centroids]) / 2).ravel()
    mass /= mass.sum()

    # Knots before `first` have the whole triangle above them, those from `last` on below them.
    last = np.searchsorted(knots, high, "left")
    first = np.minimum(np.searchsorted(knots, low, "right"), last)
    below = np.cumsum(np.bincount(last, mass, knots.size + 1))[:-1]
    above = np.cumsum(np.bincount(first, mass, knots.size + 1)[::-1])[::-1][1:]
    cut = np.repeat(np.arange(mass.size), last - first)
    knot = np.arange(cut.size) + np.repeat(last - np.cumsum(last - first), last - first)
    y, low, middle, high = knots[knot], low[cut], middle[cut], high[cut]
    early = y < middle
    tip = np.where(early, low, high)
    corner = (y - tip) ** 2 / (np.abs(middle - tip) * (high - low))
    share = np.where(early, corner, 1 - corner)
    below += np.bincount(knot, mass[cut] * share, knots.size)
    above += np.bincount(knot, mass[cut] * (1 - share), knots.size)
    return below.astype(float), above.astype(float)
