"""The form in which a model is handed to every method here: a vectorised log density."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from relbayes.core.types import FloatArray
from relbayes.errors import InputError

LogDensity = Callable[[FloatArray], FloatArray]
"""Takes m points, shape ``(m, d)``, and returns their log densities, shape ``(m,)``.

The density need not be normalised. Outside its support the function returns ``-inf``.
"""


def evaluate(log_density: LogDensity, points: FloatArray) -> FloatArray:
    """Call a log density and check its answer. NaN counts as outside the support."""
    with np.errstate(all="ignore"):
        values = np.asarray(log_density(points), dtype=float)
    if values.shape != (len(points),):
        raise InputError(
            f"log_density must return one value for each row of its argument: given shape "
            f"{points.shape}, it returned shape {values.shape}."
        )
    if values.max() < np.inf:
        return values
    if np.isposinf(values).any():
        raise InputError(f"log_density is infinite at {points[np.isposinf(values)][0].tolist()}.")
    return np.where(np.isnan(values), -np.inf, values)


def starting_points(log_density: LogDensity, start: ArrayLike) -> FloatArray:
    """One or several points inside the support, as an array of shape ``(m, d)``."""
    try:
        points = np.array(start, dtype=float, ndmin=2)
    except (TypeError, ValueError) as error:
        raise InputError(f"start must be a list of numbers ({error}).") from None
    if points.ndim != 2 or points.size == 0 or not np.isfinite(points).all():
        raise InputError("start must be one point, or a row for each chain, of finite numbers.")
    outside = np.isinf(evaluate(log_density, points))
    if outside.any():
        raise InputError(
            f"The density is zero at the start {points[outside][0].tolist()}. Start from a "
            "point that both the prior and the data allow."
        )
    return points


def parameter_names(names: Sequence[str] | None, size: int) -> tuple[str, ...]:
    """`size` distinct names; ``x1``, ``x2``, … where none are given."""
    if names is None:
        return tuple(f"x{i + 1}" for i in range(size))
    listed = (names,) if isinstance(names, str) else tuple(str(name) for name in names)
    if len(listed) != size or len(set(listed)) != size:
        raise InputError(f"names must be {size} different names, not {list(listed)}.")
    return listed


def axis_scales(log_density: LogDensity, point: FloatArray) -> FloatArray:
    """The step along each axis over which the log density changes by about one half.

    It follows the units of each parameter, so nothing needs rescaling by hand.
    """
    size = point.size
    centre = evaluate(log_density, point[None])[0]
    steps = np.where(point == 0, 1e-3, 1e-3 * np.abs(point))

    def too_far() -> np.ndarray:
        moved = point + np.vstack([np.diag(steps), -np.diag(steps)])
        change = np.abs(evaluate(log_density, moved) - centre).reshape(2, size)
        # Next to an edge of the support, the side that is inside sets the scale.
        inside = np.where(np.isinf(change), -1.0, change).max(axis=0)
        return (inside > 0.5) | (inside < 0)

    for factor, settled in ((4.0, True), (0.5, False)):
        for _ in range(100):
            moving = too_far() != settled
            if not moving.any():
                break
            steps = np.where(moving, steps * factor, steps)
    return steps
