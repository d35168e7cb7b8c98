"""The S-N models of Babuška et al. (2016): one model with three choices."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from relbayes.core import checks
from relbayes.core.types import FloatArray
from relbayes.errors import InputError
from relbayes.fatigue.families import FAMILIES, Kind
from relbayes.fatigue.quadrature import FULL, Accuracy, log_marginal

LN10 = math.log(10)

Parameters = Mapping[str, Any]
"""A value for each parameter's name: numbers, or arrays that broadcast together."""

PARAMETERS = ("A1", "A2", "A3", "mu_f", "sigma_f", "q", "tau", "B1", "B2")

DOMAINS = dict.fromkeys(PARAMETERS, (-math.inf, math.inf)) | {
    "A2": (-math.inf, 0.0),
    "A3": (0.0, math.inf),
    "sigma_f": (0.0, math.inf),
    "tau": (0.0, math.inf),
}
"""The open range of each parameter. A3 may also be zero, which is a curve with no limit."""


@dataclass(frozen=True, kw_only=True)
class SNModel:
    """How log10 of the life is distributed at an equivalent stress S.

    Above the fatigue limit its location is ``A1 + A2 log10(S − limit)``; at or below the
    limit the specimen never fails.

    - `limit`: ``"fixed"`` (the parameter A3), or the distribution of log10 of each specimen's
      own limit, ``"normal"`` or ``"sev"``, with location mu_f and scale sigma_f.
    - `life`: the distribution of log life given the limit, ``"normal"`` or ``"sev"``
      (smallest extreme value).
    - `scatter`: the scale of log life, ``"constant"`` (tau) or ``"varying"``
      (``10 ** (B1 + B2 log10 S)``).

    >>> SNModel(limit="sev", life="sev").name, SNModel.named("Ib").scatter
    ('IIb', 'varying')
    """

    limit: str = "fixed"
    life: str = "normal"
    scatter: str = "constant"

    def __post_init__(self) -> None:
        checks.choice(self.limit, "limit", ("fixed", *FAMILIES))
        checks.choice(self.life, "life", FAMILIES)
        checks.choice(self.scatter, "scatter", ("constant", "varying"))

    @classmethod
    def named(cls, name: "str | SNModel") -> "SNModel":
        """The model with this name, in any letter case. A model is returned as it is."""
        if isinstance(name, SNModel):
            return name
        for known, model in MODELS.items():
            if known.lower() == str(name).strip().lower():
                return model
        raise InputError(f"There is no S-N model {name!r}. The models are {', '.join(MODELS)}.")

    @property
    def name(self) -> str:
        """The paper's name, or one built like ``II-sev-normal``: life first, then limit."""
        return next(name for name, model in MODELS.items() if model == self)

    @property
    def random_limit(self) -> bool:
        """Whether each specimen has a fatigue limit of its own."""
        return self.limit != "fixed"

    @property
    def description(self) -> str:
        """The three choices in words."""
        words = {"fixed": "fixed", "normal": "lognormal", "sev": "Weibull"}
        return f"{words[self.limit]} limit, {words[self.life]} life, {self.scatter} scatter"

    def parameter_names(self, *, with_q: bool = True) -> tuple[str, ...]:
        """The parameters in the paper's order. Tests at one cycle ratio have no q."""
        limit = ("mu_f", "sigma_f") if self.random_limit else ("A3",)
        scatter = ("tau",) if self.scatter == "constant" else ("B1", "B2")
        return ("A1", "A2", *limit, *(("q",) if with_q else ()), *scatter)


MODELS: Mapping[str, SNModel] = {
    "Ia": SNModel(),
    "Ib": SNModel(scatter="varying"),
    "IIa": SNModel(limit="normal"),
    "IIb": SNModel(limit="sev", life="sev"),
    "IIc": SNModel(limit="normal", scatter="varying"),
    "IId": SNModel(limit="sev", life="sev", scatter="varying"),
    "I-sev": SNModel(life="sev"),
    "I-sev-varying": SNModel(life="sev", scatter="varying"),
    "II-sev-normal": SNModel(limit="normal", life="sev"),
    "II-normal-sev": SNModel(limit="sev"),
    "II-sev-normal-varying": SNModel(limit="normal", life="sev", scatter="varying"),
    "II-normal-sev-varying": SNModel(limit="sev", scatter="varying"),
}
"""Every combination of the three choices, by name. The first six are the paper's."""

PAPER_MODELS = ("Ia", "Ib", "IIa", "IIb", "IIc", "IId")


def life_scale(p: Parameters, x: Any) -> Any:
    """The scale of log life at log10 stress `x`."""
    return p["tau"] if "tau" in p else 10.0 ** np.clip(p["B1"] + p["B2"] * x, -5, 5)


def life_location(p: Parameters, x: Any, limit: Any) -> Any:
    """The location of log life at log10 stress `x`: infinite at or below the limit."""
    with np.errstate(divide="ignore"):
        return p["A1"] + p["A2"] * np.log10(np.maximum(10.0**x - limit, 0))


def standardise(p: Parameters, x: Any, u: Any) -> FloatArray:
    """The terms a, b, c and d of the integral over a random limit, along a first axis."""
    scale = life_scale(p, x)
    a = (u - p["A1"] - p["A2"] * x) / scale
    c = (x - p["mu_f"]) / p["sigma_f"]
    terms = np.empty((4, *np.broadcast(a, c).shape))
    terms[0], terms[1] = a, -p["A2"] / (LN10 * scale)
    terms[2], terms[3] = c, 1 / (LN10 * p["sigma_f"])
    return terms


def log_probability(
    kind: Kind, model: SNModel, p: Parameters, x: Any, u: Any, accuracy: Accuracy = FULL
) -> FloatArray:
    """The log density, cdf or survival function of log10 life `u` at log10 stress `x`."""
    life, scale = FAMILIES[model.life], life_scale(p, x)
    if model.random_limit:
        terms = standardise(p, x, u)
        limit = FAMILIES[model.limit]
        value = log_marginal(kind, life, limit, terms.reshape(4, -1), accuracy=accuracy)
        value = value.reshape(terms.shape[1:])
    else:
        value = life.log(kind, (u - life_location(p, x, p["A3"])) / scale)
    return value - np.log(scale) if kind == "pdf" else value
