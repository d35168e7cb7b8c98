"""Bayesian updating of one or two parameters, and its classical counterparts."""

from relbayes.updating.binomial import BetaBinomial
from relbayes.updating.classical import (
    Estimate,
    binomial_bounds,
    normal_bounds,
    rate_bounds,
)
from relbayes.updating.discrete import BayesTable, bayes_table, binomial_likelihood
from relbayes.updating.elicitation import (
    prior_from_error_factor,
    prior_from_mean_sd,
    prior_from_quantiles,
)
from relbayes.updating.intervals import highest_density_interval
from relbayes.updating.normal import LognormalMean, NormalMean, NormalMeanSigma
from relbayes.updating.numeric import NumericPosterior, numeric_posterior
from relbayes.updating.rate import GammaExponential, GammaPoisson
from relbayes.updating.repetition import RepeatedIntervals, repeat_binomial_test

__all__ = [
    "BayesTable",
    "BetaBinomial",
    "Estimate",
    "GammaExponential",
    "GammaPoisson",
    "LognormalMean",
    "NormalMean",
    "NormalMeanSigma",
    "NumericPosterior",
    "RepeatedIntervals",
    "bayes_table",
    "binomial_bounds",
    "binomial_likelihood",
    "highest_density_interval",
    "normal_bounds",
    "numeric_posterior",
    "prior_from_error_factor",
    "prior_from_mean_sd",
    "prior_from_quantiles",
    "rate_bounds",
    "repeat_binomial_test",
]
