"""Life models against van Erp, Linger and van Gelder's formulas and other software's fits."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import integrate

from relbayes.life import LifeData, LifePrior, compare_life_models, fit_life, life_posterior
from validation.row import Row

TITLE = "Life data and model selection"
PAPER = "van Erp, Linger and van Gelder"


def _formulas() -> Iterator[Row]:
    """The paper prints no figures for these models, so its formulas are evaluated here."""
    failures, survivors = np.array([410.0, 780, 1130, 1560]), np.array([1600.0, 1600])
    data, times, r = LifeData(failures, survivors), np.r_[failures, survivors], failures.size
    guessed, total = LifePrior(guess=1200), times.sum() + 1200
    yield Row(
        "Six units, guess 1,200: exponential mean reliability at 500",
        f"{PAPER}, ch. 1, eq. 2.13, evaluated",
        f"{(total / (total + 500)) ** (r + 1):.6f}",
        life_posterior(data, "exponential", guessed).reliability(500).mean(),
    )

    def weight(k: float, mission: float) -> float:
        exposure = np.sum((np.r_[times, 1200, mission] / 1e3) ** k)
        return k ** (r - 1) * np.prod(np.r_[failures, 1200] / 1e3) ** k / exposure ** (r + 1)

    after, before = (integrate.quad(weight, 0, 50, args=(t,))[0] for t in (500, 0))
    yield Row(
        "The same: Weibull mean reliability at 500",
        f"{PAPER}, ch. 1, eqs. 3.11 to 3.13, evaluated",
        f"{after / before:.6f}",
        life_posterior(data, "weibull", guessed).reliability(500).mean(),
    )

    def odds(k: float) -> float:
        return k ** (r - 2) * np.prod(failures ** (k - 1)) * (times.sum() / np.sum(times**k)) ** r

    factor = integrate.quad(odds, 0.5, 5)[0] / math.log(10)
    prior, models = LifePrior(shape_range=(0.5, 5)), ["exponential", "weibull"]
    yield Row(
        "Six units, shape 0.5 to 5: probability of Weibull against exponential",
        f"{PAPER}, ch. 4, eq. 2.13, evaluated",
        f"{factor / (1 + factor):.6f}",
        compare_life_models(data, prior, models=models).probabilities["weibull"],
    )
    yield Row(
        "Weibull reliability",
        f"{PAPER}, ch. 1, eqs. 3.1 to 3.8; ch. 4, eq. 2.7",
        "exp[(−λt)^k]",
        "exp[−(λt)^k]",
        "The minus sign belongs outside the power. The paper's later steps have it there.",
    )
    yield Row(
        "Weibull density, the factor after kλ",
        f"{PAPER}, ch. 1, eqs. 3.1 and 3.2",
        "(kλ)^(k−1)",
        "(λt)^(k−1)",
        "A misprint: the likelihood of eq. 3.4 has the right factor.",
    )
    yield Row(
        "Probability of Weibull against exponential, unbounded shape",
        f"{PAPER}, ch. 4, eq. 3.4",
        "0",
        "refused",
        "The zero comes from the prior's normalising constant and not from the data.",
    )


def _read(data: Path, name: str) -> LifeData:
    table = pd.read_csv(data / f"life_{name}.csv")
    counts = table.get("count")
    return LifeData.from_times(table.iloc[:, 0], failed=table.censored == 0, counts=counts)


def rows(data: Path | None) -> Iterator[Row]:
    """The fits need the public data, and are left out without them."""
    yield from _formulas()
    if data is None:
        return
    published = (
        ("bearing_cage", "Bearing cages", "R package fwb", "2.035319", "11792.18"),
        ("shock_absorber", "Shock absorbers", "R package weibulltools", "3.160470", "27718.72"),
    )
    for name, label, source, shape, scale in published:
        ours = fit_life(_read(data, name)).parameters
        yield Row(f"{label}: Weibull shape", source, shape, ours["shape"])
        yield Row(f"{label}: Weibull scale", source, scale, ours["scale"])
