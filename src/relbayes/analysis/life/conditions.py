"""What lives under several conditions say of the use condition."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from relbayes.analysis.life.findings import Bounds, Findings, free_bounds
from relbayes.analysis.life.question import LifeQuestion
from relbayes.analysis.messages import attempt
from relbayes.errors import InputError, RelbayesError
from relbayes.life import (
    LifeData,
    compare_life_posteriors,
    condition_posterior,
    fit_conditions,
    fit_life,
)
from relbayes.life.check import LifeCheck, check_residuals
from relbayes.life.default import shapes_around
from relbayes.life.rule import LifeAnswer, model_names, weigh_life_posteriors

_MANY_FAILURES = 100


class ConditionFindings(Findings):
    """The same at the use condition. `regressions` holds each model's whole posterior."""

    regressions: dict[str, Any]

    @property
    def regression(self) -> Any:
        """The whole posterior of the model that gives the first bound."""
        return self.regressions[self.model]

    @cached_property
    def free(self) -> Bounds:
        """With no model, only units that ran at the use condition itself say anything."""
        data: LifeData | None = self.data
        for name, value in self.question.use.items():
            data = data and data.split(name).get(value)
        return free_bounds(data, self.question)

    @cached_property
    def residuals(self) -> LifeData:
        """Each life over the scale that was fitted for its conditions."""
        return self.fits.get(self.model, self.regression).residuals()

    @cached_property
    def common_shape(self) -> Any:
        """The test that every level has the same scatter, where there can be one."""
        return attempt(self.regression.common_shape)[0]

    @cached_property
    def each_model(self) -> tuple[dict[str, Any], Any]:
        posteriors = dict(self.answer.posteriors)
        return posteriors, compare_life_posteriors(posteriors)

    def in_service(self, fit: Any) -> Any:
        return fit.at(self.question.use)

    def _variations(self) -> Iterator[tuple[str, LifeQuestion]]:
        yield from super()._variations()
        question = self.question
        for i, condition in enumerate(question.conditions):
            if condition.slope_prior:
                low, high = condition.slope_prior
                half = (high - low) / 2
                for ends in (
                    (low - half, high + half),
                    (low - half, high - half),
                    (low + half, high + half),
                    None,
                ):
                    conditions = list(question.conditions)
                    conditions[i] = replace(condition, slope_prior=ends)
                    prior = f"from {ends[0]:.3g} to {ends[1]:.3g}" if ends else "flat"
                    label = f"slope of {condition.name} {prior}"
                    yield label, replace(question, conditions=tuple(conditions))

    def _solve(self) -> LifeAnswer:
        question = self.question
        if "limited" in (question.models or ()):
            raise InputError("The model limited takes no conditions. Leave it out, or use --by.")
        prior, found, errors = question.prior, {}, []
        if not prior.shapes:
            prior = replace(prior, shape_range=shapes_around(self._scatter))
        for model in model_names(question.models or None, prior):
            try:
                found[model] = condition_posterior(
                    self.data, question.conditions, model, prior, rng=question.rng
                )
            except RelbayesError as error:
                errors.append(error)
        if not found:
            raise errors[0]
        self.regressions = found
        answer = weigh_life_posteriors({m: one.at(question.use) for m, one in found.items()})
        return replace(answer, excluded={str(i): str(error) for i, error in enumerate(errors)})

    def _scatter(self, model: str) -> Any:
        """A fit that shows the scatter. Where the slopes rest on priors, the lives are pooled."""
        return self.fits.get(model) or fit_life(self.data, model)

    @cached_property
    def check(self) -> LifeCheck:
        checks = []
        for model in sorted(self.answer.counted, key=lambda name: name != self.model):
            residuals = self.fits.get(model, self.regressions[model]).residuals()
            checks.append(check_residuals(residuals, model, self.question.prior))
            if checks[-1].passed is not False:
                return checks[-1]
        return checks[0]

    @property
    def guarded(self) -> bool:
        """Whether the bounds are also kept under the likelihood-ratio bounds.

        With level priors, few failures and tests stopped by the clock, the posterior's alone hold
        less often than stated (`validation.life`).
        """
        question, data = self.question, self.data
        prior, sloped = question.prior, any(c.slope_prior for c in question.conditions)
        # A range of shapes that the data do not press against adds nothing to them.
        informed = (
            sloped or prior.shape or prior.shape_prior or (prior.shapes and self.answer.cautions)
        )
        return not informed and data.n_survivors > 0 and data.n_failures < _MANY_FAILURES

    def _bounds(self, answer: LifeAnswer) -> Bounds:
        question = self.question

        def lowered(one: Any, name: str, value: Any) -> Any:
            fit = self.guarded and one and self.fits.get(one.model)
            method = fit and getattr(self.in_service(fit), f"{name}_bounds")
            ends = method and attempt(method, value, confidence=question.band)[0]
            return one._replace(bound=min(one.bound, ends[0])) if ends and ends[0] else one

        reliability, life = super()._bounds(answer)
        return (
            lowered(reliability, "reliability", question.at),
            lowered(life, "life", question.fraction),
        )

    def _fit(self, model: str) -> Any:
        question = self.question
        return fit_conditions(self.data, question.conditions, model, shape=question.prior.shape)


def findings(data: LifeData, question: LifeQuestion, whole: LifeData | None = None) -> Findings:
    """The answer for one population."""
    return (ConditionFindings if question.conditions else Findings)(data, question, whole)
