"""Checks of arguments that may be one number or an array of any shape."""

from typing import Any

import numpy as np

from relbayes.core import checks
from relbayes.core.types import FloatArray
from relbayes.errors import InputError


def numbers(values: Any, name: str) -> FloatArray:
    """An array of floats, of the shape given."""
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number or a list of numbers ({error}).") from None


def times(values: Any, *, zero: bool = False) -> FloatArray:
    """Finite times above zero, or from zero on."""
    array = numbers(values, "time")
    flat = checks.vector(array.ravel(), "time", above_zero=not zero)
    checks.each(flat, flat >= 0, "time", "zero or more")
    return array


def fractions(values: Any, name: str = "fraction") -> FloatArray:
    """Numbers strictly between 0 and 1."""
    array = numbers(values, name)
    flat = array.ravel()
    checks.each(flat, (flat > 0) & (flat < 1), name, "strictly between 0 and 1")
    return array
