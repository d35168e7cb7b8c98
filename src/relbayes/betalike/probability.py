"""The distribution of a probability θ, held in log-odds so that both ends keep their digits."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.optimize import elementwise

from relbayes.betalike.quadrature import UNDERFLOW
from relbayes.core import Distribution
from relbayes.core.moments import Moments, spread
from relbayes.core.types import FloatArray, Seed


class LogOdds(Protocol):
    """The distribution of y = ln(θ/(1 − θ)). Every method takes and returns flat arrays."""

    @abstractmethod
    def tails(self, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The probabilities below and above `y`."""

    @abstractmethod
    def log_density(self, y: FloatArray) -> FloatArray:
        """The logarithm of the density of the log-odds."""

    @abstractmethod
    def ends(self) -> tuple[float, float]:
        """The least and greatest log-odds."""

    @abstractmethod
    def nodes(self) -> tuple[FloatArray, FloatArray]:
        """Log-odds and weights, summing to one, of a rule for expectations."""

    @abstractmethod
    def draw(self, size: int, rng: np.random.Generator) -> FloatArray:
        """Independent draws."""

    def quantile(self, q: FloatArray, *, above: bool) -> FloatArray:
        """The log-odds that leave `q`, strictly between 0 and 1, in one tail."""
        low, high = np.clip(self.ends(), -UNDERFLOW, UNDERFLOW)
        sign = -1 if above else 1

        def excess(y: FloatArray, q: FloatArray) -> FloatArray:
            tail = self.tails(y.ravel())[above].reshape(y.shape)
            return sign * (np.log(np.maximum(tail, 1e-320)) - np.log(q))

        # One look at a ladder, which crowds towards the top, saves most of the iterations.
        even = np.sinh(np.linspace(math.asinh(low), math.asinh(high), 100)[1:-1])
        ladder = np.unique([low, high, *even, *(high - np.geomspace(1e-12, 1, 40))])
        rising = np.maximum.accumulate(excess(ladder, np.ones(1)))
        rung = np.clip(np.searchsorted(rising, sign * np.log(q)), 1, ladder.size - 1)
        ends = ladder[rung - 1], ladder[rung]
        found = elementwise.find_root(excess, ends, args=(q,), tolerances={"xatol": 1e-13})
        # Without a change of sign, the quantile rounds to an end of its bracket.
        return np.where(found.status == -1, np.where(found.f_bracket[0] > 0, *ends), found.x)


@dataclass(frozen=True, repr=False, eq=False)
class ProbabilityDistribution(Distribution):
    """What is known about a probability θ whose model has uncertain parameters.

    The methods are SciPy's. Tail probabilities, and values of θ near 0, keep their relative
    accuracy. Floats cannot tell a θ within 1e-16 of 1 from 1: ask `complement` for 1 − θ.
    """

    _odds: LogOdds
    event: str
    """What θ is the probability of, in words."""
    notes: tuple[str, ...] = ()
    """What the numbers assume."""
    _flipped: bool = field(default=False, kw_only=True)

    def complement(self) -> "ProbabilityDistribution":
        """The distribution of 1 − θ, without loss of digits."""
        event = (
            self.event.removeprefix("not having ") if self._flipped else f"not having {self.event}"
        )
        return ProbabilityDistribution(self._odds, event, self.notes, _flipped=not self._flipped)

    def support(self) -> tuple[float, float]:
        """The range of θ. The probability of exactly m events can never reach 1."""
        low, high = sorted(self._theta(np.array(self._odds.ends())))
        return float(low), float(high)

    def pdf(self, x: ArrayLike) -> Any:
        """The density at `x`; zero at and beyond the ends of the range."""
        x, y = self._log_odds(x)
        density = np.where(np.isnan(y), np.nan, 0.0)
        low, high = self._odds.ends()
        if (inside := (y > low) & (y < high)).any():
            jacobian = -special.log_expit(y[inside]) - special.log_expit(-y[inside])
            with np.errstate(over="ignore"):
                density[inside] = np.exp(self._odds.log_density(y[inside]) + jacobian)
        return density.reshape(x.shape)[()]

    def cdf(self, x: ArrayLike) -> Any:
        return self._tail(x, above=self._flipped)

    def sf(self, x: ArrayLike) -> Any:
        return self._tail(x, above=not self._flipped)

    def ppf(self, q: ArrayLike) -> Any:
        return self._quantile(q, above=self._flipped)

    def isf(self, q: ArrayLike) -> Any:
        """The value with probability `q` above it."""
        return self._quantile(q, above=not self._flipped)

    def rvs(self, size: int | tuple[int, ...] | None = None, *, rng: Seed = None) -> Any:
        shape = () if size is None else size
        draws = self._odds.draw(int(np.prod(shape)), np.random.default_rng(rng))
        return self._theta(draws).reshape(shape)[()]

    def mean(self) -> float:
        """The mean of θ, which is the predictive probability of the event."""
        origin, offsets, weights = self._points
        return origin + float(weights @ offsets)

    def std(self) -> float:
        _, offsets, weights = self._points
        return spread(offsets - weights @ offsets, weights)

    def var(self) -> float:
        return self.std() ** 2

    def moments(self, order: int = 4) -> Moments:
        """The mean, sd, skewness, kurtosis and further standardised moments, up to `order`."""
        _, offsets, weights = self._points
        values = Moments._of_points(offsets, weights, order).values
        return Moments(*[self.mean(), *values[1:]][: len(values)])

    def _caption(self) -> str:
        return f"Probability of {self.event}"

    def _notes(self) -> tuple[str, ...]:
        return self.notes

    @cached_property
    def _points(self) -> tuple[float, FloatArray, FloatArray]:
        """The nearer of 0 and 1, each node's offset from it, and the weights."""
        y, weights = self._odds.nodes()
        theta = self._theta(y)
        return (0.0, theta, weights) if weights @ theta < 0.5 else (1.0, -self._theta(-y), weights)

    def _theta(self, y: FloatArray) -> FloatArray:
        return special.expit(-y if self._flipped else y)

    def _log_odds(self, x: ArrayLike) -> tuple[FloatArray, FloatArray]:
        x = np.asarray(x, dtype=float)
        y = special.logit(np.clip(x, 0, 1)).ravel()
        return x, -y if self._flipped else y

    def _tail(self, x: ArrayLike, *, above: bool) -> Any:
        x, y = self._log_odds(x)
        low, high = self._odds.ends()
        tail = np.where(np.isnan(y), np.nan, (y >= high) != above)
        if (inside := (y > low) & (y < high)).any():
            tail[inside] = np.clip(self._odds.tails(y[inside])[above], 0, 1)
        return tail.reshape(x.shape)[()]

    def _quantile(self, q: ArrayLike, *, above: bool) -> Any:
        q = np.asarray(q, dtype=float)
        y, ends = np.full(q.shape, math.nan), self._odds.ends()
        for tail, side, chosen in ((q, above, q <= 0.5), (1 - q, not above, q > 0.5)):
            y[chosen & (tail == 0)] = ends[side]
            if (inside := chosen & (tail > 0)).any():
                y[inside] = self._odds.quantile(np.asarray(tail)[inside], above=side)
        return self._theta(y)[()]


def count_event(relation: str, events: int, period: float) -> str:
    """A phrase such as "exactly 1 event in a period of 3"."""
    return f"{relation} {events:,} event{'s' * (events != 1)} in a period of {period:,.6g}"
