"""Working with one's own table: a form for any kind of data, and an explorer for lives."""

import functools

import numpy as np
from matplotlib.axes import Axes

from relbayes.analysis import Analysis, analyze_life
from relbayes.analysis.life_question import plausible_models
from relbayes.analysis.lifetimes import (
    DEFAULT_SHAPES,
    longest_time,
    other_priors,
    sketched_reliability,
)
from relbayes.analysis.messages import collected_warnings
from relbayes.core import format_number
from relbayes.errors import InputError
from relbayes.explorers.controls import Control, Slider, Toggle
from relbayes.explorers.explorer import Explorer
from relbayes.explorers.form import DataForm
from relbayes.life import LifeComparison, LifeData, LifePrior, compare_life_models
from relbayes.plots.life import model_label, model_look, time_label
from relbayes.plots.style import BLACK, COLORS, GREY
from relbayes.resources import EXAMPLES

__all__ = ["DataForm", "own_data_explorer"]


def own_data_explorer(analysis: Analysis | None = None) -> Explorer:
    """How the reliability from an analysis of lives moves with the mission and the prior.

    Without an analysis it uses the example of the kind ``life``.
    """
    analysis = analyze_life(EXAMPLES / "life.csv") if analysis is None else analysis
    if analysis.kind != "life":
        raise InputError(
            f"This explorer is for the kind life, not {analysis.kind}. To explore another kind, "
            "change the question in the form."
        )
    data: LifeData = analysis.results["data"]
    settings = analysis.to_dict()
    longest = longest_time(data)
    start = settings["at"] or float(f"{longest / 2:.1g}")
    until, guessed = max(3 * longest, start), settings["prior"]["guess"]
    times = until * np.linspace(0.02, 1, 40) ** 2
    models = settings["compared"]
    level, (low, high) = settings["confidence"], settings["prior"]["shape_range"]

    @functools.lru_cache(maxsize=32)
    def fitted(prior: LifePrior) -> tuple[LifeComparison, dict[str, np.ndarray], bool]:
        with collected_warnings() as cautions:
            comparison = compare_life_models(data, prior, models=models)
        curves = {m: sketched_reliability(p, times) for m, p in comparison.posteriors.items()}
        return comparison, curves, bool(cautions)

    def draw(ax: Axes, at: float, low: float, high: float, use_guess: bool, guess: float) -> str:
        if low >= high:
            raise InputError("The smallest shape must be below the largest.")
        prior = LifePrior(guess=guess if use_guess else None, shape_range=(low, high))
        comparison, curves, pressed = fitted(prior)
        for model, curve in curves.items():
            ax.plot(times, curve, label=model_label(model), **model_look(model))
        mean = comparison.predictive_reliability(at)
        rivals = [comparison]
        if pressed and np.allclose((low, high), DEFAULT_SHAPES):  # As the analysis itself does.
            rivals += [fitted(p)[0] for p in other_priors(prior) if p.guess == prior.guess]
        plausible = (rival.posteriors[m] for rival in rivals for m in plausible_models(rival))
        bound = min(posterior.reliability(at).ppf(1 - level) for posterior in plausible)
        ax.axvspan(longest, until, color=GREY, alpha=0.12, linewidth=0, label="beyond the data")
        ax.vlines(at, bound, mean, color=COLORS["data"], linewidth=3)
        ax.plot(at, mean, "o", color=BLACK, label="estimate, down to the bound")
        ax.set(
            xlim=(0, 1.02 * until), ylim=(0, 1.02), xlabel=time_label(data), ylabel="reliability"
        )
        return (
            f"The reliability is about {format_number(mean, 3)}, and at least "
            f"{format_number(bound, 3)} with {100 * level:g}% probability."
            + " A limit on the shape is holding the answer in place."
            * pressed
        )

    guess = guessed or float(f"{longest:.1g}")
    controls: dict[str, Control] = {
        "at": Slider("mission time", min(longest / 100, start), until, float(start), log=True),
        "low": Slider("smallest shape", min(0.01, low), max(3.0, low), low, log=True),
        "high": Slider("largest shape", min(1.0, high), max(100.0, high), high, log=True),
        "use_guess": Toggle("use the guess", bool(guessed) or not data.n_failures),
        "guess": Slider("guessed life", guess / 10, guess * 10, guess, log=True),
    }
    alt = "Reliability against time by three models, with the estimate and bound at the mission."
    return Explorer("Your data, your mission", draw, controls, alt=alt)
