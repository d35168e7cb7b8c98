"""The normal linear model for small samples (He et al. 2021), and least squares beside it."""

from relbayes.regression.classical import LeastSquares, least_squares
from relbayes.regression.comparison import (
    PriorComparison,
    WinnerMap,
    compare_priors,
    log_evidence,
    winner_map,
)
from relbayes.regression.posterior import LinearPosterior, fit_linear
from relbayes.regression.priors import MATCHING_PRIOR, NIGPrior, PowerPrior, ScatterPrior
from relbayes.regression.strain_life import StrainLife, fit_strain_life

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
    "fit_linear",
    "fit_strain_life",
    "least_squares",
    "log_evidence",
    "winner_map",
]
