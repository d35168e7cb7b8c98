"""Hartigan's asymptotically locally invariant (ALI) prior."""

import itertools
import time
from collections import defaultdict
from typing import Any

import numpy as np
import sympy as sp

from relbayes.core import format_number
from relbayes.errors import ConvergenceError
from relbayes.symbolic import numerical
from relbayes.symbolic.algebra import powers, sign_of, tidy, value_at
from relbayes.symbolic.information import (
    DEAD_ENDS,
    TIME_LIMIT,
    Information,
    as_model,
    derive_information,
    has_corner,
)
from relbayes.symbolic.model import Model
from relbayes.symbolic.priors import Prior, absent_prior, closed_prior
from relbayes.symbolic.routes import NoClosedForm
from relbayes.symbolic.steps import Step
from relbayes.symbolic.time_limit import OutOfTime, within
from relbayes.symbolic.typeset import equation, latex

_TITLE = "ALI prior"
_INTEGRAL_SHARE = 0.1
_CONTRADICTION = (
    "There is no ALI prior (Hartigan's asymptotically locally invariant prior): its "
    "equations contradict each other, because their mixed "
    "derivatives differ."
)


def ali_prior(model: Model | str, *, time_limit: float = TIME_LIMIT) -> Prior:
    """The prior with ∂ₚ ln π = Σᵢⱼ (I⁻¹)ᵢⱼ E[ℓᵢ ℓⱼₚ], where subscripts of ℓ are derivatives.

    With several parameters these equations need not have a solution. Then, or if none is
    found in `time_limit` seconds, `expression` is None and `reason` says which.

    `model` is a `Model`, a name in `FAMILIES` or a random variable of `sympy.stats`.

    >>> ali_prior("normal").expression
    sigma**(-5)
    """
    model = as_model(model)
    start = time.process_time()
    information = derive_information(model, "score", time_limit)
    numerical.require_identified(model)
    if has_corner(model):
        reason = "There is no ALI prior: it needs second derivatives, and the density has a corner."
    elif information.numerical:
        reason = "No ALI prior was derived, because the information has no closed form here."
    else:
        try:
            steps, prior, reason = within(
                time_limit - (time.process_time() - start),
                lambda: _solve(model, information, _INTEGRAL_SHARE * time_limit),
            )
        except OutOfTime:
            reason = f"No ALI prior was found within the limit of {time_limit:g} s."
        except (ConvergenceError, *DEAD_ENDS):
            reason = "No closed form was found for the ALI prior."
        else:
            if prior is None:
                return absent_prior(model, _TITLE, steps, reason)
            return closed_prior(model, _TITLE, steps, "Integrate and exponentiate.", prior)
    return absent_prior(model, _TITLE, information.steps, reason)


def _solve(model: Model, information: Information, seconds: float) -> tuple[list[Step], Any, str]:
    """The steps, and the prior or else None and the reason."""
    gradient = _gradient(model, information.expression)
    references = numerical.ali_gradients(model)
    _check(model, gradient, references)
    rule = (
        r"$\mathrm{E}[\ell' \ell''] / I$, where primes are derivatives"
        if len(gradient) == 1
        else r"$\sum_{i,j} (I^{-1})_{ij} \mathrm{E}[\ell_i \ell_{jp}]$ along parameter $p$, "
        r"where subscripts of $\ell$ are derivatives"
    )
    slopes = [
        equation(rf"\frac{{\partial \ln \pi}}{{\partial {latex(p)}}}", slope)
        for p, slope in gradient.items()
    ]
    steps = [*information.steps, Step(rf"The slope of $\ln \pi$ is {rule}.", slopes)]
    for a, b in itertools.combinations(model.params, 2):
        one, other = gradient[a].diff(b), gradient[b].diff(a)
        values = [(value_at(one, point), value_at(other, point)) for point in model._points]
        left, right = np.transpose(values)
        if not np.allclose(left, right, rtol=1e-9, atol=1e-12):
            widest = int(np.argmax(np.ptp(values, axis=1)))
            where = ", ".join(f"{latex(p)} = {model._points[widest][p]:g}" for p in model.params)
            text = (
                f"Differentiate the slope along ${latex(a)}$ by ${latex(b)}$, and the other way "
                f"round. Any solution would make the two equal, but at ${where}$ they are "
                f"{' and '.join(map(format_number, values[widest]))}."
            )
            return [*steps, Step(text)], None, _CONTRADICTION
    try:
        prior = within(seconds, lambda: _exponential_of_potential(model, gradient))
    except (OutOfTime, *DEAD_ENDS):
        return steps, None, "The slope of the log ALI prior was derived, but not its integral."
    _check(model, {p: prior.diff(p) / prior for p in model.params}, references)
    if not all(value_at(prior, point) > 0 for point in model._points):
        raise NoClosedForm
    return steps, prior, ""


def _gradient(model: Model, matrix: Any) -> dict[sp.Symbol, Any]:
    route = model._cache["route"]
    scores = [route.log_density.diff(parameter) for parameter in model.params]
    determinant = tidy(matrix.det(method="berkowitz"), model.ranges)
    adjugate = matrix.adjugate(method="berkowitz")
    gradient = {}
    for p in model.params:
        terms = [
            adjugate[i, j] * tidy(model._total(route.expect(scores[i], scores[j].diff(p))), {})
            for i, j in np.ndindex(*matrix.shape)
            if adjugate[i, j] != 0
        ]
        gradient[p] = tidy(tidy(sp.Add(*terms), model.ranges) / determinant, model.ranges)
    return gradient


def _check(model: Model, gradient: dict[sp.Symbol, Any], references: list[Any]) -> None:
    matrices = numerical.reference_information(model)
    for point, reference, matrix in zip(model._points, references, matrices, strict=True):
        values = np.array([value_at(slope, point) for slope in gradient.values()])
        scale = np.abs(reference) + np.sqrt(np.diag(matrix))
        if not np.all(np.abs(values - reference) <= 10 * numerical.TOLERANCE * scale):
            raise NoClosedForm


def _exponential_of_potential(model: Model, gradient: dict[sp.Symbol, Any]) -> Any:
    """exp of the function with this gradient, found one parameter at a time."""
    potential = sp.S.Zero
    for parameter, slope in gradient.items():
        potential += sp.integrate(tidy(slope - potential.diff(parameter), model.ranges), parameter)
    if potential.has(sp.Integral, sp.Piecewise, sp.RootSum):
        raise NoClosedForm
    exponents: dict[Any, Any] = defaultdict(int)
    for term in sp.Add.make_args(sp.expand(potential)):
        power, varying = sp.factor_terms(term).as_independent(*model.params, as_Add=False)
        if isinstance(varying, sp.log):
            for base, exponent in powers(sp.factor(varying.args[0])):
                sign = sign_of(base, model.ranges)
                exponents[sign * base if sign else sp.Abs(base)] += power * exponent
        elif varying != 1:
            exponents[sp.E] += term
    product = sp.Mul(*(base ** sp.factor(exponent) for base, exponent in exponents.items()))
    return product.as_independent(*model.params, as_Add=False)[1]
