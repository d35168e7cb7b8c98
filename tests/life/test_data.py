import math

import numpy as np
import pytest
from scipy import optimize, stats

from relbayes.data import generator_fans, turbine_cracks
from relbayes.errors import InputError
from relbayes.life import LifeData, LifePrior, fit_life, life_posterior, plotting_positions


def test_the_three_constructors_agree():
    by_kind = LifeData([5, 3, 5], [9, 9])
    by_time = LifeData.from_times([9, 5, 3, 7], failed=[0, True, 1, 1], counts=[2, 2, 1, 0])
    by_bound = LifeData.from_bounds([3, 5, 9], [3, 5, math.inf], counts=[1, 2, 2])
    for data in by_kind, by_time, by_bound:
        assert data.lower.tolist() == [3, 5, 9]
        assert data.upper.tolist() == [3, 5, math.inf]
        assert data.counts.tolist() == [1, 2, 2]
        assert (data.n_units, data.n_failures, data.n_survivors) == (5, 3, 2)


def test_the_summary_counts_each_kind(mixed):
    assert mixed.summary().units.tolist() == [2, 2, 1, 1]
    assert "4 failed of 6" in repr(mixed)


def test_data_are_copied_and_locked():
    times = np.array([1.0, 2.0])
    data = LifeData(times)
    times[0] = 7
    assert data.lower[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        data.lower[0] = 7


def test_a_unit_never_used_counts_but_changes_nothing(six):
    more = LifeData([410, 780, 1130, 1560], [1600, 1600, 0])
    assert more.n_units == 7
    assert fit_life(more).parameters == pytest.approx(fit_life(six).parameters)
    assert plotting_positions(more).time.size == 4


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LifeData(), "no units"),
        (lambda: LifeData([1, 0]), "failures must be greater than zero, but value 2"),
        (lambda: LifeData([1], [math.nan]), "survivors must be finite"),
        (lambda: LifeData([1], [-1]), "survivors must be zero or more"),
        (lambda: LifeData(["soon"]), "list of numbers"),
        (lambda: LifeData(failed_between=[(3, 2)]), "no earlier than its start"),
        (lambda: LifeData(failed_between=[(1, 2, 3)]), "pairs"),
        (lambda: LifeData.from_times([0, 2]), "time of failure must be greater than zero"),
        (lambda: LifeData.from_times([1, 2], failed=[1, 2]), "true or false"),
        (lambda: LifeData.from_times([1, 2], failed=[1]), "2 row"),
        (lambda: LifeData.from_times([1, 2], counts=[1, 0.5]), "whole numbers"),
        (lambda: LifeData.from_bounds([2], [1]), "at least as large"),
        (lambda: LifeData.from_bounds([2], [math.nan]), "upper must be"),
        (lambda: LifeData.from_bounds([2], [3, 4]), "upper has 2"),
        (lambda: LifePrior(guess=0), "guess must be greater than zero"),
        (lambda: LifePrior(shape_range=(5, 1)), "lower first"),
        (lambda: LifePrior(shape_range=(1, 1e9)), "within"),
        (lambda: LifePrior(life_range=(1, 2), life_fraction=10), "write 0.1"),
        (lambda: fit_life([1, 2, 3]), "must be LifeData"),
        (lambda: fit_life(LifeData([1, 2]), "gamma"), "'lognormal'"),
        (lambda: life_posterior(LifeData([1, 2]), "weibull", 1200), "must be a LifePrior"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_bundled_sets_have_their_published_sizes():
    assert (generator_fans().n_units, generator_fans().n_failures) == (70, 12)
    assert (turbine_cracks().n_units, turbine_cracks().n_survivors) == (167, 73)


def test_positions_follow_johnsons_recursion_unit_by_unit():
    rng = np.random.default_rng(1)
    times, failed = rng.integers(1, 15, 40), rng.random(40) < 0.6
    rank, ranks = 0.0, {}
    for place, (time, survived) in enumerate(sorted(zip(times, ~failed, strict=True))):
        if not survived:
            rank += (41 - rank) / (41 - place)
            ranks.setdefault(time, []).append(rank)
    positions = plotting_positions(LifeData.from_times(times, failed=failed))
    assert positions.time.tolist() == list(ranks)
    expected = [(np.mean(tied) - 0.3) / 40.4 for tied in ranks.values()]
    assert positions.probability.tolist() == pytest.approx(expected)


def test_common_inspections_give_the_observed_fractions():
    cracked = np.cumsum([5, 16, 12, 18, 18, 2, 6, 17]) / 167
    assert plotting_positions(turbine_cracks()).probability.tolist() == pytest.approx(cracked)


def test_single_inspections_give_the_isotonic_fractions():
    rng = np.random.default_rng(2)
    ages = np.sort(rng.uniform(0.1, 2, 300))
    failed = rng.weibull(2, 300) < ages
    data = LifeData.from_bounds(np.where(failed, 0, ages), np.where(failed, ages, np.inf))
    positions = plotting_positions(data)
    expected = optimize.isotonic_regression(failed).x[np.searchsorted(ages, positions.time)]
    assert len(positions) > 5
    assert positions.probability.tolist() == pytest.approx(expected, abs=1e-5)


def test_a_narrow_interval_among_failures_gives_kaplan_meier():
    data = LifeData([1, 3, 6], [2, 4, 7], failed_between=[(4.9, 5)])
    steps = stats.ecdf(stats.CensoredData([1, 3, 5, 6], right=[2, 4, 7])).cdf.evaluate
    middles = (steps([1, 3, 5, 6]) + steps([0, 2, 5, 5.5])) / 2
    assert plotting_positions(data).probability.tolist() == pytest.approx(middles, abs=1e-6)


def test_no_failures_give_no_positions():
    assert plotting_positions(LifeData(survivors=[1, 2])).empty
