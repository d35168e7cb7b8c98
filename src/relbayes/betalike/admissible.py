"""Which moments a density on a given interval can have.

Given the lower moments, each moment has an open range. Its ends come from the fact that
E[w(x) p(x)²] > 0 for every polynomial p, where w is 1, x − low, high − x or their product.
"""

import math

import numpy as np
from scipy import linalg

from relbayes.core.moments import Moments, moment_name
from relbayes.core.types import FloatArray
from relbayes.errors import InputError


def check_admissible(moments: Moments, low: float, high: float) -> None:
    """Raise `InputError`, naming the condition, unless some density has these moments."""
    start = f"No density from {low:g} to {high:g} has these moments: "
    if moments.order < 1:
        return
    mean = moments.mean
    if not low < mean < high:
        raise InputError(f"{start}the mean, {mean:g}, must lie strictly between the ends.")
    if moments.order < 2:
        return
    left, right = (low - mean) / moments.sd, (high - mean) / moments.sd
    if -left * right <= 1:
        raise InputError(
            f"{start}the variance must be below (mean − low)(high − mean), so the sd must be "
            f"below {moments.sd * math.sqrt(-left * right):.4g}, not {moments.sd:g}."
        )
    standard = np.array([1.0, 0.0, 1.0, *moments.values[2:]])
    for order in range(3, moments.order + 1):
        least, most = _range(standard[:order], left, right)
        value, name = standard[order], moment_name(order)
        if order == 4 and value <= least:
            raise InputError(
                f"{start}the kurtosis must exceed skewness² + 1 = {least:.4g}, but is {value:g}."
            )
        if not least < value < most:
            side, limit = ("above", least) if value <= least else ("below", most)
            raise InputError(
                f"{start}on this interval and with these lower moments, the {name} must be "
                f"{side} {limit:.4g}, but is {value:g}."
            )


def _range(lower: FloatArray, left: float, right: float) -> tuple[float, float]:
    """The range of the next moment after `lower`, which starts with the zeroth."""
    if lower.size % 2:
        floor, ceiling = [-left, 1.0], [right, -1.0]
    else:
        floor, ceiling = [1.0], [-left * right, left + right, -1.0]
    return _limit(lower, floor, -math.inf), _limit(lower, ceiling, math.inf)


def _limit(lower: FloatArray, weight: list[float], unbounded: float) -> float:
    """The next moment at which the matrix of E[w(x) x^(i+j)] becomes singular."""
    if not np.isfinite(weight).all():
        return unbounded
    known = np.correlate(np.append(lower, 0.0), weight)
    size = known.size // 2
    matrix = linalg.hankel(known[: size + 1], known[size:])
    column = matrix[:-1, -1]
    corner = column @ np.linalg.solve(matrix[:-1, :-1], column)
    return float((corner - matrix[-1, -1]) / weight[-1])
