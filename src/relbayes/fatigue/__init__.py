"""S-N curves with run-outs: fixed and random fatigue limits, fitted and compared.

The models and methods are those of Babuška, Sawlan, Scavino, Szabó and Tempone (2016).
"""

from relbayes.fatigue.bands import Band
from relbayes.fatigue.curve import SNCurve
from relbayes.fatigue.likelihood import SNLikelihood
from relbayes.fatigue.maximum_likelihood import LogarithmicFit, SNFit, fit_least_squares, fit_ml
from relbayes.fatigue.model import MODELS, PAPER_MODELS, SNModel
from relbayes.fatigue.profiles import Profile, profile
from relbayes.fatigue.ranking import MLComparison, compare_ml
from relbayes.fatigue.resampling import Bootstrap, bootstrap
from relbayes.fatigue.specimens import SNData, equivalent_stress

__all__ = [
    "MODELS",
    "PAPER_MODELS",
    "Band",
    "Bootstrap",
    "LogarithmicFit",
    "MLComparison",
    "Profile",
    "SNCurve",
    "SNData",
    "SNFit",
    "SNLikelihood",
    "SNModel",
    "bootstrap",
    "compare_ml",
    "equivalent_stress",
    "fit_least_squares",
    "fit_ml",
    "profile",
]
