"""Checks of arguments. Each returns the cleaned value or raises `InputError` naming it."""

import math
from collections.abc import Callable, Collection
from typing import Any, TypeVar

import numpy as np

from relbayes.core.types import FloatArray
from relbayes.errors import InputError

T = TypeVar("T")


def finite(value: Any, name: str) -> float:
    """One finite number."""
    try:
        if isinstance(value, str | bytes) or np.ndim(value) != 0:
            raise TypeError
        number = float(value)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number, not {value!r}.") from None
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite, not {number}.")
    return number


def positive(value: Any, name: str) -> float:
    """One finite number above zero."""
    number = finite(value, name)
    if number <= 0:
        raise InputError(f"{name} must be greater than zero, not {number:g}.")
    return number


def non_negative(value: Any, name: str) -> float:
    """One finite number, zero or more."""
    number = finite(value, name)
    if number < 0:
        raise InputError(f"{name} cannot be negative, but is {number:g}.")
    return number


def probability(value: Any, name: str) -> float:
    """One number strictly between 0 and 1."""
    number = finite(value, name)
    if not 0 < number < 1:
        hint = f" For {number:g}%, write {number / 100:g}." if 1 < number < 100 else ""
        raise InputError(f"{name} must lie strictly between 0 and 1, not {number:g}.{hint}")
    return number


def count(value: Any, name: str, *, minimum: int = 0) -> int:
    """One whole number, at least `minimum`."""
    number = finite(value, name)
    if not number.is_integer() or number < minimum:
        raise InputError(f"{name} must be a whole number, {minimum} or more, not {number:g}.")
    return int(number)


def choice(value: T, name: str, options: Collection[T]) -> T:
    """One of a few options."""
    if value not in list(options):
        listed = ", ".join(repr(option) for option in options)
        raise InputError(f"{name} must be one of {listed}, not {value!r}.")
    return value


def bounds(value: Any, name: str, *, above_zero: bool = False) -> tuple[float, float]:
    """A finite range ``(low, high)`` with low < high."""
    ends = vector(value, name, above_zero=above_zero)
    if ends.size != 2 or ends[0] >= ends[1]:
        raise InputError(f"{name} must be two numbers, the lower first, not {value!r}.")
    return float(ends[0]), float(ends[1])


def vector(values: Any, name: str, *, above_zero: bool = False, min_size: int = 0) -> FloatArray:
    """A read-only one-dimensional copy of finite numbers. One number counts as a list of one."""
    try:
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a list of numbers ({error}).") from None
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers, not of shape {array.shape}.")
    if array.size < min_size:
        raise InputError(f"{name} needs at least {min_size} value(s), but has {array.size}.")
    each(array, np.isfinite(array), name, "finite")
    if above_zero:
        each(array, array > 0, name, "greater than zero")
    return read_only(array)


def each(values: FloatArray, passes: Any, name: str, requirement: str) -> None:
    """Name the first of `values`, counting from 1, where `passes` is false."""
    if not np.all(passes):
        first = int(np.argmin(passes))
        raise InputError(
            f"{name} must be {requirement}, but value {first + 1} is {values[first]:g}."
        )


def read_only(array: Any) -> Any:
    """Lock an array that a result is about to keep."""
    array.flags.writeable = False
    return array


def events_in_trials(events: Any, trials: Any, *, min_trials: int = 0) -> tuple[int, int]:
    """The outcome of pass-or-fail trials."""
    events, trials = count(events, "events"), count(trials, "trials", minimum=min_trials)
    if events > trials:
        raise InputError(f"There cannot be {events} events in only {trials} trials.")
    return events, trials


def fields(instance: Any, **rules: Callable[[Any, str], Any]) -> None:
    """Check fields of a frozen dataclass and keep the cleaned values."""
    for name, rule in rules.items():
        object.__setattr__(instance, name, rule(getattr(instance, name), name))
