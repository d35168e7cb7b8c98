"""What trials and counts share: a probability or a rate that may depend on predictors."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy import special, stats

from relbayes.analysis.display import Part, say
from relbayes.analysis.messages import attempt, collected_warnings, warn
from relbayes.analysis.predictors import point_at, point_text, response_rows
from relbayes.analysis.study import Study
from relbayes.analysis.wording import at_most, number, percent
from relbayes.core import Table
from relbayes.core.types import FloatArray
from relbayes.data.reader.cells import no_effect
from relbayes.data.reader.responses import Responses
from relbayes.errors import ImproperPosteriorError, Message
from relbayes.updating.classical import Estimate

BOUNDS = {"at least": "down", "at most": "up"}
"""The safe side to which each bound of `LinkedStudy.figures` is rounded."""


class LinkedStudy(Study):
    """A logistic or Poisson regression. `prior` holds the keywords of its posterior."""

    quantity: ClassVar[str]
    """The name of what is estimated."""
    per = ""
    """Its unit."""

    def __init__(self, data: Responses, at: Any, prior: dict[str, Any], confidence: float) -> None:
        self.data, self.reading, self.prior = data, data.reading, prior
        self.confidence, self.level = confidence, percent(confidence)
        self.x = pd.DataFrame(data.x, columns=list(data.x_names))
        self.at = point_at(at, data)
        self.at_mean = self.at is None and bool(data.x_names)
        if self.at_mean:
            self.at = np.average(data.x, axis=0, weights=data.size)
        self.where = "" if self.at is None else f" at {point_text(self.at, data)}"
        if prior["slope_sd"] is not None and not data.x_names:
            no_effect("--slope-sd", "there is no predictor (--x)")
            prior["slope_sd"] = None
        self.fit = None
        try:
            self.fit = self.posterior(self.x, **prior)
        except ImproperPosteriorError as error:
            if not self.all_alike() or any(value is not None for value in prior.values()):
                raise
            warn(Message(str(error)).about("Only the classical bound can be given. "))
        with collected_warnings():  # They concern priors that the user did not choose.
            tried = {label: attempt(self.posterior, self.x, **p)[0] for label, p in self.others()}
        self.alternatives = {"as used": self.fit, **tried}
        self._verdict = self._check_scatter()

    @abstractmethod
    def posterior(self, x: pd.DataFrame, **prior: Any) -> Any:
        """The posterior with these predictors."""

    @abstractmethod
    def estimate(self, fit: Any) -> Any:
        """The distribution of the probability or the rate at the point asked about."""

    @abstractmethod
    def all_alike(self) -> bool:
        """Whether every outcome is the same, so that a flat prior gives no posterior."""

    @abstractmethod
    def other_levels(self) -> dict[str, dict[str, Any]]:
        """Other priors on the overall level, by label."""

    @abstractmethod
    def pooled(self) -> Estimate:
        """The exact classical upper bound, with the predictors ignored."""

    @abstractmethod
    def inverse_link(self, linear: Any) -> Any:
        """The probability or the rate for a value of the linear predictor."""

    @abstractmethod
    def law(self, value: Any, size: FloatArray) -> Any:
        """The distribution of the events in these trials or exposures, at a probability or rate."""

    def others(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """The priors to try besides the user's own."""
        spans, own = np.ptp(self.data.x, axis=0), self.prior["slope_sd"]
        usable = bool(spans.size) and spans.all()
        slopes = 5 / spans if usable and own is None and self.fit is None else own
        for label, level in self.other_levels().items():
            yield label, {**level, "slope_sd": slopes}
        for change in (2.5, 5, 10) if usable and self.fit else ():
            yield (
                f"slope sd {change:g} over the tested range",
                self.prior | {"slope_sd": change / spans},
            )

    def rows(self) -> pd.DataFrame:
        return response_rows(self.data)

    def results(self) -> dict[str, Any]:
        return {"posterior": self.fit}

    def verdict(self) -> str:
        return self._verdict

    def posterior_table(self, rows: dict[str, Any]) -> Table:
        """The `figures` of each of these distributions."""
        frame = pd.DataFrame.from_dict({k: self.figures(v) for k, v in rows.items()}, "index")
        return Table(frame, f"The posterior{self.where}", [self.bounds_note()], rounding=BOUNDS)

    def upper_bounds(self) -> list[float]:
        """The upper bound under each prior that gives one."""
        fits = filter(None, self.alternatives.values())
        return [float(self.estimate(fit).ppf(self.confidence)) for fit in fits]

    def figures(self, distribution: Any) -> dict[str, float]:
        """A row of a table: the mean, the median and both one-sided bounds."""
        low, median, high = distribution.ppf([1 - self.confidence, 0.5, self.confidence])
        return {"mean": distribution.mean(), "median": median, "at least": low, "at most": high}

    def bounds_note(self) -> str:
        """What the columns of `figures` mean."""
        return f'"At least" and "at most" are each a one-sided {self.level} bound.'

    def classical_sentence(self, bound: str) -> str:
        """The exact bound beside the Bayesian one, where there are no predictors."""
        return (
            f"The exact classical bound, which holds in at least {self.level} of repeated tests "
            f"whatever the true {self.quantity}, is {bound}."
        ) * (self.at is None)

    def remarks(self) -> list[str]:
        """Sentences on a default point, and on columns that the answer ignores."""
        unused = self.data.unused
        if self.at_mean:
            return ["That is the average condition of the tests. Choose another with --at."]
        if unused and self.at is None:
            return [
                f"All rows are pooled. To allow for {' or '.join(unused[:6])}, use --x and --at."
            ]
        return []

    def prior_sentences(self) -> list[str]:
        """The prior and the level, for the assumptions."""
        notes = [" ".join(self.fit.notes)] if self.fit else []
        return [*notes, f"Bounds are one-sided, at {self.level} (--confidence)."]

    def comparison(self) -> Iterator[Part]:
        fitted = {"as fitted": self._maximum(self.x)}
        for name in self.x:
            fitted[f"without {name}"] = self._maximum(self.x.drop(columns=name))
        sizes = [self.x.shape[1] + 1] + [self.x.shape[1]] * self.x.shape[1]
        if self._grouped:
            fitted[f"each row its own {self.quantity}"] = self.data.y / self.data.size
            sizes.append(self.data.y.size)
        if len(fitted) == 1 or fitted["as fitted"] is None:
            why = "There is only one model" if len(fitted) == 1 else "The likelihood has no maximum"
            yield say(f"{why} for these data, so there is nothing to compare.")
            return
        rows = {
            label: {
                "parameters": size,
                "log-likelihood": self._rows(value).logpmf(self.data.y).sum(),
            }
            for (label, value), size in zip(fitted.items(), sizes, strict=True)
            if value is not None
        }
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
        frame["AIC"] = 2 * frame["parameters"] - 2 * frame["log-likelihood"]
        yield say(
            "A lower AIC is better; a difference under about 2 means little. Bayes factors are not",
            "given, since under a flat prior on the coefficients they are arbitrary.",
        )
        yield Table(frame, caption="Models by maximum likelihood")

    def priors(self) -> Iterator[Part]:
        fits = {label: fit for label, fit in self.alternatives.items() if fit}
        rows = {label: self.figures(self.estimate(fit)) for label, fit in fits.items()}
        notes = [self.bounds_note()]
        if self.at is not None and self.fit is None:
            notes.append("Each slope has a normal prior with sd 5 over the tested range.")
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("prior")
        yield Table(
            frame, caption=f"The {self.quantity}{self.where} by prior", notes=notes, rounding=BOUNDS
        )

    def classical(self) -> Iterator[Part]:
        if self.at is None or self.all_alike():
            yield self.pooled()
            return
        if not (found := self.classical_values()):
            yield say("These data have no single maximum likelihood estimate.")
            return
        frame = pd.DataFrame({"estimate": self.posterior(self.x).mode}).rename_axis("coefficient")
        yield Table(frame, caption="Maximum likelihood")
        yield say(
            f"The estimate of the {self.quantity}{self.where} is {number(found['mle'])}. Its",
            f"{self.level} upper Wald bound, which is approximate with few events, is",
            f"{at_most(found['upper'])}.",
        )

    def classical_values(self) -> dict[str, Any] | None:
        """The estimate and bounds without a prior: exact if pooled, and else Wald's."""
        if self.at is None or self.all_alike():
            exact = self.pooled()
            return {"mle": exact.mle, "lower": exact.lower, "upper": exact.upper, "method": "exact"}
        value = self._maximum(self.x)
        design = np.column_stack([np.ones(len(self.x)), self.data.x - self.at])
        if value is None or np.linalg.matrix_rank(design / _widths(design)) < design.shape[1]:
            return None
        mode = self.posterior(self.x).mode
        linear = mode["intercept"] + self.at @ [mode[name] for name in self.x]
        design /= _widths(design)
        information = design.T @ (design * self._rows(value).var()[:, None])
        margin = special.ndtri(self.confidence) * np.sqrt(np.linalg.inv(information)[0, 0])
        mle, lower, upper = self.inverse_link(linear + margin * np.array([0, -1, 1])).tolist()
        return {"mle": mle, "lower": lower, "upper": upper, "method": "wald"}

    @property
    def _grouped(self) -> bool:
        """Whether the rows are groups, whose scatter can be checked."""
        return self.data.y.size > self.x.shape[1] + 1

    def _maximum(self, x: pd.DataFrame) -> FloatArray | None:
        """Each row's probability or rate at the maximum of the likelihood, if there is one."""
        fit = attempt(self.posterior, x)[0]
        if fit is None or len(fit.mode) <= x.shape[1]:
            return None
        slopes = np.array([fit.mode[name] for name in x], dtype=float)
        return self.inverse_link(fit.mode["intercept"] + x.to_numpy(dtype=float) @ slopes)

    def _rows(self, value: FloatArray) -> Any:
        return self.law(value, self.data.size)

    def _check_scatter(self) -> str:
        """Warn if the rows differ more than the model allows; else the verdict."""
        if not self._grouped or (value := self._maximum(self.x)) is None:
            return "These data cannot show whether the model fits."
        law, spare = self._rows(value), self.data.y.size - self.x.shape[1] - 1
        squares = np.sum((self.data.y - law.mean()) ** 2 / np.maximum(law.var(), 1e-300))
        test = f"(Pearson's chi-square is {number(squares)} on {spare:,} degrees of freedom)"
        if stats.chi2.sf(squares, spare) >= 0.01:
            return f"The rows differ from the model no more than chance explains {test}."
        advice = (
            "Something that varies between rows is missing from the model."
            if self.data.x_names
            else f"If the rows are different units, name their column with --by, to get the "
            f"{self.quantity} of each and of a new one."
        )
        warn(
            f"The rows differ more than chance explains {test}, so the bounds are too narrow. "
            + advice
        )
        return ""


def _widths(design: FloatArray) -> FloatArray:
    return np.maximum(np.abs(design).max(axis=0), 1e-300)
