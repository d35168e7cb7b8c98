"""Whether the models behind an answer fit the data that it came from."""

import contextlib
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from relbayes.core import Result, checks, format_number
from relbayes.errors import InputError, RelbayesError
from relbayes.life.data import LifeData, checked, headcount
from relbayes.life.fit import fit_life
from relbayes.life.free import free_failure_bound
from relbayes.life.interface import LifePosterior, when
from relbayes.life.limited import LIMITED, fit_limited, limited_posterior
from relbayes.life.models import ALL_MODELS
from relbayes.life.pattern import about, describe, kind_of, percent
from relbayes.life.posterior import unwarned_posterior
from relbayes.life.predictive import predictive_p_value, worst_stretch
from relbayes.life.prior import LifePrior
from relbayes.life.rounding import coarse_readings, unrounded, with_ties_restored
from relbayes.life.rule import LifeAnswer, recommend_life, weigh_life_posteriors

_LEVEL = 0.03
"""The p-value is approximate with few failures; this keeps false alarms under 5% there too."""
_ENOUGH = 6
"""With fewer failures than this, even a plain mixture of two populations usually goes unseen."""
_MANY = 20
_CLEARLY = 4
"""The fall in AIC for which the limited-failure model is worth naming."""
_SURE = 0.99
"""The confidence with which the bare counts must contradict a bound."""


@dataclass(frozen=True, repr=False, eq=False)
class LifeCheck(Result):
    """Whether the models `passed`, which is None if the failures are too few to tell.

    `reason` says why in words. After a failed check, `pattern` is ``"weak few"``,
    ``"two populations"``, ``"bend"`` or ``"other"``, and `suggestion` names a model that does fit,
    if one was found. `p_values` has the posterior predictive p-value of each model checked.
    """

    data: LifeData
    passed: bool | None
    reason: str
    p_values: Mapping[str, float] = field(default_factory=dict)
    pattern: str | None = None
    suggestion: str | None = None

    def summary(self) -> pd.DataFrame:
        """The p-value of each model that was checked."""
        return pd.DataFrame({"p-value": dict(self.p_values)}).rename_axis("model")

    def _caption(self) -> str:
        verdict = {True: "passed", False: "failed", None: "cannot tell"}[self.passed]
        return f"Check of the models ({verdict}): {headcount(self.data)}"

    def _notes(self) -> list[str]:
        return [self.reason]


def check_life(
    answer: LifeAnswer | LifePosterior,
    at: float | None = None,
    fraction: float = 0.1,
    confidence: float = 0.95,
) -> LifeCheck:
    """Hold an `answer` of `recommend_life`, or one posterior, against its data.

    The check fails if no model that counts could well have given these ages of failure, by a
    posterior predictive p-value under 0.03. It also fails if the bare counts contradict the bound,
    at this `confidence`, on the reliability `at` a time or on the life by which `fraction` fail.
    Data from one of the models fail in less than 5% of samples. The result is not random.

    `at` is above zero, in the unit of the data. `fraction` and the one-sided `confidence` are
    between 0 and 1.

    >>> data = LifeData([1, 2, 3, 5, 8, 13, 21], survivors=[5000] * 200)
    >>> check = check_life(recommend_life(data))
    >>> check.passed, check.pattern
    (False, 'weak few')
    """
    if isinstance(answer, LifePosterior):
        answer = weigh_life_posteriors({answer.model: answer})
    if not isinstance(answer, LifeAnswer):
        raise InputError(
            f"answer must come from recommend_life or be a posterior, not {type(answer).__name__}."
        )
    at = None if at is None else checks.positive(at, "at")
    fraction = checks.probability(fraction, "fraction")
    confidence = checks.probability(confidence, "confidence")
    check = verdict_on(answer, at, fraction, confidence)
    if check.passed is not False:
        return check
    pattern, looks, suggestion = _weak_share(answer) or _other_model(answer)
    return replace(check, reason=f"{check.reason} {looks}", pattern=pattern, suggestion=suggestion)


def verdict_on(
    answer: LifeAnswer, at: float | None, fraction: float = 0.1, confidence: float = 0.95
) -> LifeCheck:
    """The check without its search for a cause, which is the slower part."""
    check = _predictive(answer)
    if check.passed is False or not answer.data.n_failures:
        return check
    against = _contradiction(answer, at, fraction, confidence)
    return replace(check, passed=False, reason=against) if against else check


def check_residuals(residuals: LifeData, model: str, prior: LifePrior | None = None) -> LifeCheck:
    """Check the scatter about a fit with conditions, such as an S-N line.

    `residuals` holds each unit's times divided by its fitted scale or median, so that under
    `model` they are one sample. `prior` is needed only if it restricts the shape.
    """
    residuals = with_ties_restored(checked(residuals))
    check = _predictive(recommend_life(residuals, prior, [model]))
    if check.passed is not False:
        return check
    pattern = describe(residuals)[0]
    looks = {
        "weak few": "A few units failed far earlier than others under the same conditions.",
        "two populations": "Allowing for the conditions, the units look like two populations.",
    }.get(pattern, "The scatter has another form, or life follows the conditions in another way.")
    return replace(check, pattern=pattern, reason=f"{check.reason} {looks}")


