"""Sums over many rows of data, at many parameter values, in bounded memory."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from relbayes.core.types import FloatArray

_BLOCK = 2**15
_NODES = chebyshev.chebpts1(16)
_TO_WEIGHTS = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))
_MANY = 500


def total(terms: Callable[[Any, Any], Any], a: Any, k: Any, weights: FloatArray) -> Any:
    """The weighted sum of ``terms(a, k)``, which has a column for each row of data."""
    if not weights.size:
        return 0.0
    offsets, slopes = a.reshape(-1, 1), k.reshape(-1, 1)
    sums = np.empty(a.size)
    step = max(1, _BLOCK // weights.size)
    for start in range(0, a.size, step):
        block = slice(start, start + step)
        sums[block] = terms(offsets[block], slopes[block]) @ weights
    return sums.reshape(a.shape)


class Rows:
    """Log times `x` with `weights`, whose terms are smooth functions of the score.

    Over one unit of score, such a term is a polynomial of degree 15 to about 1e-13. So all the
    rows in a bin that narrow can be replaced by 16 weighted points with the same moments.
    """

    def __init__(self, x: FloatArray, weights: FloatArray) -> None:
        self.x, self.weights = x, weights
        self._condensed: dict[int, tuple[FloatArray, FloatArray]] = {}

    def total(self, term: Callable[[Any], Any], a: Any, k: Any) -> Any:
        """The weighted sum of ``term(a + k x)``, for each pair (a, k)."""

        def over(a: Any, k: Any, x: FloatArray, weights: FloatArray) -> Any:
            return total(lambda a, k: term(a + k * x), a, k, weights)

        if self.x.size < _MANY or a.size < _NODES.size:
            return over(a, k, self.x, self.weights)
        sums = np.empty(a.shape)
        levels = np.ceil(np.log2(np.maximum(k, 1 / (1 + np.ptp(self.x)))))
        for level in np.unique(levels):
            here = levels == level
            sums[here] = over(a[here], k[here], *self._at(int(level)))
        return sums

    def _at(self, level: int) -> tuple[FloatArray, FloatArray]:
        """The points that stand for the rows at slopes up to ``2 ** level``."""
        if level not in self._condensed:
            scaled = np.ldexp(self.x - self.x.max(), level)
            bins, index = np.unique(np.ceil(scaled), return_inverse=True)
            points = self.x, self.weights
            if 2 * bins.size * _NODES.size < self.x.size:
                basis = chebyshev.chebvander(2 * (scaled - bins[index]) + 1, _NODES.size - 1)
                moments = [np.bincount(index, column * self.weights) for column in basis.T]
                x = self.x.max() + math.ldexp(1, -level) * (bins[:, None] + (_NODES - 1) / 2)
                points = x.ravel(), (np.transpose(moments) @ _TO_WEIGHTS).ravel()
            self._condensed[level] = points
        return self._condensed[level]
