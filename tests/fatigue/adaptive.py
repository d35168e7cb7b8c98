"""The random fatigue-limit likelihood by adaptive quadrature, one specimen at a time.

It follows the paper's integrals and shares no code with relbayes. The integrands use `math`
alone, which is the fastest way to call SciPy's `quad` from Python. Its relative tolerance
is the default.
"""

from math import erfc, exp, log10, pi, sqrt

import numpy as np
from scipy import integrate

_ROOT_2, _ROOT_2PI = sqrt(2), sqrt(2 * pi)
PDF = {
    "normal": lambda z: exp(-z * z / 2) / _ROOT_2PI,
    "sev": lambda z: exp(z - exp(z)) if z < 700 else 0.0,
}
SF = {
    "normal": lambda z: erfc(z / _ROOT_2) / 2,
    "sev": lambda z: exp(-exp(z)) if z < 700 else 0.0,
}
_REACH = {"normal": (-12, 12), "sev": (-60, 5)}


def specimen(life, limit, p, stress, u, runout):
    """The density of log10 life `u`, or for a run-out the probability of a longer life."""
    a1, a2, mu, sigma, tau = (p[name] for name in ("A1", "A2", "mu_f", "sigma_f", "tau"))
    of_life, of_limit = (SF if runout else PDF)[life], PDF[limit]

    def integrand(v):
        gap = stress - 10**v
        if gap <= 0:
            return 0.0
        return of_life((u - a1 - a2 * log10(gap)) / tau) * of_limit((v - mu) / sigma)

    low, top = mu + _REACH[limit][0] * sigma, log10(stress)
    high = min(mu + _REACH[limit][1] * sigma, top)
    # Unless it is told where the two factors are, the rule steps over a narrow one.
    gaps = (10 ** ((u - a1 - z * tau) / a2) for z in (_REACH[life][0] / 2, 0, 5))
    marks = [mu, *(log10(stress - gap) for gap in gaps if gap < stress)]
    value = 0.0
    if low < high:
        inside = [mark for mark in marks if low < mark < high]
        options = {"points": inside, "epsabs": 0, "limit": 200}
        value = integrate.quad(integrand, low, high, **options)[0] / sigma
    return value + SF[limit]((top - mu) / sigma) if runout else value / tau


def loglik(model, p, data):
    """The log-likelihood of tests at one cycle ratio, for constant scatter."""
    columns = data.stress.tolist(), np.log10(data.cycles).tolist(), data.runout.tolist()
    terms = [specimen(model.life, model.limit, p, *row) for row in zip(*columns, strict=True)]
    return float(np.log(terms).sum())
