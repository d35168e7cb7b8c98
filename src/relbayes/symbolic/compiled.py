"""SymPy expressions as NumPy functions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from relbayes.symbolic.algebra import is_tower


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

    A derived formula often subtracts nearly equal terms, or divides two that overflow. That
    shows as zero, as no number at all, or as a jump when the arguments are barely nudged.
    """
    fast = compile_expressions(symbols, expressions)
    risky = [i for i, expression in enumerate(expressions) if expression.has(sp.Add)]

    def function(*arrays: Any) -> Any:
        with np.errstate(all="ignore"):
            values = fast(*arrays)
            steady = np.isfinite(values) & (values != 0)
            for nudge in (3e-13, -7e-11) if risky else ():
                nudged = fast(*(array * (1 + nudge) for array in arrays))
                steady &= np.abs(nudged - values) <= 1e-8 * np.abs(values)
        for i in risky:
            for index in map(tuple, np.argwhere(~steady[i])):
                point = [float(array[index]) for array in arrays]
                if np.isfinite(point).all():
                    named = dict(zip(symbols, point, strict=True))
                    values[(i, *index)] = _in_more_digits(
                        expressions[i], named, values[(i, *index)]
                    )
        return values

    return function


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
