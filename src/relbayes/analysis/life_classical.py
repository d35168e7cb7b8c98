"""The answer to a question about lives, without a prior."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from relbayes.analysis.display import Part, say
from relbayes.analysis.life_question import LifeQuestion
from relbayes.analysis.lifetimes import TITLES
from relbayes.analysis.messages import attempt, without_advice
from relbayes.analysis.wording import number, percent
from relbayes.core import Table
from relbayes.life import MODELS, LifeData, fit_life
from relbayes.updating import rate_bounds


class ClassicalLife:
    """The maximum likelihood `fits` that exist, and the `reasons` why the others do not."""

    def __init__(self, data: LifeData, question: LifeQuestion) -> None:
        self.data, self.question = data, question
        self.exposure = float(data.lower @ data.counts)
        tried = {model: attempt(fit_life, data, model) for model in MODELS}
        self.fits = {model: fit for model, (fit, _) in tried.items() if fit}
        self.reasons = [without_advice(why) for _, why in tried.values() if why]
        if not data.n_failures:
            self.reasons = ["No unit failed, so no model has a maximum likelihood estimate."]

    def parts(self) -> Iterator[Part]:
        """The section of the report."""
        if self.fits:
            rows = {TITLES[model]: self._row(fit) for model, fit in self.fits.items()}
            frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
            caution = "The likelihood-ratio bounds are approximate, and too bold with few failures."
            yield Table(frame, caption="Maximum likelihood", notes=[self.question.legend, caution])
        if self.reasons:
            yield say(*self.reasons)
        if exact := self.constant_rate_sentence():
            running = number(self.exposure, self.question.unit)
            yield say(exact, f"These are the chi-square bounds from a total of {running}.")

    def constant_rate(self) -> dict[str, Any] | None:
        """The chi-square bounds, which need the time of every failure."""
        data, question = self.data, self.question
        if ((data.lower != data.upper) & np.isfinite(data.upper)).any():
            return None
        rate = rate_bounds(
            failures=data.n_failures,
            time=self.exposure,
            confidence=question.confidence,
            side="upper",
        ).upper
        return {
            "rate_bound": rate,
            "reliability_bound": question.at and math.exp(-rate * question.at),
            "life_bound": -math.log1p(-question.fraction) / rate,
        }

    def constant_rate_sentence(self) -> str:
        """The same in words, or an empty string."""
        if not (bounds := self.constant_rate()):
            return ""
        question, reliability = self.question, bounds["reliability_bound"]
        first = f"the {question.mission} is at least {number(reliability)}, " if question.at else ""
        return (
            f"If the failure rate is constant, then with {percent(question.confidence)} confidence "
            f"{first}the {question.b} life is at least "
            f"{number(bounds['life_bound'], question.unit)} and the mean life is at least "
            f"{number(1 / bounds['rate_bound'], question.unit)}."
        )

    def _row(self, fit: Any) -> dict[str, Any]:
        question = self.question

        def lower(bounds: Any, value: float) -> float | None:
            found = attempt(bounds, value, confidence=2 * question.confidence - 1)[0]
            return found and found[0]

        named = (f"{name} {number(v)}" for name, v in fit.parameters.items() if name != "rate")
        row = {"estimates": ", ".join(named), "AIC": fit.aic}
        if question.at:
            row["R"] = fit.reliability(question.at)
            row["R, at least"] = lower(fit.reliability_bounds, question.at)
        row[question.b] = fit.life(question.fraction)
        row[f"{question.b}, at least"] = lower(fit.life_bounds, question.fraction)
        return row
