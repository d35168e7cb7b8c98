"""A log of repairs: whether they come faster with age, how often now, and how many next."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
import pandas as pd

from relbayes.analysis import repairs_report as report
from relbayes.analysis.display import Part
from relbayes.analysis.kinds import analysis
from relbayes.analysis.messages import attempt, collected_warnings, warn
from relbayes.analysis.repairs_answer import by_law, without_law, without_repairs
from relbayes.analysis.repairs_report import recent_rate
from relbayes.analysis.study import Confidence, Rng, Study, check_confidence
from relbayes.analysis.wording import counted, number, percent, quantiles, spread
from relbayes.core import Table, checks
from relbayes.data.reader.cells import no_effect
from relbayes.data.reader.repairs import RepairRecords, read_repairs
from relbayes.data.reader.source import Source
from relbayes.errors import InputError
from relbayes.fleet import fit_power_law, mean_cumulative, power_law_posterior
from relbayes.fleet.check import Verdict, age_step
from relbayes.fleet.power_law import exposures
from relbayes.fleet.process import SHAPE_RANGE
from relbayes.options import Option
from relbayes.updating.classical import rate_bounds


def repair_counts(data: RepairRecords) -> str:
    """How many repairs there were, of how many units, in how much time."""
    log = data.log
    watched = number(log.exposure, log.time_unit or "units of time")
    return f"{counted(log.events, 'repair')} of {counted(len(log.units), 'unit')} in {watched}"


@analysis("a log of repairs", read_repairs, echo=repair_counts)
def analyze_repairs(
    source: Source,
    *,
    period: Annotated[
        float | None,
        Option(
            "T",
            "Period",
            "The further time that each unit will run, above 0, in the unit of the ages or, for "
            "dates, in days. Default: a fifth of a record.",
        ),
    ] = None,
    shape_range: Annotated[
        tuple[float, float] | None,
        Option(
            "LO HI", "Shapes", "The lowest and highest shape allowed, above 0. Default: 0.05 20."
        ),
    ] = None,
    confidence: Confidence = 0.95,
    rng: Rng = 0,
    **reading: Any,
) -> Study:
    """The trend in a log of repairs, the present time between them, and those of the next `period`.

    `source` is a path, a `DataFile` or a DataFrame. The period is above zero, in the unit of the
    ages, or in days for a log of dates. `shape_range` bounds the shape of the power-law process.
    The keywords for reading the log are those of `relbayes.data.read_repairs`.

    >>> table = pd.DataFrame({"hours": [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]})
    >>> round(analyze_repairs(table, end=1500).to_dict()["mle"]["shape"], 6)
    0.537229
    """
    confidence = check_confidence(confidence)
    period = None if period is None else checks.positive(period, "--period")
    if shape_range is not None:
        shape_range = checks.bounds(shape_range, "--shape-range", above_zero=True)
    return RepairsStudy(read_repairs(source, **reading), period, shape_range, confidence)


class RepairsStudy(Study):
    kind, title = "repairs", "The trend in a log of repairs"

    def __init__(
        self, data: RepairRecords, period: float | None, shapes: Any, confidence: float
    ) -> None:
        self.data, self.log, self.reading = data, data.log, data.reading
        log, self.confidence, self.level = data.log, confidence, percent(confidence)
        self.levels, self.band = [1 - confidence, 0.5, confidence], 2 * confidence - 1
        self.unit, self.period_given = log.time_unit or "units of time", period is not None
        self.period = period or float(f"{log.exposure / len(log.units) / 5:.1g}")
        if self.period > 100 * log.ends.max():
            raise InputError(
                f"--period is over 100 times the greatest age in the log, "
                f"{number(log.ends.max(), self.unit)}. Give it in the same unit."
            )
        self.curve = mean_cumulative(log, confidence=self.band)
        self.fit, no_fit = attempt(fit_power_law, log)
        self.posterior: Any = None
        self.check = Verdict(None, None, "There was no repair.")
        if not log.events:
            self.bound = 1 / self.pooled().upper
            if shapes is not None:
                no_effect("--shape-range", "there was no repair")
            return
        if no_fit:
            warn(no_fit)
        self.posterior = power_law_posterior(log, shape_range=shapes or SHAPE_RANGE)
        self.between, self.forecast = (
            self.posterior.time_between(),
            self.posterior.forecast(self.period),
        )
        self.check, self.recent = self.posterior.check, recent_rate(log, self.posterior.bunch)
        self.bound = float(
            1 / self.recent.rate.ppf(confidence)
            if self.check.passed is False
            else self.between.ppf(1 - confidence)
        )
        self._warn()

    def _warn(self) -> None:
        log, shape, oldest = self.log, self.posterior.shape, self.log.ends.max()
        if self.check.passed is False:
            warn(self.check.reason)
        elif self.period > oldest / 2:
            warn(
                f"The forecast runs to an age of {number(oldest + self.period, self.unit)}, but "
                f"the log ends at {number(oldest)}. It holds only if the trend goes on unchanged."
            )
        expected = exposures(log, shape.median())
        expected *= log.events / self.posterior.bunch / expected.sum()
        if len(log.units) > 1 and log.unit_events.all() and np.prod(-np.expm1(-expected)) < 0.05:
            warn(
                "Every unit in the log had a repair, which is unlikely at this rate. If units "
                "without one are missing, the rate is too high: add a row for each."
            )
        # Ages rounded up, as when repairs are booked by the month, look like wear.
        step = age_step(log)
        late = -log.counts @ np.log1p(-step / 2 / np.maximum(log.ages, step)) / log.events
        tied = 3 < np.unique(log.ages).size < log.events
        centred = np.allclose(log.ages / step % 1, 0.5, atol=0.01)
        if tied and not centred and shape.median() ** 2 * late > shape.std() / 2:
            warn(
                f"The ages come in steps of {number(step, self.unit)}, which is coarse enough to "
                "matter. If each repair was booked at the end of its step, the shape is too high: "
                "give the middle of the step instead."
            )

    def counts(self) -> str:
        return repair_counts(self.data)

    def rows(self) -> pd.DataFrame:
        return report.rows(self.log)

    def pooled(self) -> Any:
        """The exact upper bound on a rate that is constant and common to all units."""
        events, time = self.log.events, self.log.exposure
        return rate_bounds(failures=events, time=time, confidence=self.confidence, side="upper")

    def answer(self) -> list[str]:
        if self.posterior is None:
            return without_repairs(self)
        return without_law(self) if self.check.passed is False else by_law(self)

    def verdict(self) -> str:
        if self.posterior is None:
            return ""
        units = self.posterior.units_alike
        said = [self.check.reason] * (self.check.passed is not False)
        said += [units.reason] * (len(self.log.units) > 1 and units.passed is not False)
        return " ".join(said)

    def assumptions(self) -> list[str]:
        log, posterior = self.log, self.posterior
        first = "from new" if not log.starts.any() else "from the start of each unit's observation"
        said = [f"The log has every repair {first} to the end of observation."]
        if len(log.units) > 1:
            said[0] += " It lists every unit, also those without a repair."
        if posterior is not None:
            low, high = posterior.shape_range
            said += [
                "A repair leaves a unit as old as it was. Its mean number of repairs is a power "
                "of its age (the Crow-AMSAA model). For a part that is replaced by a new one, use "
                "the kind renewal.",
                f"The prior is flat in the logarithms of the rate and of the shape, which lies "
                f"between {low:g} and {high:g} (--shape-range).",
            ]
            if posterior.spread:
                said.append(
                    "Each unit's rate has a factor of its own, from a gamma law whose standard "
                    f"deviation is put at {posterior.spread:.2g}."
                )
            if posterior.bunch > 1:
                said.append(
                    "Repairs come together more often than chance explains, so every variance is "
                    f"{posterior.bunch:.3g} times that of single repairs."
                )
        said.append(
            "The forecast has every unit run on from its last age, unless it is marked as retired."
        )
        if not self.period_given:
            said.append("The period (--period) is a fifth of a unit's mean time watched, rounded.")
        return [*said, f"Each bound is one-sided, at {self.level} (--confidence)."]

    def headline(self) -> Table:
        rows = {}
        if self.check.passed is not False and self.posterior is not None:
            rows = {
                "shape": self.posterior.shape,
                f"present time between repairs ({self.unit})": self.between,
                f"repairs in the next {number(self.period, self.unit)}": self.forecast,
            }
        return report.bounds_table(rows, self.confidence, "The posterior")

    def values(self) -> dict[str, Any]:
        log, fit, posterior, curve = self.log, self.fit, self.posterior, self.curve
        steps = np.column_stack([curve.ages, curve.mean, curve.lower, curve.upper]).tolist()
        names = ("shape", "scale", "loglik", "time_between")
        found: dict[str, Any] = {
            "data": {"units": len(log.units), "events": log.events, "exposure": log.exposure},
            "period": self.period,
            "confidence": self.confidence,
            "mle": fit and {name: getattr(fit, name) for name in names},
            **dict.fromkeys(("shape", "worsening", "time_between", "forecast", "recent")),
            "time_between_bound": self.bound,
            "mcf": [
                dict(zip(("age", "mean", "lower", "upper"), row, strict=True)) for row in steps
            ],
            "check": self.check._asdict(),
            "units_alike": (posterior.units_alike if posterior else self.check)._asdict(),
        }
        if posterior is None:
            return found
        recent, forecast = self.recent, dict[str, Any](spread(self.forecast) or {})
        if forecast["mean"] > 100 * (forecast["q95"] + 1):
            forecast["mean"] = None  # It is set by where the prior ends.
        return found | {
            "shape": spread(posterior.shape),
            "worsening": posterior.worsening,
            "time_between": quantiles(self.between),
            "forecast": forecast,
            "recent": {
                "rate": spread(recent.rate),
                "forecast": spread(recent.forecast(self.period)),
            },
        }

    def results(self) -> dict[str, Any]:
        return {"log": self.log, "mcf": self.curve, "fit": self.fit, "posterior": self.posterior}

    def lead_figure(self) -> Part | None:
        return self.posterior and report.curve_figure(self.posterior, self.band)

    def plots(self) -> Iterator[Part]:
        trusted = self.posterior if self.check.passed is not False else None
        yield from report.plots(self.log, self.curve, trusted, self.period)

    def comparison(self) -> Iterator[Part]:
        yield from report.comparison(
            self.log, self.fit, self.posterior, self.period, self.confidence
        )

    def priors(self) -> Iterator[Part]:
        with collected_warnings():  # They concern priors that the user did not choose.
            parts = list(report.priors(self.posterior, self.period, self.confidence))
        yield from parts

    def classical(self) -> Iterator[Part]:
        yield from report.classical(self.fit, self.pooled())
