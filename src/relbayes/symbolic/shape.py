"""What kind of prior a formula is: whether it is proper, and what it is called."""

from typing import Any

import sympy as sp

from relbayes.symbolic.algebra import is_tower, powers, sign_of
from relbayes.symbolic.model import Model

FAMILY_NAMES = ("Beta", "Gamma", "InverseGamma", "BetaPrime", "Normal")


def is_proper(prior: Any, model: Model) -> bool | None:
    """Whether the prior has a finite integral; None where that is not decided.

    A prior of several parameters is judged only through its factors of one parameter each.
    """
    verdicts = []
    for parameter in model.params:
        own = prior.as_independent(parameter, as_Add=False)[1]
        separate = not own.has(*(set(model.params) - {parameter}))
        verdicts.append(_integrable(own, parameter, model) if separate else None)
    return False if False in verdicts else None if None in verdicts else True


def _integrable(prior: Any, parameter: sp.Symbol, model: Model) -> bool | None:
    low, high = model.ranges[parameter]
    distance = sp.Dummy(positive=True)
    verdicts = []
    for end, inward in ((low, 1), (high, -1)):
        # The mass for each unit of ln(distance), as the distance to this end goes to zero.
        if end.is_finite:
            mass = prior.xreplace({parameter: end + inward * distance}) * distance
        else:
            mass = prior.xreplace({parameter: -inward / distance}) / distance
        verdicts.append(_vanishes_fast(mass, distance, model))
    if False in verdicts:
        return False
    may_have_pole = any(
        exponent.is_negative and base.is_polynomial(parameter) and not sign_of(base, model.ranges)
        for base, exponent in powers(prior)
    )
    return None if None in verdicts or may_have_pole else True


def _vanishes_fast(mass: Any, distance: sp.Symbol, model: Model) -> bool | None:
    """Compare the mass at distances 1e-20, 1e-40 and 1e-80, in as many digits as it takes.

    A steady or growing mass diverges. So does one that falls no faster than a power of
    ln(distance) above -1, which loses the same fraction at both steps.
    """
    if any(power.exp.has(*model.constants) for power in mass.atoms(sp.Pow)):
        return None
    known = {symbol: sp.Rational(str(value)) for symbol, value in model._points[0].items()}
    points = [known | {distance: sp.Float(f"1e-{digits}", 400)} for digits in (20, 40, 80)]
    if any(is_tower(mass, point) for point in points):
        return None
    sizes = [abs(mass.xreplace(point)).evalf(15) for point in points]
    if not all(size.is_Float and size > 0 for size in sizes):
        return None
    first, second = sizes[1] / sizes[0], sizes[2] / sizes[1]
    if second > 1 - 1e-9 or (second > 0.6 and abs(second / first - 1) < 0.02):
        return False
    return True if second < 0.4 else None


def name_of(prior: Any, model: Model) -> str | None:
    """The name of a flat prior, a power of one parameter or a well-known family."""
    present = [parameter for parameter in model.params if prior.has(parameter)]
    if not present:
        return "flat"
    if len(present) > 1:
        return None
    (t,) = present
    slope = sp.cancel(sp.together(prior.diff(t) / prior))

    def line(weight: Any) -> Any:
        """The intercept and gradient of weight × slope, if that is a straight line."""
        product = sp.cancel(weight * slope)
        if product.is_polynomial(t) and sp.degree(product, t) <= 1:
            return product.subs(t, 0), product.diff(t)
        return None

    ends = model.ranges[t]
    if ends == (0, sp.oo) and (found := line(t)) and found[1] == 0:
        base, q = ("sigma", -2 * found[0]) if t.name == "sigma_sq" else (t.name, -found[0])
        size = sp.factor(-q if q.is_negative else q)
        power = base if size == 1 else f"{base}^{size}" if size.is_Integer else f"{base}^({size})"
        return (power if q.is_negative else f"1/{power}") + " over the variance" * (base != t.name)
    if len(model.params) > 1:
        return None
    if ends == (0, 1) and (found := line(t * (1 - t))):
        return f"Beta({found[0] + 1}, {1 - found[0] - found[1]})"
    if ends == (0, sp.oo):
        if (found := line(t)) and found[1].is_negative:
            return f"Gamma({found[0] + 1}, {-found[1]})"
        if (found := line(t**2)) and found[0].is_positive:
            return f"InverseGamma({-found[1] - 1}, {found[0]})"
        if found := line(t * (1 + t)):
            return f"BetaPrime({found[0] + 1}, {-found[1] - 1})"
    if ends == (-sp.oo, sp.oo) and (found := line(1)) and found[1].is_negative:
        return f"Normal({-found[0] / found[1]}, {-1 / found[1]})"
    return None
