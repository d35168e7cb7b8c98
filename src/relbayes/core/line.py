"""A smooth map from the whole real line onto a variable's range.

Powers of the distance to an end of the range become exponentials on the line, so spikes at
a bound and heavy tails are both easy to integrate there.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from relbayes.core.types import FloatArray

_FARTHEST = 1e150  # Its square is still a float.
_CLOSEST = 1e-11  # Nearer than this share of a bound, rounding hides the distance to it.


@dataclass(frozen=True)
class Line:
    """The map for the range from `low` to `high`; `centre` anchors one that has no ends."""

    low: float
    high: float
    centre: float = 0.0

    def value(self, z: FloatArray) -> FloatArray:
        """The variable at position `z`."""
        if math.isfinite(self.low) and math.isfinite(self.high):
            gap = (self.high - self.low) * special.expit(-np.abs(z))
            return np.where(z < 0, self.low + gap, self.high - gap)
        if math.isfinite(self.low):
            return self.low + np.exp(z)
        if math.isfinite(self.high):
            return self.high - np.exp(-z)
        return self.centre + np.sinh(z)

    def position(self, x: FloatArray) -> FloatArray:
        """The inverse of `value`: infinite at and beyond the ends."""
        if math.isinf(self.low) and math.isinf(self.high):
            return np.arcsinh(x - self.centre)
        x = np.clip(x, self.low, self.high)
        with np.errstate(divide="ignore"):
            below = np.log(x - self.low) if math.isfinite(self.low) else 0.0
            above = np.log(self.high - x) if math.isfinite(self.high) else 0.0
        return np.asarray(below - above)

    def log_slope(self, z: FloatArray) -> FloatArray:
        """The logarithm of the derivative of `value`."""
        if math.isfinite(self.low) and math.isfinite(self.high):
            return math.log(self.high - self.low) + special.log_expit(z) + special.log_expit(-z)
        if math.isinf(self.low) and math.isinf(self.high):
            return np.logaddexp(z, -z) - math.log(2)
        return z if math.isfinite(self.low) else -z

    def reach(self) -> FloatArray:
        """The two positions between which floating-point numbers resolve the variable."""

        def gap(bound: float) -> float:
            return min(max(_CLOSEST * abs(bound), 1 / _FARTHEST), 1e-3 * (self.high - self.low))

        first = self.low + gap(self.low) if math.isfinite(self.low) else -_FARTHEST
        last = self.high - gap(self.high) if math.isfinite(self.high) else _FARTHEST
        return self.position(np.array([first, last]))
