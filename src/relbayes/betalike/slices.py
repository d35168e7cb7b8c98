"""Integrals of a log-concave posterior over slices on which one combination u is fixed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, special
from scipy.stats import qmc

from relbayes.betalike.linear import LinearModel
from relbayes.betalike.quadrature import lobatto, log_sum
from relbayes.core.types import FloatArray

REPLICATES = 8
_DEPTH = 30.0  # A slice is followed until its log density has fallen by this much.
_NODES, _WEIGHTS = lobatto(12)
_FREEDOM = 5  # Of the Student's t proposal, whose tails outlast any log-concave density's.


@dataclass(frozen=True, eq=False)
class Slices:
    """The slices ``row @ beta == u``. Those of two or more dimensions get `points` points."""

    model: LinearModel
    row: FloatArray
    points: int = 1 << 12

    @property
    def sampled(self) -> bool:
        """Whether the integrals are by quasi-Monte Carlo, not by adaptive quadrature."""
        return self.row.size > 2

    @property
    def centre(self) -> float:
        """u at the posterior's mode."""
        return float(self.row @ self.model.mode)

    @cached_property
    def width(self) -> float:
        """The standard deviation of u in the normal approximation at the mode."""
        return float(np.sqrt(self.row @ self._covariance @ self.row))

    def log_mass(self, u: FloatArray) -> FloatArray:
        """The log integral of each slice, up to a constant: a column for each replicate."""
        ridge = self._covariance @ self.row / self.width**2
        starts = self.model.mode + (u - self.centre)[:, None] * ridge
        if self.row.size == 1:
            return self.model.log_density(starts)[:, None]
        if not self.sampled:
            return self._along_lines(starts)[:, None]
        size = max(1, (1 << 20) // (self.points * self.row.size + self.model.design.size))
        blocks = np.array_split(starts, range(size, len(starts), size))
        return np.concatenate([self._over_planes(block) for block in blocks])

    @cached_property
    def _covariance(self) -> FloatArray:
        return np.asarray(np.linalg.inv(self.model.curvature(self.model.mode)[1]), dtype=float)

    @cached_property
    def _basis(self) -> FloatArray:
        """Directions within a slice, each one standard deviation long at the mode."""
        root = np.linalg.cholesky(self._covariance)
        return root @ linalg.null_space((self.row @ root)[None])

    def _along_lines(self, starts: FloatArray) -> FloatArray:
        def height(lines: np.ndarray, t: FloatArray) -> FloatArray:
            return self.model.log_density(starts[lines, None] + t[..., None] * self._basis[:, 0])

        # By concavity, nothing that matters lies beyond the first low point on either side.
        ladder = 4.0 ** np.arange(0, 26)
        lines = every = np.arange(len(starts))
        low, high, peak = np.empty((3, every.size))
        t = np.tile(np.concatenate([-ladder[::-1], [0], ladder]), (every.size, 1))
        for _ in range(40):
            heights = height(lines, t)
            peak[lines] = heights.max(axis=1)
            live = heights >= peak[lines, None] - _DEPTH
            first = np.maximum(live.argmax(axis=1) - 1, 0)
            last = t.shape[1] - np.maximum(live[:, ::-1].argmax(axis=1), 1)
            low[lines], high[lines] = (t[np.arange(lines.size), end] for end in (first, last))
            lines = lines[((last - first < 6) | (t.shape[1] > 13)) & (peak[lines] > self._floor)]
            if not lines.size:
                break
            t = np.linspace(low[lines], high[lines], 13, axis=1)

        def rule(lines: np.ndarray, left: FloatArray, width: FloatArray) -> FloatArray:
            values = height(lines, left[:, None] + width[:, None] * _NODES) - peak[lines, None]
            return np.exp(np.minimum(values, 100)) @ _WEIGHTS * width

        lines = every[peak > self._floor]
        left, width = low[lines], (high - low)[lines]
        whole, total = rule(lines, left, width), np.zeros(every.size)
        tolerance = (1e-9 + 1e-13 * np.abs(peak)) * (high - low)
        for level in range(30):
            lines, width = np.repeat(lines, 2), np.repeat(width / 2, 2)
            left = np.repeat(left, 2) + width * (np.arange(width.size) % 2)
            halves = rule(lines, left, width)
            error = np.abs(halves[::2] + halves[1::2] - whole)
            rough = np.repeat(error > tolerance[lines[::2]] * 1.3**level, 2)
            total += np.bincount(lines[~rough], halves[~rough], every.size)
            lines, left, width, whole = lines[rough], left[rough], width[rough], halves[rough]
            if not lines.size:
                break
        total += np.bincount(lines, whole, every.size)
        return peak + np.log(np.where(total > 0, total, 1))

    @cached_property
    def _floor(self) -> float:
        """A height so far below the mode that only its order of magnitude matters."""
        return float(self.model.log_density(self.model.mode)) - 1e8

    @cached_property
    def _draws(self) -> tuple[FloatArray, FloatArray]:
        """Scrambled Sobol points of a standard Student's t, and their log density.

        The scrambling is fixed, so that the same data always give the same answer.
        """
        size = self.row.size - 1
        engines = [qmc.Sobol(size + 1, rng=seed) for seed in range(REPLICATES)]
        cube = np.concatenate([engine.random(self.points // REPLICATES) for engine in engines])
        cube = np.clip(cube, 1e-12, 1 - 1e-12)
        draws = special.ndtri(cube[:, :-1]) / np.sqrt(
            special.chdtri(_FREEDOM, cube[:, -1:]) / _FREEDOM
        )
        return draws, -(_FREEDOM + size) / 2 * np.log1p((draws**2).sum(axis=1) / _FREEDOM)

    def _over_planes(self, starts: FloatArray) -> FloatArray:
        """Importance sampling, with each proposal moved to its slice's mean and covariance."""
        basis, (draws, log_proposal) = self._basis, self._draws
        identity = np.eye(basis.shape[1])
        centres = self.model.climb(starts, basis, 1e-6 * identity)
        bends, axes = np.linalg.eigh(basis.T @ self.model.curvature(centres)[1] @ basis)
        roots = axes / np.sqrt(np.maximum(bends, 1e-2))[:, None, :]

        def log_weights(rows: np.ndarray, count: int) -> FloatArray:
            beta = centres[rows, None] + draws[:count] @ (basis @ roots[rows]).mT
            volume = np.linalg.slogdet(roots[rows])[1]
            return self.model.log_density(beta) - log_proposal[:count] + volume[:, None]

        rows = every = np.arange(len(starts))
        trial = draws[: self.points // REPLICATES]
        for _ in range(12):
            weights = special.softmax(log_weights(rows, len(trial)), axis=1)
            mean = weights @ trial
            offsets = trial - mean[:, None]
            # Few effective points cannot estimate a covariance, so they only shrink it.
            doubt = np.minimum(1, len(identity) * (weights**2).sum(axis=1))[:, None, None]
            spread = (offsets.mT * weights[:, None]) @ offsets
            spread = (1 - doubt) * spread + doubt * identity / 4
            centres[rows] += (basis @ roots[rows] @ mean[..., None])[..., 0]
            roots[rows] = roots[rows] @ np.linalg.cholesky(spread)
            change = np.maximum(
                np.abs(spread - identity).max(axis=(1, 2)), np.abs(mean).max(axis=1)
            )
            if not (rows := rows[change > 0.3]).size:
                break
        return log_sum(log_weights(every, self.points).reshape(every.size, REPLICATES, -1))
