"""The low-cycle fatigue case of He et al. (2021), against values computed independently."""

import numpy as np
import pytest
from scipy import stats

from relbayes.data import e739_specimens
from relbayes.errors import DataWarning, InputError
from relbayes.inference import metropolis, simulate_coverage
from relbayes.regression import (
    PowerPrior,
    ScatterPrior,
    compare_priors,
    fit_least_squares,
    linear_posterior,
    strain_life_posterior,
    winner_map,
)

DATA = e739_specimens()
X, Y = np.log(DATA.strain), np.log(DATA.cycles)


@pytest.mark.parametrize(
    ("dropped", "line", "lives"),
    [
        ([], (-0.563529, -1.451440, 0.415491), "96.07 404.52 873.87 1400.27 1920.40 2406.72"),
        ([6], (-0.528696, -1.440800, 0.363829), "5.163 119.80 467.44 969.44 1515.10 2043.41"),
    ],
)
def test_the_line_and_the_life_at_one_in_100_000(dropped, line, lives):
    data = DATA.drop(dropped)
    for q, expected in enumerate(lives.split()):
        fit = strain_life_posterior(
            data.strain, data.cycles, prior=PowerPrior(q=q, measure="variance")
        )
        assert (*fit.posterior.location, fit.classical.sse) == pytest.approx(line, abs=5e-7)
        life = fit.life(0.001, failure_probability=1e-5)
        assert f"{life:.{len(expected.split('.')[1])}f}" == expected


@pytest.mark.parametrize(
    ("measure", "low", "expected"),
    [
        ("sigma", 0.1, [-6.42861, -4.36971, -3.75856, -3.93025, -4.31744, -4.76688]),
        ("sigma", 0.01, [-6.43766, -4.77518, -6.07019, -8.53552, -11.22519, -13.97720]),
        ("variance", 0.01, [-9.24228, -6.43766, -4.77518, -6.07019, -8.53552, -11.22519]),
    ],
)
def test_the_winning_q_depends_on_the_range(measure, low, expected):
    comparison = compare_priors(X, Y, measure=measure, sigma_range=(low, 10), held_out=6)
    assert comparison.scores()["combined"].tolist() == pytest.approx(expected, abs=5e-6)
    assert comparison.best() == comparison.best(method="laplace") == np.argmax(expected)
    assert comparison.bayes_factors().loc[2, 0] == pytest.approx(
        np.exp(expected[2] - expected[0]), rel=2e-5
    )
    winners = winner_map(X, Y, measure=measure, lows=[low, 20], highs=[10]).winners
    assert winners[0, 0] == np.argmax(expected)
    assert np.isnan(winners[1, 0])


def test_the_comparison_says_when_the_range_decides():
    comparison = compare_priors(X, Y, measure="sigma", sigma_range=(0.1, 10))
    assert "from 0.01 to 10, q = 1 would win" in repr(comparison)


def test_only_q_2_over_the_variance_is_least_squares():
    strains = np.geomspace(1e-4, 1e-1, 7)
    classical = fit_least_squares(X, Y).prediction_bounds(
        np.log(strains), confidence=1 - 1e-5, side="lower"
    )[0]

    def life(q, measure, **options):
        fit = strain_life_posterior(
            DATA.strain, DATA.cycles, prior=PowerPrior(q=q, measure=measure)
        )
        return np.log(fit.life(strains, failure_probability=1e-5, extrapolate=True, **options))

    assert life(2, "variance") == pytest.approx(classical, abs=1e-9)
    assert life(5, "sigma", method="least_squares") == pytest.approx(classical, abs=1e-9)
    assert np.all(life(0, "variance") < classical)
    assert np.all(life(2, "sigma") > classical)


def test_metropolis_agrees_with_the_closed_form():
    posterior = linear_posterior(X, Y, prior=PowerPrior(q=2, measure="sigma"))
    names = [*posterior.names, "sigma"]
    draws = metropolis(
        posterior.log_density, [0, -1.4, 0.3], names=names, chains=32, draws=2000, rng=1
    )
    for name, exact in {**posterior.coefficients, "sigma": posterior.sigma}.items():
        for level in (0.05, 0.5, 0.95):
            error = np.quantile(draws[name], level) - exact.ppf(level)
            assert abs(error) < 4 * draws.mcse(level)[name]


def test_the_actual_failure_probability_matches_simulation():
    prior = PowerPrior(q=5, measure="sigma")
    strain = np.array([0.01, 0.005, 0.002, 0.001])

    def campaign(rng):
        lives = rng.lognormal(-1.4 * np.log([*strain, 0.003]), 0.3)
        return lives[:-1], lives[-1]

    def life(cycles):
        return strain_life_posterior(strain, cycles, prior=prior).life(
            0.003, failure_probability=0.05
        )

    found = simulate_coverage(life, campaign, truth=None, repeats=1000, rng=2)
    fit = strain_life_posterior(strain, [600, 1700, 7000, 15000], prior=prior)
    assert abs(1 - found.estimate - fit.actual_failure_probability(0.05)) < 3 * found.standard_error
    assert fit.actual_failure_probability(0.05) > 0.15


def test_a_confidence_level_gives_the_posterior_quantile_of_the_true_life():
    fit = strain_life_posterior(DATA.strain, DATA.cycles)
    a0, a1, sigma = fit.posterior.sample(100_000, rng=3).points.T
    true_lives = np.exp(a0 + a1 * np.log(0.001) + stats.norm.ppf(0.01) * sigma)
    bound = fit.life(0.001, failure_probability=0.01, confidence=0.9)
    assert np.mean(true_lives > bound) == pytest.approx(0.9, abs=0.003)


def test_extrapolation_warns_and_bad_input_is_named():
    fit = strain_life_posterior(DATA.strain, DATA.cycles, prior=ScatterPrior(sigma=0.3, dof=5))
    with pytest.warns(DataWarning, match="0.00053 to 0.01636"):
        fit.life(1e-4, failure_probability=0.01)
    with pytest.raises(InputError, match="true σ"):
        fit.actual_failure_probability(0.01)
    with pytest.raises(InputError, match="cycles must be greater than zero, but value 2"):
        strain_life_posterior([1, 2, 3], [5, 0, 1])
    with pytest.raises(InputError, match="3 strains but 2 lives"):
        strain_life_posterior([1, 2, 3], [5, 1])