def _predictive(answer: LifeAnswer) -> LifeCheck:
    """The verdict of the replicated data alone."""
    data, p_values = answer.data, {}
    failures = data.n_failures
    if failures >= 3:
        for name in answer.counted:
            p_values[name] = predictive_p_value(answer.posteriors[name])
            if p_values[name] >= _LEVEL:
                break
    titles = [answer.posteriors[name].title for name in p_values]
    if p_values and max(p_values.values()) < _LEVEL:
        if rounded := _fits_as_rounded(answer):
            return rounded
        titles = [posterior.title for posterior in answer.posteriors.values()]
        subject = f"Neither the {' nor the '.join(titles)} model fits"
        if len(titles) == 1:
            subject = f"The {titles[0]} model does not fit"
        return LifeCheck(data, False, f"{subject} these data.", p_values)
    if failures < _ENOUGH:
        count = {0: "no failure", 1: "only one failure"}.get(failures, f"only {failures} failures")
        reason = f"With {count}, the data cannot show whether the model fits."
        return LifeCheck(data, None, reason, p_values)
    if np.unique(data.upper[np.isfinite(data.upper)]).size < 3:
        reason = "Failures at only one or two ages cannot show whether the model fits."
        return LifeCheck(data, None, reason, p_values)
    reason = f"The ages of the {failures:,} failures agree with the {titles[-1]} model."
    weak = " So few would show only a gross misfit." * (failures < _MANY)
    return LifeCheck(data, True, reason + weak, p_values)


def _fits_as_rounded(answer: LifeAnswer) -> LifeCheck | None:
    """A pass, if the misfit goes when a model is fitted to coarse times as intervals."""
    data = answer.data
    if not isinstance(answer.prior, LifePrior) or not set(answer.posteriors) <= set(ALL_MODELS):
        return None
    for reading, name in itertools.product(coarse_readings(data), answer.posteriors):
        with contextlib.suppress(RelbayesError):
            posterior = unwarned_posterior(reading, name, answer.prior)
            if (p_value := predictive_p_value(posterior)) >= _LEVEL:
                reason = (
                    f"The ages of the {data.n_failures:,} failures agree with the "
                    f"{posterior.title} model if they were rounded. The fit takes them as exact, "
                    "so give the two ages between which each unit failed for a truer answer."
                )
                return LifeCheck(data, True, reason, {name: p_value})
    return None


def _contradiction(answer: LifeAnswer, at: float | None, fraction: float, confidence: float) -> str:
    """A sentence if more units have plainly failed than a bound allows, or else nothing."""
    data = answer.data
    claims = [(at, 1 - answer.reliability(at, confidence).bound)] if at else []
    claims.append((answer.life(fraction, confidence).bound, fraction))
    spread = unrounded(data)
    for time, most in claims:
        least = free_failure_bound(spread, min(time, np.finfo(float).max), _SURE)
        if least > 1.1 * most:
            return (
                f"The data contradict the model: it allows at most {percent(most)} of the units "
                f"to fail by {when(time, data)}, but the counts show at least {percent(least)}."
            )
    return ""


def _weak_share(answer: LifeAnswer) -> tuple[str, str, str] | None:
    """The pattern, its words and the model, if a weak share among sound units fits."""
    data = answer.data
    if LIMITED.name in answer.posteriors or not data.n_survivors:
        return None
    with contextlib.suppress(RelbayesError):
        fit = fit_limited(data)
        share = fit.parameters["share"]
        if fit.aic > fit_life(data, "weibull").aic - _CLEARLY:
            return None
        if predictive_p_value(limited_posterior(data, draws=2048)) >= _LEVEL:
            pattern, words = kind_of(share)
            looks = (
                f"The data look like {words}: about {percent(share)} of the units fail early, nine "
                f"in ten of them by about {about(fit.life(0.9 * share), data)}, and the rest last. "
                f"The {LIMITED.title} model fits that."
            )
            return pattern, looks, LIMITED.name
    return None


def _other_model(answer: LifeAnswer) -> tuple[str, str, str | None]:
    """The pattern, its words, and a usual model that fits if the user's choice ruled it out."""
    data = answer.data
    with contextlib.suppress(RelbayesError):
        usual = recommend_life(data)
        tried = usual.prior == answer.prior and set(usual.counted) <= set(answer.posteriors)
        if not tried and (other := _predictive(usual)).passed is not False:
            name = list(other.p_values or usual.counted)[-1]
            posterior = usual.posteriors[name]
            parameter = posterior.names[0]
            value = format_number(posterior.parameter(parameter).ppf(0.5), 2, plain=True)
            fits = f"A {posterior.title} model with a {parameter} of about {value} fits better."
            return "other", fits, name
    pattern, looks = describe(data)
    return pattern, looks or _worst_stretch(answer), None


def _worst_stretch(answer: LifeAnswer) -> str:
    """Where the failures stray furthest from the most probable model."""
    posterior = answer.posteriors[answer.counted[0]]
    start, end, seen, expected = worst_stretch(posterior)
    ages = f"Between {about(start, answer.data)} and" if start else "By"
    return (
        f"{ages} {about(end, answer.data)} there were {round(seen):,} failures, where the "
        f"{posterior.title} model expects {format_number(expected, 2, plain=True)}."
    ).replace("were 1 failures", "was one failure")
