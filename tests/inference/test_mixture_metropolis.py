"""The default sampler and the evidence, on densities whose integrals are known."""

import math

import numpy as np
import pytest
from scipy import stats

from relbayes.errors import ConvergenceWarning, InputError
from relbayes.inference import (
    Draws,
    bayes_factor,
    importance_evidence,
    laplace_metropolis,
    mixture_metropolis,
)
from relbayes.inference.mixture import fit_mixture


def banana(x):
    return stats.norm.logpdf(x[:, 0]) + stats.norm.logpdf(x[:, 1], x[:, 0] ** 2, 0.3)


def funnel(x):
    return stats.norm.logpdf(x[:, 0]) + stats.norm.logpdf(x[:, 1], 0, np.exp(x[:, 0] / 2))


def walled(x):
    return stats.expon.logpdf(x[:, 0]) + stats.uniform.logpdf(x[:, 1])


def odd_units(x):
    return stats.norm.logpdf(x, [1e-9, 1e9], [1e-10, 1e7]).sum(axis=1)


@pytest.mark.parametrize(
    ("density", "start", "mean", "sd"),
    [
        (banana, [0.5, 0.5], [0, 1], [1, math.sqrt(2.09)]),
        (funnel, [0.5, 0.5], [0, 0], [1, math.exp(0.25)]),
        (walled, [0.5, 0.5], [1, 0.5], [1, 12**-0.5]),
        (odd_units, [1.1e-9, 1.01e9], [1e-9, 1e9], [1e-10, 1e7]),
    ],
)
def test_moments_and_evidence_of_awkward_shapes(density, start, mean, sd):
    draws = mixture_metropolis(lambda x: density(x) - 700, start, rng=1)
    assert np.all(np.abs(draws.points.mean(axis=0) - mean) < 0.07 * np.array(sd))
    assert draws.points.std(axis=0) / sd == pytest.approx([1, 1], abs=0.1)
    assert abs(draws.evidence.log + 700) < 4 * draws.evidence.error < 0.05


def test_two_summits_get_their_shares_if_the_start_covers_both():
    def density(x):
        return np.log(0.3 * stats.norm.pdf(x[:, 0], -6) + 0.7 * stats.norm.pdf(x[:, 0], 6))

    draws = mixture_metropolis(density, np.linspace(-9, 9, 600)[:, None], rng=1)
    assert np.mean(draws.points < 0) == pytest.approx(0.3, abs=0.025)


def test_a_wrong_rough_density_does_not_bias_the_draws():
    draws = mixture_metropolis(
        lambda x: stats.norm.logpdf(x[:, 0]),
        [0.1],
        rough=lambda x: stats.norm.logpdf(x[:, 0], 1, 1.5),
        transform=np.exp,
        names=["lognormal"],
        rng=1,
    )
    assert np.median(draws["lognormal"]) == pytest.approx(1, abs=0.07)
    assert draws.evidence.log == pytest.approx(0, abs=0.05)


def test_the_stated_error_of_the_evidence_is_its_scatter():
    cloud = np.random.default_rng(0).random((400, 2))
    runs = [mixture_metropolis(walled, cloud, draws=500, check=False, rng=n) for n in range(25)]
    logs, errors = np.array([run.evidence for run in runs]).T
    assert 0.6 < np.sqrt(np.mean((logs / errors) ** 2)) < 1.5


def test_too_few_draws_are_reported():
    with pytest.warns(ConvergenceWarning, match="Ask for more draws"):
        mixture_metropolis(walled, [0.5, 0.5], draws=100, rng=1)


@pytest.mark.parametrize(
    ("start", "message"), [([-1, 0.5], "zero at the start"), ([np.nan, 0], "finite"), ("a", "list")]
)
def test_a_bad_start_is_named(start, message):
    with pytest.raises(InputError, match=message):
        mixture_metropolis(walled, start)


def test_the_mixture_is_the_student_t_mixture_that_it_draws_from():
    rng = np.random.default_rng(1)
    points = rng.standard_normal((500, 2)) @ [[1, 0.8], [0, 0.5]]
    mixture = fit_mixture(points, rng.random(500), 3, rng)
    parts = zip(mixture.shares, mixture.centres, mixture.factors, strict=True)
    expected = sum(w * stats.multivariate_t(m, f @ f.T, df=6).pdf(points) for w, m, f in parts)
    assert np.exp(mixture.log_density(points)) == pytest.approx(expected)
    drawn = mixture.sample(40_000, rng)
    target = stats.multivariate_normal(cov=np.cov(points.T))
    evidence = importance_evidence(target.logpdf(drawn) - mixture.log_density(drawn))
    assert abs(evidence.log) < 4 * evidence.error < 0.02


def test_importance_evidence_counts_draws_outside_the_support():
    assert importance_evidence([900, -np.inf]) == pytest.approx((900 - math.log(2), 1))
    with pytest.raises(InputError, match="one finite"):
        importance_evidence([-np.inf, -np.inf])


def test_laplace_metropolis_is_exact_for_a_normal_posterior():
    law = stats.multivariate_normal([1, 2], [[4, 1.8], [1.8, 1]])
    draws = Draws(law.rvs((4, 5000), random_state=1), ("a", "b"))
    assert laplace_metropolis(law.logpdf(draws.points) - 7, draws) == pytest.approx(-7, abs=0.02)
    with pytest.raises(InputError, match="too alike"):
        laplace_metropolis([0] * 4, Draws(np.ones((1, 4, 1)), ("a",)))


def test_an_overwhelming_bayes_factor_is_infinite():
    assert (bayes_factor(0, against=-1000), bayes_factor(-1000, against=0)) == (math.inf, 0)
