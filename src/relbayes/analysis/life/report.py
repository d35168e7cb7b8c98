"""The findings as a study: the tables and figures of each section of the report."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from relbayes.analysis.display import Part, picture, say
from relbayes.analysis.life import values, wording
from relbayes.analysis.life.assumptions import assumptions
from relbayes.analysis.life.classical import classical_parts
from relbayes.analysis.life.conditions import ConditionFindings
from relbayes.analysis.life.findings import Bounds, Findings
from relbayes.analysis.life.question import LifeQuestion
from relbayes.analysis.life.suspects import pooling_warnings
from relbayes.analysis.lifetimes import life_counts, life_rows, title_of
from relbayes.analysis.messages import warn
from relbayes.analysis.study import Study
from relbayes.analysis.wording import percent
from relbayes.core import Table
from relbayes.data import LifeRecords


class LivesStudy(Study):
    """What the studies of one population and of several parts share."""

    kind, title = "life", "Reliability from life data"
    defers_values = True

    def __init__(self, records: LifeRecords, question: LifeQuestion, each: list[Findings]) -> None:
        self.records, self.reading, self.question = records, records.reading, question
        self.random = bool(question.conditions)
        unexplained = (
            one.residuals if isinstance(one, ConditionFindings) else one.data for one in each
        )
        self.opening = list(pooling_warnings(filter(None, unexplained), records.others))
        for message in self.opening:
            warn(message)

    def counts(self) -> str:
        return life_counts(self.records)

    def rows(self) -> pd.DataFrame:
        return life_rows(self.records)

    def _table(self, rows: dict[str, dict[str, Any]], index: str, caption: str) -> Table:
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis(index)
        return Table(frame, caption, [self.question.legend], rounding=self.question.rounding)

    def _row(self, bounds: Bounds) -> dict[str, Any]:
        pairs = [
            (one.estimate, one.bound) if one and one.useful else (None, None) for one in bounds
        ]
        return self.question.row(*pairs)

    def _quantiles(self, shown: dict[str, Any], caption: str) -> Table:
        levels = 1 - self.question.confidence, 0.5, self.question.confidence
        low, middle, high = columns = list(map(percent, levels))
        rows = {name: one.ppf(levels) for name, one in shown.items()}
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
        return Table(
            frame.rename(columns={middle: "median"}), caption, rounding={low: "down", high: "up"}
        )

    def _by_model(self, found: Findings, caption: str) -> Iterator[Part]:
        if not found.located:
            yield say(f"{caption}: without a failure or a guessed life, models cannot be compared.")
            return
        rows = {
            title_of(model): {"probability": found.answer.probabilities[model], **self._row(bounds)}
            for model, bounds in found.by_model().items()
        }
        yield self._table(rows, "model", caption)

    def _by_prior(self, found: Findings, caption: str) -> Iterator[Part]:
        if not found.fits_data:
            yield say(f"{caption}: the answer uses no model, and so no prior.")
            return
        rows = {}
        for label, other in found.alternatives.items():
            label += " (which the data reject)" * found.rejects(other)
            rows[label] = self._row(other.by_models)
            if forecast := next(iter(other.forecasts.values()), None):
                rows[label]["failures to come"] = forecast.mean()
        yield self._table(rows, "prior", caption)


MODELS_NOTE = (
    "A model's probability rests on how well it predicted these data, averaged over its prior.",
    "It assumes that one of the models is right; the check on the first page asks whether any is.",
)
PRIORS_NOTE = (
    "The whole analysis was repeated under each prior below. Where the bound moves by more than",
    "you can accept, the data do not settle it: justify a prior, or test more units.",
)


class LifeStudy(LivesStudy):
    def __init__(self, records: LifeRecords, found: Findings) -> None:
        super().__init__(records, found.question, [found])
        self.found = found
        for message in wording.warnings(found):
            warn(message)

    def answer(self) -> list[str]:
        return [*self.opening, *wording.answer(self.found)]

    def assumptions(self) -> list[str]:
        return list(assumptions(self.found))

    def verdict(self) -> str:
        return wording.verdict(self.found)

    def headline(self) -> Table:
        found = self.found
        if not (found.located and found.fits_data):
            return Table(pd.DataFrame())
        posterior, unit = found.posterior, f" ({self.question.unit})" * bool(self.question.unit)
        timed = {"scale": unit, "median": unit, "rate": ""}
        shown = {
            f"{name}{timed.get(name, '')}": posterior.parameter(name) for name in posterior.names
        }
        if found.model != "weibull" and (weibull := found.answer.posteriors.get("weibull")):
            shown |= {f"Weibull {n}{timed.get(n, '')}": weibull.parameter(n) for n in weibull.names}
        if isinstance(found, ConditionFindings):
            slopes = [
                name
                for name in found.regression.draws
                if name not in ("intercept", *posterior.names)
            ]
            shown |= {f"slope of {name}": found.regression.parameter(name) for name in slopes}
        where = ", at the use condition" * bool(self.question.conditions)
        return self._quantiles(shown, f"The parameters of the {posterior.title} model{where}")

    def values(self) -> dict[str, Any]:
        return values.of_question(self.question, self.found) | values.of_findings(self.found)

    def results(self) -> dict[str, Any]:
        found = self.found
        named = {"data": found.data, "comparison": found.each_model[1], "fits": found.fits}
        named |= {"answer": found.answer, "check": found.check, "forecast": found.forecast}
        return (
            named | {"regressions": found.regressions}
            if isinstance(found, ConditionFindings)
            else named
        )

    def lead_figure(self) -> Part:
        from relbayes.plots import life as plots

        found, band = self.found, self.question.band
        if not found.data.n_failures:
            return picture("The age that each unit reached.", plots.plot_life_data, found.data)
        paper = f"The failures on {title_of(found.model)} paper"
        if isinstance(found, ConditionFindings):
            caption = f"{paper}, by level. If the model fits, each level lies near its line."
            return picture(caption, plots.plot_levels, found.regression, found.question.use)
        fits = (
            "If the model fits, they lie near its line."
            if found.fits_data
            else "They do not follow the model's line."
        )
        return picture(
            f"{paper}. {fits}", plots.plot_probability_paper, found.posterior, confidence=band
        )

    def plots(self) -> Iterator[Part]:
        from relbayes.plots import life as plots

        found, question = self.found, self.question
        if isinstance(found, ConditionFindings):
            for condition in question.conditions:
                caption = f"Life against {condition.name}, out to the use condition."
                yield picture(
                    caption, plots.plot_life_stress, found.regression, question.use, condition.name
                )
        elif found.data.n_failures:
            yield picture("The lives as they were read.", plots.plot_life_data, found.data)
        if not (found.located and found.fits_data):
            yield say(
                "There is no fitted model to draw."
                if not found.located
                else "No model's curve is drawn, since none fits."
            )
            return
        reach = [
            question.at or 0,
            found.bounds[1].estimate or 0 if question.conditions else found.longest,
        ]
        yield picture(
            f"Reliability by the {title_of(found.model)} model. The band's lower edge is the "
            f"{question.level} bound of its posterior. The answer is lower where a classical "
            "bound is.",
            plots.plot_reliability,
            found.posterior,
            confidence=question.band,
            until=1.2 * (max(reach) or found.longest),
        )
        if found.forecast:
            source = found.answer.posteriors[next(iter(found.forecasts))]
            yield picture(
                "The failures to come among the survivors.",
                plots.plot_forecast,
                source,
                question.period,
            )

    def comparison(self) -> Iterator[Part]:
        yield say(*MODELS_NOTE)
        yield from self._by_model(
            self.found,
            "The answer by each model"
            if self.found.fits_data
            else "What each model would have said, had it fitted",
        )

    def priors(self) -> Iterator[Part]:
        yield say(*PRIORS_NOTE)
        yield from self._by_prior(self.found, "The answer by prior")

    def classical(self) -> Iterator[Part]:
        return classical_parts(self.found)
