"""The normal linear model for small samples (He et al. 2021), and least squares beside it."""

from relbayes.regression.classical import LeastSquares, fit_least_squares
from relbayes.regression.comparison import (
    PriorComparison,
    WinnerMap,
    compare_priors,
    log_evidence,
    winner_map,
)
from relbayes.regression.posterior import LinearPosterior, linear_posterior
from relbayes.regression.priors import MATCHING_PRIOR, NIGPrior, PowerPrior, ScatterPrior
from relbayes.regression.strain_life import StrainLife, strain_life_posterior

__all__ = [
    "MATCHING_PRIOR",
    "LeastSquares",
    "LinearPosterior",
    "NIGPrior",
    "PowerPrior",
    "PriorComparison",
    "ScatterPrior",
    "StrainLife",
    "WinnerMap",
    "compare_priors",
    "fit_least_squares",
    "linear_posterior",
    "log_evidence",
    "strain_life_posterior",
    "winner_map",
]
