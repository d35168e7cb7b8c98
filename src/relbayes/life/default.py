"""The prior of the recommended answer, and the classical bound that it may not exceed."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from relbayes.core.types import FloatArray
from relbayes.errors import RelbayesError
from relbayes.life.data import LifeData, kinds
from relbayes.life.fit import fit_life
from relbayes.life.models import model_named
from relbayes.life.posterior import unwarned_posterior
from relbayes.life.prior import LifePrior

_USUAL_SHAPES = (0.2, 100.0)
"""The lower end is the highest at which `validation.scorecard` still finds the bounds holding."""
_TIED = 10.0
"""The greatest shape where all lives are recorded as equal, which shows rounding, not scatter."""
_UNLIKELY = 100
"""Go/no-go data rule out the shapes that make them this many times less likely than the best."""


def default_life_prior(data: LifeData, prior: LifePrior) -> LifePrior:
    """`prior`, with a range for the shape if it says nothing of the shape.

    The range is 0.2 to 100, widened to a third of the fitted shape and to ten times it.
    """
    if prior.shapes:
        return prior
    low, high = shapes_around(partial(fit_life, data))
    exact, right, left, _ = kinds(data.lower, data.upper)
    if data.counts[exact].sum() > 1 and data.upper.min() == data.lower.max():
        high = _TIED
    found = replace(prior, shape_range=(low, high))
    if left.any() and (left | right).all() and not prior.guess:
        with contextlib.suppress(RelbayesError):
            return _without_level_lines(data, found)
    return found


def _round(shape: float) -> float:
    return float(f"{shape:.1g}")


def shapes_around(fit: Callable[[str], Any]) -> tuple[float, float]:
    """The usual range of shapes, widened for the estimates that `fit` gives for a model's name.

    These are the Weibull's shape, and the shape that has the scatter of the lognormal.
    """
    shapes = []
    with contextlib.suppress(RelbayesError):
        shapes.append(fit("weibull").parameters["shape"])
        sigma = fit("lognormal").parameters["sigma"]
        shapes.append(math.exp(-model_named("lognormal").log_slope(1.0)) / sigma)
    ends = [*_USUAL_SHAPES, *(_round(end) for one in shapes for end in (one / 3, 10 * one))]
    return max(min(ends), 1e-3), min(max(ends), 1e6)


def _without_level_lines(data: LifeData, prior: Any) -> LifePrior:
    """Raise the least shape to where go/no-go data stop ruling it out.

    Such data never quite exclude a nearly level line, and the vast range of lives that a level
    line allows would outweigh any likelihood.
    """
    low, high = prior.shape_range
    shapes = np.geomspace(low, high, 60)[1:-1]
    density = unwarned_posterior(data, "weibull", prior).parameter("shape").logpdf(shapes)
    support = density + 2 * np.log(shapes)  # Without the prior and that range of lives.
    first = int(np.argmax(support > support.max() - math.log(_UNLIKELY)))
    if not first:
        return prior
    return replace(prior, shape_range=(float(f"{shapes[first - 1]:.2g}"), high))


@dataclass(frozen=True)
class KnownShape:
    """The lowest of the chi-square (Weibayes) bounds for some Weibull `shapes`.

    `events` is half the degrees of freedom. A failure found at an inspection is given the least
    time that it may have run.
    """

    data: LifeData
    shapes: FloatArray
    events: float

    def reliability(self, time: float, confidence: float) -> float:
        """The lower bound on the reliability at `time`."""
        highest = np.max(self._log_rates(confidence) + self.shapes * math.log(time))
        return math.exp(-math.exp(min(highest, 700)))

    def life(self, fraction: float, confidence: float) -> float:
        """The lower bound on the time by which `fraction` has failed."""
        logs = (math.log(-math.log1p(-fraction)) - self._log_rates(confidence)) / self.shapes
        return math.exp(min(logs.min(), 700))

    def _log_rates(self, confidence: float) -> FloatArray:
        """For each shape k, the log of the upper bound on the factor of ``t^k`` in the hazard."""
        data = self.data
        longest = data.lower.max()
        ends, starts = data.lower / longest, data.entry / longest
        exposures = [data.counts @ (ends**k - starts**k) for k in self.shapes]
        expected = special.gammaincinv(self.events, confidence)
        with np.errstate(divide="ignore"):
            return math.log(expected) - np.log(exposures) - self.shapes * math.log(longest)
