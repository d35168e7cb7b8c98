"""S-N models against Pascual and Meeker's laminate fits, and notes on Babuška et al."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from relbayes.analysis.life_question import plausible
from relbayes.data import simulated_sn_truth
from relbayes.errors import RelbayesWarning
from relbayes.fatigue import (
    SNCurve,
    SNData,
    SNFit,
    SNModel,
    SNPosterior,
    equivalent_stress,
    fit_sn,
    profile,
    sn_posterior,
)
from relbayes.inference import parallel_map
from validation.row import Row

TITLE = "S-N curves with run-outs"
PAPER, LAMINATE = "Babuška et al. 2016", "Pascual and Meeker 1999"
LN10 = math.log(10)

QUANTITIES = ("log-likelihood", "β₀", "β₁", "σ", "μ_γ", "σ_γ")
PRINTED_FITS = {
    ("normal", "normal"): ("−86.221", "30.272", "−5.100", "0.289", "5.366", "0.031"),
    ("sev", "sev"): ("−92.706", "35.575", "−5.993", "0.239", "5.295", "0.033"),
    ("sev", "normal"): ("−87.292", "33.025", "−5.570", "0.141", "5.323", "0.041"),
    ("normal", "sev"): ("−87.603", "29.435", "−4.950", "0.367", "5.390", "0.020"),
}
"""By the distributions of the life and of the limit."""
PRINTED_INTERVAL = ("−7.230", "−3.927")
PRINTED_LIVES = {270: "6136", 280: "2963", 300: "884", 340: "144", 380: "38"}

_RANGES = {
    "A1": (8, 30),
    "A2": (-12, -2),
    "mu_f": (1.9, 2.45),
    "sigma_f": (0.001, 0.06),
    "tau": (0.01, 0.4),
}
LAMINATE_PRIORS = {name: stats.uniform(low, high - low) for name, (low, high) in _RANGES.items()}
"""The priors under which the laminate's posterior is tested and timed."""


def laminate(data: Path) -> SNData:
    """The 125 laminate specimens of Shimokawa and Hamaguchi (1987), in MPa and kilocycles."""
    table = pd.read_csv(data / "sn_laminate_panel.csv")
    return SNData(table.stress_mpa, table.kilocycles, runout=table.runout)


def in_natural_logs(fit: SNFit) -> tuple[float, ...]:
    """A random-limit fit as Pascual and Meeker write it, in the order of `QUANTITIES`."""
    p, loglik = fit.parameters, fit.loglik - fit.data.failures * math.log(LN10)
    return loglik, LN10 * p["A1"], p["A2"], *(LN10 * p[n] for n in ("tau", "mu_f", "sigma_f"))


def _laminate(data: SNData) -> Iterator[Row]:
    for (life, limit), printed in PRINTED_FITS.items():
        ours = in_natural_logs(fit_sn(data, SNModel(life=life, limit=limit)))
        for quantity, theirs, value in zip(QUANTITIES, printed, ours, strict=True):
            yield Row(f"Laminate, {life} life, {limit} limit: {quantity}", LAMINATE, theirs, value)
    fit, label = fit_sn(data, "IIa"), "Laminate, normal life and limit"
    ends = zip(("lower", "upper"), PRINTED_INTERVAL, profile(fit, "A2").interval, strict=True)
    for end, theirs, value in ends:
        yield Row(f"{label}: {end} 95% likelihood-ratio bound of β₁", LAMINATE, theirs, value)
    for stress, theirs in PRINTED_LIVES.items():
        life = float(fit.curve.life_quantile(stress, 0.05))
        yield Row(f"{label}: 5% life at {stress} MPa, kilocycles", LAMINATE, theirs, life)


