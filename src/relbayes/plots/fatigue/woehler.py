"""The Wöhler diagram as engineers draw it, and the record of a staircase test."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from relbayes.core import checks
from relbayes.fatigue import (
    SNData,
    SNFitComparison,
    SNPosteriorComparison,
    StrengthPosterior,
    equivalent_stress,
)
from relbayes.fatigue.specimens import measure_name, share_of_maximum
from relbayes.plots.fatigue.common import percent, plain_log_ticks, several, with_unit
from relbayes.plots.fatigue.diagram import median_q
from relbayes.plots.life.common import log_time_axis
from relbayes.plots.style import BLUE, COLORS, GREY, PALETTE, Figure, literal, new_figure, styled

Comparison = SNPosteriorComparison | SNFitComparison

_ARROW: Any = {"marker": r"$\rightarrow$", "linestyle": "none", "markersize": 10}


def _curves(
    fits: Comparison, lives: Any, fraction: float, confidence: float, ratio: float | None
) -> tuple[Any, Any, float | None]:
    """The median and the design strength at each life, and the q that places the tests."""
    if isinstance(fits, SNFitComparison):
        best = min(fits.fits.values(), key=lambda fit: fit.aic)
        each = [fits.fits[name].curve for name in fits.plausible]
        design = np.min([c.strength_quantile(lives, fraction, ratio=ratio) for c in each], axis=0)
        return best.curve.strength_quantile(lives, ratio=ratio), design, best.parameters.get("q")
    options: Any = {"ratio": ratio, "draws": max(1000, int(50 / (1 - confidence)))}
    median = fits.best.strength_quantile(lives, ratio=ratio, draws=300)
    design = fits.design_strength(lives, fraction, confidence=confidence, **options)
    return median, design, median_q(fits.best)


def _data(fits: Comparison) -> SNData:
    return fits.best.data


def _draw_specimens(ax: Axes, data: SNData, stress: Any, color: str, label: str) -> None:
    failed, lasted = ~data.runout, data.runout & data.informative
    ax.plot(data.cycles[failed], stress[failed], "o", color=color, markersize=4.5, label=label)
    ax.plot(data.cycles[lasted], stress[lasted], "o", color=color, markersize=4.5, mfc="white")
    points, counts = np.unique(np.c_[data.cycles, stress][lasted], axis=0, return_counts=True)
    arrow = {"arrowstyle": "<-", "color": color, "shrinkA": 0, "shrinkB": 2.5, "linewidth": 1}
    for point, count in zip(points, counts, strict=True):
        place: Any = {"xy": point, "textcoords": "offset points"}
        ax.annotate("", xytext=(17, 0), arrowprops=arrow, **place)
        if count > 1:
            ax.annotate(str(count), xytext=(18, 0), va="center", fontsize=8, color=color, **place)


@styled
def plot_woehler(
    fits: Comparison | Mapping[str, Comparison],
    *,
    fraction: float = 0.05,
    confidence: float = 0.95,
    ratio: float | None = None,
    measure: str = "maximum",
) -> Figure:
    """The tests on log axes, with the best model's median and the lowest plausible design curve.

    `fits` is a comparison of models, or one for each label of a group. At most `fraction` fail
    on the design curve, with probability `confidence`; maximum likelihood gives an estimate
    instead. With several ratios the tests are moved to `ratio`, and shown as the `measure`
    ``"maximum"``, ``"amplitude"`` or ``"range"``.

    `fraction` and `confidence` are between 0 and 1, and `ratio` is below 1.
    """
    listed = several(
        [fits] if isinstance(fits, Comparison) else fits,
        (SNPosteriorComparison, SNFitComparison),
        "fits",
    )
    labels = [literal(label) for label in fits] if isinstance(fits, Mapping) else [""]
    share = percent(checks.probability(fraction, "fraction"))
    checks.probability(confidence, "confidence")
    figure, ax = new_figure(
        alt="Stress against life on logarithmic axes: the tests, with arrows for run-outs, the "
        "median curve and, below it, the design curve."
    )
    ends = np.concatenate([_data(one).cycles[_data(one).informative] for one in listed])
    lives = np.geomspace(ends.min() / 2, ends.max(), 24)
    highest = 0.0
    for index, (label, one) in enumerate(zip(labels, listed, strict=True)):
        data = _data(one)
        at = (ratio or 0.0) if data.several_ratios else None
        median, design, q = _curves(one, lives, fraction, confidence, at)
        scale, stress = 1.0, data.stress
        if q is not None and at is not None:
            scale = share_of_maximum(measure, at)
            stress = data.equivalent_stress(q) / equivalent_stress(1, at, q)
        highest = max(highest, scale * stress[data.informative].max())
        color = PALETTE[index % len(PALETTE)] if label else BLUE
        dots = color if label else COLORS["data"]
        _draw_specimens(ax, data, scale * stress, dots, label or "failure")
        ax.plot(lives, scale * median, color=color, linewidth=1.1, linestyle="--")
        ax.plot(lives, scale * np.where(design > 0, design, np.nan), color=color, linewidth=2.2)
    data, key = _data(listed[0]), GREY if labels[0] else BLUE
    if any(_data(one).runouts for one in listed):
        ax.plot([], [], color=COLORS["data"], label="run-out", **_ARROW)
    sure = f", {percent(confidence)} sure" * isinstance(listed[0], SNPosteriorComparison)
    ax.plot([], [], color=key, linewidth=1.1, linestyle="--", label="median")
    ax.plot([], [], color=key, linewidth=2.2, label=f"{'design: ' * bool(sure)}{share} fail{sure}")
    words = literal(data.quantity)
    if data.several_ratios:
        words = f"{measure_name(words, measure)}\nat R = {ratio or 0:g}".replace("-", "−")
    ax.set(xscale="log", yscale="log", xlim=(lives[0], lives[-1] * (lives[-1] / lives[0]) ** 0.09))
    ax.set(xlabel=with_unit("life", data.life_unit), ylabel=with_unit(words, data.stress_unit))
    ax.set_ylim(top=min(ax.get_ylim()[1], 1.25 * highest))
    ax.grid(True, "minor", "x", linewidth=0.4)
    if lives[-1] < 100 * lives[0]:  # Matplotlib's own labels would overlap, or be too few.
        log_time_axis(ax, *ax.get_xlim())
    plain_log_ticks(ax)
    return figure


@styled
def plot_staircase(
    posterior: StrengthPosterior,
    *,
    fraction: float = 0.05,
    confidence: float = 0.95,
    label: str = "stress",
) -> Figure:
    """The tests in order, the median strength with its 90% interval, and the design strength.

    At most `fraction` fail at that, with `posterior` probability `confidence`; both are between 0
    and 1. `label` names the stress axis.
    """
    figure, ax = new_figure(
        alt="The stress and the outcome of each test in turn, with the median fatigue strength "
        "and, below it, the design strength."
    )
    order, failed = np.arange(1, posterior.stress.size + 1), posterior.failed
    low, middle, high = posterior.strength().ppf([0.05, 0.5, 0.95])
    design = posterior.strength(fraction).isf(checks.probability(confidence, "confidence"))
    look: Any = {"color": COLORS["data"], "linestyle": "none", "zorder": 3}
    ax.plot(order, posterior.stress, color=GREY, linewidth=0.6)
    ax.plot(order[failed], posterior.stress[failed], marker="x", label="failure", **look)
    ax.plot(
        order[~failed], posterior.stress[~failed], marker="o", mfc="white", label="run-out", **look
    )
    ax.axhspan(low, high, color=BLUE, alpha=0.15, linewidth=0)
    ax.axhline(middle, color=BLUE, linewidth=1.1, linestyle="--", label="median")
    words = f"design: {percent(fraction)} fail, {percent(confidence)} sure"
    ax.axhline(design, color=BLUE, linewidth=2.2, label=words)
    ax.set(xlabel="test", ylabel=literal(label))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
