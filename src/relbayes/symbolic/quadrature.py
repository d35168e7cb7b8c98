"""Expectations by numerical integration: the check on every formula, and the fall-back.

The support is cut into rays that start at its ends, and each is integrated over the
logarithm of the distance from its end. One rule then serves heavy tails, densities that
are infinite at an end, and any choice of units.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from relbayes.core.types import FloatArray
from relbayes.errors import ConvergenceError
from relbayes.symbolic.algebra import powers
from relbayes.symbolic.compiled import compile_expressions

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_REACH = 600.0  # In ln(distance): nearly the range of a double.
_TOLERANCE = 1e-10
_MAX_PANELS = 4000
_MAX_TERMS = 2**21

Combine = Callable[[FloatArray], FloatArray]


class NotADensity(Exception):
    """The formula is negative or not real at the value of x that is the argument."""


class Integrator:
    """Integrates a density times functions of x, at any values of `symbols`."""

    def __init__(
        self,
        density: Any,
        x: sp.Symbol,
        support: tuple[Any, Any],
        symbols: Sequence[sp.Symbol],
        functions: Sequence[Any] = (),
        *,
        discrete: bool,
    ) -> None:
        low, high = support
        self._discrete = discrete
        self._ends = compile_expressions(symbols, support)
        if discrete:
            rays = [(sp.S.Zero, 1)]
        else:
            ends = [(end, way) for end, way in ((low, 1), (high, -1)) if not end.is_infinite]
            rays = ends or [(sp.S.Zero, 1), (sp.S.Zero, -1)]
        columns = [x, *_size_and_sign(density), *_radicands(density, x)]
        self._first_function = len(columns)
        columns += functions
        distance = sp.Dummy(real=True)
        # Substituting before rounding keeps 1 - x exact next to x = 1.
        self._rays = [
            compile_expressions(
                [distance, *symbols],
                [
                    _without_cancellation(item.xreplace({x: end + way * distance}))
                    for item in columns
                ],
            )
            for end, way in rays
        ]

    def __call__(self, values: Sequence[float], combine: Combine = lambda rows: rows) -> FloatArray:
        """The total probability, and then the expectation of each row of ``combine(functions)``."""
        low, high = self._ends(*values)
        if not low < high:
            raise NotADensity(low)

        def integrand(ray: Any, distance: FloatArray, log_step: Any) -> FloatArray:
            x, log_density, sign, *_ = columns = ray(distance, *values)
            not_real = np.any(columns[3 : self._first_function] < -1e-9, axis=0)
            weight = np.exp(log_density + log_step)
            matters = weight > 1e-25
            if np.any(wrong := (matters & ~(sign >= 0)) | not_real):
                raise NotADensity(min(x[wrong], key=lambda value: abs(abs(value) - 1)))
            if self._discrete and np.isnan(log_density).all():
                raise NotADensity(x[0])
            terms = np.vstack([weight, weight * combine(columns[self._first_function :])])
            return np.where(np.isfinite(terms) | matters, terms, 0.0)

        with np.errstate(all="ignore"):
            if self._discrete:
                return _sum(lambda x: integrand(self._rays[0], x, 0.0), low, high)
            top = min(_REACH, np.log((high - low) / 2))
            total: Any = 0.0
            for ray in self._rays:
                peak = _peak(lambda t, ray=ray: ray(np.exp(t), *values)[1] + t, top)
                total += _integrate(lambda t, ray=ray: integrand(ray, np.exp(t), t), peak, top)
            return total


def _size_and_sign(value: Any) -> tuple[Any, Any]:
    """The logarithm of a product's size, which does not overflow, and its sign."""
    size, sign = sp.S.Zero, sp.S.One
    for base, exponent in powers(value):
        if base is sp.E:
            own_size, own_sign = sp.S.One, sp.S.One
        elif base.is_Mul or base.is_Pow:
            own_size, own_sign = _size_and_sign(base)
        elif isinstance(base, sp.gamma):
            own_size, own_sign = sp.loggamma(base.args[0], evaluate=False), sp.sign(base)
        else:
            own_size, own_sign = sp.log(sp.Abs(base, evaluate=False)), sp.sign(base, evaluate=False)
        size += exponent * own_size
        sign *= own_sign**exponent
    return size, sign


