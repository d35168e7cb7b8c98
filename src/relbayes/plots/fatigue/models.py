"""Models side by side: their fatigue limits, and how they rank."""

import math
from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from relbayes.core import format_number
from relbayes.fatigue import SNCurve, SNFit, SNPosterior, SNPosteriorComparison
from relbayes.plots.fatigue.common import TRUTH, several, with_unit
from relbayes.plots.style import GREEN, PALETTE, Figure, literal, new_figure, styled

Fitted = SNFit | SNPosterior

_COLORS = [color for color in PALETTE if color != GREEN]  # Green is the truth's.


def _draw_density(ax: Axes, limit: Any, *, sampled: bool = False, **look: Any) -> None:
    low, high = limit.ppf([0.002, 0.998])
    margin = 0.1 * (high - low)
    grid = np.linspace(max(low - margin, 0), high + margin, 200)[1:]
    if not sampled or low > high / 10:
        ax.plot(grid, limit.pdf(grid), **look)
    else:  # The density of draws is smoothed in the logarithm, which leaves it ragged near zero.
        start, end = np.maximum(grid - margin / 2, 0), grid + margin / 2
        ax.plot(grid, (limit.cdf(end) - limit.cdf(start)) / (end - start), **look)


def _draw_limit(ax: Axes, curve: SNCurve, no_spread: bool, **look: Any) -> None:
    """A limit with no spread is a line: as a density it would dwarf every other."""
    if no_spread or not curve.model.random_limit:
        ax.axvline(curve.limit_quantile(), **look)
    else:
        _draw_density(ax, curve.limit_distribution(), **look)


@styled
def plot_fatigue_limits(
    fits: Fitted | Iterable[Fitted] | Mapping[str, Fitted], *, truth: SNCurve | None = None
) -> Figure:
    """The density of a new specimen's fatigue limit under each of the `fits`.

    A posterior includes the doubt about the parameters. A maximum-likelihood fit does not, so its
    fixed limit is a vertical line. `truth` adds the limit of the curve that simulated tests came
    from.
    """
    listed = several(fits, (SNFit, SNPosterior), "fits")
    figure, ax = new_figure(
        alt="The probability density of the fatigue limit under each model.", height=3.2
    )
    mixed = len({type(one) for one in listed}) > 1
    for one, color in zip(listed, cycle(_COLORS)):
        bayesian = isinstance(one, SNPosterior)
        label = f"Model {one.model.name}" + ", posterior" * (mixed and bayesian)
        if bayesian:
            _draw_density(ax, one.fatigue_limit(), sampled=True, color=color, label=label)
        else:
            _draw_limit(ax, one.curve, "sigma_f" in one.on_boundary, color=color, label=label)
    if truth is not None:
        _draw_limit(ax, truth, False, label="truth", **TRUTH)
    data = listed[0].data
    quantity = "fatigue limit" + f", as equivalent {literal(data.quantity)}" * data.several_ratios
    ax.set(xlabel=with_unit(quantity, data.stress_unit), ylabel="density")
    ax.set_ylim(bottom=0)
    return figure


@styled
def plot_comparison(comparison: SNPosteriorComparison) -> Figure:
    """How far each model of the `comparison` is behind the best, by each criterion.

    DIC and WAIC are halved, which puts them on the scale of the log evidence and the elpd.
    """
    scores: dict[str, dict[str, float]] = {}
    for name, posterior in comparison.posteriors.items():
        criteria = posterior.criteria
        scores[name] = {
            "log evidence": posterior.log_evidence,
            "Laplace": comparison.laplace[name],
            "Laplace–Metropolis": posterior.laplace_metropolis(),
            "DIC / 2": -criteria.dic / 2 if criteria.p_dic > 0 else math.nan,
            "WAIC / 2": -criteria.waic / 2,
        }
        if validation := comparison.cross_validations.get(name):
            scores[name]["cross-validation"] = validation.elpd
    rows = list(dict.fromkeys(row for one in scores.values() for row in one))
    table = np.array([[one.get(row, math.nan) for row in rows] for one in scores.values()])
    figure, ax = new_figure(
        alt="A bar for each model and criterion, whose length is how far the model is behind "
        "the best by that criterion.",
        height=max(3.0, 1.0 + 0.16 * table.size),
    )
    with np.errstate(invalid="ignore"):
        gaps = np.fmax.reduce(table, axis=0) - table
    width = 0.84 / len(scores)
    for index, (name, gap, color) in enumerate(zip(scores, gaps, cycle(_COLORS))):
        places = np.arange(len(rows)) - 0.42 + (index + 0.5) * width
        lengths = np.where(np.isfinite(gap), gap, 0)
        bars = ax.barh(places, lengths, width, color=color, label=f"Model {name}")
        words = [f"{name}: {_gap_in_words(value)}" for value in gap]
        ax.bar_label(bars, words, padding=3, fontsize=8)
    ax.set_yticks(range(len(rows)), rows)
    ax.set(xlabel="distance behind the best (natural-log units)", ylim=(len(rows) - 0.5, -0.5))
    ax.margins(x=0.15)
    ax.set_xlim(left=0)
    ax.grid(False, axis="y")
    return figure


def _gap_in_words(gap: float) -> str:
    if math.isnan(gap):
        return "no value"
    return "best" if gap == 0 else format_number(gap, 2)
