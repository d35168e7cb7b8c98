"""What the data of one population say."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from relbayes.analysis.life.question import LifeQuestion
from relbayes.analysis.lifetimes import DEFAULT_SHAPES, longest_time, other_priors
from relbayes.analysis.messages import attempt, collected_warnings, without_advice
from relbayes.errors import RelbayesError
from relbayes.inference.evidence import PLAUSIBLE
from relbayes.life import (
    MODELS,
    LifeData,
    LifePrior,
    compare_life_models,
    compare_life_posteriors,
    fit_life,
)
from relbayes.life.check import LifeCheck, check_life
from relbayes.life.free import free_life_bound, free_reliability_bound
from relbayes.life.limited import fit_limited
from relbayes.life.rule import LifeAnswer, LifeBound, recommend_life, weigh_life_posteriors

Bounds = tuple[LifeBound | None, LifeBound]
"""Those on the reliability, if a time was given, and on the life."""


def bounds_of(answer: LifeAnswer, question: LifeQuestion) -> Bounds:
    """What the models say."""
    at, level = question.at, question.confidence
    return answer.reliability(at, level) if at else None, answer.life(question.fraction, level)


def free_bounds(data: LifeData | None, question: LifeQuestion) -> Bounds:
    """What the data say with no model. Such a bound has no estimate, and no model's name."""

    def bound(compute: Any, value: float) -> LifeBound:
        found = compute(data, value, question.confidence) if data else None
        return LifeBound(None, np.nan if found is None else found, "", bool(found))

    reliability = bound(free_reliability_bound, question.at) if question.at else None
    return reliability, bound(free_life_bound, question.fraction)


