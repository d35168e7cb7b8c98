"""The derived updates, against He et al. (2021) and the numeric packages' own formulas."""

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

from relbayes import symbolic, updating
from relbayes.errors import ConvergenceError, InputError
from relbayes.symbolic import nig_check

SAMPLE = np.array([7.1, 9.4, 6.2, 8.8])


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("binomial", {"a": 2, "b": 38, "n": 20, "r": 4}, [6, 54]),
        ("poisson", {"alpha": 0.5, "beta": 100, "T": 900, "r": 2}, [2.5, 1000]),
        ("exponential", {"alpha": 0.5, "beta": 100, "T": 900, "n": 3}, [3.5, 1000]),
        ("normal-mean", {"m": 800, "w": 2, "n": 3, "xbar": 775}, [785, 5]),
        ("lognormal", {"m": 8, "w": 1, "n": 3, "ybar": 4}, [5, 4]),
    ],
)
def test_updates_of_one_parameter(name, values, expected):
    assert symbolic.conjugate_update(name).to_numpy()(**values).ravel() == pytest.approx(expected)


def test_three_roads_to_the_normal_update_agree():
    after = updating.NormalMeanSigma(location=6, weight=2, scatter=1.5, dof=4).update(SAMPLE)
    expected = [after.location, after.weight, after.dof / 2, after.dof * after.scatter**2 / 2]
    scalar = symbolic.conjugate_update("normal").to_numpy()
    summaries = {"n": 4, "xbar": SAMPLE.mean(), "SSE": 4 * SAMPLE.var()}
    assert scalar(6, 2, 2, 4.5, **summaries).ravel() == pytest.approx(expected)
    matrix = symbolic.nig_update().to_numpy()(np.ones((4, 1)), SAMPLE, [6], [[2]], 2, 4.5)
    assert [np.ravel(value)[0] for value in matrix.values()] == pytest.approx(expected)


def test_the_order_of_updates_does_not_matter():
    rng, update = np.random.default_rng(2), symbolic.nig_update().to_numpy()
    X, y = rng.normal(size=(9, 3)), rng.normal(size=9)
    prior = {"m": [1, 0, -1], "Lambda": np.eye(3), "alpha": 1, "beta": 2}
    staged = update(X[:4], y[:4], **update(X[4:], y[4:], **prior))
    for name, value in update(X, y, **prior).items():
        assert staged[name] == pytest.approx(value)


def test_a_large_offset_does_not_cost_the_sum_of_squares():
    result = symbolic.nig_update().to_numpy()(np.ones((4, 1)), SAMPLE + 1e9, [0], [[0]], 0, 0)
    assert result["beta"] == pytest.approx(2 * SAMPLE.var(), rel=1e-6)


@pytest.mark.parametrize("q", range(6))
def test_table_1_of_he_et_al(q):
    row = symbolic.nig_table(measure="variance").rows[q]
    n, k = row.arguments
    assert sp.expand(row.alpha - (-k + q - 2) / 2) == 0
    assert sp.expand(row.posterior["alpha"] - (n - k + q - 2) / 2) == 0
    assert str(row.posterior["beta"]) == "SSE/2"
    assert row.proper_if.subs({k: 7, n: 10 - q})
    assert not row.proper_if.subs({k: 7, n: 9 - q})


@pytest.mark.parametrize(("measure", "extra"), [("sigma", 0), ("variance", 1)])
@pytest.mark.parametrize("q", [1, 2.5])
def test_the_limit_gives_the_posterior_of_the_power_prior(q, measure, extra):
    def marginal(mu):
        squares = ((SAMPLE - mu) ** 2).sum()
        return integrate.quad(
            lambda s: s ** (extra - q - 4) * np.exp(-squares / 2 / s**2), 0, np.inf
        )

    nu = symbolic.nig_limit(measure=measure).to_numpy()(n=4, k=1, q=q)
    student = stats.t(nu, SAMPLE.mean(), np.sqrt(SAMPLE.var() / nu))
    assert marginal(11)[0] / marginal(8)[0] == pytest.approx(student.pdf(11) / student.pdf(8))


def test_the_numerical_check_catches_a_wrong_update():
    update = symbolic.nig_update().to_numpy()
    with pytest.raises(ConvergenceError):
        nig_check.check_update(lambda *values: update(*values) | {"alpha": 4.81})


def test_bad_input():
    update = symbolic.nig_update().to_numpy()
    with pytest.raises(InputError, match="measure"):
        symbolic.nig_limit(2, measure="precision")
    with pytest.raises(InputError, match="4 by 1"):
        update(np.ones((3, 1)), SAMPLE, [0], [[1]], 1, 1)
    with pytest.raises(InputError, match="singular"):
        update(np.ones((4, 2)), SAMPLE, [0, 0], np.zeros((2, 2)), 1, 1)
    with pytest.raises(InputError, match="negative"):
        update(np.ones((4, 1)), SAMPLE, [0], [[-1]], 1, 1)
