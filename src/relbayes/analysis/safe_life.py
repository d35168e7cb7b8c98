"""A few parts tested to failure: the life that almost all parts will reach."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
import pandas as pd
from scipy import stats

from relbayes.analysis.display import Part, picture, say
from relbayes.analysis.kinds import analysis
from relbayes.analysis.lifetimes import LIFE_ONLY, life_counts, life_rows, title_of
from relbayes.analysis.messages import attempt, for_command, warn
from relbayes.analysis.regression import Measure, Power, other_powers, power_prior
from relbayes.analysis.study import Confidence, Rng, Study, check_confidence
from relbayes.analysis.wording import at_least, number, percent
from relbayes.core import Table, checks
from relbayes.data import LifeRecords, read_life
from relbayes.data.reader.cells import no_effect
from relbayes.data.reader.source import Source, check_size
from relbayes.errors import InputError
from relbayes.life import LifeData, compare_life_models, fit_life
from relbayes.options import Option
from relbayes.regression import PowerPrior, ScatterPrior
from relbayes.safelife import THREE_SIGMA, SafeLifeRule, compare_safe_lives

_DOWN = dict.fromkeys(["life", "safe life", "credible safe life"], "down")
_METHODS = {
    "tolerance": "tolerance bound",
    "credible": "credible bound",
    "scatter_factor": "assumed scatter factor",
    "plug_in": "plug-in (not a bound)",
}


@analysis("a few parts run to failure", read_life, echo=life_counts, without=LIFE_ONLY)
def analyze_safe_life(
    source: Source,
    *,
    q: Power = None,
    measure: Measure = "variance",
    scatter_factor: Annotated[
        float | None,
        Option("F", "Scatter factor", "Assume this ratio, above 1, of the +3 and -3 sigma lives."),
    ] = None,
    scatter_prior: Annotated[
        tuple[float, float] | None,
        Option(
            "S DOF",
            "σ and dof",
            "Earlier tests gave ln(life) the deviation S on DOF degrees of freedom, both above 0.",
        ),
    ] = None,
    fraction: Annotated[
        float, Option("P", "Share that may fail", "The share that may fail, between 0 and 1.")
    ] = THREE_SIGMA,
    confidence: Confidence = 0.95,
    rng: Rng = 0,
    **reading: Any,
) -> Study:
    """A lower bound on the life by which `fraction` of parts fail, by four methods.

    The answer is the tolerance bound, unless knowledge of the scatter is given: a `scatter_factor`,
    or a `scatter_prior`, which is σ of ln(life) and its degrees of freedom. `source` is a path, a
    `DataFile` or a DataFrame. Further keywords are those of `relbayes.data.read_life`.

    >>> disks = analyze_safe_life(pd.DataFrame({"cycles": [27000, 21700]}), scatter_factor=6)
    >>> round(disks.to_dict()["safe_life"]["scatter_factor"]["life"])
    6982
    """
    prior: PowerPrior | ScatterPrior = power_prior(q, measure)
    if scatter_prior is not None:
        earlier = checks.vector(scatter_prior, "--scatter-prior", above_zero=True)
        if q is not None or earlier.size != 2:
            raise InputError("--scatter-prior takes σ and its degrees of freedom, in place of --q.")
        prior = ScatterPrior(sigma=earlier[0], dof=earlier[1])
        if measure != "variance":
            no_effect("--measure", "--scatter-prior takes the place of the prior 1/σ^q")
    if scatter_factor is not None and checks.finite(scatter_factor, "--scatter-factor") <= 1:
        raise InputError(
            "--scatter-factor is the longest life over the shortest: it must exceed 1."
        )
    aim = {
        "failure_probability": checks.probability(fraction, "--fraction"),
        "confidence": check_confidence(confidence),
    }
    return SafeLifeStudy(read_life(source, **reading), prior, scatter_factor, aim, q is not None)


class SafeLifeStudy(Study):
    """The plug-in life, which is no bound, is put in words only if `show_plug_in`."""

    kind, title = "safe-life", "Safe life from tests to failure"

    def __init__(
        self,
        records: LifeRecords,
        prior: PowerPrior | ScatterPrior,
        factor: float | None,
        aim: dict[str, Any],
        show_plug_in: bool,
    ) -> None:
        self.records, self.reading, self.unit = records, records.reading, records.unit
        self.prior, self.factor, self.aim = prior, factor, aim
        self.level, self.show_plug_in = percent(aim["confidence"]), show_plug_in
        if (inexact := records.lower != records.upper).any():
            raise InputError(
                f"Row {self.reading.rows[inexact][0]} is a survivor or has no exact life, and "
                "these safe-life methods need every part run to failure. Use the kind life, which "
                f"allows for survivors, with --fraction {aim['failure_probability']:.3g}."
            )
        check_size(records.units, 1)
        self.lives = np.repeat(records.lower, records.count)
        self.methods = compare_safe_lives(self.lives, prior=prior, scatter_factor=factor, **aim)
        informed = "credible" if isinstance(prior, ScatterPrior) else "tolerance"
        self.chosen: Any = informed if factor is None else "scatter_factor"
        missing = [self.methods.missing.get(method, "") for method in ("credible", "tolerance")]  # type: ignore[call-overload]
        for message in map(for_command, filter(None, [*self.methods.cautions, *missing])):
            # Advice to bring knowledge of the scatter is not for one who has brought it.
            needless = self.chosen != "tolerance" and "(--scatter-prior)" in message
            if not needless and (show_plug_in or not message.startswith("The plug-in life")):
                warn(message)
        self.normality = 1.0
        if self.lives.size >= 8 and np.ptp(self.lives):
            spaced = np.sort(self.lives)[:: math.ceil(self.lives.size / 5000)]  # The test's limit.
            self.normality = stats.shapiro(np.log(spaced)).pvalue
        if self.normality < 0.05:
            warn(
                f"The lives do not look lognormal (Shapiro-Wilk test, p = {self.normality:.1g}), "
                "so the safe life may not hold. The kind life tries other models."
            )

    def counts(self) -> str:
        return life_counts(self.records)

    def rows(self) -> pd.DataFrame:
        return life_rows(self.records)

    def answer(self) -> list[str]:
        results, share = self.methods.results, self.aim["failure_probability"]
        life = at_least(results[self.chosen].life, self.unit)
        fails = f"1 part in {1 / share:,.0f}" if share < 0.1 else f"{percent(share)} of parts"
        given = {
            "tolerance": "",
            "credible": " if the earlier tests speak for this part's scatter",
            "scatter_factor": f" if the scatter factor is {self.factor or 0:g}",
        }[self.chosen]
        lines = [
            f"The safe life is {life}{given}. With {self.level} confidence, no more than {fails} "
            f"fails sooner. The tests' geometric mean is {number(self._middle, self.unit)}."
        ]
        if "tolerance" in results:
            lines.append(
                "This is the tolerance bound, which assumes nothing about the size of the scatter."
                if self.chosen == "tolerance"
                else "Without that assumption, the tests alone support only "
                f"{at_least(results['tolerance'].life, self.unit)} (the tolerance bound)."
            )
        if self.chosen != "credible" and self.prior.dof and (bound := results.get("credible")):
            lines.append(
                f"Under your prior, the credible bound is {at_least(bound.life, self.unit)}; "
                f"such a bound holds in {percent(bound.coverage)} of repeated test campaigns."
            )
        if self.show_plug_in and (plug_in := results.get("plug_in")):
            lines.append(
                f"For comparison only, the plug-in method of He et al. (2021) gives "
                f"{number(plug_in.life, self.unit)}."
            )
        return lines

    def assumptions(self) -> list[str]:
        scatter = (
            "No scatter factor is assumed (no --scatter-factor)."
            if self.factor is None
            else f"The scatter factor, the life at +3σ over that at −3σ, is {self.factor:g}."
        )
        return [
            "The lives are lognormal, far into a tail that no small sample can check.",
            "The tested parts are an independent sample of those in service, under the same loads.",
            scatter,
            f"The credible and plug-in lives use the prior {self.prior}.",
            f"The safe life is that by which a share {number(self.aim['failure_probability'])} "
            f"fails (--fraction), bounded from below at {self.level} (--confidence).",
        ]

    def headline(self) -> Table:
        frame = self.methods.summary().reindex([m for m in _METHODS if m in self.methods.results])
        labels = {
            m: f"{name}{' (the answer)' * (m == self.chosen)}" for m, name in _METHODS.items()
        }
        notes = [
            "The safety factor is the tests' geometric mean over the safe life. "
            "Coverage is how often a method's life is below the true safe life over repeated test "
            "campaigns, any assumed scatter being right. Posterior probability is the chance that "
            f"it is so this time, under the prior {self.prior}."
        ]
        caption = f"The safe life{f' in {self.unit}' * bool(self.unit)} by each method"
        return Table(frame.rename(index=labels), caption=caption, notes=notes, rounding=_DOWN)

    def values(self) -> dict[str, Any]:
        methods = {}
        for method in _METHODS:
            result = self.methods.results.get(method)  # type: ignore[call-overload]
            reason = self.methods.missing.get(method)  # type: ignore[call-overload]
            methods[method] = {
                "life": result and result.life,
                "coverage": result and result.coverage,
                "reason": reason and for_command(reason),
            }
        units = self.records.units
        return {
            "data": {"units": units, "failures": units, "censored": 0, "unit": self.unit or None},
            "fraction": self.aim["failure_probability"],
            "confidence": self.aim["confidence"],
            "safe_life": methods,
            "recommended": self.chosen,
        }

    def results(self) -> dict[str, Any]:
        return {"lives": self.lives, "comparison": self.methods}

    def verdict(self) -> str:
        if self.lives.size < 8 or np.ptp(self.lives) == 0:
            return "Check: the tests are too few to tell whether the lives are lognormal."
        if self.normality < 0.05:
            return ""
        return f"Check: the lives could be lognormal (Shapiro-Wilk p = {self.normality:.2g})."

    def lead_figure(self) -> Part:
        from relbayes.plots.safelife import plot_safe_lives

        caption = "The tests, and the safe life by each method."
        return picture(
            caption, plot_safe_lives, self.methods, unit=self.unit or "units of the file"
        )

    def plots(self) -> Iterator[Part]:
        from relbayes.plots.life import plot_probability_paper

        if fit := attempt(fit_life, LifeData.from_records(self.records), "lognormal")[0]:
            caption = "The lives on lognormal paper. If the model fits, they lie near a line."
            yield picture(
                caption, plot_probability_paper, fit, confidence=2 * self.aim["confidence"] - 1
            )
        else:
            yield say("These lives show no scatter, so there is no line to draw through them.")

    def comparison(self) -> Iterator[Part]:
        if np.ptp(self.lives) == 0:
            yield say("These lives show no scatter, so no distribution can be checked on them.")
            return
        rivals = compare_life_models(
            LifeData.from_records(self.records), models=["lognormal", "weibull"]
        )
        share, tail = self.aim["failure_probability"], 1 - self.aim["confidence"]
        rows = {
            title_of(model): [rivals.probabilities[model], posterior.life(share).ppf(tail)]
            for model, posterior in rivals.posteriors.items()
        }
        frame = pd.DataFrame(rows, index=["probability", "credible safe life"]).T
        yield say(
            "A few tests can seldom tell a lognormal distribution from a Weibull, whose lower tail",
            "is longer. The gap between these lives is what the choice of the lognormal is worth.",
        )
        note = "Both use the same vague prior, under which the lognormal gives the tolerance bound."
        yield Table(
            frame.rename_axis("model"),
            caption="Two distributions of life",
            notes=[note],
            rounding=_DOWN,
        )

    def priors(self) -> Iterator[Part]:
        power = self.prior if isinstance(self.prior, PowerPrior) else power_prior(None, "variance")
        priors = dict.fromkeys([*other_powers(power), self.prior])
        rules = {
            f"prior {prior}{' (used)' * (prior == self.prior and not self.factor)}": SafeLifeRule(
                prior=prior, **self.aim
            )
            for prior in priors
        }
        for factor in sorted({4, 6, 10, self.factor or 6}):
            label = f"scatter factor {factor:g}{' (used)' * (factor == self.factor)}"
            rules[label] = SafeLifeRule(scatter_factor=factor, **self.aim)
        rows = {
            label: {"safe life": life, "coverage": rule.coverage(self.lives.size)}
            for label, rule in rules.items()
            if (life := attempt(rule, self.lives)[0]) is not None
        }
        yield say(
            "A larger q gives a longer life only by assuming small scatter, and its coverage falls",
            "accordingly. The coverage of a scatter factor holds only if that factor is true.",
        )
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("assumption")
        yield Table(
            frame, caption="The safe life by what is assumed of the scatter", rounding=_DOWN
        )

    def classical(self) -> Iterator[Part]:
        if not (bound := self.methods.results.get("tolerance")):
            yield say(
                "There is no tolerance bound.", for_command(self.methods.missing["tolerance"])
            )
            return
        yield say(
            f"The lognormal tolerance bound is {at_least(bound.life, self.unit)}. It lies",
            f"k = {number(bound.rule.factor(self.lives.size))} standard deviations of ln(life),",
            f"each {number(np.log(self.lives).std(ddof=1))}, below the mean of ln(life), and holds",
            f"in {self.level} of repeated campaigns whatever the true scatter.",
        )

    @property
    def _middle(self) -> float:
        return float(np.exp(np.log(self.lives).mean()))
