"""The distribution of a quantity that is known only through weighted draws."""

import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relbayes.core import Distribution, checks
from relbayes.core.types import FloatArray
from relbayes.errors import ApproximationWarning, InputError
from relbayes.inference.mixture import effective_size

_FEW = 5


def normalised(weights: ArrayLike | None, size: int) -> FloatArray:
    """`size` weights that sum to one; equal for None."""
    given = np.ones(size) if weights is None else checks.vector(weights, "weights")
    if given.size != size or not given.any() or given.min() < 0:
        raise InputError(f"weights must be {size} numbers, zero or more and not all zero.")
    return checks.read_only(given / given.sum())


def resample(weights: FloatArray, size: int) -> Any:
    """Indices of `size` equally likely draws, in order, by systematic resampling."""
    total = np.cumsum(weights)
    return np.searchsorted(total, total[-1] * (np.arange(size) + 0.5) / size)


class WeightedSample(Distribution):
    """The distribution that puts `weights` (equal by default) on `values`, which may be infinite.

    `title` is its caption. The density is a kernel estimate, good for drawing.

    >>> WeightedSample([1, 2, 4], [1, 2, 1]).mean()
    2.25
    """

    def __init__(self, values: ArrayLike, weights: ArrayLike | None = None, title: str = ""):
        values = np.ravel(np.asarray(values, dtype=float))
        weights = normalised(weights, values.size)
        order = np.argsort(values)
        order = order[weights[order] > 0]
        self.values, self.weights = (checks.read_only(one[order]) for one in (values, weights))
        self._title = title
        if np.isnan(self.values[-1]):
            raise InputError(f"{title or 'The quantity'} is not a number for some of the draws.")
        self._below = np.r_[0, np.cumsum(self.weights)[:-1], 1]
        self._above = np.r_[1, np.cumsum(self.weights[::-1])[-2::-1], 0]

    def cdf(self, x: ArrayLike) -> Any:
        return self._tail_at(self._below, x)

    def sf(self, x: ArrayLike) -> Any:
        return self._tail_at(self._above, x)

    def ppf(self, q: ArrayLike) -> Any:
        return self._value_at(np.searchsorted(self._below[1:-1], q), q)

    def isf(self, q: ArrayLike) -> Any:
        """The value with probability `q` above it."""
        return self._value_at(np.searchsorted(-self._above[1:-1], np.negative(q)), q)

    def rvs(self, size: Any = None, *, rng: Any = None) -> Any:
        return np.random.default_rng(rng).choice(self.values, size, p=self.weights)

    def pdf(self, x: ArrayLike) -> Any:
        with np.errstate(all="ignore"):
            points, (at, stretch) = self._axis(self.values)[0], self._axis(np.asarray(x, float))
            quartiles = points[np.searchsorted(self._below[1:-1], [0.25, 0.75])]
            width = 0.7 * np.ptp(quartiles) * effective_size(self.weights) ** -0.2
            reach = np.searchsorted(points, np.ravel(at)[:, None] + width * np.array([-9, 9]))
            sums = [
                self.weights[a:b] @ np.exp(-0.5 * ((points[a:b] - u) / width) ** 2)
                for u, (a, b) in zip(np.ravel(at), reach, strict=True)
            ]
            density = np.reshape(sums, np.shape(at)) * stretch / (width * math.sqrt(2 * math.pi))
        return np.where(np.isfinite(at), density, 0.0)[()]

    def logpdf(self, x: ArrayLike) -> Any:
        """The logarithm of `pdf` at `x`."""
        with np.errstate(divide="ignore"):
            return np.log(self.pdf(x))

    def mean(self) -> float:
        """The mean; NaN where the tail is so heavy that a few draws would decide it."""
        return self._expect(self.values)

    def var(self) -> float:
        if not math.isfinite(mean := self.mean()):
            return abs(mean)
        with np.errstate(over="ignore"):
            return self._expect((self.values - mean) ** 2)

    def _expect(self, values: FloatArray) -> float:
        terms = self.weights * values
        sizes = np.sort(np.abs(terms))
        heavy = sizes.size > 100 * _FEW and sizes[-_FEW:].sum() > sizes.sum() / 4
        with np.errstate(invalid="ignore"):
            return math.nan if heavy else float(terms.sum())

    def _axis(self, x: FloatArray) -> tuple[Any, Any]:
        """A coordinate without ends in which to smooth the draws, and its derivative."""
        return (np.log(x), 1 / x) if self.values[0] >= 0 else (x, 1.0)

    def _tail_at(self, tails: FloatArray, x: ArrayLike) -> Any:
        return np.where(np.isnan(x), np.nan, tails[np.searchsorted(self.values, x, "right")])[()]

    def _value_at(self, index: Any, q: Any) -> Any:
        q, size = np.asarray(q, dtype=float), self.values.size
        thin = (np.minimum(index, size - 1 - index) < _FEW) & (q > 0) & (q < 1)
        if size > 100 * _FEW and np.any(thin & (np.minimum(q, 1 - q) < 1e-3)):
            warnings.warn(
                f"Fewer than {_FEW} draws lie beyond this quantile, so it is only a rough value. "
                "Ask for more draws, or for a less extreme probability.",
                ApproximationWarning,
                stacklevel=3,
            )
        return np.where((q >= 0) & (q <= 1), self.values[index], np.nan)[()]

    def _caption(self) -> str:
        return self._title
