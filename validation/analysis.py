"""How often the default bounds of ``relbayes analyze life`` hold, by simulation."""

import itertools
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from relbayes.analysis.life_classical import ClassicalLife
from relbayes.analysis.life_question import LifeQuestion, plausible_models
from relbayes.analysis.lifetimes import life_prior
from relbayes.errors import RelbayesWarning
from relbayes.inference import parallel_map
from relbayes.life import LifeData, compare_life_models
from validation.row import Row

TITLE = "Default bounds of `relbayes analyze life`"
TRUTHS = {
    "Weibull, shape 0.7": stats.weibull_min(0.7),
    "Weibull, shape 3": stats.weibull_min(3),
    "Lognormal, σ = 0.5": stats.lognorm(0.5),
}
UNITS = 5, 10


def holds(data: LifeData, b10: float) -> tuple[bool, bool]:
    """Whether the default bound on the B10 life is below the true one, and the average's too.

    A 95% bound is below `b10` exactly when the reliability there is under 0.9 with probability
    5% or more, which is quicker to find. Where the data do not settle the shape, the command
    may lower its bound further; that is left out, so its own bound holds at least as often.
    """
    if not data.n_failures:
        bounds: Any = ClassicalLife(data, LifeQuestion(None, 0.1, 0.95, "")).constant_rate()
        return (bounds["life_bound"] <= b10,) * 2
    with warnings.catch_warnings(action="ignore", category=RelbayesWarning):
        comparison = compare_life_models(data, life_prior(None, None))
    below = {m: p.reliability(b10).cdf(0.9) for m, p in comparison.posteriors.items()}
    average = sum(comparison.probabilities[model] * p for model, p in below.items())
    return max(below[model] for model in plausible_models(comparison)) >= 0.05, average >= 0.05


def _coverage(truth: Any, units: int, repeats: int, seed: int) -> Any:
    """The shares for tests that are stopped at the true median life."""
    stop, b10 = truth.median(), truth.ppf(0.1)

    def once(_: int, rng: np.random.Generator) -> tuple[bool, bool]:
        lives = truth.rvs(size=units, random_state=rng)
        return holds(LifeData.from_times(np.minimum(lives, stop), failed=lives < stop), b10)

    return np.mean(parallel_map(once, range(repeats), rng=seed), axis=0)


def rows(data: Path | None, repeats: int = 500) -> Iterator[Row]:
    """These rows need no public data."""
    for seed, (name, units) in enumerate(itertools.product(TRUTHS, UNITS)):
        default, average = _coverage(TRUTHS[name], units, repeats, seed)
        yield Row(
            f"{name}, {units} units: how often the 95% bound on the B10 life holds",
            f"{repeats} simulated tests, each stopped at the true median life",
            "0.95 nominal",
            float(default),
            f"Each bound is the lowest of several. That of the average of the models holds in "
            f"{average:.3f}.",
        )
