import io

import numpy as np
import pytest
from scipy import stats

from relbayes.betalike import approximate, logistic_posterior, poisson_posterior, renewal_exactly
from relbayes.errors import ConvergenceError, InputError
from relbayes.explorers.betalike import (
    logistic_explorer,
    maxent_explorer,
    mission_explorer,
    poisson_explorer,
    renewal_explorer,
)
from relbayes.plots.betalike import (
    plot_approximation,
    plot_counts,
    plot_density,
    plot_logistic,
    plot_rate,
)


def curve(figure, label, panel=0):
    lines = figure.axes[panel].lines
    return next(line for line in lines if line.get_label() == label).get_data()


def band(figure, x):
    outline = figure.axes[0].collections[0].get_paths()[0].vertices
    return np.unique(outline[outline[:, 0] == x, 1])


def test_the_logistic_band_holds_the_quantiles(shuttle):
    figure = plot_logistic(shuttle, at=31, confidence=0.8)
    x, median = curve(figure, "median")
    for i in 50, 170, 205, 250:
        low, middle, high = shuttle.probability(x[i]).ppf([0.1, 0.5, 0.9])
        assert [*band(figure, x[i]), median[i]] == pytest.approx([low, high, middle], abs=0.01)
    assert curve(figure, "asked about")[0] == [31, 31]


def test_the_rate_plot_holds_other_predictors_where_asked():
    predictors = {"load": [1, 2, 3, 1, 2, 3], "wet": [0, 0, 0, 1, 1, 1]}
    posterior = poisson_posterior([2, 3, 6, 5, 9, 20], predictors, exposure=2)
    figure = plot_rate(posterior, at=[2, 1], label="leaks a year")
    x, median = curve(figure, "median")
    assert median[100] == pytest.approx(posterior.rate([x[100], 1]).median(), rel=0.01)
    assert figure.axes[0].get_ylabel() == "leaks a year"


@pytest.mark.parametrize(
    ("r", "scale", "label"),
    [(3 * 10**8, "linear", "θ"), (0, "log", "θ"), (10**9, "log", "1 − θ")],
)
def test_a_density_gets_an_axis_on_which_its_area_is_one(r, scale, label):
    theta = logistic_posterior(r, trials=10**9, prior=(0.3, 0.3)).probability()
    ax = plot_density(theta, label="θ").axes[0]
    x, density = ax.lines[0].get_data()
    assert (ax.get_xscale(), ax.get_xlabel()) == (scale, label)
    assert np.trapezoid(density, np.log10(x) if scale == "log" else x) == pytest.approx(1, abs=0.01)


def test_the_approximation_plot_shows_the_reported_gap(seals):
    rough = approximate(seals.more_than(2, period=3))
    exact, maxent = (curve(plot_approximation(rough), name, 1)[1] for name in ("exact", "MaxEnt"))
    assert np.abs(exact - maxent).max() == pytest.approx(rough.error, rel=0.01)


def test_mean_poisson_counts_are_negative_binomial(seals):
    counts, means = curve(plot_counts(seals, period=3), "mean")
    assert means == pytest.approx(stats.nbinom.pmf(counts, 5, 12 / 15))
    assert sum(means) > 0.95


def test_renewal_counts_start_with_the_reliability(six_waits):
    counts, means = curve(plot_counts(six_waits, period=500), "mean")
    assert (counts[0], means[0]) == pytest.approx((0, 0.861124), abs=1e-6)


def test_users_names_are_not_typeset():
    name = r"_cost $\bad$"
    posterior = logistic_posterior([0, 1, 0, 1], {name: [1, 2, 3, 4]})
    for figure in plot_logistic(posterior), plot_density({name: stats.beta(2, 3)}, label=name):
        figure.savefig(io.BytesIO(), dpi=30)
        assert figure.axes[0].get_xlabel().endswith(r"_cost \$\bad\$")


def test_what_cannot_be_plotted_is_explained(seals, six_waits):
    with pytest.raises(InputError, match="no predictor to plot against"):
        plot_rate(seals)
    with pytest.raises(InputError, match="never varies"):
        plot_logistic(logistic_posterior([0, 1], [5, 5]))
    with pytest.raises(InputError, match="needs a distribution"):
        plot_density(seals)
    with pytest.raises(InputError, match="takes no at="):
        plot_counts(six_waits, period=1, at=3)


def test_explorers_open_on_the_reference_cases():
    assert "mean 0.770, 90% interval 0.451 to 0.975" in logistic_explorer().reading
    assert "mean 0.328, 90% interval 0.223 to 0.368" in poisson_explorer().reading
    mission = mission_explorer()
    assert "Exponential: mean 0.746" in mission.reading and "Weibull: mean 0.861" in mission.reading
    assert "Weibull: mean 0.828" in mission.set(guessed=False).reading


def test_the_maxent_explorer_finds_the_normal_and_names_an_impossible_setting():
    explorer = maxent_explorer().set(skewness=0, kurtosis=3)
    figure = explorer.figure()
    assert curve(figure, "MaxEnt")[1] == pytest.approx(curve(figure, "normal")[1], abs=1e-6)
    assert "must exceed skewness² + 1 = 5" in explorer.set(skewness=2).reading


def test_explorers_keep_the_exact_answer_where_maxent_fails(monkeypatch):
    def fail(theta):  # Whether the rarest setting converges turns on rounding.
        raise ConvergenceError("No MaxEnt density could be verified.")

    monkeypatch.setattr("relbayes.explorers.betalike.approximate", fail)
    rare = poisson_explorer().set(period=1, events=6, question="more than m")
    assert rare.picture and "too heavy for a MaxEnt density" in rare.reading
    bursts = renewal_explorer().set(shape=0.5)
    assert "MaxEnt route fails" in bursts.reading
    tops = [bar[1, 1] for bar in bursts.figure().axes[0].collections[0].get_segments()]
    assert tops[2] == pytest.approx(renewal_exactly(2, period=3, shape=0.5, rate=2))
