"""The posterior density of an S-N model, and the way to draws from it."""

import functools

import numpy as np

from relbayes.core.types import FloatArray
from relbayes.errors import InputError
from relbayes.fatigue.likelihood import SNLikelihood
from relbayes.fatigue.optimise import Surface
from relbayes.fatigue.priors import SNPrior
from relbayes.inference.density import evaluate
from relbayes.inference.independence import MixtureDraws, mixture_metropolis

_CLOUD = 400


class Target:
    """Prior times likelihood, in the model's parameters and in its coordinates."""

    def __init__(self, likelihood: SNLikelihood, prior: SNPrior) -> None:
        self.likelihood, self.prior = likelihood, prior
        self._surface = Surface(likelihood)

    def __call__(self, points: FloatArray, *, rough: bool = False) -> FloatArray:
        """The log density at each row of parameters."""
        values = self.prior.log_density(points)
        allowed = np.isfinite(values)
        values[allowed] += self.likelihood(points[allowed], rough=rough)
        return np.where(allowed, values, -np.inf)

    def _in_coordinates(self, points: FloatArray, *, rough: bool) -> FloatArray:
        parameters, jacobian = self._surface.coordinates.decode(points)
        return self(parameters, rough=rough) + jacobian

    def sample(
        self,
        draws: int,
        rng: np.random.Generator,
        *,
        near: FloatArray | None = None,
        rough: bool = False,
        workers: int | None = None,
    ) -> MixtureDraws:
        """Draws of the parameters, unchecked. `near` holds draws of a similar posterior."""
        coordinates = self._surface.coordinates
        explore = functools.partial(self._in_coordinates, rough=True)
        cloud = self._first_cloud(rng) if near is None else coordinates.encode(near)
        cloud = cloud[np.isfinite(cloud).all(axis=1)]
        if not (cloud.size and np.isfinite(evaluate(explore, cloud)).any()):
            raise InputError(
                f"The priors of Model {self.prior.model.name} rule out these data: no value they "
                "allow gives them any probability. Check their units, and that a fixed limit "
                "may lie below every failure."
            )
        return mixture_metropolis(
            functools.partial(self._in_coordinates, rough=rough),
            cloud,
            names=coordinates.names,
            draws=draws,
            rough=explore,
            transform=lambda points: coordinates.decode(points)[0],
            check=False,
            workers=workers,
            rng=rng,
        )

    def has_no_scatter(self) -> bool:
        """Whether a curve passes through more failures than it has parameters to bend by."""
        surface, bends = self._surface, 3 + ("q" in self.likelihood.names)
        return self.likelihood.data.failures > bends and surface.is_exact(surface.highest().point)

    def _first_cloud(self, rng: np.random.Generator) -> FloatArray:
        """Points around the likelihood's summit and, in case the prior disagrees, from that."""
        surface = self._surface
        summit = surface.off_edges(surface.highest().point)
        curvatures, axes = np.linalg.eigh(surface.information(summit))
        spread = rng.standard_normal((_CLOUD, summit.size)) / np.sqrt(np.abs(curvatures) + 2)
        from_prior = surface.coordinates.encode(self.prior.rvs(_CLOUD, rng=rng))
        return np.vstack([summit + spread @ axes.T, from_prior])
