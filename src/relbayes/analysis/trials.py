"""Pass-or-fail trials: the probability of the event, perhaps under given conditions."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
import pandas as pd
from scipy import special, stats

from relbayes.analysis.display import Part, picture, say
from relbayes.analysis.hierarchy import ProbabilitiesStudy
from relbayes.analysis.hierarchy_options import SpreadPrior, hyperprior_of
from relbayes.analysis.kinds import analysis
from relbayes.analysis.linked import LinkedStudy
from relbayes.analysis.messages import collected_warnings
from relbayes.analysis.predictors import At, SlopeSd, given
from relbayes.analysis.study import Confidence, Rng, Study, check_confidence
from relbayes.analysis.wording import at_least, at_most, counted, number, sensitivity, spread
from relbayes.betalike import logistic_posterior
from relbayes.core import Table, checks
from relbayes.core.types import FloatArray
from relbayes.data.reader.responses import Responses, read_trials
from relbayes.data.reader.source import Source
from relbayes.errors import InputError
from relbayes.options import Option
from relbayes.updating.classical import Estimate, binomial_bounds


def trial_counts(data: Responses) -> str:
    """How many trials had the event."""
    trials, events = data.size.sum(), data.y.sum()
    both = f"{events:,.0f} with {data.event} and {trials - events:,.0f} without"
    return f"{counted(trials, 'trial')}, {both}"


@analysis("pass or fail", read_trials, echo=trial_counts)
def analyze_trials(
    source: Source,
    *,
    at: At = None,
    beta_prior: Annotated[
        tuple[float, float] | None,
        Option("A B", "Beta prior", "A beta prior on the probability; both are above 0."),
    ] = None,
    slope_sd: SlopeSd = None,
    spread_prior: SpreadPrior = None,
    confidence: Confidence = 0.95,
    rng: Rng = 0,
    **reading: Any,
) -> Study:
    """The probability of the event in column `y`, where the predictors `x` equal `at`.

    The event is a 1, a "yes" or a failure. The prior is flat in the log-odds, unless there is
    a `beta_prior` (a, b) for the probability or a normal prior with `slope_sd` on each slope.

    With `by`, a column of units, each has a probability of its own from one beta law, and the
    answer is for a new unit. `spread_prior`, above zero, scales the prior on that law's spread.

    `source` is a path, a `DataFile` or a DataFrame.

    >>> table = pd.DataFrame({"tested": [10], "failures": [3]})
    >>> round(analyze_trials(table).to_dict()["probability"]["mean"], 6)
    0.3
    """
    confidence = check_confidence(confidence)
    if (
        beta_prior is not None
        and checks.vector(beta_prior, "--beta-prior", above_zero=True).size != 2
    ):
        raise InputError("--beta-prior takes two numbers, a and b.")
    predicts = given(at) is not None and reading.get("by") is None
    data = read_trials(source, find_predictor=predicts, **reading)
    prior = {"prior": beta_prior, "slope_sd": given(slope_sd)}
    others = {"--beta-prior": beta_prior, "--at": given(at), "--slope-sd": given(slope_sd)}
    fleet_prior = hyperprior_of(data, spread_prior, None, others)
    if data.groups is None:
        return TrialsStudy(data, at, prior, confidence)
    with collected_warnings():  # They are about pooling, which is not the answer.
        pooled = TrialsStudy(data, at, prior, confidence)
    return ProbabilitiesStudy(pooled, fleet_prior, None)


class TrialsStudy(LinkedStudy):
    kind, title, quantity = "trials", "A probability from pass-or-fail trials", "probability"

    def posterior(self, x: pd.DataFrame, **prior: Any) -> Any:
        return logistic_posterior(self.data.y, x, trials=self.data.size, **prior)

    def estimate(self, fit: Any) -> Any:
        return fit.probability(self.at)

    def all_alike(self) -> bool:
        return self.data.y.sum() in (0, self.data.size.sum())

    def other_levels(self) -> dict[str, dict[str, Any]]:
        return {
            "Jeffreys, Beta(0.5, 0.5)": {"prior": (0.5, 0.5)},
            "uniform, Beta(1, 1)": {"prior": (1, 1)},
        }

    def pooled(self) -> Estimate:
        return self._exact("lower" if self.data.y.sum() == self.data.size.sum() else "upper")

    @property
    def _mostly(self) -> bool:
        """Whether most trials, but not all, had the event. It may then be a success."""
        return self.data.size.sum() / 2 < self.data.y.sum() < self.data.size.sum()

    def _exact(self, side: Any) -> Estimate:
        events, trials = int(self.data.y.sum()), int(self.data.size.sum())
        return binomial_bounds(events=events, trials=trials, confidence=self.confidence, side=side)

    def inverse_link(self, linear: Any) -> Any:
        return special.expit(linear)

    def law(self, value: Any, size: FloatArray) -> Any:
        return stats.binom(size.astype(np.int64), value)

    def counts(self) -> str:
        return trial_counts(self.data)

    def answer(self) -> list[str]:
        event, exact = f"the probability of {self.data.event}", self.pooled()
        lower = exact.side == "lower"
        bound = f"at least {at_least(exact.lower)}" if lower else f"at most {at_most(exact.upper)}"
        if self.fit is None:
            tested = "" if self.at is None else ", averaged over the conditions tested,"
            return [
                f"Every trial had the same outcome. With {self.level} confidence, {event}{tested} "
                f"is {bound} (the exact binomial bound).",
                "" if self.at is None else f"The data alone give no answer{self.where}.",
                "For a Bayesian answer, give a prior such as --beta-prior 1 1.",
            ]
        found = self.figures(self.estimate(self.fit))
        moves = [sensitivity("the upper bound", self.upper_bounds(), show=at_most)]
        if self._mostly:
            fits = filter(None, self.alternatives.values())
            lows = [self.figures(self.estimate(fit))["at least"] for fit in fits]
            moves.append(sensitivity("the lower bound", lows, show=at_least))
            bound += f", and on the other side at least {at_least(self._exact('lower').lower)}"
        return [
            f"The best estimate of {event}{self.where} is {number(found['mean'])}. With "
            f"{self.level} probability it is at most {at_most(found['at most'])}, and with the "
            f"same probability at least {at_least(found['at least'])}.",
            *self.remarks(),
            " ".join([*moves, self.classical_sentence(bound)]),
        ]

    def assumptions(self) -> list[str]:
        model = (
            "The probability is the same in every trial."
            if self.at is None or self.fit is None
            else f"The log-odds of the event are linear in {', '.join(self.data.x_names)}."
        )
        return ["The trials are independent, and like future ones.", model, *self.prior_sentences()]

    def headline(self) -> Table:
        return self.posterior_table({"probability": self.estimate(self.fit)} if self.fit else {})

    def classical(self) -> Iterator[Part]:
        yield from super().classical()
        if self._mostly and self.at is None:
            yield self._exact("lower")

    def classical_values(self) -> dict[str, Any] | None:
        found = super().classical_values()
        exact = found and found["method"] == "exact"
        return found and found | {
            "at_least": self._exact("lower").lower if exact else found["lower"]
        }

    def values(self) -> dict[str, Any]:
        trials, events = int(self.data.size.sum()), int(self.data.y.sum())
        theta = self.fit and self.estimate(self.fit)
        return {
            "data": {"units": trials, "failures": events, "censored": trials - events},
            "at": None if self.at is None else self.at.tolist(),
            "confidence": self.confidence,
            "probability": spread(theta),
            "probability_bound": theta and float(theta.ppf(self.confidence)),
            "mode": self.fit and self.fit.mode,
            "classical": self.classical_values(),
        }

    def lead_figure(self) -> Part | None:
        from relbayes.plots.betalike import plot_logistic

        if self.fit is None:
            return None
        if self.at is None:
            return self._density()
        caption = f"The outcomes, and the probability against {self.data.x_names[0]}."
        band = 2 * self.confidence - 1
        return picture(caption, plot_logistic, self.fit, at=self.at, confidence=band)

    def plots(self) -> Iterator[Part]:
        from relbayes.plots.betalike import plot_density

        if self.fit is None:
            yield say("There is no posterior under the flat prior; these are under other priors.")
        elif self.at is not None:
            yield self._density()
            return
        thetas = {label: self.estimate(f) for label, f in self.alternatives.items() if f}
        yield picture(f"The probability{self.where} by prior.", plot_density, thetas)

    def _density(self) -> Part:
        from relbayes.plots.betalike import plot_density

        caption = f"The posterior of the probability{self.where}."
        return picture(caption, plot_density, self.estimate(self.fit))

    @property
    def _grouped(self) -> bool:
        return super()._grouped and bool(self.data.size_name) and self.data.size.max() > 1
