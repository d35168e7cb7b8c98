"""Estimates of the fraction failed that assume no model, for probability plots."""

import warnings

import numpy as np
import pandas as pd

from relbayes.errors import ApproximationWarning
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
    """The distribution of greatest likelihood, by the self-consistency iteration."""
    exact = data.lower == data.upper
    starts = np.where(exact, np.nextafter(data.lower, 0), data.lower)
    ends = np.unique(data.upper)
    # Mass can lie only where the start of one record is followed directly by the end of another.
    ends = ends[np.unique(np.searchsorted(ends, starts, side="right"))]
    first = np.searchsorted(ends, starts, side="right")
    stop = np.searchsorted(ends, data.upper, side="right")
    shares = data.counts / data.n_units
    mass = np.full(ends.size, 1 / ends.size)
    for _ in range(20_000):
        below = np.r_[0, np.cumsum(mass)]
        claims = shares / (below[stop] - below[first])
        gains = np.bincount(first, claims, ends.size + 1) - np.bincount(stop, claims, ends.size + 1)
        growth = np.cumsum(gains)[:-1]
        mass *= growth
        if growth.max() < 1 + 1e-5:  # At the maximum no interval would gain from more mass.
            break
    else:
        warnings.warn(
            "The plotting positions had not quite settled. Fits and posteriors do not use them.",
            ApproximationWarning,
            stacklevel=3,
        )
    probability = np.cumsum(mass) - np.where(np.isin(ends, data.lower[exact]), mass / 2, 0)
    keep = (
        np.isfinite(ends) & (mass > 1e-2 / data.n_units) & (probability < 1 - 1e-2 / data.n_units)
    )
    return pd.DataFrame({"time": ends[keep], "probability": probability[keep]})
