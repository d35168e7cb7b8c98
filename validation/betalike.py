"""Distributions of a probability against van Erp, Linger and van Gelder, R and Stata."""

import math
from collections.abc import Iterator
from pathlib import Path

from scipy import special

from relbayes.betalike import (
    Moments,
    approximate,
    logistic_posterior,
    poisson_posterior,
    renewal_exactly,
    weibull_moments,
)
from relbayes.data import o_rings, ship_damage
from validation.row import Row

TITLE = "Distributions of a probability, MaxEnt and counts"
PAPER = "van Erp, Linger and van Gelder"


def _regressions() -> Iterator[Row]:
    flights, ships = o_rings(), ship_damage()
    mode = logistic_posterior(flights.damage, flights.temperature).mode
    for name, published in ("intercept", "15.0429"), ("temperature", "−0.2322"):
        yield Row(f"O-rings, logistic regression: {name}", "R's glm", published, mode[name])
    predictors = {
        "five years of construction": (ships.built - 1955) / 5,
        "late service": ships.late,
    }
    mode = poisson_posterior(ships.incidents, predictors, exposure=ships.months).mode
    for name, published in zip(mode, ("−6.974713", "0.306338", "0.355922"), strict=True):
        yield Row(f"Ships, Poisson regression: {name}", "Stata", published, mode[name])
    yield Row(
        "Equal predictors, 7 in 23: 95% point of the probability",
        f"{PAPER}, ch. 1, eq. 1.13, evaluated",
        f"{special.betaincinv(7, 16, 0.95):.6f}",
        logistic_posterior(flights.damage, [70] * 23).probability(70).ppf(0.95),
    )
    yield Row(
        "Flat prior, with separated outcomes or all-zero counts",
        f"{PAPER}, ch. 1, eq. 1.8; ch. 2, eq. 3.6",
        "a posterior",
        "refused",
        "It has no finite integral. The error names the prior that would mend it.",
    )


def _poisson() -> Iterator[Row]:
    """The paper prints no figures, so its formulas are evaluated for one case."""
    n, total, period = 4, 10 + 2, 3
    raw = [
        math.perm(n + j, j) * period**j * total ** (n + 1) / (j * period + total) ** (j + n + 1)
        for j in range(1, 5)
    ]
    theta = poisson_posterior(n, exposure=10, guess=2).exactly(1, period=period)
    printed, ours = (
        moments.summary().iloc[0] for moments in (Moments.from_raw(raw), theta.moments())
    )
    for name in printed.index:
        yield Row(
            f"Four events in time 10, guess 2; exactly one in a period of 3: {name}",
            f"{PAPER}, ch. 2, eqs. 1.9 and 1.10, evaluated",
            f"{printed[name]:.6f}".replace("-", "−"),
            ours[name],
        )
    yield Row(
        "The same: probability of a value above 1/e",
        f"{PAPER}, ch. 2, eq. 1.16, evaluated",
        f"{approximate(theta).impossible:.3f}",
        theta.sf(1 / math.e),
        "No rate makes one event likelier than 1/e. A MaxEnt density on (0, 1) does not know it.",
    )
    yield Row(
        "Integrals for the moments",
        f"{PAPER}, ch. 2, eqs. 1.8 and 2.2",
        "no constant",
        "times (T + t)^(n+1)/n!",
        "The posterior must be normalised, as it is in eq. 1.9.",
    )


def _renewal() -> Iterator[Row]:
    shape = 2.0
    first, second, third = (math.gamma(j / shape) for j in (1, 2, 3))
    variance = math.gamma(1 + 2 / shape) - math.gamma(1 + 1 / shape) ** 2
    cube = 3 * shape**2 * third - 6 * shape * second * first + 2 * first**3
    yield Row(
        "Skewness of one Weibull wait, shape 2",
        f"{PAPER}, ch. 3, eq. 3.4, evaluated",
        f"{cube / (shape**3 * variance**1.5):.6f}",
        weibull_moments(shape=shape, rate=1).skewness,
    )
    yield Row(
        "Kurtosis of a sum of six exponential waits",
        f"{PAPER}, ch. 3, eqs. 2.11, 3.5 and 3.6",
        "4.5",
        weibull_moments(shape=1, rate=1).of_sum(6).kurtosis,
        "Printed as 3 + κ/n. Only the excess over 3 is a cumulant, so it is 3 + (κ − 3)/n.",
    )
    yield Row(
        "Limits of the MaxEnt integral for a sum",
        f"{PAPER}, ch. 3, eq. 2.12",
        "−μ/σ or μ − 6σ; μ + 6σ",
        "max(−μ/σ, −6); 6",
        "The printed limits mix the standardised variable with the raw one.",
    )
    model = {"period": 3, "shape": shape, "rate": 1}
    yield Row(
        "Exactly two events in a period of 3, Weibull waits of shape 2 and rate 1",
        f"{PAPER}, ch. 3, section 3, evaluated with the right kurtosis",
        f"{renewal_exactly(2, method='maxent', **model):.4f}",
        renewal_exactly(2, **model),
        "The error of MaxEnt. The default method convolves the waits.",
    )
    yield Row(
        "MaxEnt densities of the summed waits, averaged over the grid of k and λ",
        f"{PAPER}, ch. 3, section 3",
        "the distribution of θ",
        "the mean of θ",
        "The distribution of θ is that of θ(k, λ) under the posterior.",
    )


def rows(data: Path | None) -> Iterator[Row]:
    """The data for these rows are bundled."""
    yield from _regressions()
    yield from _poisson()
    yield from _renewal()
