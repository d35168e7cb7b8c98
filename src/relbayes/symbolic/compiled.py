"""SymPy expressions as NumPy functions."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from relbayes.errors import ApproximationWarning
from relbayes.symbolic.algebra import is_tower

MAX_REDONE = 2000


def compile_expressions(symbols: Sequence[Any], expressions: Sequence[Any]) -> Callable[..., Any]:
    """A NumPy function that stacks the values of `expressions` along a new first axis."""
    # Fresh names keep a user's own, such as lambda or gamma, out of the generated code.
    fresh = {symbol: sp.Symbol(f"_{i}", **symbol.assumptions0) for i, symbol in enumerate(symbols)}
    renamed = [sp.sympify(item, strict=True).xreplace(fresh) for item in expressions]
    raw = sp.lambdify(list(fresh.values()), renamed, ["scipy", "numpy"], docstring_limit=0)

    def function(*values: Any) -> Any:
        arrays = [np.asarray(value, dtype=float) for value in values]
        return np.array(np.broadcast_arrays(*raw(*arrays), *arrays)[: len(renamed)], dtype=float)

    return function


def compile_carefully(symbols: Sequence[Any], expressions: Sequence[Any]) -> Callable[..., Any]:
    """Like `compile_expressions`, but values spoilt by rounding are redone in more digits.

    A derived formula often subtracts nearly equal terms, or divides two that overflow. A value
    is redone if it is no number, or if such a sum is in it and it is zero or jumps when the
    arguments are barely nudged. Steepness and underflow alone are no fault.
    """
    fast = compile_expressions(symbols, expressions)
    sums = {
        i: compile_expressions(symbols, _sums_and_sizes(expression))
        for i, expression in enumerate(expressions)
        if expression.has(sp.Add)
    }

    def function(*arrays: Any) -> Any:
        with np.errstate(all="ignore"):
            values = fast(*arrays)
            steady = values != 0
            for nudge in (3e-13, -7e-11) if sums else ():
                nudged = fast(*(array * (1 + nudge) for array in arrays))
                steady &= np.abs(nudged - values) <= 1e-8 * np.abs(values)
            spoilt = []
            for i, inner in sums.items():
                columns = inner(*arrays)
                left = np.abs(columns[::2]) / columns[1::2]
                doubtful = ~np.isfinite(values[i]) | ~((left > 1e-3).all(axis=0) | steady[i])
                doubtful |= (left < 1e-8).any(axis=0)  # A nudge may be lost in 1 - p too.
                doubtful &= np.isfinite(arrays).all(axis=0)
                spoilt += [(i, *index) for index in np.argwhere(doubtful)]
        if len(spoilt) > MAX_REDONE:
            warnings.warn(
                f"Rounding may have spoilt {len(spoilt):,} values, too many to redo in more "
                f"digits. Ask for at most {MAX_REDONE:,} points at a time, or less extreme ones.",
                ApproximationWarning,
                stacklevel=3,
            )
            return values
        for place in spoilt:
            point = {s: float(array[place[1:]]) for s, array in zip(symbols, arrays, strict=True)}
            values[place] = _in_more_digits(expressions[place[0]], point, values[place])
        return values

    return function


def _sums_and_sizes(expression: Any) -> list[Any]:
    """Each sum and then the size of its terms. A logarithm cancels as its argument less one."""
    pairs = [(total, sp.Add(*map(sp.Abs, total.args))) for total in expression.atoms(sp.Add)]
    pairs += [(call, sp.S.One) for call in expression.atoms(sp.log)]
    return [item for pair in pairs for item in pair]


def _in_more_digits(expression: Any, point: dict[Any, float], otherwise: float) -> float:
    """Raise the precision until the value settles. Exact arguments would make ψ′(10⁹) a sum."""
    value = otherwise
    for digits in (40, 120, 400, 1200):
        floats = {symbol: sp.Float(number, digits) for symbol, number in point.items()}
        try:
            if is_tower(expression, floats):
                break
            last, value = value, float(expression.xreplace(floats).evalf(digits))
        except (TypeError, ValueError, ZeroDivisionError):  # A pole, a domain, or too few digits.
            continue
        if value == last != 0:
            break
    return value
