"""The question put to life data, and how several models give one answer to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relbayes.analysis.study import plausible
from relbayes.analysis.wording import number, percent
from relbayes.life import LifeComparison, LifePosterior


class Figures(NamedTuple):
    """The mean reliability, the median life, and the lower bound on each."""

    reliability: float | None
    reliability_bound: float | None
    life: float
    life_bound: float

    def with_lowest_bounds(self, others: Sequence["Figures"]) -> "Figures":
        """These estimates, and the lowest of the others' bounds."""
        bounds = [one.reliability_bound for one in others if one.reliability_bound is not None]
        return self._replace(
            reliability_bound=min(bounds, default=None),
            life_bound=min(one.life_bound for one in others),
        )


@dataclass(frozen=True)
class LifeQuestion:
    """The reliability `at` a time, if one is given, and the life by which `fraction` fail."""

    at: float | None
    fraction: float
    confidence: float
    unit: str

    @property
    def b(self) -> str:
        """The short name of the life, such as B10."""
        return f"B{100 * self.fraction:.4g}"

    @property
    def mission(self) -> str:
        """The name of the reliability, or an empty string."""
        return f"reliability at {number(self.at, self.unit)}" if self.at else ""

    @property
    def legend(self) -> str:
        """What the columns of a table mean."""
        lives = f"The {self.b} life is in {self.unit or 'the units of the file'}."
        mission = f"R is the {self.mission}. " if self.at else ""
        return f'{mission}{lives} "At least" is the one-sided {percent(self.confidence)} bound.'

    def figures(self, posterior: LifePosterior | LifeComparison) -> Figures:
        """The answer by one model, or by the average of several."""
        tail = 1 - self.confidence
        median, low = map(float, posterior.life(self.fraction).ppf([0.5, tail]))
        if not self.at:
            return Figures(None, None, median, low)
        reliability = posterior.reliability(self.at)
        return Figures(float(reliability.mean()), float(reliability.ppf(tail)), median, low)

    def answer(self, comparison: LifeComparison) -> Figures:
        """The average's estimates, with the lowest bounds among the plausible models."""
        each = [self.figures(comparison.posteriors[m]) for m in plausible_models(comparison)]
        return self.figures(comparison).with_lowest_bounds(each)

    def most_cautious(self, comparison: LifeComparison) -> str:
        """The model that gives the bound on the reliability or, without a mission, on the life."""
        each = {m: self.figures(comparison.posteriors[m]) for m in plausible_models(comparison)}
        return min(each, key=lambda m: (each[m].reliability_bound or 0.0, each[m].life_bound))

    def row(self, figures: Figures) -> dict[str, float | None]:
        """The figures under the headings that `legend` explains."""
        mission = {"R": figures.reliability, "R, at least": figures.reliability_bound}
        life = {self.b: figures.life, f"{self.b}, at least": figures.life_bound}
        return (mission if self.at else {}) | life


def plausible_models(comparison: LifeComparison) -> list[str]:
    """The models whose bounds count.

    A wide prior on the shape lowers the Weibull's evidence whatever the data, so that alone must
    not leave the answer to the exponential, which is a Weibull too.
    """
    found = plausible({m: posterior.log_evidence for m, posterior in comparison.posteriors.items()})
    nested = {"weibull"} if "exponential" in found else set()
    return [model for model in comparison.posteriors if model in found or model in nested]
