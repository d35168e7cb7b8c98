"""Explorers for lectures 4 and 5: information, invariance and the 1/σ^q priors."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from relbayes.core import format_number
from relbayes.errors import ImproperPosteriorError
from relbayes.explorers.controls import Choice, Slider
from relbayes.explorers.explorer import Explorer
from relbayes.plots.symbolic import draw_approach, draw_curvature, draw_invariance, draw_mean
from relbayes.symbolic import (
    Invariance,
    check_invariance,
    family,
    fisher_information,
    nig_limit,
    nig_update,
)
from relbayes.symbolic.compiled import compile_expressions

__all__ = [
    "information_explorer",
    "invariance_explorer",
    "nig_limit_explorer",
    "power_prior_explorer",
]

_WINDOWS = {
    "exponential": (0.5, 5.0),
    "bernoulli": (0.1, 0.9),
    "poisson": (0.5, 5.0),
    "normal-sigma": (0.5, 3.0),
}
_CHANGES: dict[str, tuple[str, Callable[..., Any]]] = {
    "reciprocal": ("1/phi", np.reciprocal),
    "logarithm": ("exp(phi)", np.log),
    "square": ("sqrt(phi)", np.square),
    "square root": ("phi^2", np.sqrt),
}
_MEASURE = Choice("density over", {"the variance": "variance", "σ": "sigma"}, "variance")


def information_explorer() -> Explorer:
    """How sharply pass/fail trials single out the true probability."""
    result = fisher_information("bernoulli", form="kl")
    (theta,) = result.arguments
    (primed,) = result.divergence.free_symbols - {theta}
    divergence = compile_expressions([theta, primed], [result.divergence])
    information = result.to_numpy()
    grid = np.linspace(0.001, 0.999, 500)

    def draw(ax: Any, theta: float, n: int) -> str:
        total = n * information(theta).item()
        draw_curvature(ax, grid, -n * divergence(theta, grid)[0], -total * (grid - theta) ** 2 / 2)
        return (
            f"The trials carry information {format_number(total, 3)}, which resolves θ to about "
            f"±{format_number(total**-0.5, 2)}."
        )

    return Explorer(
        "Information is curvature",
        draw,
        {
            "theta": Slider("true probability θ", 0.02, 0.98, 0.2, step=0.02),
            "n": Slider("trials n", 1, 200, 20),
        },
        alt="The expected log-likelihood peaks at the true probability; a parabola fits the peak.",
    )


@functools.cache
def _invariance(name: str, change: str) -> Invariance:
    model = family(name)
    return check_invariance(model, {model.params[0]: _CHANGES[change][0]}, params="phi")


def invariance_explorer() -> Explorer:
    """One rule applied to a parameter and to a function of it, derived on the spot."""

    def draw(axes: Any, rule: str, family: str, change: str) -> str:
        result = _invariance(family, change)
        low, high = sorted(_CHANGES[change][1](_WINDOWS[family]))
        first, second = (
            format_number(m, 3) for m in draw_invariance(axes, result, rule, (low, high))
        )
        if result.invariant[rule]:
            return f"The two priors agree: on the range shown, both have median {first}."
        return f"The two priors differ: on the range shown, their medians are {first} and {second}."

    families = ("exponential rate", "pass/fail probability", "Poisson mean", "normal σ")
    return Explorer(
        "One rule, two parameters",
        draw,
        {
            "rule": Choice("rule", ["flat", "Jeffreys", "ALI"], "flat"),
            "family": Choice(
                "old parameter", dict(zip(families, _WINDOWS, strict=True)), "exponential"
            ),
            "change": Choice("new parameter is its", list(_CHANGES), "reciprocal"),
        },
        alt="Two priors from the same rule, drawn over the old parameter and over the new one.",
        panels=(1, 2),
    )


@functools.cache
def _limit(q: int, measure: str) -> tuple[Callable[..., Any], float]:
    """Degrees of freedom as a function of n and k, and the prior's α for a single mean."""
    limit = nig_limit(q, measure=measure)
    return limit.to_numpy(), float(limit.alpha.subs(limit.arguments[1], 1))


def _degrees_of_freedom(q: int, measure: str, n: int) -> float:
    dof = float(_limit(q, measure)[0](n, 1))
    if dof <= 0:
        raise ImproperPosteriorError(
            f"Here ν = {format_number(dof)}, so the posterior is improper. Raise n or q."
        )
    return dof


def nig_limit_explorer() -> Explorer:
    """A normal-inverse-gamma prior on its way to 1/σ^q, for a sample with mean 1 and sd 1."""
    update = nig_update().to_numpy()
    wide, grid = np.geomspace(0.03, 30, 200), np.linspace(0.02, 4, 200)

    def draw(axes: Any, epsilon: float, q: int, n: int, measure: str) -> str:
        _degrees_of_freedom(q, measure, n)
        alpha = _limit(q, measure)[1]
        sample = 1 + stats.zscore(np.arange(n), ddof=1)
        fits = [update(np.ones((n, 1)), sample, [0], [[e]], alpha, e) for e in (epsilon, 0)]
        variances = [stats.invgamma(fit["alpha"], scale=fit["beta"]) for fit in fits]
        # The prior at the sample mean, over the chosen measure.
        near, limit = (wide**-q * np.exp(-1.5 * e / wide**2) for e in (epsilon, 0))
        draw_approach(axes[0], wide, near, limit, "prior, unscaled")
        axes[0].set(xscale="log", yscale="log", ylim=(1e-4, 1e4), yticks=[1e-4, 1, 1e4])
        axes[0].minorticks_off()
        near, limit = (2 * grid * variance.pdf(grid**2) for variance in variances)
        draw_approach(axes[1], grid, near, limit, "posterior density")
        axes[1].set_ylim(bottom=0)
        now, last = (format_number(variance.median() ** 0.5, 3) for variance in variances)
        return f"The posterior median of σ is {now}, and {last} in the limit."

    return Explorer(
        "The approach to the limit",
        draw,
        {
            "epsilon": Slider("ε (β and Λ)", 1e-4, 10.0, 1.0, log=True),
            "q": Slider("power q", 0, 5, 2),
            "n": Slider("observations n", 2, 20, 4),
            "measure": _MEASURE,
        },
        alt="A prior for σ that is cut off at small σ, and its posterior, each beside its limit.",
        panels=(1, 2),
    )


def power_prior_explorer() -> Explorer:
    """The posterior of a normal mean under 1/σ^q, against the classical interval."""

    def draw(ax: Any, q: int, n: int, measure: str) -> str:
        dof = _degrees_of_freedom(q, measure, n)
        posterior, classical = (
            stats.t(nu, scale=np.sqrt((n - 1) / (nu * n))) for nu in (dof, n - 1)
        )
        draw_mean(ax, posterior, classical, 0.95)
        ours, theirs = (format_number(d.ppf(0.975), 3) for d in (posterior, classical))
        return (
            f"With ν = {format_number(dof)}, the 95% credible interval is ±{ours} sample standard "
            f"deviations; the confidence interval is ±{theirs}."
        )

    return Explorer(
        "What the power q does",
        draw,
        {
            "q": Slider("power q", 0, 5, 4),
            "n": Slider("observations n", 2, 30, 4),
            "measure": _MEASURE,
        },
        alt="The posterior of the mean with its 95% interval, and the ends of the classical one.",
    )
