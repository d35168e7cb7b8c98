"""Groups or failure modes as a study: the tables and figures of the report."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from relbayes.analysis.display import Part, picture, say
from relbayes.analysis.life import parts_wording, values, wording
from relbayes.analysis.life.assumptions import assumptions
from relbayes.analysis.life.classical import classical_parts
from relbayes.analysis.life.conditions import findings
from relbayes.analysis.life.findings import Findings
from relbayes.analysis.life.parts import Groups, Modes, Parts
from relbayes.analysis.life.report import MODELS_NOTE, PRIORS_NOTE, LivesStudy
from relbayes.analysis.messages import attempt, collected_warnings, warn
from relbayes.core import Table
from relbayes.data import LifeRecords
from relbayes.data.reader.cells import quoted
from relbayes.errors import Message


class PartsStudy(LivesStudy):
    def __init__(self, records: LifeRecords, parts: Parts) -> None:
        super().__init__(records, parts.question, list(parts.found.values()))
        self.parts = parts
        misfit = not all(found.fits_data for found in parts.found.values())
        self.leads = isinstance(parts, Modes) or misfit  # No group comes before another.
        said: dict[str, list[str]] = {}
        for name, found in parts.found.items():
            for message in wording.warnings(found):
                said.setdefault(message, []).append(quoted(name))
        for name, reason in parts.none.items():
            said.setdefault(f"There is no answer. {reason}", []).append(quoted(name))
        for message, names in said.items():
            warn(
                Message(message).about(
                    f"{parts.noun.capitalize()}{'s' * (len(names) > 1)} {', '.join(names)}: "
                )
            )
        if len(parts.split) == 1:
            warn(f"{parts.flag} has no effect: its column holds only one {parts.noun}.")

    @cached_property
    def pooled(self) -> Findings | None:
        """One life for all the rows, to compare with."""
        with collected_warnings():
            return attempt(findings, self.parts.data, self.question)[0]

    def answer(self) -> list[str]:
        return [*self.opening, *parts_wording.answer(self.parts)]

    def assumptions(self) -> list[str]:
        fullest = max(self.parts.found.values(), key=lambda one: one.data.n_failures)
        return list(assumptions(fullest, self.parts))

    def verdict(self) -> str:
        return parts_wording.verdict(self.parts)

    def headline(self) -> Table:
        shown = {
            f"{name}: {posterior.title} {parameter}": posterior.parameter(parameter)
            for name, posterior in list(self._drawn().items())[:4]
            for parameter in posterior.names
        }
        return self._quantiles(shown, f"The parameters of each {self.parts.noun}")

    def values(self) -> dict[str, Any]:
        asked = values.of_question(self.question, self.pooled)
        return asked | values.of_parts(self.parts, self.pooled, self.verdict())

    def results(self) -> dict[str, Any]:
        parts = self.parts
        answers = {name: one.answer for name, one in parts.found.items()}
        named = {"data": parts.data, "forecast": parts.forecast}
        return named | (
            {"modes": answers, "whole": parts.whole}
            if isinstance(parts, Modes)
            else {"groups": answers}
        )

    def lead_figure(self) -> Part | None:
        from relbayes.plots import life as plots

        if not (drawn := self._drawn()):
            return None
        return picture(f"Each {self.parts.noun} on probability paper.", plots.plot_groups, drawn)

    def plots(self) -> Iterator[Part]:
        from relbayes.plots import life as plots

        parts, question = self.parts, self.question
        yield picture("The lives as they were read.", plots.plot_life_data, parts.data)
        if isinstance(parts, Modes) and parts.whole:
            caption = (
                "The reliability of the whole unit. The band's lower edge is its "
                f"{question.level} bound."
            )
            yield picture(caption, plots.plot_reliability, parts.whole, confidence=question.band)
            if parts.forecast:
                yield picture(
                    "The failures to come among the survivors.",
                    plots.plot_forecast,
                    parts.whole,
                    question.period,
                )

    def comparison(self) -> Iterator[Part]:
        parts = self.parts
        rows = {name: self._row(one.bounds) for name, one in parts.found.items()}
        if isinstance(parts, Modes):
            rows["the whole unit"] = self._row(parts.bounds)
            rows |= {f"without {name}": self._row(one) for name, one in parts.without.items()}
        yield self._table(rows, parts.noun, f"The answer for each {parts.noun}")
        if isinstance(parts, Groups) and parts.contests:
            ratios = {f"{one.first} over {one.second}": one.ratio for one in parts.contests}
            table = self._quantiles(ratios, f"The ratio of the {self.question.b} lives")
            table.frame["chance that a unit outlasts"] = [one.outlasts for one in parts.contests]
            yield table
        yield say(*MODELS_NOTE)
        for name, found in parts.found.items():
            yield from self._by_model(found, f"{name}, by each model")

    def priors(self) -> Iterator[Part]:
        yield say(*PRIORS_NOTE)
        for name, found in self.parts.found.items():
            yield from self._by_prior(found, f"{name}, by prior")

    def classical(self) -> Iterator[Part]:
        for name, found in self.parts.found.items():
            yield say(f"{self.parts.noun.capitalize()} {quoted(name)}:")
            yield from classical_parts(found)

    def _drawn(self) -> dict[str, Any]:
        """Each part's posterior, under one model so that they can be compared."""
        each = {
            name: one.answer.posteriors
            for name, one in self.parts.found.items()
            if one.located and one.fits_data
        }
        return {
            name: posteriors.get("weibull") or next(iter(posteriors.values()))
            for name, posteriors in each.items()
        }
