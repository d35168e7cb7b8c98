import math

import numpy as np
import pytest
from scipy import stats

from relbayes.errors import ConvergenceWarning, InputError
from relbayes.inference import metropolis


def standard_normal(x):
    return -0.5 * (x**2).sum(axis=1)


def test_tuning_copes_with_correlation_and_wild_units():
    units = np.array([1e-20, 1e8])
    normal = stats.multivariate_normal([5, -3], [[1, 0.99], [0.99, 1]])
    draws = metropolis(lambda x: np.atleast_1d(normal.logpdf(x / units)), [4, -2] * units, rng=1)
    points = draws.points / units
    assert np.all(np.abs(points.mean(axis=0) - [5, -3]) < 4 * draws.mcse() / units)
    assert np.cov(points.T) == pytest.approx(normal.cov, rel=0.08)
    assert draws.ess().min() > 3000


def test_a_start_on_the_edge_of_a_bounded_density_gives_its_quantiles():
    draws = metropolis(lambda x: np.where(x[:, 0] >= 0, -x[:, 0], -np.inf), [0.0], rng=2)
    for level in (0.05, 0.5, 0.95):
        error = np.quantile(draws["x1"], level) - stats.expon.ppf(level)
        assert abs(error) < 4 * draws.mcse(level)["x1"]


@pytest.mark.parametrize("step", [2.0, [2.0], [[4.0]]])
def test_a_given_step_has_the_acceptance_rate_of_theory(step):
    draws = metropolis(standard_normal, [0.0], step=step, draws=2000, chains=32, rng=3)
    assert draws.acceptance == pytest.approx(2 / math.pi * math.atan(2 / 2.0), abs=0.01)


def test_chains_stuck_in_different_modes_warn():
    def two_modes(x):
        return -0.5 * (np.abs(x[:, 0]) - 30) ** 2

    with pytest.warns(ConvergenceWarning, match="disagree on x1"):
        draws = metropolis(two_modes, [[-30.0], [30.0]], step=1.0, draws=500, rng=4)
    assert not draws.converged
    assert "cannot be trusted" in repr(draws)


def test_the_seed_fixes_the_draws():
    first, second = (
        metropolis(standard_normal, [0, 0], draws=20, warmup=60, check=False, rng=5) for _ in "ab"
    )
    assert first.chains.shape == (8, 20, 2)
    assert np.array_equal(first.chains, second.chains)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step": 0}, "greater than zero"),
        ({"step": [1, 1, 1]}, "1 or 2 values"),
        ({"step": [[1, 2], [2, 1]]}, "positive definite"),
        ({"draws": 0}, "draws must"),
        ({"chains": 3}, "2 rows"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        metropolis(standard_normal, [[0, 0], [1, 1]], **options)
