"""The turbine disks against He et al. (2021, section 4.2)."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from relbayes.data import turbine_disks
from relbayes.regression import PowerPrior, linear_posterior
from relbayes.safelife import THREE_SIGMA, compare_safe_lives, failure_rate
from validation.row import Row

TITLE = "Safe life of a turbine disk"
HE = "He et al. (2021), section 4.2"
SAMPLED = "The paper's value is from Markov chains on a heavy-tailed posterior; ours is exact."


def rows(data: Path | None) -> Iterator[Row]:
    lives, prior = turbine_disks().cycles, PowerPrior(q=2, measure="sigma")
    answers = compare_safe_lives(lives, prior=prior, scatter_factor=6)
    posterior, plug_in = linear_posterior(None, np.log(lives), prior=prior), answers["plug_in"]
    low_mean = float(posterior.coefficients["mu"].ppf(0.05))

    yield Row("Geometric mean life (cycles)", HE, "24,205", math.exp(posterior.location[0]))
    yield Row(
        "Parts for each that fails before μ − 3σ",
        HE,
        "750",
        1 / THREE_SIGMA,
        "750 is a round figure.",
    )
    yield Row(
        "Safe life, scatter factor 6 (cycles)",
        HE,
        "6,981",
        answers["scatter_factor"].life,
        "Rounding. With the 1.645 of eq. 52 for the normal quantile, it is just under 6,982.",
    )
    yield Row("5% point of μ", HE, "9.86565", low_mean, SAMPLED)
    yield Row("5% point of the median life (cycles)", HE, "19,259", math.exp(low_mean), SAMPLED)
    yield Row(
        "Posterior mean of σ",
        HE,
        "0.1893",
        posterior.sigma.mean(),
        "σ has infinite posterior variance, so the mean of a chain settles slowly, and is "
        "usually too low.",
    )
    yield Row("Log of the plug-in safe life", HE, "9.2976", math.log(plug_in.life), SAMPLED)
    yield Row("Plug-in safe life (cycles)", HE, "10,911", plug_in.life, SAMPLED)
    ignored = "Putting E[σ] in place of σ ignores the doubt about σ."
    yield Row(
        "Posterior probability that it holds", HE, "0.95", plug_in.posterior_probability(), ignored
    )
    yield Row(
        "Share of repeated pairs of tests in which it holds",
        HE,
        "0.95",
        plug_in.coverage,
        f"{ignored} The prior also favours small σ.",
    )

    existing = failure_rate(lives, method="density", scatter_factor=6)
    predictive = failure_rate(lives, prior=prior)
    for limit, printed, bayesian in ((1e-8, "1,734", "2,734"), (1e-6, "2,720", "3,817")):
        yield Row(
            f"Flight hours at {limit:g} failures an hour, eq. 54",
            HE,
            printed,
            existing.usable_hours(limit, cycles_per_hour=2.5).hours,
            "Ours is the root of eq. 54; the paper bases its values on figure 4.",
        )
        usable = predictive.usable_hours(limit, cycles_per_hour=2.5)
        yield Row(
            f"Flight hours at {limit:g} failures an hour, Bayesian",
            HE,
            bayesian,
            usable.hours if usable.met else "never met",
            "The paper does not state its recipe. The hazard of the full predictive never falls "
            f"below {usable.lowest_rate:.3g} an hour (near {usable.lowest_at:.0f} hours).",
        )
    yield Row(
        "Lower limit of the integral for the burst probability",
        "He et al. (2021), eq. 46",
        "0",
        "−∞",
        "The variable is the logarithm of life. In cycles the difference is negligible.",
    )
    yield Row(
        "Failures per cycle",
        "He et al. (2021), eq. 47",
        "f / (1 − F)",
        "f / (1 − F) / N",
        "Eq. 47 is a rate per unit of ln N. Eq. 54 applies the chain rule, and is right.",
    )
