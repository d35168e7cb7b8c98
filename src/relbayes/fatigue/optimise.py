"""The search for the highest point of an S-N likelihood."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from relbayes.core.types import FloatArray
from relbayes.fatigue.coordinates import Coordinates
from relbayes.fatigue.likelihood import SNLikelihood

_STEP = 1e-6
_STARTS = 5
_FLAT = 2e-3  # The steepest slope, for each specimen, that still counts as a summit.
_TIE = 1e-6  # Log-likelihoods this close are equally good.


@dataclass(frozen=True)
class Summit:
    """Where one climb ended, in coordinates."""

    point: FloatArray
    loglik: float
    converged: bool


class Surface:
    """A log-likelihood as a function of its coordinates."""

    def __init__(self, likelihood: SNLikelihood) -> None:
        self.likelihood = likelihood
        self.coordinates = Coordinates(likelihood)
        size = len(likelihood.names)
        self._stencil = np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
        self._above_zero = self.coordinates.low > 0

    def _around(self, point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The parameters at a point and a step to each side of it, and those steps."""
        steps = _STEP * np.where(self._above_zero, np.minimum(10 * point, 1), 1)
        return self.coordinates.decode(point + self._stencil * steps)[0], steps

    def parameters(self, point: FloatArray) -> FloatArray:
        """The model's parameters at one point."""
        return self.coordinates.decode(point[None])[0][0]

    def jacobian(self, point: FloatArray) -> FloatArray:
        """The derivative of each parameter (rows) by each coordinate (columns)."""
        parameters, steps = self._around(point)
        return _differences(parameters).T / steps

    def value_and_gradient(self, point: FloatArray) -> tuple[float, FloatArray]:
        """The log-likelihood and its gradient at one point."""
        with np.errstate(all="ignore"):
            parameters, steps = self._around(point)
            values = self.likelihood._nearby(parameters)
        if not np.isfinite(values).all():
            return -1e30, np.zeros_like(point)
        return float(values[0]), _differences(values) / steps

    def highest(self) -> Summit:
        """Climb from the best first guess of several kinds, and keep the highest summit."""
        guesses = self.coordinates.guesses()
        flat = guesses.reshape(-1, guesses.shape[-1])
        heights = self.likelihood(self.coordinates.decode(flat)[0], rough=True)
        heights = heights.reshape(guesses.shape[:2])
        kinds = np.argsort(-heights.max(axis=1))[:_STARTS]
        best = self.best_from(guesses[kinds, heights.argmax(axis=1)[kinds]])
        if not self.likelihood.model.random_limit:
            return best
        # Either the limit or the life may supply most of the scatter, at either end of the
        # stresses, and each way can have a summit of its own.
        names = self.likelihood.names
        changes = [{"sigma_f": 1.0, "tau": 0.15, "B1": 0.15, "B2": 0.0}]
        if "B2" in names:
            changes += [{"B2": -2.5}, {"B2": 2.5}]
        near = dict(zip(names, self.off_edges(best.point), strict=True))
        others = [np.array([(near | change)[name] for name in names]) for change in changes]
        return self.best_from([best.point, *others])

    def off_edges(self, point: FloatArray) -> FloatArray:
        """A start near this point. At a scale of zero the slope vanishes, and a climb sticks."""
        return np.where(self._above_zero, np.maximum(point, 0.1), point)

    def best_from(self, starts: Iterable[FloatArray]) -> Summit:
        """The highest summit reached from these points, put on any edge that is as high."""
        summits = [self.climb(start) for start in starts]
        best = max(summits, key=lambda summit: summit.loglik + _TIE * summit.converged)
        if not best.converged:
            best = self.climb(best.point)
        # The likelihood flattens as a scale vanishes, so a climb stops just short of zero.
        for index in np.flatnonzero(best.point - self.coordinates.low < 0.05):
            point = best.point.copy()
            point[index] = self.coordinates.low[index]
            height = self.value_and_gradient(point)[0]
            if height > best.loglik - _TIE:
                best = Summit(point, height, best.converged)
        return best

    def climb(self, start: FloatArray, held: tuple[int, float, float] | None = None) -> Summit:
        """A local maximum. `held` fixes a parameter: its position, value and typical change."""
        count = len(self.likelihood.data)
        low, high = self.coordinates.low, self.coordinates.high

        def objective(point: FloatArray) -> tuple[float, FloatArray]:
            value, gradient = self.value_and_gradient(point)
            return -value / count, -gradient / count

        constraints = []
        if held:
            index, value, unit = held
            constraints.append(
                {
                    "type": "eq",
                    "fun": lambda point: (self.parameters(point)[index] - value) / unit,
                    "jac": lambda point: self.jacobian(point)[index] / unit,
                }
            )
        result = optimize.minimize(
            objective,
            np.clip(start, low, high),
            jac=True,
            method="SLSQP",
            bounds=optimize.Bounds(low, high),
            constraints=constraints,
            options={"ftol": 1e-10, "maxiter": 150},
        )
        point = np.clip(result.x, low, high)
        height, gradient = self.value_and_gradient(point)
        if held:
            return Summit(point, height, bool(result.success) and height > -1e30)
        uphill = np.clip(point + gradient / count, low, high) - point
        return Summit(point, height, height > -1e30 and bool(np.abs(uphill).max() < _FLAT))

    def edges(self, point: FloatArray) -> FloatArray:
        """For each coordinate: −1 on its lower edge, 1 on its upper edge, otherwise 0."""
        at_low, at_high = point - self.coordinates.low < 1e-7, self.coordinates.high - point < 1e-7
        return at_high.astype(float) - at_low

    def information(self, point: FloatArray) -> FloatArray:
        """Minus the second derivatives by the coordinates."""
        step = 5e-5
        rows = [
            self.value_and_gradient(point - move)[1] - self.value_and_gradient(point + move)[1]
            for move in step * np.eye(point.size)
        ]
        matrix = np.array(rows) / (2 * step)
        return (matrix + matrix.T) / 2


def _differences(values: FloatArray) -> FloatArray:
    """Central differences from values on the stencil."""
    ahead, behind = np.split(values[1:], 2)
    return (ahead - behind) / 2
