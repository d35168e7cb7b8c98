"""Explorers of model checks: replicated tests, and a weak few among sound units."""

import functools
from typing import Any

import numpy as np

from relbayes.core import format_number
from relbayes.core.laws import SEV
from relbayes.data.life import integrated_circuits
from relbayes.explorers.controls import Choice, Slider
from relbayes.explorers.explorer import Explorer
from relbayes.life import LifeData, recommend_life
from relbayes.life.check import verdict_on
from relbayes.plots.checking import draw_replicates
from relbayes.plots.life.common import draw_paper, draw_points, draw_positions, failure_scores
from relbayes.plots.style import COLORS, GREY

__all__ = ["replicate_explorer", "weak_few_explorer"]

_AGES = np.geomspace(0.05, 1370, 100)
_MODELS = {"Weibull": "weibull", "lognormal": "lognormal", "limited-failure": "limited"}
_WEAK_SCALE, _SOUND_SCALE, _SOUND_SHAPE, _MISSION = 100, 3000, 3, 300


@functools.cache
def _replicates(model: str) -> tuple[LifeData, Any, Any]:
    """The circuits, the reliability under many posterior draws, and a few whole replicates."""
    data, rng = integrated_circuits(), np.random.default_rng(0)
    posterior = recommend_life(data, models=[model]).posteriors[model]
    draws = {name: column.to_numpy() for name, column in posterior.rvs(20_000, rng=rng).items()}

    def reliability(age: Any, which: Any = slice(None)) -> Any:
        return np.exp(posterior.family.logsf(age, **{k: v[which] for k, v in draws.items()}))

    chances = -np.diff(reliability(_AGES[:, None], slice(40)).T, prepend=1, append=0)
    return data, reliability, rng.multinomial(data.n_units, chances).cumsum(axis=1)[:, :-1]


def replicate_explorer() -> Explorer:
    """The circuits' failures after an age, among those of tests that a fitted model makes up."""
    edges = np.arange(42) - 0.5

    def draw(axes: Any, age: int, model: str) -> str:
        data, reliability, curves = _replicates(model)
        draw_replicates(axes[0], data, _AGES, curves)
        axes[0].axvspan(age, _AGES[-1], color=GREY, alpha=0.15, linewidth=0, label="ages counted")
        chances = np.maximum(reliability(age) - reliability(_AGES[-1]), 0)
        rng = np.random.default_rng(1)  # The seed of the draws would tie each count to its draw.
        late = rng.binomial(data.n_units, chances)
        seen = int(data.counts @ ((data.upper > age) & np.isfinite(data.upper)))
        shares = np.histogram(late, edges)[0] / late.size
        axes[1].stairs(shares, edges, fill=True, color=COLORS["posterior"], alpha=0.5)
        axes[1].axvline(seen, color=COLORS["data"])
        axes[1].set(xlim=(edges[0], edges[-1]), ylim=(0, 0.3), ylabel="share of replicates")
        axes[1].set_xlabel("failures at the ages counted")
        return (
            f"After {age} h the real test had {seen} failures. Replicates have "
            f"{late.mean():.1f} on average, and {np.mean(late <= seen):.1%} have {seen} or fewer."
        )

    controls: dict[str, Slider | Choice] = {
        "age": Slider("count after (hours)", 1, 200, 100, log=True),
        "model": Choice("model", _MODELS, "weibull"),
    }
    return Explorer(
        "Could the model have made these data?",
        draw,
        controls,
        alt="Left, the real count of failures against age among replicated ones. Right, a "
        "histogram of the replicates' late failures, with a line at the real number.",
        panels=(1, 2),
        keep={"age": [5, 20, 100, 200], "model": None},
    )


def _mixed_test(share: float, units: int, sample: int) -> tuple[LifeData, int]:
    """A simulated test and its number of weak units. A larger test keeps a smaller one's units."""
    kinds, levels = np.random.default_rng(sample).random((units, 2)).T
    weak, hazards = kinds < share, -np.log(levels)
    lives = np.where(weak, _WEAK_SCALE * hazards, _SOUND_SCALE * hazards ** (1 / _SOUND_SHAPE))
    times, failed = np.minimum(lives, _SOUND_SCALE), lives < _SOUND_SCALE
    return LifeData.from_times(times, failed=failed, time_unit="hours"), int(weak.sum())


def _mixed_failure(share: float, age: Any) -> Any:
    weak, sound = age / _WEAK_SCALE, (age / _SOUND_SCALE) ** _SOUND_SHAPE
    return -share * np.expm1(-weak) - (1 - share) * np.expm1(-sound)


def weak_few_explorer() -> Explorer:
    """Whether the check notices a weak share among simulated units that wear out."""
    ages = np.geomspace(1, 4000, 61)

    def draw(ax: Any, units: int, percent: int, sample: int) -> str:
        data, weak = _mixed_test(percent / 100, units, sample)
        answer = recommend_life(data)
        truth = failure_scores(SEV, _mixed_failure(percent / 100, ages))
        ax.plot(ages, truth, "--", color=COLORS["truth"], label="truth")
        draw_paper(ax, SEV, (1, 4000), (0.001, 0.95))
        ax.set(xlabel="simulated time (hours)", ylabel="fraction failed, Weibull scale")
        if not data.n_failures:
            return "No unit failed, so there is nothing to check."
        draw_positions(ax, data, SEV)
        few = ages[::15]  # The median is all but straight on this paper.
        line = failure_scores(SEV, answer.posteriors["weibull"].failure_quantiles(few, 0.5))
        ax.plot(few, line[0], color=COLORS["posterior"], label="one Weibull")
        most = 1 - answer.reliability(_MISSION).bound
        look = {"marker": "v", "markersize": 9, "color": COLORS["classical"]}
        height = failure_scores(SEV, [max(most, 0.0011)])
        draw_points(ax, [_MISSION], height, label=f"95% bound at {_MISSION} hours", **look)
        verdict = {True: "passes", False: "fails", None: "cannot tell"}
        return (
            f"Weak units on test: {weak} of {units}. The models say that at most "
            f"{format_number(100 * most, 2)}% fail by {_MISSION} hours, and truly "
            f"{format_number(100 * _mixed_failure(percent / 100, _MISSION), 2)}% do. "
            f"The check {verdict[verdict_on(answer, _MISSION).passed]}."
        )

    controls = {
        "units": Slider("units on test", 10, 500, 100, log=True),
        "percent": Slider("weak units (%)", 0, 20, 5),
        "sample": Slider("sample number", 1, 50, 14),
    }
    return Explorer(
        "Will the check see a weak few?",
        draw,
        controls,
        alt="Simulated lives on Weibull paper, with the bent curve of the true mixture, the "
        "straight line of one Weibull model, and the bound that the models give at 300 hours.",
        height=3.7,
        keep={"units": [12, 30, 100, 300], "percent": [0, 5, 15]},
    )
