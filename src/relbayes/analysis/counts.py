"""Counts of events in an exposure: their rate, and the chance of so many in a period."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
import pandas as pd
from scipy import stats

from relbayes.analysis.display import Part, picture, say
from relbayes.analysis.events import Events, MoreThan, Question
from relbayes.analysis.hierarchy import RatesStudy
from relbayes.analysis.hierarchy_options import Hyperprior, SpreadPrior, hyperprior_of
from relbayes.analysis.kinds import analysis
from relbayes.analysis.linked import BOUNDS, LinkedStudy
from relbayes.analysis.messages import collected_warnings
from relbayes.analysis.predictors import At, SlopeSd, given
from relbayes.analysis.study import Confidence, Rng, Study, check_confidence
from relbayes.analysis.wording import at_most, counted, number, sensitivity, spread
from relbayes.betalike import poisson_posterior
from relbayes.core import Table, checks
from relbayes.core.types import FloatArray
from relbayes.data.reader import names
from relbayes.data.reader.cells import no_effect
from relbayes.data.reader.responses import Responses, read_events
from relbayes.data.reader.source import Source
from relbayes.options import Option
from relbayes.updating.classical import Estimate, rate_bounds


def exposure_unit(data: Responses) -> str:
    """The unit of the exposure, or a phrase that stands for it."""
    return (
        (names.unit(data.size_name) or f"units of {data.size_name}") if data.size_name else "rows"
    )


def event_counts(data: Responses) -> str:
    """How many events there were, in how much exposure."""
    exposure = f"{number(data.size.sum(), exposure_unit(data))}, from " if data.size_name else ""
    return f"{counted(data.y.sum(), 'event')} in {exposure}{counted(data.y.size, 'row')}"


@analysis("events in an exposure", read_events, echo=event_counts)
def analyze_counts(
    source: Source,
    *,
    period: Annotated[
        float | None,
        Option(
            "T",
            "Period",
            "The exposure to answer for, above 0, in its column's unit. Default: a row's mean.",
        ),
    ] = None,
    events: Events = 0,
    more_than: MoreThan = False,
    at: At = None,
    guess: Annotated[
        float | None,
        Option(
            "T",
            "Guessed wait",
            "A guessed exposure between events, above 0, in its column's unit. It counts as one "
            "more.",
        ),
    ] = None,
    slope_sd: SlopeSd = None,
    spread_prior: SpreadPrior = None,
    hyperprior: Hyperprior = None,
    confidence: Confidence = 0.95,
    rng: Rng = 0,
    **reading: Any,
) -> Study:
    """The rate of the events in column `y`, and the chance of exactly so many in a `period`.

    The period is in the unit of column `exposure`; by default it is the mean exposure of a row.
    `at` gives the predictors `x`. `guess` is a guessed exposure between events.

    With `by`, a column of units, each has a rate of its own from one gamma law, and the answer
    is for a new unit. `spread_prior`, above zero, or ``hyperprior="bugs"`` sets that law's prior.

    `source` is a path, a `DataFile` or a DataFrame.

    >>> table = pd.DataFrame({"years": [10], "failures": [4]})
    >>> result = analyze_counts(table, guess=2, events=1, period=3).to_dict()
    >>> round(result["probability"]["mean"], 5)
    0.32768
    """
    confidence = check_confidence(confidence)
    guess = None if guess is None else checks.positive(guess, "--guess")
    predicts = given(at) is not None and reading.get("by") is None
    data = read_events(source, find_predictor=predicts, **reading)
    question = Question.of(events, more_than, period, data.size.mean(), exposure_unit(data))
    prior = {"guess": guess, "slope_sd": given(slope_sd)}
    others = {"--guess": guess, "--at": given(at), "--slope-sd": given(slope_sd)}
    fleet_prior = hyperprior_of(data, spread_prior, hyperprior, others)
    if data.groups is None:
        return CountsStudy(data, at, prior, confidence, question)
    with collected_warnings():  # They are about pooling, which is not the answer.
        pooled = CountsStudy(data, at, prior, confidence, question)
    return RatesStudy(pooled, fleet_prior, question)


class CountsStudy(LinkedStudy):
    kind, title, quantity = "counts", "A rate from counts of events", "rate"

    def __init__(
        self, data: Responses, at: Any, prior: dict[str, Any], confidence: float, question: Question
    ) -> None:
        super().__init__(data, at, prior, confidence)
        self.question, unit = question, question.unit
        singular = unit.replace("units of", "unit of") if " " in unit else unit.removesuffix("s")
        self.per = f"per {singular}"
        self.theta = self.fit and question.ask(self.fit, at=self.at)
        asked = {"--period": question.period_given, "--events": question.events}
        for flag, value in (asked | {"--more-than": question.more_than}).items():
            if value and self.fit is None:
                no_effect(flag, "without an event or --guess there is no posterior")

    def posterior(self, x: pd.DataFrame, **prior: Any) -> Any:
        return poisson_posterior(self.data.y, x, exposure=self.data.size, **prior)

    def estimate(self, fit: Any) -> Any:
        return fit.rate(self.at)

    def all_alike(self) -> bool:
        return not self.data.y.any()

    def other_levels(self) -> dict[str, dict[str, Any]]:
        total, guess = self.data.size.sum(), self.prior["guess"]
        wait = guess or total / max(self.data.y.sum(), 1)
        almost_none = 1e-9 * total  # Jeffreys' prior is the limit of Gamma(0.5, rate).
        levels: dict[str, dict[str, Any]] = {"Jeffreys": {"prior": (0.5, almost_none)}}
        if guess:
            levels["no guess"] = {}
        return levels | {f"guess {number(wait * f)}": {"guess": wait * f} for f in (1 / 3, 3)}

    def pooled(self) -> Estimate:
        events, total = int(self.data.y.sum()), self.data.size.sum()
        return rate_bounds(failures=events, time=total, confidence=self.confidence, side="upper")

    def inverse_link(self, linear: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.exp(linear)

    def law(self, value: Any, size: FloatArray) -> Any:
        return stats.poisson(size * value)

    def counts(self) -> str:
        return event_counts(self.data)

    def answer(self) -> list[str]:
        bound = at_most(self.pooled().upper, self.per)
        if self.fit is None:
            tested = "" if self.at is None else ", averaged over the conditions seen,"
            return [
                f"There was no event. With {self.level} confidence, the rate{tested} is at most "
                f"{bound} (the chi-square bound).",
                "For a Bayesian answer, give a guessed exposure between events with --guess.",
            ]
        rate = self.figures(self.estimate(self.fit))
        classical = self.classical_sentence(bound)
        moves = sensitivity("the bound on the rate", self.upper_bounds(), show=at_most)
        both = [
            f"With {self.level} probability, the rate{self.where} is at most "
            f"{at_most(rate['at most'], self.per)}. "
            f"Its median estimate is {number(rate['median'])}.",
            self.question.sentence(self.theta, self.confidence, self.where),
        ]
        return [
            *(reversed(both) if self.question.period_given else both),
            *self.remarks(),
            f"{moves} {classical}",
        ]

    def assumptions(self) -> list[str]:
        model = (
            "The rate is the same in every row."
            if self.at is None or self.fit is None
            else f"The logarithm of the rate is linear in {', '.join(self.data.x_names)}."
        )
        return [
            "Events come singly and independently, at a rate that does not change with age: the "
            "counts are Poisson. For parts that wear between repairs, use the kind renewal.",
            model,
            *self.question.default("the mean exposure of a row"),
            *self.prior_sentences(),
        ]

    def headline(self) -> Table:
        if self.fit is None:
            return self.posterior_table({})
        rate, chance = f"rate {self.per}", f"chance of {self.question}"
        return self.posterior_table({rate: self.estimate(self.fit), chance: self.theta})

    def values(self) -> dict[str, Any]:
        rate = self.fit and self.estimate(self.fit)
        events, exposure = int(self.data.y.sum()), float(self.data.size.sum())
        return {
            "data": {"rows": self.data.y.size, "events": events, "exposure": exposure},
            "at": None if self.at is None else self.at.tolist(),
            **self.question.values(),
            "confidence": self.confidence,
            "rate": spread(rate),
            "rate_bound": rate and float(rate.ppf(self.confidence)),
            "probability": spread(self.theta),
            "mode": self.fit and self.fit.mode,
            "classical": self.classical_values(),
        }

    def priors(self) -> Iterator[Part]:
        yield from super().priors()
        fits = {label: fit for label, fit in self.alternatives.items() if fit}
        rows = {k: self.figures(self.question.ask(fit, at=self.at)) for k, fit in fits.items()}
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("prior")
        yield Table(
            frame, caption=f"The chance of {self.question}{self.where} by prior", rounding=BOUNDS
        )

    def lead_figure(self) -> Part | None:
        from relbayes.plots.betalike import plot_density, plot_rate

        if self.fit is None:
            return None
        band, label = 2 * self.confidence - 1, f"rate {self.per}"
        if self.at is None:
            rate = self.estimate(self.fit)
            return picture("The posterior of the rate.", plot_density, rate, label=label)
        caption = f"The {label} against {self.data.x_names[0]}."
        return picture(caption, plot_rate, self.fit, at=self.at, confidence=band, label=label)

    def plots(self) -> Iterator[Part]:
        if self.fit is None:
            yield say("Without an event or a guess there is no posterior to draw.")
            return
        yield from self.question.plots(self.fit, self.theta, 2 * self.confidence - 1, at=self.at)
