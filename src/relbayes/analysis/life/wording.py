"""The findings for one population in sentences."""

from collections.abc import Iterator
from typing import Any

from relbayes.analysis.life.classical import constant_rate_sentence
from relbayes.analysis.life.conditions import ConditionFindings
from relbayes.analysis.life.findings import Bounds, Findings
from relbayes.analysis.life.parts import Parts
from relbayes.analysis.life.question import LifeQuestion, condition_text
from relbayes.analysis.lifetimes import title_of
from relbayes.analysis.wording import (
    at_least,
    at_most,
    counted,
    number,
    percent,
    sensitivity,
)

_SHAPES_DIFFER = 0.05
_VAGUE = 5
"""An estimate that is this many times its bound gets only two digits."""


def answer(found: Findings) -> list[str]:
    """The paragraphs for one population."""
    question = found.question
    lines = [*bound_sentences(found.bounds, question, found.longest)]
    if not found.fits_data:
        return [failed_check(found), *lines, forecast_sentence(found)]
    lines.append(forecast_sentence(found))
    if isinstance(found, ConditionFindings):
        return [*lines, _acceleration(found), _reach(found), _models(found)]
    if not found.located:
        return ["No unit failed. " + lines[0], *lines[1:], _without_failures(found)]
    first, what = (0, question.mission) if question.at else (1, f"{question.b} life")
    tried: list[Any] = [
        other.by_models[first] for other in found.alternatives.values() if not found.rejects(other)
    ]
    unit, bounds = "" if question.at else question.unit, [one.bound for one in tried if one.useful]
    moves = sensitivity(f"the bound on the {what}", bounds, unit, at_least) * tried[0].useful
    return [*lines, f"{_models(found)} {moves}"]


def failed_check(found: Findings) -> str:
    """The opening of an answer whose models do not fit."""
    suggestion = found.check.suggestion
    option = f" Try --models {suggestion}." if suggestion else ""
    return f"The check failed, so no model's figure is offered. {found.check.reason}{option}"


def bound_sentences(bounds: Bounds, question: LifeQuestion, longest: float) -> Iterator[str]:
    """A paragraph on the reliability, if it was asked for, and one on the life."""
    reliability, life = bounds
    where = f" at {condition_text(question.use)}" if question.use else ""
    what = f"{question.b} life{where} (by which {percent(question.fraction)} of the units fail)"
    if reliability:
        mission = f"{question.mission}{' and' + where[3:] if where else ''}"
        estimate = (
            "The best estimate, which is the chance that one new unit lasts that long, is {}."
        )
        yield _bound(reliability, mission, "", question, estimate)
    if not life.model and life.useful and life.bound >= longest:
        yield (
            f"With no model and {question.level} confidence, the {what} is beyond the "
            f"{at_least(longest, question.unit)} tested, and no more can be said."
        )
    elif life.bound == float("inf"):
        yield f"The {what} has no value: by this model, fewer than that ever fail."
    else:
        yield _bound(life, what, question.unit, question, "Its median estimate is {}.")


def _bound(one: Any, what: str, unit: str, question: LifeQuestion, estimate: str) -> str:
    if not one.useful:
        return (
            f"{'The' if one.model else 'With no model, the'} data give no useful bound on the "
            f"{what}."
        )
    level = (
        f"{question.level} probability"
        if one.estimate is not None
        else f"{question.level} confidence"
    )
    opening = f"With {level}" if one.model else f"With no model and {level}"
    said = f"{opening}, the {what} is at least {at_least(one.bound, unit)}."
    if one.estimate is None:
        return said
    best = float(f"{one.estimate:.2g}") if one.estimate > _VAGUE * one.bound else one.estimate
    return f"{said} {estimate.format(number(best, unit))}"


def forecast_sentence(found: Findings | Parts) -> str:
    """The failures to come, or why they cannot be told."""
    question, forecast = found.question, found.forecast
    if not question.period:
        return ""
    if not found.data.n_survivors:
        return "No unit is still working, so there is nothing to forecast."
    if forecast is None:
        return "There is no forecast: that needs a model that fits, and a failure or a --guess."
    own = "age and under its own conditions" if question.conditions else "age"
    return (
        f"Of the {counted(forecast.survivors, 'survivor')}, each from its own {own}, about "
        f"{forecast.mean():,.{1 if forecast.mean() < 100 else 0}f} will fail in the next "
        f"{number(question.period, question.unit)}; with {question.level} probability, no more "
        "than "
        f"{forecast.ppf(question.confidence):,.0f}."
    )


def _models(found: Findings) -> str:
    answer, question = found.answer, found.question
    shape = f", with the shape taken to be {question.prior.shape:g}" if question.prior.shape else ""
    if len(answer.posteriors) == 1:
        return f"These figures assume the {title_of(found.model)} model{shape}."
    shares = sorted(answer.probabilities.items(), key=lambda item: -item[1])
    weights = ", ".join(f"{title_of(model)} {p:.2f}" for model, p in shares)
    if len(answer.counted) == 1:
        return (
            f"The figures are the {title_of(found.model)} model's, which the data favour "
            f"({weights})."
        )
    sources = dict.fromkeys(title_of(one.model) for one in found.by_models if one)
    return (
        "Each figure is from the model with the lowest bound, here the "
        f"{' and then the '.join(sources)}, "
        f"among those that the data allow ({weights})."
    )


