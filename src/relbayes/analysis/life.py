"""Lives of units, some still running: reliability at a time, and a B-life."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import pandas as pd

from relbayes.analysis.display import Part, picture, say
from relbayes.analysis.life_classical import ClassicalLife, LifeQuestion
from relbayes.analysis.lifetimes import (
    TITLES,
    life_counts,
    life_data,
    life_prior,
    life_rows,
    longest_time,
    other_priors,
)
from relbayes.analysis.study import (
    Study,
    analysis,
    attempt,
    check_confidence,
    collected_warnings,
    warn,
)
from relbayes.analysis.wording import number, percent, quantiles, sensitivity, spread
from relbayes.core import Table, checks
from relbayes.core.types import Seed
from relbayes.data import LifeRecords, read_life
from relbayes.data.reader.source import Source
from relbayes.errors import InputError
from relbayes.life import MODELS, LifePrior, compare_life_models


@analysis
def analyze_life(
    source: Source,
    *,
    at: float | None = None,
    fraction: float = 0.1,
    guess: float | None = None,
    shape_range: tuple[float, float] | None = None,
    confidence: float = 0.95,
    rng: Seed = 0,
    **reading: Any,
) -> Study:
    """The reliability at time `at`, and the life by which `fraction` of the units fail.

    The answer averages the exponential, Weibull and lognormal models by their probabilities.
    `guess` is a guessed life, and `shape_range` bounds the Weibull shape (0.1 to 20 unless
    given). Further keywords are those of `relbayes.data.read_life`.

    >>> table = pd.DataFrame({"hours": [410, 780, 1130, 1560, "1600+", "1600+"]})
    >>> result = analyze_life(table, at=500, guess=1200).to_dict()
    >>> round(result["models"]["exponential"]["reliability"]["mean"], 4)
    0.7459
    """
    prior = life_prior(guess, shape_range)
    at = None if at is None else checks.positive(at, "--at")
    fraction, confidence = checks.probability(fraction, "--fraction"), check_confidence(confidence)
    records = read_life(source, **reading)
    return LifeStudy(records, prior, LifeQuestion(at, fraction, confidence, records.unit))


class LifeStudy(Study):
    kind, title = "life", "Reliability from life data"

    def __init__(self, records: LifeRecords, prior: LifePrior, question: LifeQuestion) -> None:
        self.records, self.reading, self.data = records, records.reading, life_data(records)
        self.prior, self.question, self.unit = prior, question, records.unit
        self.at, self.fraction, self.confidence = (
            question.at,
            question.fraction,
            question.confidence,
        )
        self.level, self.b_life, self.mission = (
            percent(self.confidence),
            f"{question.b} life",
            question.mission,
        )
        self.longest = longest_time(self.data)
        self.ml = ClassicalLife(self.data, question)
        self.average, reason = attempt(compare_life_models, self.data, prior)
        if self.average is None and records.failures:
            raise InputError(f"{reason} A guessed life is given with --guess.")
        self.alternatives = list(self._alternatives())
        self._warn()

    def counts(self) -> str:
        return life_counts(self.records)

    def rows(self) -> pd.DataFrame:
        return life_rows(self.records)

    def answer(self) -> list[str]:
        if self.average is None:
            return self._answer_without_failures()
        lines, life = [], self.average.life(self.fraction)
        if self.at:
            reliability = self.average.reliability(self.at)
            lines.append(
                f"With {self.level} probability, the {self.mission} is at least "
                f"{number(self._bound(self.average))}. The best estimate, which is the chance "
                f"that one new unit lasts that long, is {number(reliability.mean())}."
            )
        lines.append(
            f"With {self.level} probability, the {self.b_life} (by which {percent(self.fraction)} "
            f"of the units fail) is at least {number(life.ppf(1 - self.confidence), self.unit)}. "
            f"Its median estimate is {number(life.ppf(0.5), self.unit)}."
        )
        weights = sorted(self.average.probabilities.items(), key=lambda item: -item[1])
        shares = ", ".join(f"{TITLES[model]} {number(round(p, 3))}" for model, p in weights)
        what = f"the bound on the {self.mission or self.b_life}"
        moves = sensitivity(what, [bound for _, _, bound in self.alternatives], self._bound_unit)
        lines.append(f"These figures average the models by their probabilities: {shares}. {moves}")
        return lines

    def assumptions(self) -> list[str]:
        common = [
            "The units are alike, fail independently, and were run as future units will be.",
            "Why a survivor was stopped has nothing to do with how near it was to failing.",
        ]
        if self.average is None:
            return [*common, "The failure rate is constant: the exponential model."]
        low, high = map(number, self.prior.shape_range or ())
        guess = self.prior.guess
        return [
            *common,
            "The lives follow one exponential, Weibull or lognormal distribution, each model "
            "being equally likely beforehand. A second mode of failure may show in none of them.",
            f"The Weibull shape lies between {low} and {high} (--shape-range), uniformly in its "
            "logarithm. The lognormal model gets the same range of scatter.",
            f"The guessed life of {number(guess, self.unit)} (--guess) counts as one more failure."
            if guess
            else "Nothing is known beforehand about how long the units last (no --guess).",
            f"Bounds are one-sided, at {self.level} (--confidence). They are posterior "
            "probabilities, given these models and this prior.",
        ]

    def headline(self) -> Table:
        rows = {}
        for name, source in self._sources().items():
            row = {"probability": self.average.probabilities.get(name, 1.0)}
            rows[TITLES.get(name, name)] = row | self._figures(source)
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
        return Table(frame, caption="The answer by each model", notes=[self.question.legend])

    def values(self) -> dict[str, Any]:
        sources, models = self._sources(), {}
        for model in MODELS:
            fit = self.ml.fits.get(model)
            mle = fit and {**fit.parameters, "loglik": fit.loglik}
            probability = self.average and self.average.probabilities.get(model)
            models[model] = {
                "mle": mle,
                "probability": probability,
                **self._json(sources.get(model)),
            }
        records = self.records
        return {
            "data": {
                "units": records.units,
                "failures": records.failures,
                "censored": records.censored,
                "unit": self.unit or None,
            },
            "at": self.at,
            "fraction": self.fraction,
            "confidence": self.confidence,
            "prior": {"guess": self.prior.guess, "shape_range": list(self.prior.shape_range or ())},
            "models": models,
            "average": self._json(self.average),
            "classical": self.ml.constant_rate(),
        }

    def results(self) -> dict[str, Any]:
        return {"data": self.data, "comparison": self.average, "fits": self.ml.fits}

    def plots(self) -> Iterator[Part]:
        from relbayes.plots import life as plots

        yield picture("The life of each unit.", plots.plot_life_data, self.data)
        if self.average is None:
            return
        band = 2 * self.confidence - 1
        shaped = {m: p for m, p in self.average.probabilities.items() if m != "exponential"}
        if shaped and self.records.failures:
            model = max(shaped, key=lambda name: shaped[name])
            yield picture(
                f"The failures on {TITLES[model]} paper. If the model fits, they lie near a line.",
                plots.plot_probability_paper,
                self.average.posteriors[model],
                confidence=band,
            )
        yield picture(
            f"Model-averaged reliability. The band's lower edge is the {self.level} bound.",
            plots.plot_reliability,
            self.average,
            confidence=band,
            until=1.2 * max(self.at or 0, self.longest),
        )

    def comparison(self) -> Iterator[Part]:
        if self.average is None:
            yield say("Without a failure or a guessed life, the models cannot be compared.")
            return
        yield say(
            "The evidence of a model is how well it predicted these data, averaged over its prior.",
            "The probabilities assume that one model is right; they cannot say that all fit badly.",
        )
        yield self.average

    def priors(self) -> Iterator[Part]:
        yield say(
            "The whole analysis was repeated under each prior below. Where the bound moves by more",
            "than you can accept, the data do not settle it: justify a prior, or test more units.",
        )
        rows = {label: self._figures(average) for label, average, _ in self.alternatives}
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("prior")
        yield Table(
            frame, caption="The model-averaged answer by prior", notes=[self.question.legend]
        )

    def classical(self) -> Iterator[Part]:
        return self.ml.parts()

    @property
    def _bound_unit(self) -> str:
        return "" if self.at else self.unit

    def _sources(self) -> dict[str, Any]:
        return {**self.average.posteriors, "average": self.average} if self.average else {}

    def _bound(self, source: Any) -> float:
        """The bound that heads the answer."""
        quantity = source.reliability(self.at) if self.at else source.life(self.fraction)
        return float(quantity.ppf(1 - self.confidence))

    def _figures(self, source: Any) -> dict[str, float]:
        row = {}
        if self.at:
            row = {"R": source.reliability(self.at).mean(), "R, at least": self._bound(source)}
        median, low = source.life(self.fraction).ppf([0.5, 1 - self.confidence])
        short = self.question.b
        return row | {short: median, f"{short}, at least": low}

    def _json(self, source: Any) -> dict[str, Any]:
        reliability = source.reliability(self.at) if source and self.at else None
        life = source.life(self.fraction) if source else None
        return {
            "reliability": spread(reliability),
            "reliability_bound": reliability and self._bound(source),
            "life": quantiles(life),
            "life_bound": life and float(life.ppf(1 - self.confidence)),
        }

    def _alternatives(self) -> Iterator[tuple[str, Any, float]]:
        """The label, the comparison and the headline bound for each prior that gives one."""
        priors = [self.prior, *other_priors(self.prior)]
        if self.average is None:
            priors = [dataclasses.replace(self.prior, guess=f * self.longest) for f in (1, 3, 10)]
        for prior in priors:
            with collected_warnings():  # They concern a prior that the user did not choose.
                own = prior == self.prior
                average = self.average if own else attempt(compare_life_models, self.data, prior)[0]
                if average is not None:
                    yield f"{prior}{' (used)' * own}", average, self._bound(average)

    def _answer_without_failures(self) -> list[str]:
        return [
            f"No unit failed. {self.ml.constant_rate_sentence()}",
            f"These classical bounds are too bold beyond the {number(self.longest, self.unit)} "
            "tested if parts wear out, and before then if some fail young. For a Bayesian answer "
            "that allows for both, give a guessed life with --guess.",
        ]

    def _warn(self) -> None:
        if self.records.failures:
            for reason in self.ml.reasons:
                warn(reason)
        else:
            cure = (
                "the answer rests on the guess" if self.average else "no posterior without --guess"
            )
            message = f"No unit failed, so there is no maximum likelihood estimate, and {cure}."
            warn(message)
        if self.at and self.at > self.longest:
            warn(
                f"No unit was followed beyond {number(self.longest, self.unit)}, so the "
                f"{self.mission} is an extrapolation that the data cannot check."
            )
