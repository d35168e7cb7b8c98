"""The Jeffreys prior of a location or scale family, which needs no integral at all.

Let z(x, θ) have a distribution f that is free of θ, with ∂z/∂θᵢ = aᵢ + bᵢ z. Then the score is
aᵢ f′/f + bᵢ (1 + z f′/f). Averages of functions of z are constants, so that √det I is in
proportion to the determinant of the coefficients a and b.
"""

import math
from collections.abc import Iterator
from typing import Any

import sympy as sp

from relbayes.symbolic.algebra import tidy, value_at
from relbayes.symbolic.model import Model
from relbayes.symbolic.ranges import spread_points
from relbayes.symbolic.routes import NoClosedForm, score_equations
from relbayes.symbolic.steps import Step
from relbayes.symbolic.typeset import equation

_G, _H = sp.symbols("{g(z)} {h(z)}")


def location_scale_factor(model: Model) -> tuple[Any, list[Step]]:
    """The factor of √det I that holds the parameters, and the steps that lead to it."""
    for z in _candidates(model):
        shifts, stretches = [], []
        for parameter in model.params:
            b = tidy(z.diff(parameter, model.x) / z.diff(model.x), model.ranges)
            shifts.append(tidy(sp.expand(z.diff(parameter) - b * z), model.ranges))
            stretches.append(b)
        columns = sp.Matrix([column for column in (shifts, stretches) if any(column)])
        if columns.is_square and not columns.has(model.x) and _is_standard(model, z):
            scores = [a * _G + b * _H for a, b in zip(shifts, stretches, strict=True)]
            return columns.det(), [
                Step(
                    "Standardise. The density $f$ of this variable holds no parameter:",
                    [equation("z", z)],
                ),
                Step(
                    "Write the score with $g = f'/f$ and $h = 1 + z g$. Averages of their "
                    "products are constants, so they need not be worked out.",
                    score_equations(model, scores),
                ),
            ]
    raise NoClosedForm


def _candidates(model: Model) -> Iterator[Any]:
    """The parts of the density that join x to every parameter, shortest first, and their logs."""
    if model.discrete:
        return
    wanted = {model.x, *model.params}
    parts = {part for part in sp.preorder_traversal(model.density) if wanted <= part.free_symbols}
    for part in sp.ordered(parts - {model.density}):
        yield -part if part.could_extract_minus_sign() else part
        if part.is_Pow and part.base.is_positive:
            yield sp.expand_log(sp.log(part))


def _is_standard(model: Model, z: Any) -> bool:
    """Whether ln f = ℓ − ln|∂z/∂x| stays put when a parameter moves and z is held."""
    log_f = model.log_density - sp.log(z.diff(model.x))
    sides = [
        (log_f.diff(p) * z.diff(model.x), log_f.diff(model.x) * z.diff(p)) for p in model.params
    ]
    for i, point in enumerate(model._points):
        support = (value_at(model.support[0], point), value_at(model.support[1], point))
        (x,) = spread_points([support], [False])[i - 1]
        for pair in sides:
            left, right = (value_at(side, point | {model.x: x}) for side in pair)
            if not math.isclose(left, right, rel_tol=1e-9, abs_tol=1e-12):
                return False
    return True
