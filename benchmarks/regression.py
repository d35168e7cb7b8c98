"""Closed forms against the sampling they replace, and accuracy on an ill-conditioned problem."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Measurement, seconds
from relbayes.data import e739_specimens
from relbayes.inference import metropolis, simulate_coverage
from relbayes.regression import PowerPrior, linear_posterior, strain_life_posterior
from relbayes.safelife import SafeLifeRule

PAPER = PowerPrior(q=2, measure="sigma")


def run(data: Path | None) -> Iterator[Measurement]:
    yield _tail_life()
    yield _coverage()
    yield _longley(data)


def _tail_life() -> Measurement:
    specimens = e739_specimens()

    def exact() -> float:
        fit = strain_life_posterior(specimens.strain, specimens.cycles, prior=PAPER)
        return fit.life(0.001, failure_probability=1e-5)

    def sampled() -> float:
        posterior = linear_posterior(
            np.log(specimens.strain), np.log(specimens.cycles), prior=PAPER
        )
        draws = metropolis(posterior.log_density, [0, -1.4, 0.3], chains=200, check=False, rng=0)
        a0, a1, sigma = draws.points.T
        logs = np.random.default_rng(0).normal(a0 + a1 * math.log(0.001), sigma)
        return math.exp(np.quantile(logs, 1e-5))

    ours, baseline = seconds(exact), seconds(sampled, 3)
    error = sampled() / exact() - 1
    return Measurement(
        "Fatigue life at failure probability 1e-5: closed form against a million Metropolis draws",
        f"{1e3 * ours:.2g} ms",
        f"{1e3 * baseline:,.0f} ms, {error:+.0%} off",
        baseline / ours,
    )


def _coverage() -> Measurement:
    rule = SafeLifeRule("plug_in", prior=PAPER)

    def simulated() -> float:
        return simulate_coverage(
            rule,
            lambda rng: rng.lognormal(size=2),
            truth=math.exp(-3),
            repeats=100_000,
            vectorized=True,
            rng=0,
        ).standard_error

    ours, baseline = seconds(lambda: rule.coverage(2)), seconds(simulated, 3)
    return Measurement(
        "Coverage of a safe life: formula against 100,000 simulated campaigns",
        f"{1e3 * ours:.2g} ms",
        f"{1e3 * baseline:,.0f} ms, ± {simulated():.4f}",
        baseline / ours,
    )


def _longley(data: Path | None) -> Measurement:
    what = "Correct digits of the worst NIST Longley coefficient, against the formula (XᵀX)⁻¹Xᵀy"
    if data is None:
        return Measurement(what, "skipped: the public data are not here")
    table = pd.read_csv(data / "nist_longley.csv")
    certified = pd.read_csv(data / "nist_certified.csv").query("dataset == 'Longley'")
    truth = certified.certified[certified.quantity.str.startswith("B")].to_numpy()
    x, y = table.drop(columns="y").to_numpy(), table.y.to_numpy()
    columns = np.column_stack([np.ones(y.size), x])
    ours, baseline = (
        -math.log10(np.max(np.abs(found / truth - 1)))
        for found in (
            linear_posterior(x, y).location,
            np.linalg.inv(columns.T @ columns) @ columns.T @ y,
        )
    )
    return Measurement(what, f"{ours:.1f}", f"{baseline:.1f}", target="9 digits", met=ours >= 9)
