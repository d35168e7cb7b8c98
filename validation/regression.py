"""The linear model against He et al. (2021) and NIST's certified results."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from relbayes.data import e739_specimens
from relbayes.regression import PowerPrior, compare_priors, linear_posterior, strain_life_posterior
from validation.row import Row

TITLE = "Small-sample regression and low-cycle fatigue"
HE = "He et al. (2021)"


def rows(data: Path | None) -> Iterator[Row]:
    yield from _fatigue()
    yield from _formulas()
    if data is not None:
        for name in ("Longley", "Norris"):
            yield from _nist(data, name)


def _fatigue() -> Iterator[Row]:
    specimens = e739_specimens()
    x, y = np.log(specimens.strain), np.log(specimens.cycles)
    unstated = "The paper does not print its range of σ, and the range decides the winner."
    for measure, low in (("variance", 0.01), ("sigma", 0.1), ("sigma", 0.01)):
        best = compare_priors(x, y, measure=measure, sigma_range=(low, 10), held_out=6).best()
        quantity = f"q with the greatest combined evidence, over {measure}, σ from {low} to 10"
        yield Row(quantity, f"{HE}, section 4.1", "2", f"{best:g}", "" if best == 2 else unstated)

    def over_least_squares(q: int, measure: str) -> str:
        prior = PowerPrior(q=q, measure=measure)
        fit = strain_life_posterior(specimens.strain, specimens.cycles, prior=prior)
        bayes, classical = (
            fit.life(0.001, failure_probability=1e-5, method=method)
            for method in ("bayes", "least_squares")
        )
        return f"{bayes:,.1f} against {classical:,.1f} cycles"

    life = "Life at strain 0.001 and failure probability 1e-5 against least squares"
    yield Row(f"{life}, q = 2 over σ", f"{HE}, eq. 39", "longer", over_least_squares(2, "sigma"))
    yield Row(
        f"{life}, q = 2 over σ²",
        f"{HE}, table 1",
        "longer",
        over_least_squares(2, "variance"),
        "Table 1 takes 1/σ^q as a density over σ², and eq. 39 as one over σ. Over σ², q = 2 is "
        "least squares exactly.",
    )
    yield Row(
        f"{life}, q = 0 over σ²",
        f"{HE}, section 4.1",
        "the same",
        over_least_squares(0, "variance"),
        "q = 0 shares the least-squares line, but has two degrees of freedom fewer.",
    )


def _formulas() -> Iterator[Row]:
    yield Row(
        "Constant of the prior in a Laplace integral over σ²",
        f"{HE}, eqs. 33 and 35",
        "∫ σ^−q dσ",
        "∫ σ^−q dσ²",
        "The prior must be normalised over the variable that the evidence is integrated over.",
    )
    yield Row(
        "Point about which Laplace's method expands",
        f"{HE}, eq. 34",
        "arg max of ∇ ln p",
        "arg max of ln p",
        "The mode maximises the log density; its gradient is zero there, as the text says.",
    )
    yield Row(
        "Working–Hotelling half-width",
        f"{HE}, eq. A11",
        "√(2F), with the standard error of a prediction",
        "√(kF) standard errors of the mean line",
        "The band is for the mean line, and 2 is the number of coefficients k only for a "
        "straight line.",
    )


def _nist(data: Path, name: str) -> Iterator[Row]:
    table = pd.read_csv(data / f"nist_{name.lower()}.csv")
    fit = linear_posterior(table.drop(columns="y"), table.y)
    certified = pd.read_csv(data / "nist_certified.csv").query("dataset == @name")
    certified, source = certified.set_index("quantity"), "NIST Statistical Reference Datasets"
    for i, (location, scale) in enumerate(zip(fit.location, fit.scale, strict=True)):
        estimate, error = certified.loc[f"B{i}", ["certified", "certified_sd"]]
        yield Row(f"{name} B{i}", source, f"{estimate:.9g}", float(location))
        yield Row(f"{name} B{i}, standard error", source, f"{error:.9g}", float(scale))
    scatter = certified.loc["residual_sd", "certified"]
    yield Row(f"{name} residual standard deviation", source, f"{scatter:.9g}", fit.scatter)
