import numpy as np
import pytest

from relbayes.errors import InputError
from relbayes.explorers import safelife as explorers
from relbayes.inference import simulate_coverage
from relbayes.plots import safelife as plots
from relbayes.safelife import (
    SafeLifeRule,
    compare_safe_lives,
    demonstration_size,
    demonstration_time,
    failure_rate,
    plan_specimens,
)

LIVES = [27000, 21700]


def first_line(figure):
    figure.canvas.draw()
    return figure.axes[0].lines[0].get_data()


def test_safe_lives_show_each_answer_and_each_gap():
    figure = plots.plot_safe_lives(compare_safe_lives(LIVES, scatter_factor=6), unit=r"$\x$")
    figure.canvas.draw()
    texts = [text.get_text() for text in figure.axes[0].texts]
    assert texts == ["6,982", "14.92", "14.92", "no answer"]


def test_curves_are_those_of_their_results():
    rate = failure_rate(LIVES, scatter_factor=6)
    hours, rates = first_line(plots.plot_failure_rates({r"$\x$": rate}, cycles_per_hour=2.5))
    assert rates == pytest.approx(2.5 * rate.per_cycle(2.5 * hours))
    _, coverage = first_line(plots.plot_coverage({"rule": SafeLifeRule()}, tests=[1, 2, 9]))
    assert coverage == pytest.approx([np.nan, 0.95, 0.95], nan_ok=True)
    plan = plan_specimens([3, 9], true_sigma=0.3)
    assert first_line(plots.plot_outlook(plan))[1] == pytest.approx(
        plan.summary()["50%"].to_numpy()
    )


def test_repeated_bounds_mark_those_that_hold():
    found = simulate_coverage(min, lambda rng: rng.normal(size=2), truth=0, repeats=40, rng=0)
    held = first_line(plots.plot_repeated_bounds(found))[1]
    assert np.sum(held <= 0) == found.held.sum() == np.isfinite(held).sum()


def test_pass_probability_keeps_the_two_kinds_of_plan_apart():
    size, time = demonstration_size(reliability=0.9), demonstration_time(rate=1e-3)
    truths, chances = first_line(plots.plot_pass_probability({"size": size}))
    assert chances == pytest.approx(truths**22)
    truths, chances = first_line(plots.plot_pass_probability({"time": time}))
    assert chances == pytest.approx(np.exp(-truths * time.time))
    with pytest.raises(InputError, match="separate figures"):
        plots.plot_pass_probability({"size": size, "time": time})


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        ("two_disks", {}, "14.9 cycles"),
        ("two_disks", {"second": 27000}, "Two equal lives"),
        ("flight_hours", {}, "up to 2,730 hours; with σ learnt it is never met"),
        ("repeated_campaigns", {}, "exact coverage is 56.9%"),
        ("specimen_plan", {}, "takes 8 tests"),
        ("demonstration", {}, "needs 22 units and the Bayesian one 11"),
    ],
)
def test_the_explorers_state_the_right_numbers(name, settings, expected):
    assert expected in getattr(explorers, f"{name}_explorer")().set(**settings).reading
