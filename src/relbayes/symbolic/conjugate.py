"""Conjugate updates, found by matching prior × likelihood to the form of the prior."""

import functools
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import sympy as sp

from relbayes.core import checks
from relbayes.errors import ConvergenceError
from relbayes.symbolic.compiled import compile_expressions
from relbayes.symbolic.information import CHECKED
from relbayes.symbolic.steps import Derivation, Step
from relbayes.symbolic.typeset import equation, latex

_x, _theta, _lam, _sigma, _variance = sp.symbols("x theta lam sigma sigma_sq", positive=True)
_a, _b, _alpha, _beta, _w, _n, _t = sp.symbols("a b alpha beta w n t", positive=True)
_mu, _m, _r, _T, _xbar, _ybar, _sse = sp.symbols("mu m r T xbar ybar SSE", real=True)


def _normal(value: Any, mean: Any, variance: Any) -> Any:
    return sp.exp(-((value - mean) ** 2) / (2 * variance)) / sp.sqrt(2 * sp.pi * variance)


class _Pair(NamedTuple):
    """One observation's density, a prior, and the sum of each term over the observations."""

    density: Any
    prior: Any
    params: tuple[Any, ...]
    hyperparameters: tuple[Any, ...]
    sums: Mapping[Any, Any]
    meaning: str


_GAMMA = _beta**_alpha * _lam ** (_alpha - 1) * sp.exp(-_beta * _lam) / sp.gamma(_alpha)
_BETA = _theta ** (_a - 1) * (1 - _theta) ** (_b - 1) / sp.beta(_a, _b, evaluate=False)
_INVERSE_GAMMA = (
    _beta**_alpha * _variance ** (-_alpha - 1) * sp.exp(-_beta / _variance) / sp.gamma(_alpha)
)
_MEAN = r"$\bar{x} = \sum_i x_i / n$"
_PAIRS = {
    "binomial": _Pair(
        _theta**_x * (1 - _theta) ** (1 - _x),
        _BETA,
        (_theta,),
        (_a, _b),
        {_x: _r},
        r"$r = \sum_i x_i$",
    ),
    "exponential": _Pair(
        _lam * sp.exp(-_lam * _x), _GAMMA, (_lam,), (_alpha, _beta), {_x: _T}, r"$T = \sum_i x_i$"
    ),
    "poisson": _Pair(
        (_lam * _t) ** _x * sp.exp(-_lam * _t) / sp.factorial(_x),
        _GAMMA,
        (_lam,),
        (_alpha, _beta),
        {_x: _r, _t: _T},
        r"$r = \sum_i x_i$ and $T = \sum_i t_i$",
    ),
    "normal-mean": _Pair(
        _normal(_x, _mu, _sigma**2),
        _normal(_mu, _m, _sigma**2 / _w),
        (_mu,),
        (_m, _w),
        {_x: _n * _xbar},
        _MEAN,
    ),
    "lognormal": _Pair(
        _normal(sp.log(_x), _mu, _sigma**2) / _x,
        _normal(_mu, _m, _sigma**2 / _w),
        (_mu,),
        (_m, _w),
        {sp.log(_x): _n * _ybar},
        r"$\bar{y} = \sum_i \ln x_i / n$",
    ),
    "normal": _Pair(
        _normal(_x, _mu, _variance),
        _normal(_mu, _m, _variance / _w) * _INVERSE_GAMMA,
        (_mu, _variance),
        (_m, _w, _alpha, _beta),
        {_x: _n * _xbar, _x**2: _sse + _n * _xbar**2},
        _MEAN + r" and $\mathrm{SSE} = \sum_i (x_i - \bar{x})^2$",
    ),
}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ConjugateUpdate(Derivation):
    """The posterior's parameters by name in `posterior`, and as a column in `expression`."""

    posterior: Mapping[str, Any]

    def summary(self) -> pd.DataFrame:
        """Each parameter of the posterior as SymPy text."""
        return pd.DataFrame({"posterior": {name: str(f) for name, f in self.posterior.items()}})


def conjugate_update(likelihood: str) -> ConjugateUpdate:
    """Derive how ``n`` observations change the conjugate prior of a likelihood.

    `likelihood` is ``"binomial"`` (beta prior), ``"exponential"`` or ``"poisson"`` (gamma),
    ``"normal-mean"`` or ``"lognormal"`` (normal, with σ known), or ``"normal"``
    (normal-inverse-gamma). The prior of a mean is Normal(m, σ²/w), worth w observations.

    >>> dict(conjugate_update("binomial").posterior)
    {'a': a + r, 'b': b + n - r}
    """
    return _derive(checks.choice(likelihood, "likelihood", _PAIRS))


