"""The Lagrange multipliers of a MaxEnt density.

They minimise ln ∫ exp Σ φⱼ(zʲ − targetⱼ) dz, a convex function whose gradient is the error in
the moments. Newton's method alone stalls on a wide interval, where a far point can be too light
for the Hessian to see and yet blow up after the smallest step. An interior-point method, which
keeps every point in view, gets close, and Newton's method finishes.
"""

import math

import numpy as np
from numpy.polynomial import polynomial

from relbayes.betalike.quadrature import gauss, log_sum
from relbayes.core.types import FloatArray
from relbayes.errors import ConvergenceError

TOLERANCE = 1e-6
"""How closely every standardised moment is met, relative to its size where that exceeds 1."""

_ROUNDS = 6  # Of solving, and then adding panels where the density changes quickly.


def solve(targets: FloatArray, low: float, high: float) -> tuple[FloatArray, FloatArray]:
    """Multipliers that meet the raw moments `targets`, and panels that resolve the density."""
    multipliers = np.zeros(targets.size)
    multipliers[1:2] = -0.5
    outward = 4 * 1.15 ** np.arange(math.ceil(math.log(max(-low, high, 4) / 4, 1.15)) + 1)
    coarse = np.concatenate([-outward, np.linspace(-4, 4, 17), outward])
    edges = _graded(coarse, multipliers, low, high)
    for _ in range(_ROUNDS):
        rule = gauss(edges, 8)
        multipliers = _newton(multipliers, targets, *rule)
        if not _error(multipliers, targets, *rule) < TOLERANCE:
            multipliers = _newton(_interior_point(targets, *rule), targets, *rule)
        if not np.isfinite(multipliers).all():
            break
        finer = _graded(edges, multipliers, low, high)
        if _error(multipliers, targets, *gauss(finer, 20)) < TOLERANCE:
            return multipliers, finer
        edges = finer
    raise ConvergenceError(
        "No MaxEnt density could be verified for these moments. They lie at the very edge of "
        "what is possible on this interval, or need a spike far out in a tail. Use fewer "
        "moments or a narrower interval."
    )


def _turning_points(multipliers: FloatArray, low: float, high: float) -> FloatArray:
    """Where the density has a peak or a trough."""
    roots = polynomial.polyroots(polynomial.polyder(np.append(0.0, multipliers)))
    return roots.real[(roots.imag == 0) & (roots.real > low) & (roots.real < high)]


def _graded(edges: FloatArray, multipliers: FloatArray, low: float, high: float) -> FloatArray:
    """Add panels that shrink towards each end and turning point, where a spike can sit."""
    exponent = np.append(0.0, multipliers)
    points = np.array([low, high, *_turning_points(multipliers, low, high)])
    slope, bend = (polynomial.polyval(points, polynomial.polyder(exponent, j)) for j in (1, 2))
    widths = 1 / np.maximum(np.abs(slope) + np.sqrt(np.abs(bend)), 1)
    steps = 2.0 ** np.arange(7)
    added = points[:, None] + widths[:, None] * np.concatenate([-steps, [0], steps])
    return np.unique(np.clip(np.append(edges, added), low, high))


def _error(
    multipliers: FloatArray, targets: FloatArray, z: FloatArray, weights: FloatArray
) -> float:
    """The worst error of a moment under this rule."""
    powers = polynomial.polyvander(z, targets.size)[:, 1:]
    log_mass = powers @ multipliers + np.log(weights)
    found = np.exp(log_mass - log_sum(log_mass)) @ powers
    return float(np.max(np.abs(found - targets) / np.maximum(1, np.abs(targets)), initial=0))


def _normal_equations(root: FloatArray, right: FloatArray) -> FloatArray:
    """Solve rootᵀ root x = right without forming the product, which would square its condition."""
    sizes = np.linalg.norm(root, axis=0) + 1e-100
    _, singular, axes = np.linalg.svd(np.linalg.qr(root / sizes, "r"))
    return axes.T @ (axes @ (right / sizes) / (singular**2 + 1e-28)) / sizes


def _newton(
    multipliers: FloatArray, targets: FloatArray, z: FloatArray, weights: FloatArray
) -> FloatArray:
    """Damped Newton steps, for as long as they make good progress."""
    excess = polynomial.polyvander(z, targets.size)[:, 1:] - targets
    lengths = 0.5 ** np.arange(6)
    for _ in range(25):
        log_mass = excess @ multipliers + np.log(weights)
        log_mass -= log_sum(log_mass)
        gradient = np.exp(log_mass) @ excess
        if np.all(np.abs(gradient) < 1e-5 * TOLERANCE * np.maximum(1, np.abs(targets))):
            break
        step = -_normal_equations(np.exp(log_mass / 2)[:, None] * (excess - gradient), gradient)
        falls = log_sum(log_mass + lengths[:, None] * (excess @ step)) < 1e-14
        if not falls.any():
            break
        multipliers = multipliers + lengths[falls.argmax()] * step
    return multipliers


def _interior_point(targets: FloatArray, z: FloatArray, weights: FloatArray) -> FloatArray:
    """Primal-dual steps on ln(mass/weight) − slack = polynomial, with mass × slack → 0."""
    powers, wanted = polynomial.polyvander(z, targets.size), np.append(1.0, targets)
    mass = weights / (1 + np.abs(z)) ** targets.size
    share = weights / (1 + np.abs(z))
    slack, multipliers, taken = share / mass, np.zeros(wanted.size), 0.5
    for _ in range(200):
        barrier = max(0.1, 1 - taken) * (mass @ slack) / share.sum()
        if barrier < 1e-20:
            break
        misfit = powers @ multipliers - np.log(mass / weights) + barrier * share / mass
        give = mass / (1 + slack)
        right = wanted - (mass + give * misfit) @ powers
        step = _normal_equations(np.sqrt(give)[:, None] * powers, right)
        growth = (powers @ step + misfit) / (1 + slack)
        slack_growth = barrier * share / (mass * slack) - 1 - growth
        taken = 0.9 / max(0.9, -growth.min(), -slack_growth.min())
        if taken < 1e-9:
            break
        mass, slack = mass * (1 + taken * growth), slack * (1 + taken * slack_growth)
        multipliers = multipliers + taken * step
    return multipliers[1:]
