"""A mixture of Student t distributions, fitted to weighted points to serve as a proposal."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.stats import qmc

from relbayes.core.types import FloatArray, Seed

_DOF = 6.0  # Tails heavier than most posteriors', so that importance weights stay bounded.
_ITERATIONS = 14
_WIDE_SHARE, _WIDE_FACTOR = 0.08, 1.5  # One further component spans all the others.


@dataclass(frozen=True, eq=False)
class Mixture:
    """Components with these shares, centres and lower-triangular scale factors."""

    shares: FloatArray
    centres: FloatArray
    factors: FloatArray

    def sample(self, count: int, rng: np.random.Generator) -> FloatArray:
        """Independent draws, shape (count, d)."""
        chosen = rng.choice(self.shares.size, count, p=self.shares)
        z = rng.standard_normal((count, self.centres.shape[1]))
        z *= np.sqrt(_DOF / rng.chisquare(_DOF, (count, 1)))
        return self.centres[chosen] + np.einsum("nij,nj->ni", self.factors[chosen], z)

    def place(self, shares: FloatArray) -> FloatArray:
        """The draws that rows of d + 2 uniform numbers stand for."""
        chosen = np.searchsorted(np.cumsum(self.shares)[:-1], shares[:, 0])
        z = student(shares[:, 1:])
        return self.centres[chosen] + np.einsum("nij,nj->ni", self.factors[chosen], z)

    def log_density(self, points: FloatArray) -> FloatArray:
        """The normalised log density at each row."""
        size = points.shape[1]
        power = (_DOF + size) / 2
        constant = math.lgamma(power) - math.lgamma(_DOF / 2) - size / 2 * math.log(_DOF * math.pi)
        logs = self._log_heights() - power * np.log1p(self._squared_distances(points) / _DOF)
        top = logs.max(axis=0)
        return constant + top + np.log(np.exp(logs - top).sum(axis=0))

    def _log_heights(self) -> FloatArray:
        volumes = np.log(np.diagonal(self.factors, axis1=1, axis2=2)).sum(axis=1)
        return (np.log(self.shares) - volumes)[:, None]

    def _squared_distances(self, points: FloatArray) -> FloatArray:
        z = np.linalg.inv(self.factors) @ (points.T - self.centres[:, :, None])
        return np.einsum("kdn,kdn->kn", z, z)


def student(shares: FloatArray) -> FloatArray:
    """The draws of one standard component that rows of d + 1 uniform numbers stand for."""
    return special.ndtri(shares[:, 1:]) * _stretches(shares[:, 0].tobytes())[:, None]


@functools.lru_cache(maxsize=2)
def _stretches(shares: bytes) -> FloatArray:
    """Chi-square quantiles are slow, and one seed asks for the same under each model and prior."""
    return np.sqrt(_DOF / special.chdtri(_DOF, np.frombuffer(shares)))


def even_shares(count: int, size: int, rng: Seed) -> FloatArray:
    """`count` points that fill the unit cube of `size` dimensions evenly: Sobol's, scrambled."""
    sequence = qmc.Sobol(size, seed=np.random.default_rng(rng))
    return sequence.random_base2((count - 1).bit_length())[:count] + 2.0**-31


def effective_size(weights: FloatArray) -> float:
    """The number of equally weighted points that would tell as much as these."""
    return float(weights.sum() ** 2 / (weights**2).sum())


def fit_mixture(
    points: FloatArray, weights: FloatArray, components: int, rng: np.random.Generator
) -> Mixture:
    """Fit normal components by weighted EM, then give each the tails of a Student t."""
    size = points.shape[1]
    weights = weights * (effective_size(weights) / weights.sum())
    centre = np.average(points, axis=0, weights=weights)
    scale = np.sqrt(np.average((points - centre) ** 2, axis=0, weights=weights))
    z = (points - centre) / scale
    correlation = np.einsum("n,ni,nj->ij", weights / weights.sum(), z, z)
    root = np.linalg.cholesky(correlation + 1e-12 * np.eye(size))
    z = np.linalg.solve(root, z.T).T.astype(float)

    seeds = z[rng.choice(len(z), components, replace=False, p=weights / weights.sum())]
    fitted = Mixture(np.ones(components), seeds, np.tile(np.eye(size), (components, 1, 1)))
    for _ in range(_ITERATIONS if components > 1 else 1):
        fitted = _improve(fitted, z, weights)

    root *= scale[:, None]
    return Mixture(
        np.append((1 - _WIDE_SHARE) * fitted.shares, _WIDE_SHARE),
        np.vstack([centre + fitted.centres @ root.T, centre]),
        np.concatenate([root @ fitted.factors, [_WIDE_FACTOR * root]]),
    )


def _improve(mixture: Mixture, z: FloatArray, weights: FloatArray) -> Mixture:
    """One step of EM. Each covariance is drawn towards their average, so none collapses."""
    size = z.shape[1]
    logs = mixture._log_heights() - mixture._squared_distances(z) / 2
    claims = np.exp(np.maximum(logs - logs.max(axis=0), -50))
    claims *= weights / claims.sum(axis=0)
    counts = claims.sum(axis=1)
    centres = np.einsum("kn,nd->kd", claims, z) / counts[:, None]
    offsets = z.T - centres[:, :, None]
    scatters = (offsets * claims[:, None]) @ offsets.transpose(0, 2, 1)
    pooled = scatters.sum(axis=0) / counts.sum() + 1e-9 * np.eye(size)
    covariances = (scatters + size * pooled) / (counts + size)[:, None, None]
    return Mixture(counts / counts.sum(), centres, np.linalg.cholesky(covariances))