def _without_failures(found: Findings) -> str:
    question, prior = found.question, found.question.prior
    if question.models == ("exponential",):
        return (
            "These bounds take the failure rate to be constant. They are too bold beyond the "
            f"{number(found.longest, question.unit)} tested if parts wear out, and before then if "
            "some fail young."
        )
    if prior.shape or prior.shape_prior:
        return f"They rest on what you gave: {prior}."
    low, high = found.answer.prior.shapes
    said = (
        "The data say nothing of the Weibull shape, so each bound is the lowest for any shape "
        f"from {low:g} to {high:g}."
    )
    if prior.shape_range:
        return said
    return (
        f"{said} If you know how the part ages, give --shape or --shape-range. "
        f"{constant_rate_sentence(found.data, question)}"
    )


def _acceleration(found: ConditionFindings) -> str:
    question, regression = found.question, found.regression
    tail, said = 1 - question.confidence, []
    if dict(regression.harshest) != dict(question.use):
        low, middle, high = regression.acceleration_factor(question.use).ppf([tail, 0.5, 1 - tail])
        said.append(
            f"Units last about {number(float(f'{middle:.3g}'))} times as long in use as at "
            f"{condition_text(regression.harshest)}: that acceleration factor lies between "
            f"{at_least(low)} and {at_most(high)} with {percent(question.band)} probability."
        )
    for condition in question.conditions:
        if condition.relation == "arrhenius":
            low, middle, high = regression.parameter(condition.name).ppf([tail, 0.5, 1 - tail])
            said.append(
                f"The activation energy is about {number(middle)} eV ({at_least(low)} to "
                f"{at_most(high)})."
            )
    return " ".join(said)


def _reach(found: ConditionFindings) -> str:
    said, opening = [], "This is an extrapolation: failures"
    for name, row in found.regression.extrapolation(found.question.use).iterrows():
        low, high, beyond = row["failures from"], row["failures to"], row["beyond"]
        if beyond == float("inf") or beyond != beyond:
            seen = (
                f"Failures were seen only at {name} = {low:g}" if low == low else "No unit failed"
            )
            said.append(f"{seen}, so the step to {row['use']:g} rests on the prior for the slope.")
        elif beyond > 0:
            said.append(
                f"{opening} were seen at {name} from {low:g} to {high:g}, "
                f"and {row['use']:g} lies {beyond:.2g} times that span beyond them."
            )
            opening = "Likewise they"
    return " ".join(
        [*said, "The data cannot show that units fail in the same way there."] * bool(said)
    )


def verdict(found: Findings) -> str:
    """The result of the checks, where the answer does not open with it."""
    said = f"Check: {found.check.reason}" * found.fits_data
    if isinstance(found, ConditionFindings):
        if not (test := found.common_shape):
            said += " The failures are too few to show whether all levels scatter alike."
        elif test.p_value >= _SHAPES_DIFFER:
            said += f" The levels could share one shape (p = {test.p_value:.2g})."
    return said.strip()


def warnings(found: Findings) -> Iterator[str]:
    """What a reader must know before using one population's answer."""
    question, reach = found.question, number(found.longest, found.question.unit)
    yield from found.answer.excluded.values()
    if not found.fits_data:
        yield failed_check(found)
    elif found.located or question.conditions:
        yield from found.answer.cautions
    if not found.data.n_failures and question.prior.guess:
        yield "No unit failed, so the answer rests on the guess."
    elif not found.data.n_failures:
        yield "No unit failed, so there are only lower bounds. Estimates need a --guess."
    elif not question.conditions:
        yield from found.unfitted
    if isinstance(found, ConditionFindings):
        if (test := found.common_shape) and test.p_value < _SHAPES_DIFFER:
            yield (
                f"The levels do not seem to scatter alike (p = {test.p_value:.1g}), as the model "
                "assumes. They may fail in different ways, and then the answer does not carry to "
                "the use condition. Compare them with --by."
            )
    elif found.fits_data:
        if found.bounds[1].useful and found.bounds[1].bound > found.longest:
            yield (
                f"No unit was followed beyond {reach}, so the bound on the {question.b} life is "
                "an extrapolation."
            )
        if question.at and question.at > found.longest:
            yield (
                f"No unit was followed beyond {reach}, so the {question.mission} is an "
                "extrapolation that the data cannot check."
            )
        if (
            found.forecast
            and found.data.lower[found.data.upper > found.longest].mean() + (question.period or 0)
            > found.longest
        ):
            yield (
                f"No unit was followed beyond {reach}, so the forecast is largely an extrapolation."
            )
