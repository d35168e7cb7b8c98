"""Lives as engineers record them: failures, survivors, inspections and counts."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from relbayes.core import Result, checks
from relbayes.core.types import FloatArray
from relbayes.errors import InputError


@dataclass(frozen=True, repr=False, eq=False, init=False)
class LifeData(Result):
    """What is known of the life of each unit.

    `failures` are times of failure, and `survivors` the ages of units still working (right
    censored). `failed_before` are times of a first inspection that found a unit failed (left
    censored), and `failed_between` pairs of the last inspection passed and the first one failed
    (interval censored). `time_unit` only labels tables and plots.

    Each distinct record is kept once: `counts` units have a life from `lower` to `upper`.

    >>> data = LifeData([410, 780], survivors=[1600, 1600], failed_between=[(900, 1200)])
    >>> data.n_units, data.n_failures
    (5, 3)
    """

    lower: FloatArray
    upper: FloatArray
    counts: FloatArray
    time_unit: str

    def __init__(
        self,
        failures: ArrayLike = (),
        survivors: ArrayLike = (),
        *,
        failed_before: ArrayLike = (),
        failed_between: ArrayLike = (),
        time_unit: str = "",
    ) -> None:
        exact = checks.vector(failures, "failures", above_zero=True)
        right = _ages(survivors, "survivors")
        left = checks.vector(failed_before, "failed_before", above_zero=True)
        start, end = _pairs(failed_between)
        lower = np.concatenate([exact, right, np.zeros(left.size), start])
        upper = np.concatenate([exact, np.full(right.size, np.inf), left, end])
        self._keep(lower, upper, None, time_unit)

    @classmethod
    def from_times(
        cls,
        times: ArrayLike,
        *,
        failed: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        time_unit: str = "",
    ) -> Self:
        """Rows of a time, whether the units had `failed` or still worked, and how many they are."""
        lower = _ages(times, "times")
        status = _column(failed, "failed", lower.size)
        checks.each(status, (status == 0) | (status == 1), "failed", "true or false (1 or 0)")
        checks.each(lower, (lower > 0) | (status == 0), "A time of failure", "greater than zero")
        upper = np.where(status == 1, lower, np.inf)
        return cls.from_bounds(lower, upper, counts=counts, time_unit=time_unit)

    @classmethod
    def from_bounds(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        counts: ArrayLike | None = None,
        time_unit: str = "",
    ) -> Self:
        """Rows that bracket a life.

        The bounds are equal for a known time of failure. `upper` is infinite for a survivor,
        and `lower` is zero for a unit found failed at its first inspection.
        """
        start = _ages(lower, "lower")
        try:
            end = np.array(upper, dtype=float, ndmin=1)
        except (TypeError, ValueError) as error:
            raise InputError(f"upper must be a list of numbers ({error}).") from None
        if end.shape != start.shape:
            raise InputError(f"upper has {end.size} value(s), but lower has {start.size}.")
        checks.each(end, end > 0, "upper", "greater than zero (infinite for a survivor)")
        checks.each(end, end >= start, "upper", "at least as large as lower")
        data = cls.__new__(cls)
        data._keep(start, end, counts, time_unit)
        return data

    @classmethod
    def from_records(cls, records: Any) -> Self:
        """The lives that `relbayes.data.read_life` read from a file."""
        if not all(hasattr(records, name) for name in ("lower", "upper", "count", "unit")):
            raise InputError(
                f"records must be what data.read_life returns, not {type(records).__name__}."
            )
        return cls.from_bounds(
            records.lower, records.upper, counts=records.count, time_unit=records.unit
        )

    def _keep(self, lower: FloatArray, upper: FloatArray, counts: Any, time_unit: str) -> None:
        weights = _column(counts, "counts", lower.size)
        whole = (weights >= 0) & (weights == np.round(weights))
        checks.each(weights, whole, "counts", "whole numbers, zero or more")
        if not weights.any():
            raise InputError("The life data hold no units: give at least one failure or survivor.")
        order = np.lexsort((upper, lower))
        order = order[weights[order] > 0]
        lower, upper = lower[order], upper[order]
        first = np.flatnonzero(np.r_[True, (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1])])
        merged = np.add.reduceat(weights[order], first)
        for name, array in ("lower", lower[first]), ("upper", upper[first]), ("counts", merged):
            object.__setattr__(self, name, checks.read_only(array))
        object.__setattr__(self, "time_unit", str(time_unit))

    @property
    def n_units(self) -> int:
        """How many units there are."""
        return int(self.counts.sum())

    @property
    def n_failures(self) -> int:
        """How many units failed, whether or not the time is known exactly."""
        return int(self.counts[np.isfinite(self.upper)].sum())

    @property
    def n_survivors(self) -> int:
        """How many units were still working when last seen."""
        return self.n_units - self.n_failures

    def summary(self) -> pd.DataFrame:
        """The number of units of each kind, and the first and last time among them."""
        names = "failed at a known time", "still working", "failed before", "failed between"
        rows = {}
        for name, mask in zip(names, kinds(self.lower, self.upper), strict=True):
            if mask.any():
                times = recorded_times(self.lower[mask], self.upper[mask])
                ends = (times.min(), times.max()) if times.size else (0.0, 0.0)
                rows[name] = (int(self.counts[mask].sum()), *ends)
        return pd.DataFrame.from_dict(rows, orient="index", columns=["units", "earliest", "latest"])

    def _caption(self) -> str:
        unit = f", times in {self.time_unit}" if self.time_unit else ""
        return f"Life data: {headcount(self)}{unit}"


def kinds(lower: FloatArray, upper: FloatArray) -> tuple[Any, Any, Any, Any]:
    """Masks of the exact, right-censored, left-censored and interval-censored rows."""
    exact, right = lower == upper, np.isinf(upper)
    left = (lower == 0) & ~right
    return exact, right, left, ~(exact | right | left)


def recorded_times(lower: FloatArray, upper: FloatArray) -> FloatArray:
    """Every bound that is a time, not zero or infinity."""
    return np.concatenate([lower[lower > 0], upper[np.isfinite(upper)]])


def headcount(data: LifeData) -> str:
    """The size of the data in a few words."""
    return f"{data.n_failures:,} failed of {data.n_units:,}"


def checked(data: Any) -> LifeData:
    """The argument, if it is life data."""
    if not isinstance(data, LifeData):
        raise InputError(
            f"data must be LifeData, not {type(data).__name__}: "
            "write LifeData(failures=[...], survivors=[...])."
        )
    return data


def _ages(values: ArrayLike, name: str) -> FloatArray:
    ages = checks.vector(values, name)
    checks.each(ages, ages >= 0, name, "zero or more")
    return ages


def _column(values: Any, name: str, size: int) -> FloatArray:
    column = np.ones(size) if values is None else checks.vector(values, name)
    if column.size != size:
        raise InputError(f"{name} has {column.size} value(s), but there are {size} row(s).")
    return column


def _pairs(values: ArrayLike) -> tuple[FloatArray, FloatArray]:
    try:
        pairs = np.array(values, dtype=float, ndmin=2)
        start, end = pairs.T if pairs.size else np.empty((2, 0))
    except (TypeError, ValueError):
        raise InputError("failed_between must be a list of pairs (start, end).") from None
    start = _ages(start, "The start of failed_between")
    end = checks.vector(end, "The end of failed_between", above_zero=True)
    checks.each(end, end >= start, "The end of failed_between", "no earlier than its start")
    return start, end
