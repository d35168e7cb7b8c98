"""Estimates of the fraction failed that assume no model, for probability plots."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from relbayes.core.types import FloatArray
from relbayes.errors import ConvergenceError
from relbayes.life.data import LifeData, checked, kinds


def plotting_positions(data: LifeData) -> pd.DataFrame:
    """The estimated ``probability`` of failure by each ``time``, allowing for censoring.

    Failures and survivors get Johnson's adjusted ranks with Benard's approximation to the
    median, ``(rank - 0.3) / (n + 0.4)``; tied failures share their mean rank. Data with
    inspections get Turnbull's estimate, at the end of each interval to which it gives mass and
    at the middle of the step for an exact failure. A probability of 1 is left out.

    >>> plotting_positions(LifeData([10, 30], survivors=[20])).probability.round(3).tolist()
    [0.206, 0.647]
    """
    exact, right, *_ = kinds(checked(data).lower, data.upper)
    if not (exact | right).all():
        return _turnbull(data)
    # The rows are sorted, with a failure ahead of a survivor of the same age.
    n, tied = data.n_units, data.counts[exact]
    at_risk = (n - np.cumsum(data.counts) + data.counts)[exact]
    log_kept = np.log1p(-tied / (at_risk + 1))
    log_before = np.cumsum(log_kept) - log_kept
    rank = -(n + 1) * np.expm1(log_before + np.log1p(-(tied + 1) / 2 / (at_risk + 1)))
    return pd.DataFrame({"time": data.lower[exact], "probability": (rank - 0.3) / (n + 0.4)})


def _turnbull(data: LifeData) -> pd.DataFrame:
    """The distribution of life under which the records are most likely."""
    exact = data.lower == data.upper
    starts = np.where(exact, np.nextafter(data.lower, 0), data.lower)
    ends = np.unique(data.upper)
    # Mass can lie only where the start of one record is followed directly by the end of another.
    ends = ends[np.unique(np.searchsorted(ends, starts, side="right"))]
    first = np.searchsorted(ends, starts, side="right")
    stop = np.searchsorted(ends, data.upper, side="right")
    mass = _likeliest_masses(first, stop, data.counts / data.n_units, ends.size)
    probability = np.cumsum(mass) - np.where(np.isin(ends, data.lower[exact]), mass / 2, 0)
    keep = (
        np.isfinite(ends) & (mass > 1e-2 / data.n_units) & (probability < 1 - 1e-2 / data.n_units)
    )
    return pd.DataFrame({"time": ends[keep], "probability": probability[keep]})


def _likeliest_masses(first: Any, stop: Any, shares: FloatArray, size: int) -> FloatArray:
    """The masses of `size` intervals, where each record covers those from `first` to `stop`.

    The self-consistency step alone crawls, so it alternates with a Newton step on the
    cumulative masses, which isotonic regression keeps in order.
    """

    def covered(below: FloatArray) -> FloatArray:
        return np.maximum(below[stop] - below[first], 1e-150)

    def at_ends(values: FloatArray) -> tuple[Any, Any]:
        return np.bincount(first, values, size + 1), np.bincount(stop, values, size + 1)

    below = np.linspace(0, 1, size + 1)
    for _ in range(5000):
        growth = np.cumsum(np.subtract(*at_ends(shares / covered(below))))[:-1]
        if growth.max() < 1 + 1e-7:  # At the maximum no interval would gain from more mass.
            return np.diff(below)
        below = np.r_[0, np.cumsum(np.diff(below) * np.maximum(growth, 0))]
        now = covered(below)
        gradient = -np.subtract(*at_ends(shares / now))[1:-1]
        curvature = np.add(*at_ends(shares / now**2))[1:-1]
        target = isotonic_regression(below[1:-1] + gradient / curvature, weights=curvature).x
        step = np.r_[0, np.clip(target, 0, 1), 1] - below
        for fraction in 1, 0.5, 0.1, 0.01:
            if shares @ np.log(covered(below + fraction * step) / now) > 0:
                below = below + fraction * step
                break
    raise ConvergenceError("The plotting positions of these inspection records did not settle.")
