"""The probability of an event in pass-or-fail trials, with or without predictors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relbayes.betalike import regression
from relbayes.betalike.linear import Logistic
from relbayes.betalike.links import Identity, Linked
from relbayes.betalike.predictors import Predictors
from relbayes.betalike.probability import ProbabilityDistribution
from relbayes.core import NumericDistribution, checks
from relbayes.core.types import FloatArray
from relbayes.errors import ImproperPosteriorError, Message, Remedy


@dataclass(frozen=True, repr=False, eq=False)
class LogisticPosterior(regression.RegressionPosterior):
    """The posterior of ln(θ/(1 − θ)) = β₀ + β₁x₁ + …, as `logistic_posterior` returns it."""

    events: FloatArray
    trials: FloatArray

    def probability(self, at: Any = None) -> ProbabilityDistribution:
        """The distribution of the probability of the event where the predictors equal `at`.

        `at` is a number, a list in the predictors' order or a mapping from their names.
        """
        row, where, notes = self._locate(at)
        if row.size == 1:
            latent = NumericDistribution(
                lambda u: self._model.log_density(u[:, None]), near=self._model.mode
            )
        else:
            latent = self._marginal(row)
        return ProbabilityDistribution(Linked(latent, Identity()), f"the outcome 1{where}", notes)

    def _caption(self) -> str:
        events, trials = self.events.sum(), self.trials.sum()
        return f"Coefficients of the log-odds, from {events:,.0f} in {trials:,.0f} trials"


def logistic_posterior(
    events: ArrayLike,
    predictors: Any = None,
    *,
    trials: ArrayLike = 1,
    prior: Any = None,
    slope_sd: Any = None,
) -> LogisticPosterior:
    """Bayesian logistic regression (van Erp, Linger and van Gelder, chapter 1).

    `events` counts, in each row, the `trials` that had the outcome of interest, good or
    bad. `predictors` is one list, a table with a column each, or a mapping from names to lists.

    The coefficients' prior is flat, so with no predictors, or constant ones, r events in n trials
    give Beta(r, n − r). It gives no posterior if all outcomes are alike, or if the predictors
    separate them. ``prior=(a, b)``, a beta prior on the probability at the mean of the predictors,
    mends the first. `slope_sd`, the positive sd of a normal prior about zero on each slope, in
    log-odds for one unit of its predictor, mends the second. `prior` may also be a SciPy beta
    distribution.

    >>> round(logistic_posterior(3, trials=10).probability().mean(), 9)
    0.3
    """
    hits = regression.whole_numbers(events, "events")
    size = regression.whole_numbers(trials, "trials", minimum=1)
    size = regression.one_each(size, "trials", hits.size)
    checks.each(hits, hits <= size, "events", "at most the number of trials (default 1)")
    table = Predictors.read(predictors, size, slope_sd)
    model = Logistic(table.design(), hits, size, table.precision())
    note = "Prior on the log-odds: flat."
    if prior is not None:
        a, b = regression.pair(prior, "beta", "a and b of a beta distribution")
        model = model.with_row(a, a + b)
        note = f"Prior on the probability{table.where(table.centre)}: Beta({a:g}, {b:g})."
    elif not 0 < hits.sum() < size.sum():
        share, end = ("All", "up to 1") if hits.any() else ("Not one", "down to 0")
        raise ImproperPosteriorError(
            Message(
                f"{share} of the {size.sum():,.0f} trials had the event, so nothing stops the "
                f"probability from running {end}, and a flat prior on the log-odds gives no "
                "posterior.",
                Remedy(
                    "Give {}, a beta prior on the probability: (0.5, 0.5) is Jeffreys' prior and "
                    "(1, 1) the uniform.",
                    "prior=(a, b)",
                    "--beta-prior A B",
                ),
                *[Remedy("The slopes then need {} too.", "slope_sd", "--slope-sd")]
                * bool(np.size(table.axes)),
            )
        )
    model = model.merged()
    fault = (
        "The outcomes are separated by {}: a boundary has no 1 on one side and no 0 on the other."
    )
    regression.check_slopes(model, table, fault, "log-odds")
    return LogisticPosterior(table, model, (note, *regression.slope_notes(table)), hits, size)
