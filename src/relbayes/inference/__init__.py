"""Methods that know nothing of the model: approximation, sampling and calibration."""

from relbayes.inference.approximation import LaplaceApproximation, laplace
from relbayes.inference.calibration import Coverage, simulate_coverage
from relbayes.inference.density import LogDensity
from relbayes.inference.draws import Draws, Sampler
from relbayes.inference.random_walk import metropolis

__all__ = [
    "Coverage",
    "Draws",
    "LaplaceApproximation",
    "LogDensity",
    "Sampler",
    "laplace",
    "metropolis",
    "simulate_coverage",
]
