"""The same expectations by quadrature, against which each formula is checked."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from relbayes.core.types import FloatArray
from relbayes.errors import ConvergenceError, InputError, NotIdentifiedError
from relbayes.symbolic.algebra import value_at
from relbayes.symbolic.model import Model, describe_point
from relbayes.symbolic.quadrature import Combine, NotADensity

TOLERANCE = 1e-6
Point = Mapping[Any, float]


def expectations(
    model: Model, functions: Sequence[Any], combine: Combine = lambda rows: rows
) -> Callable[[Point], FloatArray]:
    """The expectation of each row of ``combine(functions)``, as a function of the parameters."""
    integrator = model._integrator(functions)

    def at(point: Point) -> FloatArray:
        where = describe_point({symbol: point[symbol] for symbol in model.params})
        try:
            rows = np.array([integrator(values, combine) for values in model._observations(point)])
        except NotADensity:
            raise InputError(f"The formula is not a density at {where}.") from None
        except ConvergenceError as error:
            raise ConvergenceError(
                f"The Fisher information cannot be found at {where}: {error}. Keep the "
                "parameters to ranges in which the density is smooth in them."
            ) from None
        if np.abs(rows[:, 0] - 1).max() > TOLERANCE:
            raise ConvergenceError(
                f"At {where} numerical integration finds a total probability of "
                f"{rows[0, 0]:.7g}, not one, so its result cannot be trusted."
            )
        return rows[:, 1:].sum(axis=0)

    return at


def information_at(model: Model, point: Point) -> FloatArray:
    """The expected outer product of the score at one point."""
    count = len(model.params)
    if "numerical" not in model._cache:
        model._cache["numerical"] = expectations(
            model,
            [model.log_density.diff(parameter) for parameter in model.params],
            lambda s: np.vstack([s, (s[:, None] * s).reshape(count**2, -1)]),
        )
    moments = model._cache["numerical"](point)
    mean, matrix = moments[:count], moments[count:].reshape(count, count)
    if np.any(np.abs(mean) > 10 * TOLERANCE * np.sqrt(np.diag(matrix)) + 1e-12):
        raise InputError(
            f"The score does not average zero at {describe_point(point)}, so the density jumps "
            "or its support depends on a parameter. Fisher information does not apply."
        )
    return matrix


def reference_information(model: Model) -> list[FloatArray]:
    """The information at each of the model's test points."""
    if "reference" not in model._cache:
        model._cache["reference"] = [information_at(model, point) for point in model._points]
    return model._cache["reference"]


def require_identified(model: Model) -> None:
    """Refuse a model whose information matrix is singular wherever it is tried."""
    for matrix in reference_information(model):
        scale = np.sqrt(np.diag(matrix))
        if scale.min() > 1e-12 and np.linalg.det(matrix / np.outer(scale, scale)) > 1e-10:
            return
    raise NotIdentifiedError(
        f"The information matrix is singular: the data cannot tell different values of "
        f"{', '.join(map(str, model.params))} apart, and no prior follows from it. "
        "Fix one parameter, or write the density with fewer."
    )


def information_agrees(model: Model, matrix: Any) -> bool:
    """Whether a symbolic matrix is the information at every test point."""
    for point, reference in zip(model._points, reference_information(model), strict=True):
        values = np.reshape([value_at(entry, point) for entry in matrix], reference.shape)
        scale = np.sqrt(np.diag(reference))
        if not np.all(np.abs(values - reference) <= TOLERANCE * np.outer(scale, scale) + 1e-20):
            return False
    return True


def ali_gradients(model: Model) -> list[FloatArray]:
    """The gradient of the log ALI prior at each test point."""
    count = len(model.params)
    first = [model.log_density.diff(parameter) for parameter in model.params]
    second = [score.diff(p) for score, p in itertools.product(first, model.params)]
    products = expectations(
        model, first + second, lambda d: (d[:count, None] * d[count:]).reshape(count**3, -1)
    )
    return [
        np.einsum("ij,ijp->p", np.linalg.inv(matrix), products(point).reshape((count,) * 3))
        for point, matrix in zip(model._points, reference_information(model), strict=True)
    ]


def proportional(expression: Any, model: Model, rule: Callable[[FloatArray], float]) -> bool:
    """Whether `expression` is a constant times `rule` of the numerical information."""
    points = model._points_in_params()
    ratios = np.array([value_at(expression, p) / rule(information_at(model, p)) for p in points])
    return bool(ratios[0] > 0 and np.allclose(ratios, ratios[0], rtol=10 * TOLERANCE, atol=0))


def pointwise(model: Model, rule: Callable[[FloatArray], Any], arrays: Sequence[FloatArray]) -> Any:
    """`rule` of the numerical information at each element of the parameters and constants."""
    results = []
    for values in zip(*(array.ravel() for array in arrays), strict=True):
        point: dict[sp.Symbol, float] = dict(zip(model.ranges, values, strict=False))
        for symbol, value in point.items():
            low, high = map(float, model.ranges[symbol])
            if not low < value < high:
                raise InputError(f"{symbol} must lie between {low:g} and {high:g}, not {value:g}.")
        results.append(rule(information_at(model, point)))
    stacked = np.array(results)
    return stacked.reshape(arrays[0].shape + stacked.shape[1:])[()]
