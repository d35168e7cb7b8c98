"""The one rule by which several life models give a recommended bound."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from relbayes.core import Result, checks
from relbayes.errors import ConvergenceError, ImproperPosteriorError, InputError, Message, Remedy
from relbayes.inference.evidence import PLAUSIBLE
from relbayes.life.comparison import compare_life_posteriors
from relbayes.life.data import LifeData, checked, headcount, recorded_times
from relbayes.life.default import KnownShape, default_life_prior
from relbayes.life.interface import LifePosterior
from relbayes.life.limited import LIMITED, limited_posterior
from relbayes.life.models import ALL_MODELS
from relbayes.life.posterior import unwarned_posterior
from relbayes.life.prior import LifePrior, checked_prior

RULE = (
    "The Weibull and the lognormal model both count, unless the data make one 20 times as "
    "probable as the other. The answer is that of the one whose bound is lower."
)
"""The rule in words."""

_FAR = 1000
"""A life that is known only to within this factor is not known."""
_LEAST_RELIABILITY = 0.01
_SHAPE = Remedy("If you know how the part ages, give {}.", "a shape_range", "--shape-range")


class LifeBound(NamedTuple):
    """A lower `bound` and an `estimate`, both by the same `model`.

    The estimate is the mean of a reliability or the median of a life, and None where the data
    give none. A bound that is not `useful` should not be quoted: a reliability under 0.01, or a
    life under both a hundredth of its estimate and a thousandth of the shortest time seen. Nor
    should an infinite life, the limited-failure model's answer where too few units are weak.
    """

    estimate: float | None
    bound: float
    model: str
    useful: bool


@dataclass(frozen=True, repr=False, eq=False)
class LifeAnswer(Result):
    """The `posteriors` of some `data` under a `prior`, and the bounds that they give together.

    Made by `recommend_life` or `weigh_life_posteriors`. `excluded` says why a model has no
    posterior. Without a failure there may be no posterior at all, and yet there are bounds.

    In each method `time` is above zero, in the unit of the data, and `fraction` and `confidence`
    are between 0 and 1.
    """

    data: LifeData
    prior: Any
    posteriors: Mapping[str, LifePosterior]
    excluded: Mapping[str, str] = field(default_factory=dict)
    _classical: KnownShape | None = None
    _classical_model: str = "weibull"
    _remarks: tuple[str, ...] = ()
    _spreads: dict[Any, Any] = field(default_factory=dict, init=False)

    @cached_property
    def probabilities(self) -> Mapping[str, float]:
        """The probability of each model, if they were equally likely beforehand."""
        if len(self.posteriors) < 2:
            return MappingProxyType(dict.fromkeys(self.posteriors, 1.0))
        shares = special.softmax([one.log_evidence for one in self.posteriors.values()])
        return MappingProxyType(dict(zip(self.posteriors, shares.tolist(), strict=True)))

    @cached_property
    def counted(self) -> tuple[str, ...]:
        """The models that count, the most probable first.

        A wide prior on the shape lowers the Weibull's evidence whatever the data, so it counts
        whenever its special case, the exponential, does.
        """
        shares = self.probabilities
        found = {name for name, p in shares.items() if PLAUSIBLE * p > max(shares.values())}
        found |= {"weibull"} & set(shares) if "exponential" in found else set()
        return tuple(name for name in sorted(shares, key=lambda m: -shares[m]) if name in found)

    @property
    def cautions(self) -> list[str]:
        """A sentence for each way in which the prior, and not the data, sets the answer."""
        if self._remarks:
            return list(self._remarks)
        return list(dict.fromkeys(s for m in self.counted for s in self.posteriors[m].cautions))

    def reliability(self, time: float, confidence: float = 0.95) -> LifeBound:
        """The probability of surviving `time`, with a one-sided bound at this `confidence`."""
        model, bound, spread = self._lowest(
            "reliability", checks.positive(time, "time"), confidence
        )
        estimate = None if spread is None else float(spread.mean())
        if estimate is not None and math.isnan(estimate):
            estimate = None
        return LifeBound(estimate, bound, model, bound >= _LEAST_RELIABILITY)

    def life(self, fraction: float, confidence: float = 0.95) -> LifeBound:
        """The time by which `fraction` has failed, with a one-sided bound at this `confidence`."""
        fraction = checks.probability(fraction, "fraction")
        model, bound, spread = self._lowest("life", fraction, confidence)
        median = math.inf if spread is None else float(spread.ppf(0.5))
        times = recorded_times(self.data.lower, self.data.upper)
        useful = bool(min(10 * median, times.min()) < _FAR * bound < math.inf)
        if model == LIMITED.name and math.isinf(median) and bound > times.max():
            bound, useful = math.inf, False  # Such a figure is only the tail of the prior.
        return LifeBound(median if median < _FAR * bound else None, bound, model, useful)

    def summary(self) -> pd.DataFrame:
        """Each model's probability, whether it counts, and its B10 life with a 95% bound."""
        rows: dict[str, Any] = {}
        for name, posterior in self.posteriors.items():
            counts = "yes" if name in self.counted else "no"
            rows[name] = self.probabilities[name], counts, *posterior.life(0.1).ppf([0.5, 0.05])
        life = self.life(0.1)
        rows["the answer"] = math.nan, "", life.estimate, life.bound if life.useful else None
        columns = ["probability", "counts", "B10", "B10, at least"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("model")

    def _caption(self) -> str:
        return f"The recommended answer: {headcount(self.data)}"

    def _notes(self) -> list[str]:
        first = f"Bounds are one-sided, at 95%. Prior: {self.prior}."
        return [first, *self.cautions, *self.excluded.values()]

    def _spread(self, model: str, what: str, where: float) -> Any:
        """One model's distribution of a life or a reliability, kept since the check asks again."""
        if (key := (model, what, where)) not in self._spreads:
            self._spreads[key] = getattr(self.posteriors[model], what)(where)
        return self._spreads[key]

    def _lowest(self, what: str, where: float, confidence: float) -> tuple[str, float, Any]:
        """The most cautious model, its bound, and its distribution if that gives an estimate."""
        tail = 1 - checks.probability(confidence, "confidence")
        spreads, bounds = {}, dict[str, float]()
        for name in sorted(self.counted, key=lambda name: name != "weibull"):
            least = min(bounds.values(), default=math.inf)
            # That a life's bound is not the lowest is far quicker to find than the bound itself.
            rival = what == "life" and 0 < least < math.inf
            if not (rival and self._spread(name, "reliability", least).ppf(tail) > 1 - where):
                spreads[name] = self._spread(name, what, where)
                bounds[name] = float(spreads[name].ppf(tail))
        if self._classical:
            name, known = self._classical_model, getattr(self._classical, what)(where, confidence)
            bounds[name] = min(known, bounds.get(name, math.inf))
        model = min(bounds, key=lambda name: bounds[name])
        located = self.data.n_failures or any(
            getattr(self.prior, part, None) for part in ("guess", "life_range")
        )
        return model, bounds[model], spreads.get(model) if located else None


def weigh_life_posteriors(posteriors: Mapping[str, LifePosterior]) -> LifeAnswer:
    """Apply the rule of `recommend_life` to any `posteriors` of the same data, by name."""
    if not isinstance(posteriors, Mapping) or not posteriors:
        raise InputError("posteriors must be a dictionary from names to life posteriors.")
    for name, posterior in posteriors.items():
        if not isinstance(posterior, LifePosterior):
            raise InputError(f"{name!r} must be a life posterior, not {type(posterior).__name__}.")
    if len(posteriors) > 1:
        compare_life_posteriors(posteriors)  # It refuses evidences that cannot be compared.
    first = next(iter(posteriors.values()))
    return LifeAnswer(first.data, first.prior, MappingProxyType(dict(posteriors)))


def recommend_life(
    data: LifeData, prior: LifePrior | None = None, models: Sequence[str] | None = None
) -> LifeAnswer:
    """The recommended bounds on a reliability and on a B-life, in the unit of the `data`.

    The Weibull and the lognormal model both count, unless the data make one 20 times as probable
    as the other. The answer is that of the one whose bound is lower. `models` names others in
    their place, among them ``"limited"``; a known shape leaves only the Weibull.

    Unless `prior` says something of the shape, it is uniform in its logarithm from 0.2 to 100, or
    further where the data point there. A test that was stopped by the clock may have just missed
    a failure, so the bound is then no higher than the chi-square bound for the estimated shape
    with half a failure more. With no failure it is the lowest such bound over all the shapes.

    >>> life = recommend_life(LifeData([2600, 3500, 4100, 4700, 5400])).life(0.1)
    >>> round(life.bound), life.model
    (1137, 'weibull')
    """
    data, given = checked(data), checked_prior(prior)
    names = model_names(models, given)
    prior = given if names == ["exponential"] else default_life_prior(data, given)
    if not (data.n_failures or prior.guess or prior.life_range):
        return _without_failures(data, prior, names)
    posteriors, errors = {}, {}
    for name in names:
        try:
            posteriors[name] = _posterior(data, name, prior)
        except (ImproperPosteriorError, ConvergenceError) as error:
            errors[name] = error
    if not posteriors:
        raise next(iter(errors.values()))
    reasons = {m: Message(str(error)).about(f"No result for {m}: ") for m, error in errors.items()}
    answer = LifeAnswer(data, prior, MappingProxyType(posteriors), MappingProxyType(reasons))
    default = not (given.shapes or given.guess or given.life_range)
    return _guarded(answer) if default and "weibull" in answer.counted else answer


def model_names(models: Sequence[str] | None, prior: LifePrior) -> list[str]:
    """The models that the rule weighs: those given, or else the usual ones."""
    if models is None:
        return ["weibull"] if prior.shape else ["weibull", "lognormal"]
    listed = [models] if isinstance(models, str) else list(models)
    if not listed:
        raise InputError("models must name at least one model.")
    known = *ALL_MODELS, LIMITED.name
    return list(dict.fromkeys(checks.choice(str(m).lower(), "model", known) for m in listed))


def _posterior(data: LifeData, name: str, prior: LifePrior) -> LifePosterior:
    if name == LIMITED.name:
        return limited_posterior(data, prior)
    posterior = unwarned_posterior(data, name, prior)
    _ = posterior.cautions, posterior.log_evidence  # These integrals can fail too.
    return posterior


def _without_failures(data: LifeData, prior: Any, names: list[str]) -> LifeAnswer:
    """Nothing was learnt of the shape, so only a prior that weighs the shapes gives a posterior."""
    if not (data.lower > data.entry).any():
        raise InputError("No unit has run for any time, so there is nothing to learn from.")
    if names == ["exponential"]:
        return LifeAnswer(data, prior, {}, {}, KnownShape(data, np.ones(1), 1), "exponential")
    if prior.shape_prior:
        return LifeAnswer(data, prior, {"weibull": _posterior(data, "weibull", prior)})
    low, high = prior.shapes
    shapes = np.geomspace(low, high, 1 if prior.shape else 65)
    shapes = np.append(shapes, [1.0] * ("exponential" in names))
    return LifeAnswer(data, prior, {}, {}, KnownShape(data, shapes, 1))


def _guarded(answer: LifeAnswer) -> LifeAnswer:
    """Add the classical bound where the posterior alone is known to be too bold."""
    data = answer.data
    failed = np.isfinite(data.upper)
    exact = np.array_equal(data.lower[failed], data.upper[failed])
    shapes, remarks = [], []
    if exact and data.lower.max() > data.upper[failed].max():
        shapes.append(float(answer.posteriors["weibull"].parameter("shape").ppf(0.5)))
    if data.n_failures == 1 or (exact and np.ptp(data.upper[failed]) == 0):
        shapes.append(answer.prior.shape_range[1])
        what = "One failure" if data.n_failures == 1 else "Failures at a single age"
        low, high = answer.prior.shape_range
        cause = (
            f"{what} cannot show how lives scatter, so the answer rests on the prior's range of "
            f"shapes, {low:g} to {high:g}, and says little of ages beyond the test."
        )
        remarks.append(Message(cause, _SHAPE))
    known = KnownShape(data, np.array(shapes), data.n_failures + 0.5) if shapes else None
    return replace(answer, _classical=known, _remarks=tuple(remarks))
