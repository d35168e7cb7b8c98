"""Explorers of an accelerated test: the distance to the use condition, and a prior on the slope."""

import functools
from typing import Any

import numpy as np
from matplotlib import ticker
from scipy import stats

from relbayes.core import format_number
from relbayes.data.life import motor_insulation
from relbayes.explorers.controls import Slider
from relbayes.explorers.explorer import Explorer
from relbayes.life import Condition, ConditionPosterior, LifeData, condition_posterior
from relbayes.life.shapes import normal_through
from relbayes.plots.life.common import draw_band, log_time_axis
from relbayes.plots.style import BLACK, COLORS, GREY

__all__ = ["activation_explorer", "extrapolation_explorer"]

_SHARES = 0.05, 0.5, 0.95


@functools.cache
def _rows() -> Any:
    """The temperature, lower and upper bound of life, and count of each row of the motors."""
    levels = motor_insulation().split("temperature").items()
    return np.hstack([[np.full(d.lower.size, at), d.lower, d.upper, d.counts] for at, d in levels])


@functools.lru_cache(maxsize=16)
def _posterior(
    relation: str, prior: tuple[float, float] | None = None, copies: int = 1
) -> ConditionPosterior:
    degrees, lower, upper, counts = _rows()
    data = LifeData.from_bounds(lower, upper, counts=copies * counts, columns={"oven": degrees})
    return condition_posterior(data, Condition("oven", relation, slope_prior=prior))


@functools.lru_cache(maxsize=64)
def _b10(posterior: ConditionPosterior, degrees: float) -> Any:
    return posterior.at(degrees).life(0.1).ppf(_SHARES)


@functools.cache
def _band(relation: str) -> tuple[Any, Any]:
    degrees = np.linspace(60, 230, 18)
    return degrees, np.transpose([_b10(_posterior(relation), at) for at in degrees])


def _hours(life: float) -> str:
    return f"{format_number(float(f'{life:.3g}'), 7)} hours"


def extrapolation_explorer() -> Explorer:
    """The B10 life of the motors' insulation at a use temperature, under two laws."""

    def draw(ax: Any, use: int) -> str:
        draw_band(ax, *_band("arrhenius"), COLORS["posterior"], ("B10, Arrhenius", "band"), 0.9)
        degrees, band = _band("linear")
        ax.plot(degrees, band[1], "--", color=COLORS["classical"], label="B10, straight in °C")
        ovens, hours, upper, _ = _rows()
        failed = np.isfinite(upper)
        ax.plot(ovens[failed], hours[failed], "x", color=BLACK, label="failed")
        ax.plot(ovens[~failed], hours[~failed], "^", color=GREY, label="still working")
        low, middle, high = _b10(_posterior("arrhenius"), use)
        ax.axvline(use, color=BLACK, linestyle=":", linewidth=1.2, label="use")
        ax.plot([use, use], [low, high], color=COLORS["posterior"], linewidth=5)
        ax.set(xlim=(60, 230), yscale="log", ylim=(100, 2e7), xlabel="temperature (°C)")
        ax.yaxis.set_minor_locator(ticker.NullLocator())
        ax.set_ylabel("life (hours)")
        return (
            f"At {use} °C the Arrhenius B10 life is about {_hours(middle)}, and its 90% interval "
            f"spans a factor of {high / low:.1f}. The other law gives "
            f"{_hours(_b10(_posterior('linear'), use)[1])}."
        )

    return Explorer(
        "The cost of extrapolating",
        draw,
        {"use": Slider("use temperature (°C)", 70, 200, 130, step=5)},
        alt="Life against temperature. Two laws agree among the tests and part as the temperature "
        "falls, while the credible band widens.",
        height=3.8,
        keep={"use": [70, 80, 100, 115, 130, 150, 170, 190]},
    )


def activation_explorer() -> Explorer:
    """A prior on the activation energy, or more specimens, and the B10 life that follows."""
    energies = np.linspace(0.3, 1.4, 111)

    @functools.lru_cache(maxsize=8)
    def density_of(posterior: Any) -> Any:
        return posterior.parameter("oven").pdf(energies)

    def draw(axes: Any, centre: float, within: float, copies: int, use: int) -> str:
        prior = centre - within, centre + within
        plain, informed = _posterior("arrhenius"), _posterior("arrhenius", prior, copies)
        density = stats.norm(*normal_through(*prior)).pdf(energies)
        axes[0].plot(energies, density, ":", color=COLORS["prior"], label="prior")
        cases = (plain, "the real test alone", "likelihood"), (informed, "posterior", "posterior")
        for row, (posterior, label, role) in enumerate(cases):
            look = {"color": COLORS[role], "linestyle": ("--", "-")[row]}
            axes[0].plot(energies, density_of(posterior), label=label, **look)
            lives = _b10(posterior, use)
            axes[1].plot(lives, [row] * 3, marker="o", markevery=[1], markersize=8, **look)
        axes[0].set(xlim=(0.3, 1.4), ylim=(0, 16), xlabel="activation energy (eV)")
        axes[0].set_ylabel("density (per eV)")
        log_time_axis(axes[1], 1200, 700_000)
        axes[1].set(ylim=(1.7, -0.7), yticks=[], xlabel="B10 life in use (hours), 90% interval")
        return (
            f"The 95% lower bound on the B10 life at {use} °C is {_hours(lives[0])}. "
            f"The real test alone gives {_hours(_b10(plain, use)[0])}."
        )

    controls = {
        "centre": Slider("prior centre (eV)", 0.4, 1.3, 0.85, step=0.05),
        "within": Slider("90% within ± (eV)", 0.05, 0.5, 0.1, step=0.05),
        "copies": Slider("copies of the test", 1, 5, 1),
        "use": Slider("use temperature (°C)", 120, 150, 130, step=5),
    }
    return Explorer(
        "A prior on the activation energy",
        draw,
        controls,
        alt="Left, densities of the activation energy from the prior, the test and both. Right, "
        "intervals for the B10 life in use without and with the prior.",
        panels=(1, 2),
        keep={"centre": [0.5, 0.85, 1.2], "within": [0.05, 0.1, 0.25, 0.5]},
    )
