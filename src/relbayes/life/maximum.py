"""Whether the likelihood has a maximum, and Newton's method to find it."""

import math

import numpy as np

from relbayes.core import format_number
from relbayes.core.types import FloatArray
from relbayes.errors import ConvergenceError
from relbayes.life.likelihood import Likelihood

OFFSET = np.array([[1.0], [0.0]])
"""The direction of `climb` that leaves the slope alone."""


def obstacle(likelihood: Likelihood) -> str | None:
    """Why the likelihood has no maximum, or None if it has one. The conditions are exact."""
    if not likelihood.failures:
        return "no unit has failed, so a longer life always fits better"
    if not likelihood.last_alive:
        return "no unit was ever seen working, so a shorter life always fits better"
    if not likelihood.model.free_slope:
        return None
    if likelihood.last_alive <= likelihood.first_dead:
        return f"{no_scatter(likelihood.first_dead)}, so less scatter never fits worse"
    if not likelihood.n_located:
        failed, working = (np.average(x, weights=w) for x, w in (likelihood.left, likelihood.right))
        if failed <= working + 1e-12:
            return (
                "the units found failed were on average no older than those found working, "
                "so more scatter always fits better"
            )
    return None


def no_scatter(life: float) -> str:
    """The words for data that put no lower limit on the scatter."""
    return f"the data allow every unit to have the same life, {format_number(life, plain=True)}"


def maximise(likelihood: Likelihood) -> tuple[FloatArray, float]:
    """The offset and slope of the maximum, which must exist, and its height."""
    if not likelihood.model.free_slope:
        return climb(likelihood, np.array([likelihood.rough_offset(1.0), 1.0]), OFFSET)
    x = [rows[0] for rows in (likelihood.exact, likelihood.right, likelihood.left)]
    x += [likelihood.between[0], likelihood.ends]
    slope = 3 / max(float(np.ptp(np.concatenate(x))), 1e-15)
    return climb(likelihood, np.array([likelihood.rough_offset(slope), slope]), np.eye(2))


def climb(
    likelihood: Likelihood, point: FloatArray, directions: FloatArray
) -> tuple[FloatArray, float]:
    """The highest point reached from `point` along the columns of `directions`, and its height.

    The function is concave, so Newton's steps, halved until they gain, cannot go astray.
    """
    height = float(likelihood(*point))
    for _ in range(500):
        gradient, hessian = likelihood.derivatives(*point)
        gradient, curvature = directions.T @ gradient, -directions.T @ hessian @ directions
        curvature += np.diag(1e-13 * np.abs(np.diag(curvature)) + 1e-100)
        move = np.linalg.solve(curvature, gradient)
        gain, step = float(gradient @ move), directions @ move
        if abs(gain) < 1e-11 * (1 + abs(height)) and abs(step[1]) < 1e-3 * point[1]:
            return point + step, float(likelihood(*(point + step)))
        # Far from the top the curvature can vanish, and the step be absurd.
        step *= math.copysign(1, gain)
        stretch = step[1] / point[1]
        step /= max(1, abs(step[0]) / (30 + abs(point[0])), stretch / 9, -stretch / 0.9)
        for _ in range(60):
            if (trial := float(likelihood(*(point + step)))) > height:
                break
            step /= 2
        else:
            if abs(gain) < 1e-6 * (1 + abs(height)) or point[1] < 1e-9:
                return point, height  # Level to rounding error, or highest as the slope vanishes.
            break
        point, height = point + step, trial
    raise ConvergenceError(
        f"The {likelihood.model.title} likelihood could not be maximised. "
        "Check the data for times that differ only by rounding."
    )