def _radicands(density: Any, x: sp.Symbol) -> list[Any]:
    """What must not be negative if the roots and logarithms in the density are to be real.

    The NaN that such a place gives cannot itself be told from overflow in a far tail.
    """
    parts = {call.args[0] for call in density.atoms(sp.log)}
    parts |= {power.base for power in density.atoms(sp.Pow) if not power.exp.is_integer}
    return [part for part in parts if part.has(x) and not part.is_nonnegative]


def _without_cancellation(expression: Any) -> Any:
    """Write exp(y) - 1 and (1 + y)^a - 1 so that they stay accurate for tiny y."""

    def rewrite(total: Any) -> Any:
        constant, rest = total.as_coeff_Add()
        base, exponent = (-rest / constant).as_base_exp()
        return -constant * expm1(exponent * (log1p(base - 1) if base.is_Add else sp.log(base)))

    def is_difference(part: Any) -> bool:
        if not part.is_Add or len(part.args) != 2 or abs(part.args[0]) != 1:
            return False
        power = -part.args[1] / part.args[0]
        return (power.is_Pow or isinstance(power, sp.exp)) and not power.exp.is_number

    return expression.replace(is_difference, rewrite)


def _peak(log_integrand: Callable[..., FloatArray], top: float) -> float:
    """Where the integrand is greatest, found by zooming in, however narrow the peak is."""
    grid = np.linspace(-_REACH, top, 1201)
    for _ in range(5):
        best = int(np.argmax(np.nan_to_num(log_integrand(grid), nan=-np.inf, posinf=-np.inf)))
        peak = float(grid[best])
        grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)], 101)
    return peak


def _integrate(integrand: Callable[..., FloatArray], peak: float, top: float) -> FloatArray:
    """Gauss-Legendre panels, all halved at once wherever halving changes the answer."""

    def rule(left: FloatArray, right: FloatArray) -> FloatArray:
        half = (right - left)[:, None] / 2
        nodes = left[:, None] + half * (1 + _NODES)
        return (integrand(nodes.ravel()).reshape(-1, *nodes.shape) * half) @ _WEIGHTS

    offsets = 2.0 ** np.arange(-28, 11, 2)
    edges = np.concatenate([peak - offsets, peak + offsets, np.arange(-8, 12, 0.5), [-_REACH, top]])
    edges = np.unique(np.clip(edges, -_REACH, top))
    left, right = edges[:-1], edges[1:]
    whole = rule(left, right)
    total, size = np.zeros(len(whole)), np.zeros(len(whole))
    for _ in range(60):
        middle = (left + right) / 2
        first, second = rule(left, middle), rule(middle, right)
        halves = first + second
        if left.size > _MAX_PANELS or not np.isfinite(halves).all():
            break
        size = np.maximum(size, np.abs(total) + np.abs(halves).sum(axis=1))
        rough = (np.abs(halves - whole) > _TOLERANCE * size[:, None] + 1e-300).any(axis=0)
        total += halves[:, ~rough].sum(axis=1)
        if not rough.any():
            far = np.array([-_REACH, _REACH] if top == _REACH else [-_REACH])
            if np.all(np.abs(integrand(far)) <= _TOLERANCE * size[:, None]):
                return total
            break
        left = np.concatenate([left[rough], middle[rough]])
        right = np.concatenate([middle[rough], right[rough]])
        whole = np.hstack([first[:, rough], second[:, rough]])
    raise ConvergenceError("the integral is infinite, or converges too slowly to be computed")


def _sum(terms: Callable[[FloatArray], FloatArray], low: float, high: float) -> FloatArray:
    """Add blocks of terms, each as long as all before it, until a block adds nothing."""
    total: Any = 0.0
    size: Any = 0.0
    done = 0
    while done < _MAX_TERMS:
        count = max(done, 256)
        x = np.arange(low + done, min(low + done + count, high + 1))
        block = terms(np.where(x == 0, 1e-300, x))  # So that x ln(x) takes its limit.
        if not np.isfinite(block).all():
            break
        added = np.abs(block).sum(axis=1)
        total, size, done = total + block.sum(axis=1), size + added, done + count
        if low + done > high or (size[0] > 0 and np.all(added <= _TOLERANCE * size)):
            return total
    raise ConvergenceError("the sum is infinite, or converges too slowly to be computed")