class Findings:
    """The recommended `answer`, its `check`, and the bounds that stand after that check.

    For one failure mode, `whole` is the unit's data, whose survivors a forecast is about.
    """

    def __init__(self, data: LifeData, question: LifeQuestion, whole: LifeData | None) -> None:
        self.whole = whole
        self.data, self.question, self.longest = data, question, longest_time(data)
        self.answer = self._solve()
        self.by_models = self._bounds(self.answer)
        self.model = (self.by_models[0] or self.by_models[1]).model

    @cached_property
    def check(self) -> LifeCheck:
        """Whether the models fit."""
        question = self.question
        return check_life(self.answer, question.at, question.fraction, question.confidence)

    @property
    def fits_data(self) -> bool:
        """Whether the check passed, or could not tell."""
        return self.check.passed is not False

    @property
    def bounds(self) -> Bounds:
        """The answer: the models' bounds if they fit, and otherwise those of the data alone."""
        return self.by_models if self.fits_data else self.free

    @property
    def posterior(self) -> Any:
        """That of the model which gives the first bound, if there is one."""
        return self.answer.posteriors.get(self.model)

    @property
    def located(self) -> bool:
        """Whether anything limits the life from above, so that estimates mean something."""
        return bool(self.answer.posteriors and (self.data.n_failures or self.question.prior.guess))

    @cached_property
    def free(self) -> Bounds:
        """The bounds that assume no model."""
        return free_bounds(self.data, self.question)

    @cached_property
    def forecasts(self) -> dict[str, Any]:
        """The failures to come by each model that counts, that with the highest bound first."""
        period, whole = self.question.period, self.whole
        if not (period and self.located and (whole or self.data).n_survivors):
            return {}
        each = {
            m: self.answer.posteriors[m].forecast(period, *[whole] * bool(whole))
            for m in self.answer.counted
        }
        order = sorted(
            each, key=lambda m: (-each[m].ppf(self.question.confidence), -each[m].mean())
        )
        return {model: each[model] for model in order}

    @property
    def forecast(self) -> Any:
        """The first of those, if a model fits."""
        return next(iter(self.forecasts.values()), None) if self.fits_data else None

    def expected(self, fit: Any) -> float:
        """The failures to come by a maximum likelihood fit."""
        return fit.forecast(self.question.period, *[self.whole] * bool(self.whole))

    def by_model(self) -> dict[str, Bounds]:
        """Each model's own bounds, under the prior in use."""
        each = self.answer.posteriors.items()
        return {m: self._bounds(weigh_life_posteriors({m: one})) for m, one in each}

    @cached_property
    def attempts(self) -> dict[str, tuple[Any, str]]:
        """Each model's maximum likelihood fit, or why there is none."""
        models = dict.fromkeys([*MODELS, *(self.question.models or ())])
        return {model: attempt(self._fit, model) for model in models}

    @property
    def fits(self) -> dict[str, Any]:
        """The maximum likelihood fits that exist."""
        return {model: fit for model, (fit, _) in self.attempts.items() if fit}

    @property
    def unfitted(self) -> list[str]:
        """Why the others do not."""
        if not self.data.n_failures:
            return ["No unit failed, so no model has a maximum likelihood estimate."]
        return list(dict.fromkeys(without_advice(why) for _, why in self.attempts.values() if why))

    def in_service(self, fit: Any) -> Any:
        """A fit as it applies to the units that the question is about."""
        return fit

    @cached_property
    def each_model(self) -> tuple[dict[str, Any], Any]:
        """Every model's posterior under one plain prior, and the comparison of those that vie.

        Unlike the recommended answer, these depend on no default but `DEFAULT_SHAPES`.
        """
        prior, named = self.plain_prior, self.question.models
        if named and "limited" in named:
            posteriors = dict(self.answer.posteriors)
            return posteriors, attempt(compare_life_posteriors, posteriors)[0]
        with collected_warnings():  # The answer has its own.
            every = attempt(compare_life_models, self.data, prior, models=named or MODELS)[0]
        if every is None or not self.located:
            return {}, None
        posteriors, (low, high) = dict(every.posteriors), prior.shapes or DEFAULT_SHAPES
        rivals = {model: one for model, one in posteriors.items() if model != "exponential"}
        if not named and rivals and not low <= 1 <= high:
            every = compare_life_posteriors(rivals)
        return posteriors, every

    @property
    def plain_prior(self) -> LifePrior:
        """The user's prior, with a very wide range of shapes unless it has its own."""
        prior = self.question.prior
        return prior if prior.shapes else replace(prior, shape_range=DEFAULT_SHAPES)

    @cached_property
    def alternatives(self) -> dict[str, "Findings"]:
        """These findings, and those under other priors, by label."""
        found = {"as used": self}
        for label, question in self._variations():
            with collected_warnings(), contextlib.suppress(RelbayesError):
                found[label] = type(self)(self.data, question, self.whole)
        return found

    def rejects(self, other: "Findings") -> bool:
        """Whether the data speak strongly against the other's prior on the shape."""
        ours, theirs = (
            [p.log_evidence for p in f.answer.posteriors.values()] for f in (self, other)
        )
        alike = replace(other.question, prior=self.question.prior) == self.question
        if not (
            self.located
            and theirs
            and alike
            and other.question.prior.guess == self.question.prior.guess
        ):
            return False
        return bool(max(ours) - max(theirs) > np.log(PLAUSIBLE))

    def _variations(self) -> Iterator[tuple[str, LifeQuestion]]:
        question, prior = self.question, self.question.prior
        others = other_priors(prior)
        if question.models == ("exponential",):
            others = [other for other in others if other.shapes == prior.shapes]
        if not (self.data.n_failures or prior.shape or question.models == ("exponential",)):
            low, high = prior.shapes or (1, 3)
            shapes = dict.fromkeys([low, (low + high) / 2, high])
            others += [LifePrior(guess=prior.guess, shape=shape) for shape in shapes]
        if not (question.conditions or prior.guess) and not (others and self.data.n_failures):
            factors = (0.5, 2) if self.data.n_failures else (1, 3, 10)
            others += [replace(prior, guess=factor * self.longest) for factor in factors]
        for other in others:
            yield str(other), replace(question, prior=other)

    def _solve(self) -> LifeAnswer:
        return recommend_life(self.data, self.question.prior, self.question.models)

    def _bounds(self, answer: LifeAnswer) -> Bounds:
        return bounds_of(answer, self.question)

    def _fit(self, model: str) -> Any:
        if model == "limited":
            return fit_limited(self.data)
        return fit_life(self.data, model, shape=self.question.prior.shape)