@functools.cache
def _derive(name: str) -> ConjugateUpdate:
    pair = _PAIRS[name]
    prior = _coefficients(pair.prior, pair.params)
    data = {
        function: _add_over_observations(coefficient, pair.sums)
        for function, coefficient in _coefficients(pair.density, pair.params).items()
    }
    starred = {h: sp.Symbol(f"{{{latex(h)}}}^*", **h.assumptions0) for h in pair.hyperparameters}
    sides = [(c.xreplace(starred), c + data.get(function, 0)) for function, c in prior.items()]
    solutions = sp.solve([left - right for left, right in sides], list(starred.values()), dict=True)
    posterior = {h: _shorter(solutions[-1][new], h) for h, new in starred.items()}
    _check(pair, posterior)

    def combination(coefficients: Mapping[Any, Any]) -> Any:
        return sp.Add(*(sp.factor(c) * function for function, c in coefficients.items()))

    given = ", ".join(map(latex, pair.params))
    steps = [
        Step(
            "Start from the density of one observation, and the prior.",
            [
                equation(rf"p(x \mid {given})", pair.density),
                equation(rf"\pi({given})", pair.prior),
            ],
        ),
        Step(
            f"Take logarithms, add over $n$ observations with {pair.meaning}, and drop constants.",
            [equation(r"\ell", combination(data)), equation(r"\ln \pi", combination(prior))],
        ),
        Step(
            "Their sum has the form of the log prior. Match the coefficients, and solve for the "
            "posterior's parameters, which are starred.",
            [equation(starred[h], formula) for h, formula in posterior.items()],
        ),
    ]
    column = sp.ImmutableMatrix(list(posterior.values()))
    others = sorted(column.free_symbols - set(pair.hyperparameters), key=str)
    return ConjugateUpdate(
        title=f"The conjugate update: {name.replace('poisson', 'Poisson')}",
        steps=steps,
        expression=column,
        arguments=(*pair.hyperparameters, *others),
        notes=(CHECKED,),
        posterior={h.name: formula for h, formula in posterior.items()},
    )


def _coefficients(density: Any, params: tuple[Any, ...]) -> dict[Any, Any]:
    """The coefficient of each function of the parameters in the log density."""
    found: dict[Any, Any] = defaultdict(int)
    for term in sp.Add.make_args(sp.expand(sp.expand_log(sp.log(density), force=True))):
        coefficient, function = term.as_independent(*params, as_Add=False)
        if function != 1:
            found[function] += coefficient
    return found


def _add_over_observations(coefficient: Any, sums: Mapping[Any, Any]) -> Any:
    parts = (term.as_independent(_x, _t, as_Add=False) for term in sp.Add.make_args(coefficient))
    return sp.Add(*(factor * (_n if varying == 1 else sums[varying]) for factor, varying in parts))


def _shorter(formula: Any, old: Any) -> Any:
    gain = sp.collect(sp.expand(formula - old), _sse, sp.factor)
    return min(sp.factor(formula), old + gain, key=sp.count_ops)


def _check(pair: _Pair, posterior: Mapping[Any, Any]) -> None:
    """Normalise prior × likelihood on a grid, and compare it with the derived posterior."""
    sample = [{_x: x, _t: t} for x, t in ((1, 0.7), (3, 1.9), (2, 1.2))]
    if _theta in pair.params:
        sample = [{_x: x} for x in (1, 0, 0)]
    values = {_a: 1.7, _b: 2.9, _alpha: 2.3, _beta: 1.4, _m: 0.6, _w: 0.8, _sigma: 0.9}
    values[_n] = len(sample)
    (summaries,) = sp.solve(
        [s.subs(_n, len(sample)) - sum(map(term.subs, sample)) for term, s in pair.sums.items()],
        dict=True,
    )
    updated = {h: f.subs(values | summaries) for h, f in posterior.items()}
    product = pair.prior * sp.Mul(*(pair.density.subs(row) for row in sample))
    densities = [product.subs(values), pair.prior.xreplace(values | updated)]

    u = np.arange(-12.0, 12.0, 0.1)
    unit = 1 / (1 + np.exp(-u))
    axes = {_theta: (unit, unit * (1 - unit)), _mu: (np.sinh(u / 2), np.cosh(u / 2) / 2)}
    nodes, widths = zip(*(axes.get(p, (np.exp(u), np.exp(u))) for p in pair.params), strict=True)
    cell = np.prod(np.meshgrid(*widths), axis=0) * 0.1 ** len(pair.params)
    brute, derived = compile_expressions(pair.params, densities)(*np.meshgrid(*nodes)) * cell
    if not np.abs(brute / brute.sum() - derived).sum() < 1e-6:
        raise ConvergenceError("The derived update disagrees with numerical integration.")