def _paper() -> Iterator[Row]:
    yield Row(
        "Estimates, intervals and criteria for 75S-T6 aluminium",
        f"{PAPER}, tables 1 to 26",
        "85 specimens",
        "not reproduced",
        "The paper's data file was not available. Its methods are checked on the laminate, and "
        "on specimens simulated from its Model IIb.",
    )
    yield Row(
        "Logarithmic fit: the limit as maximum stress at R = −1, ksi",
        f"{PAPER}, section 3.1",
        "22.87",
        31.53 / float(equivalent_stress(1, ratio=-1, q=0.4633)),
    )
    yield Row(
        "Model IIb: mean fatigue limit, ksi",
        f"{PAPER}, conclusions",
        "39.88",
        float(simulated_sn_truth().limit_distribution().mean()),
        "Ours is at the paper's rounded estimates, μ_f = 1.6 and σ_f = 0.04. The printed figure "
        "is close to the Weibull scale, 10^μ_f = 39.8, but the rounding is too coarse to tell.",
    )
    yield Row(
        "Second argument of the priors N(m, s)",
        f"{PAPER}, section 4.1",
        "not defined",
        "a standard deviation",
        "The paper writes the random limit as N(μ_f, σ_f), with a standard deviation.",
    )
    yield Row(
        "Effective number of parameters in WAIC",
        f"{PAPER}, section 4.2.2",
        "difference form",
        "both forms",
        "ArviZ and most later work use the variance form.",
    )
    yield Row(
        "Maximum likelihood of Model IIb against IIa",
        f"{PAPER}, section 3.1.4",
        "smaller, so better",
        "larger is better",
        "The sentence holds for minus the log-likelihood.",
    )


def _rate(what: str, held: np.ndarray, remark: str) -> Row:
    limits = stats.binomtest(int(held.sum()), held.size).proportion_ci()
    return Row(
        what,
        f"{held.size} simulated sets of 12 tests, default priors",
        "0.95 nominal",
        float(held.mean()),
        f"95% limits {limits.low:.2f} to {limits.high:.2f}, for one true curve. {remark}",
    )


def _quiet_posterior(data: SNData, model: str, rng: np.random.Generator) -> SNPosterior:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RelbayesWarning)
        return sn_posterior(data, model, draws=4000, workers=1, rng=rng)


def _coverage_with_a_fixed_limit(repeats: int = 300) -> Iterator[Row]:
    """How often a design curve from twelve simulated tests lies below the true curve."""
    truth = SNCurve("Ia", {"A1": 9, "A2": -2, "A3": 30, "tau": 0.25})
    plan, stress, cycles = np.repeat([33, 40, 55, 80], 3), 50, 1e9

    def holds(_: int, rng: np.random.Generator) -> tuple[bool, bool]:
        posterior = _quiet_posterior(truth.simulate(plan, runout_at=5e7, rng=rng), "Ia", rng)
        return (
            posterior.design_life(stress) <= truth.life_quantile(stress, 0.05),
            posterior.design_strength(cycles) <= truth.strength_quantile(cycles, 0.05),
        )

    outcomes = np.transpose(parallel_map(holds, range(repeats), rng=1))
    labels = "design life among the tested stresses", "design strength at 20 times the longest test"
    for label, held in zip(labels, outcomes, strict=True):
        what = f"Model Ia, true and fitted: how often the 95% {label} holds"
        yield _rate(what, held, "It takes the model to be right, even beyond the tests.")


def _coverage_with_a_random_limit(repeats: int = 100) -> Iterator[Row]:
    """The same under the right model, two wrong ones, and the lowest that the tests support."""
    values = {name: v for name, v in simulated_sn_truth().parameters.items() if name != "q"}
    truth, plan, cycles = SNCurve("IIb", values), np.repeat([37, 44, 58, 80], 3), 2e7
    remarks = {
        "IIb": "The model is right.",
        "IIa": "The model's limit has a lighter lower tail than the true one.",
        "Ia": "A fixed limit allows no weak specimens.",
    }

    def bounds(_: int, rng: np.random.Generator) -> list[float]:
        data = truth.simulate(plan, runout_at=cycles, rng=rng)
        fits = {model: _quiet_posterior(data, model, rng) for model in remarks}
        found = {model: fit.design_strength(cycles) for model, fit in fits.items()}
        supported = plausible({model: fit.log_evidence for model, fit in fits.items()})
        return [*found.values(), min(found[model] for model in supported)]

    strengths = np.transpose(parallel_map(bounds, range(repeats), rng=1))
    cases = {f"Model {model} fitted": remark for model, remark in remarks.items()}
    cases["the lowest of those plausible"] = "`relbayes analyze sn` gives this bound or a lower."
    for (case, remark), found in zip(cases.items(), strengths, strict=True):
        what = f"Model IIb true, {case}: how often the 95% design strength at 2×10⁷ cycles holds"
        yield _rate(what, found <= truth.strength_quantile(cycles, 0.05), remark)


def rows(data: Path | None) -> Iterator[Row]:
    """The fits need the public data, and are left out without them."""
    yield from _paper()
    yield from _coverage_with_a_fixed_limit()
    yield from _coverage_with_a_random_limit()
    if data is not None:
        yield from _laminate(laminate(data))
