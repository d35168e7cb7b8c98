"""Distributions of a probability, MaxEnt densities and renewal counts.

After van Erp, Linger and van Gelder, *Exploring Beta-Like Distributions*. The distribution of
an exponential or Weibull reliability is in `relbayes.life`.
"""

from relbayes.betalike.approximation import Approximation, approximate
from relbayes.betalike.entropy import MaxEntDensity, maxent
from relbayes.betalike.logistic import LogisticPosterior, logistic_posterior
from relbayes.betalike.poisson import PoissonPosterior, poisson_posterior
from relbayes.betalike.probability import ProbabilityDistribution
from relbayes.betalike.renewal import RenewalPosterior, renewal_posterior
from relbayes.betalike.weibull_counts import renewal_exactly, renewal_more_than, weibull_moments
from relbayes.core.moments import Moments

__all__ = [
    "Approximation",
    "LogisticPosterior",
    "MaxEntDensity",
    "Moments",
    "PoissonPosterior",
    "ProbabilityDistribution",
    "RenewalPosterior",
    "approximate",
    "logistic_posterior",
    "maxent",
    "poisson_posterior",
    "renewal_exactly",
    "renewal_more_than",
    "renewal_posterior",
    "weibull_moments",
]
