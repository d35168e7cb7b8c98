"""The data of a linear model, checked once and kept with their names."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from relbayes.core import checks
from relbayes.core.types import FloatArray
from relbayes.errors import InputError


@dataclass(frozen=True, eq=False)
class Design:
    """Responses `y` and their predictors `x`, one row a test, without the column of ones."""

    x: FloatArray
    y: FloatArray
    predictors: tuple[str, ...]
    response: str
    intercept: bool

    @classmethod
    def of(cls, x: ArrayLike | None, y: ArrayLike, *, intercept: bool) -> Self:
        """Read arrays, lists or pandas objects; the last keep their names."""
        responses = _responses(x, y)
        matrix = np.empty((responses.size, 0)) if x is None else _numbers(x)
        matrix = matrix.reshape(-1, 1) if matrix.ndim < 2 else matrix
        width = matrix.shape[1]
        if isinstance(x, pd.DataFrame):
            names = tuple(str(column) for column in x.columns)
        else:
            names = (_name(x, "x"),) if width == 1 else tuple(f"x{i + 1}" for i in range(width))
        if width == 0 and not intercept:
            raise InputError("A model needs a predictor or an intercept.")
        design = cls(matrix, responses, names, _name(y, "y"), bool(intercept))
        if len(set(design.names)) < len(design.names):
            raise InputError(f"Each coefficient needs its own name, but they are {design.names}.")
        design._check(matrix, len(responses))
        for name, column in zip(names, matrix.T, strict=True):
            _check_size(column, name)
        return design

    @property
    def names(self) -> tuple[str, ...]:
        """The coefficients, intercept first. With no predictor the intercept is the mean, mu."""
        constant = ("intercept" if self.predictors else "mu",)
        return constant * self.intercept + self.predictors

    def points(self, x: ArrayLike | None) -> tuple[FloatArray, bool]:
        """New values of the predictors as a matrix, and whether they are one bare point."""
        width = len(self.predictors)
        if x is None:
            if width:
                raise InputError(f"Give a value of each predictor: {', '.join(self.predictors)}.")
            return np.empty((1, 0)), True
        if isinstance(x, pd.Series) and width > 1:
            x = x.to_frame().T if set(self.predictors) <= set(map(str, x.index)) else x
        if isinstance(x, pd.DataFrame):
            frame = x.rename(columns=str)
            if missing := [name for name in self.predictors if name not in frame]:
                raise InputError(f"x lacks the column(s) {', '.join(missing)}.")
            x = frame[list(self.predictors)]
        matrix = _numbers(x)
        single = matrix.ndim == (0 if width == 1 else 1)
        if matrix.ndim < 2:
            matrix = matrix.reshape((-1, 1) if width == 1 else (1, -1))
        if matrix.shape[1] != width:
            raise InputError(
                f"The model has {width} predictor(s), but each point of x has {matrix.shape[1]}."
            )
        self._check(matrix, len(matrix))
        return matrix, single

    def other(self, x: ArrayLike | None, y: ArrayLike) -> Self:
        """Further tests of the same model."""
        responses = _responses(x, y)
        matrix = self.points(x)[0]
        if x is None:
            matrix = np.empty((responses.size, 0))
        self._check(matrix, len(responses))
        return replace(self, x=matrix, y=responses)

    def joined(self, other: Self) -> Self:
        """These tests followed by the others."""
        x, y = np.vstack([self.x, other.x]), np.append(self.y, other.y)
        return replace(self, x=checks.read_only(x), y=checks.read_only(y))

    def without(self, positions: Any) -> Self:
        """All tests but those at these positions."""
        return replace(self, x=np.delete(self.x, positions, 0), y=np.delete(self.y, positions))

    def _check(self, matrix: FloatArray, rows: int) -> None:
        if len(matrix) != rows:
            raise InputError(f"x has {len(matrix)} rows but y has {rows}: give one row a test.")
        for name, column in zip(self.predictors, matrix.T, strict=True):
            checks.each(column, np.isfinite(column), name, "finite")


def check_order(x: Any, y: Any) -> None:
    """Rows are paired by position, which would mismatch pandas objects sorted differently."""
    labelled = isinstance(x, pd.Series | pd.DataFrame) and isinstance(y, pd.Series)
    if (
        labelled
        and len(x) == len(y)
        and not x.index.equals(y.index)
        and set(x.index) == set(y.index)
    ):
        raise InputError(
            "The predictors and the responses have the same row labels in different orders. "
            "Sort them alike, or pass plain arrays to pair them by position."
        )


def _responses(x: Any, y: ArrayLike) -> FloatArray:
    check_order(x, y)
    responses = checks.vector(y, "y", min_size=1)
    _check_size(responses, "y")
    return responses


def _check_size(values: FloatArray, name: str) -> None:
    size = np.abs(values).max()
    if size and not 1e-70 < size < 1e70:
        raise InputError(
            f"{name} is of size {size:g}, too extreme for the sums of squares. Use another unit."
        )


def _numbers(x: Any) -> FloatArray:
    try:
        matrix = np.array(x, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"x must hold numbers only, in rows of equal length ({error}).") from None
    if matrix.ndim > 2:
        raise InputError(f"x must have a column for each predictor, not shape {matrix.shape}.")
    return checks.read_only(matrix)


def _name(values: Any, default: str) -> str:
    name = getattr(values, "name", None)
    return default if name is None else str(name)
