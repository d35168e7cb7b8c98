"""The two standardised distributions of log life and of the log fatigue limit."""

import math
from abc import ABC, abstractmethod
from typing import Any, Literal

import numpy as np
from scipy import special

Kind = Literal["pdf", "cdf", "sf"]


class Family(ABC):
    """A distribution with location 0 and scale 1, whose density peaks at 0 and is below 1."""

    @abstractmethod
    def log(self, kind: Kind, z: Any) -> Any:
        """The logarithm of the density, the distribution function or the survival function."""

    @abstractmethod
    def score(self, z: Any) -> Any:
        """The derivative of the log density."""

    @abstractmethod
    def ppf(self, p: Any) -> Any:
        """The quantile function."""

    @abstractmethod
    def tails(self, depth: Any) -> tuple[Any, Any]:
        """Two points beyond which the density and the tail areas are below ``exp(-depth)``."""

    def slope(self, kind: Kind, z: Any) -> Any:
        """The derivative of ``log(kind, z)``."""
        if kind == "pdf":
            return self.score(z)
        ratio = np.exp(np.minimum(self.log("pdf", z) - self.log(kind, z), 200))
        return ratio if kind == "cdf" else -ratio

    def window(self, kind: Kind, depth: Any) -> tuple[Any, Any]:
        """An interval outside which ``log(kind, z)`` is below ``-depth``."""
        low, high = self.tails(depth)
        return -np.inf if kind == "sf" else low, np.inf if kind == "cdf" else high

    def highest(self, kind: Kind, top: Any) -> Any:
        """An upper bound on ``log(kind, z)`` for z up to `top`."""
        if kind == "sf":
            return 0.0
        return self.log(kind, np.minimum(top, 0) if kind == "pdf" else top)


class Normal(Family):
    """The standard normal: the life or the limit itself is lognormal."""

    def log(self, kind: Kind, z: Any) -> Any:
        if kind == "pdf":
            value = z * z
            value *= -0.5
            value -= 0.5 * math.log(2 * math.pi)
            return value
        return special.log_ndtr(z if kind == "cdf" else -z)

    def score(self, z: Any) -> Any:
        return -z

    def ppf(self, p: Any) -> Any:
        return special.ndtri(p)

    def tails(self, depth: Any) -> tuple[Any, Any]:
        reach = np.sqrt(2 * depth - 1)
        return -reach, reach


class SmallestExtremeValue(Family):
    """F(z) = 1 − exp(−exp(z)): the life or the limit itself is Weibull."""

    def log(self, kind: Kind, z: Any) -> Any:
        hazard = np.exp(np.minimum(z, 200))
        if kind == "cdf":
            return np.where(z < -40, z, np.log(-np.expm1(-np.maximum(hazard, 1e-300))))
        return z - hazard if kind == "pdf" else -hazard

    def score(self, z: Any) -> Any:
        return 1 + self.log("sf", z)

    def ppf(self, p: Any) -> Any:
        return np.log(-np.log1p(-p))

    def tails(self, depth: Any) -> tuple[Any, Any]:
        return -depth, np.log(depth + np.log(2 * depth + 1))


FAMILIES: dict[str, Family] = {"normal": Normal(), "sev": SmallestExtremeValue()}
