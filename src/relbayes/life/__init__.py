"""Censored life data: exponential, Weibull and lognormal models, fitted and compared."""

from relbayes.life.comparison import (
    LifeComparison,
    ShapeSensitivity,
    compare_life_models,
    compare_life_posteriors,
    shape_sensitivity,
)
from relbayes.life.data import LifeData
from relbayes.life.fit import LifeFit, fit_life
from relbayes.life.models import MODELS
from relbayes.life.positions import plotting_positions
from relbayes.life.posterior import LifePosterior, life_posterior
from relbayes.life.prior import LifePrior

__all__ = [
    "MODELS",
    "LifeComparison",
    "LifeData",
    "LifeFit",
    "LifePosterior",
    "LifePrior",
    "ShapeSensitivity",
    "compare_life_models",
    "compare_life_posteriors",
    "fit_life",
    "life_posterior",
    "plotting_positions",
    "shape_sensitivity",
]
