"""Priors for S-N models: the user's, the paper's, and defaults that say what is known of metals."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from relbayes.core import Result, checks, format_number
from relbayes.core.laws import NORMAL
from relbayes.core.types import FloatArray, Seed
from relbayes.errors import InputError, Message, NotIdentifiedError, Remedy
from relbayes.fatigue import diagnosis
from relbayes.fatigue.model import ALL_MODELS, DOMAINS, LAWS, LN10, PARAMETERS, Parameters, SNModel
from relbayes.fatigue.specimens import SNData
from relbayes.inference.mixture import even_shares

Priors = Mapping[str, Any]
"""A frozen SciPy distribution for each parameter's name, or such a mapping for each model's."""

SLOPES, LIFE_SCATTER, LIMIT_SCATTER = (2.0, 25.0), (0.05, 0.6), (0.01, 0.08)
"""The 5% and 95% points of the lognormal defaults: for Basquin's exponent k, and for the standard
deviations of log10 of the life and of log10 of the fatigue limit."""
LINE_SCATTER = (0.1, 0.8)
"""The same for the life about a straight line, which has no limit to explain part of it."""

_ANCHORED = {"A1": "log10 life at S1", "A2": "slope k at S1", "B1": "B1 + B2 log10 S0"}
_POSITIVE = ("A3", "sigma_f", "tau")
_Z95 = float(NORMAL.ppf(0.95))
_LEAST_GAP = 0.01  # A given prior may put the limit above S1. The gap is then this share of S1.


@dataclass(frozen=True, repr=False, eq=False)
class SNPrior(Result):
    """Independent priors for the parameters of one model.

    A1 and B1 depend on the unit of stress, and the meaning of A2 on the limit. Their defaults
    are therefore placed on what an engineer would read off the curve: its log10 life and its
    slope k on log axes at S₁, the highest stress of a failure, and its log10 scatter at S₀, in
    the middle of the failures.
    """

    model: SNModel
    distributions: Mapping[str, Any]
    defaults: tuple[str, ...]
    """The parameters whose prior was not given."""
    reference_stress: float
    """S₀."""
    unused: tuple[str, ...] = ()
    """Parameters that were given a prior, but that this model lacks."""
    top_stress: float = math.nan
    """S₁."""

    def log_density(self, points: FloatArray) -> FloatArray:
        """The log density at `points`: rows, with columns in the order of `distributions`."""
        p = dict(zip(self.distributions, points.T, strict=True))
        return sum(self._log_term(name, p) for name in p)  # type: ignore[return-value]

    def rvs(self, size: int, *, rng: Seed = None) -> FloatArray:
        """`size` independent draws, a row each. `rng` is a seed; None differs on each run."""
        shares = np.random.default_rng(rng).random((len(self.distributions), size))
        return np.column_stack(list(self._placed(shares).values()))

    def marginal_pdf(self, name: str, values: FloatArray) -> FloatArray:
        """The prior density of the parameter `name` alone, at these `values`."""
        checks.choice(name, "The parameter", self.distributions)
        p = self._placed(even_shares(512, len(self.distributions), 0).T)
        column = np.asarray(values, dtype=float)[..., None]
        return np.exp(self._log_term(name, p | {name: column})).mean(axis=-1)

    def quantity(self, name: str, parameters: Parameters) -> Any:
        """What `distributions[name]` is the prior of, at these values of the `parameters`."""
        offset, factor = self._anchor(name, parameters)
        return offset + factor * parameters[name]

    def summary(self) -> pd.DataFrame:
        """Each prior in words, and where it came from."""
        rows = [
            {
                "quantity": _ANCHORED.get(name, name) if name in self.defaults else name,
                "prior": _in_words(one) + ", above zero" * (name in self._truncated),
                "source": "default" if name in self.defaults else "given",
            }
            for name, one in self.distributions.items()
        ]
        return pd.DataFrame(rows)

    @functools.cached_property
    def _truncated(self) -> dict[str, float]:
        """The share above zero of each prior that is cut off there."""
        given = {name: one for name, one in self.distributions.items() if name in _POSITIVE}
        return {name: one.sf(0) for name, one in given.items() if one.support()[0] < 0}

    def _anchor(self, name: str, p: Parameters) -> tuple[Any, Any]:
        """The offset and the factor that turn a parameter into the quantity that has the prior."""
        if name not in self.defaults or name not in _ANCHORED:
            return 0.0, 1.0
        if name == "B1":
            return p["B2"] * math.log10(self.reference_stress), 1.0
        top = gap = self.top_stress
        if not self.model.straight:
            gap = np.maximum(top - (p["A3"] if "A3" in p else 10 ** p["mu_f"]), _LEAST_GAP * top)
        if name == "A2":
            return 0.0, -top / gap
        return self.model.completed(p)["A2"] * np.log10(gap), 1.0

    def _log_term(self, name: str, p: Parameters) -> Any:
        one, (offset, factor) = self.distributions[name], self._anchor(name, p)
        value = one.logpdf(offset + factor * p[name]) + np.log(np.abs(factor))
        if name in self._truncated:
            return np.where(p[name] >= 0, value - np.log(self._truncated[name]), -np.inf)
        return value

    def _placed(self, shares: FloatArray) -> dict[str, FloatArray]:
        """The parameters that uniform numbers stand for, a row of them for each."""
        p = {
            name: one.isf(share * self._truncated.get(name, 1))
            for share, (name, one) in zip(shares, self.distributions.items(), strict=True)
        }
        for name in reversed(p):  # Each anchor depends only on later parameters.
            offset, factor = self._anchor(name, p)
            p[name] = (p[name] - offset) / factor
        return p

    def _caption(self) -> str:
        return f"Priors of Model {self.model.name}"

    def _notes(self) -> Sequence[str]:
        notes = []
        if {"A1", "A2"} & set(self.defaults):
            notes += [f"S1 = {format_number(self.top_stress)}, the highest stress of a failure."]
        if "B1" in self.defaults:
            notes += [f"S0 = {format_number(self.reference_stress)}."]
        return notes + [f"Not in this model: {', '.join(self.unused)}."] * bool(self.unused)


def build_prior(
    data: SNData, model: SNModel, names: Sequence[str], priors: Priors | None
) -> SNPrior:
    """The given priors, with a default for each parameter that has none."""
    given = _for_model(priors, model)
    missing = tuple(name for name in names if name not in given)
    defaults, middle, top = _defaults(data, model)
    if "A2" in missing and "A2" not in defaults:
        defaults.pop("A1", None)  # It is placed with the help of the slope.
    if lacking := [name for name in missing if name not in defaults]:
        needed = "failures at two or more stresses with different lives"
        remedies = [Remedy("Give priors for them with {}.", "prior=", "--prior")]
        if data.failures:
            remedies.append(Remedy("Or fix the slope of a line with {}.", "slope=", "--slope"))
            remedies.append(Remedy("Or use {} at one stress.", "", "the kind life"))
            remedies.append(Remedy("For the fatigue strength alone, give {}.", "", "--life none"))
        cause = f"The default priors of {', '.join(lacking)} need {needed}, which these data lack."
        raise NotIdentifiedError(Message(cause, *remedies))
    distributions = {name: (defaults | given)[name] for name in names}
    unused = tuple(name for name in given if name not in names)
    return SNPrior(model, distributions, missing, middle, unused, top)


def _for_model(priors: Priors | None, model: SNModel) -> dict[str, Any]:
    if priors is None:
        return {}
    if not isinstance(priors, Mapping):
        raise InputError(
            "prior must map parameter names to SciPy distributions, as read_priors and "
            f"paper_priors return, not {priors!r}."
        )
    if priors and all(name in ALL_MODELS for name in priors):
        if model.name not in priors:
            raise InputError(f"The priors are for {', '.join(priors)}, not Model {model.name}.")
        return _for_model(priors[model.name], model)
    for name, one in priors.items():
        check_prior(name, one)
    return dict(priors)


def check_prior(name: str, distribution: Any) -> None:
    """Refuse a prior that is not a density, or that allows no possible value."""
    checks.choice(name, "The name of a parameter", PARAMETERS)
    if not isinstance(getattr(distribution, "dist", None), stats.rv_continuous):
        raise InputError(
            f"The prior of {name} must be a frozen continuous SciPy distribution, such as "
            f"scipy.stats.norm(0.5, 0.1), not {distribution!r}."
        )
    low, high = DOMAINS[name]
    with np.errstate(all="ignore"):
        mass = distribution.cdf(high) - distribution.cdf(low)
    if np.ndim(mass) or np.isnan(mass):
        raise InputError(f"The prior of {name} is not one valid distribution: check its arguments.")
    if mass < 1e-9:
        side = "below" if high == 0 else "above"
        raise InputError(f"{name} lies {side} zero, but its prior gives that no probability.")


def lognormal(ends: tuple[float, float], divisor: float = 1.0) -> Any:
    """The lognormal distribution with these 5% and 95% points, each over `divisor`."""
    low, high = ends
    return stats.lognorm(math.log(high / low) / (2 * _Z95), scale=math.sqrt(low * high) / divisor)


def _defaults(data: SNData, model: SNModel) -> tuple[dict[str, Any], float, float]:
    """The defaults that these data can give units to, and the stresses S₀ and S₁.

    Run-outs play no part, so one that says nothing cannot move an answer through the prior.
    """
    life_sd = LAWS[model.life].sd
    tau = lognormal(LINE_SCATTER if model.limit == "none" else LIFE_SCATTER, life_sd)
    defaults = {
        "q": stats.uniform(0, 1),
        "sigma_f": lognormal(LIMIT_SCATTER, LAWS.get(model.limit, NORMAL).sd),
        "tau": tau,
    }
    if not data.failures:
        return defaults, math.nan, math.nan
    failed = ~data.runout
    u = np.log10(data.cycles[failed])
    exponents = sorted(np.linspace(0, 1, 21), key=lambda q: abs(q - 0.5))
    tries = [
        np.log10(data.equivalent_stress(q)[failed])
        for q in (exponents if data.several_ratios else [None])
    ]
    # The exponent that lines the lives up best stands in for the unknown q.
    x = min(tries, key=lambda x: round(np.mean((x - x.mean()) * u) / (x.std() + 1e-9), 6))
    defaults["A1"] = stats.norm(u.min(), 1)
    if model.limit == "fixed":
        defaults["A3"] = stats.uniform(0, 10 ** x.max())
    elif model.random_limit:  # As A3, for 10 ** mu_f.
        defaults["mu_f"] = stats.weibull_max(1, loc=x.max(), scale=1 / LN10)
    if diagnosis.levels(data) >= 2 and min(np.ptp(x), np.ptp(u)) > 1e-9:
        defaults["A2"] = lognormal(SLOPES)
        if model.scatter == "varying":
            defaults["B2"] = stats.norm(0, 0.3 / x.std())
    if model.scatter == "varying":  # As tau.
        defaults["B1"] = stats.norm(math.log10(tau.median()), tau.args[0] / LN10)
    return defaults, float(10 ** x.mean()), float(10 ** x.max())


def _in_words(one: Any) -> str:
    kind, (low, high) = one.dist.name, map(format_number, one.support())
    if kind == "uniform":
        return f"uniform from {low} to {high}"
    if kind == "norm":
        return f"normal, mean {format_number(one.mean())}, sd {format_number(one.std())}"
    if kind == "lognorm" and one.support()[0] == 0:
        return "lognormal, 90% from {} to {}".format(*(f"{end:.3g}" for end in one.interval(0.9)))
    if kind == "weibull_max" and one.args == (1,) and one.kwds.get("scale") == 1 / LN10:
        return f"log10 of a uniform from 0 to {format_number(10 ** one.support()[1])}"
    words = {"halfnorm": "half-normal", "invgamma": "inverse gamma"}.get(kind, kind)
    shapes = [*(one.dist.shapes or "").replace("a", "shape", kind == "invgamma").split(", ")]
    labels = [*filter(None, shapes), "loc", "scale"]
    arguments = dict(zip(labels, one.args, strict=False)) | one.kwds
    return ", ".join([words, *(f"{key} {format_number(arguments[key])}" for key in arguments)])


def paper_priors(scenario: int) -> dict[str, dict[str, Any]]:
    """The priors of Babuška et al. (2016) for Models Ia, Ib and IIb, by model.

    `scenario` is 1 or 2. Scenario 1 is normal around the paper's estimates, with inverse gammas for
    the scales; the second number of its N(m, s) is read as a standard deviation. Scenario 2 is
    uniform. They suit only data like the paper's: 75S-T6 aluminium, in ksi and cycles.
    """
    if checks.choice(scenario, "scenario", (1, 2)) == 2:
        common = {"A1": (4, 10), "A2": (-4, 0), "q": (0.1, 0.9)}
        ranges: dict[str, dict[str, tuple[float, float]]] = {
            "Ia": {**common, "A1": (5, 13), "A2": (-5, 0), "A3": (24, 40), "tau": (0.1, 1.5)},
            "Ib": {**common, "A3": (30, 40), "B1": (2, 7), "B2": (-5, -1)},
            "IIb": {**common, "mu_f": (1.4, 1.8), "sigma_f": (0, 0.1), "tau": (0, 0.25)},
        }
        return {
            model: {name: stats.uniform(low, high - low) for name, (low, high) in ends.items()}
            for model, ends in ranges.items()
        }
    means = {
        "Ia": {"A1": 7.4, "A2": -2, "A3": 35, "q": 0.56},
        "Ib": {"A1": 6.7, "A2": -1.6, "A3": 36.2, "q": 0.55, "B1": 4.6, "B2": -2.9},
        "IIb": {"A1": 6.5, "A2": -1.5, "mu_f": 1.6, "q": 0.49},
    }
    sds = {"q": 0.5, "mu_f": 0.1}
    priors = {
        model: {name: stats.norm(mean, sds.get(name, 2)) for name, mean in centres.items()}
        for model, centres in means.items()
    }
    priors["Ia"]["tau"] = stats.invgamma(0.5, scale=0.25)
    priors["IIb"]["sigma_f"] = stats.invgamma(2, scale=0.1)
    priors["IIb"]["tau"] = stats.invgamma(1, scale=0.1)
    return priors
