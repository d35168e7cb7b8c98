"""What is asked of an S-N curve: a strength at a life, and perhaps a life at a stress."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from relbayes.analysis.messages import warn
from relbayes.analysis.wording import number, percent
from relbayes.fatigue import SNData


@dataclass(frozen=True)
class SNQuestion:
    """`fraction` is the share of specimens that may fail."""

    data: SNData
    cycles: float
    stress: float | None
    ratio: float | None
    fraction: float
    confidence: float

    def bounds(self, posterior: Any) -> dict[str, float]:
        """The lower credible bounds on the strength and, if a stress was given, the life."""
        options = {"confidence": self.confidence, "ratio": self.ratio}
        found = {"strength": posterior.design_strength(self.cycles, self.fraction, **options)}
        if self.stress:
            found["life"] = posterior.design_life(self.stress, self.fraction, **options)
        return {name: float(value) for name, value in found.items()}

    def estimates(self, fit: Any) -> dict[str, float]:
        """The same two at the maximum of the likelihood."""
        curve, options = fit.curve, {"ratio": self.ratio}
        found = {"strength": curve.strength_quantile(self.cycles, self.fraction, **options)}
        if self.stress:
            found["life"] = curve.life_quantile(self.stress, self.fraction, **options)
        return {name: float(value) for name, value in found.items()}

    def load(self, stress: float) -> str:
        """A stress as a sentence names it."""
        value = number(stress, self.data.stress_unit)
        if not self.data.several_ratios:
            return f"a stress of {value}"
        return f"a maximum stress of {value} and a cycle ratio of {self.ratio:g}"

    def label(self, name: str) -> str:
        """The heading of a column of lives, or else of stresses."""
        unit = self.data.life_unit if name == "life" else self.data.stress_unit
        return f"{name} ({unit})" if unit else name

    def labelled(self, design: dict[str, float]) -> dict[str, float]:
        """A row of a table."""
        return {self.label(name): value for name, value in design.items()}

    def legend(self, *, bounds: bool) -> str:
        """What the columns of `labelled` mean."""
        what = f"a {percent(self.confidence)} lower bound on" if bounds else "an estimate of"
        life = f"; life is the same for the life at {self.load(self.stress)}" if self.stress else ""
        return (
            f"Strength is {what} the stress at which {percent(self.fraction)} fail within "
            f"{number(self.cycles, self.data.life_unit)}{life}."
        )

    def warn_beyond_tests(self, strength: float) -> None:
        """Say where the question goes beyond what was tested."""
        data = self.data
        if self.cycles > data.cycles.max():
            warn(
                f"No test ran beyond {number(data.cycles.max(), data.life_unit)}, so the strength "
                f"at {number(self.cycles)} is an extrapolation that the data cannot check."
            )
        ratios = np.asarray(data.ratio)
        if data.several_ratios and not ratios.min() <= self.ratio <= ratios.max():
            warn(f"The cycle ratio {self.ratio:g} (--at-ratio) is beyond those tested.")
        low, high = data.stress.min(), data.stress.max()
        for what, stress in ("the life at", self.stress), ("the strength of", strength):
            if stress and not low <= stress <= high:
                warn(
                    f"Stresses from {number(low)} to {number(high, data.stress_unit)} were tested, "
                    f"so {what} {number(stress)} is an extrapolation."
                )
