"""Distributions of life, against closed forms, adaptive quadrature and simulation."""

import numpy as np
import pytest
from scipy import integrate, stats

from relbayes.errors import ApproximationWarning, InputError, NotIdentifiedError
from relbayes.fatigue import MODELS, SNCurve, SNData, SNLikelihood, SNModel
from tests.fatigue import adaptive

VALUES = {"A1": 6.5, "A2": -1.5, "A3": 38, "mu_f": 1.6, "sigma_f": 0.04, "q": 0.5, "tau": 0.15}
VALUES |= {"B1": 2.5, "B2": -2}
PAIRS = ["IIa", "IIb", "II-sev-normal", "II-normal-sev"]


def example(name, **changes):
    return SNCurve(name, {key: (VALUES | changes)[key] for key in MODELS[name].parameter_names()})


def test_a_fixed_limit_gives_lognormal_and_weibull_lives():
    median, spread, lives = 10**6.5 * 12**-1.5, 0.15 * np.log(10), np.array([2e4, 8e4, 2e5])
    laws = {
        "Ia": stats.lognorm(spread, scale=median),
        "I-sev": stats.weibull_min(1 / spread, scale=median),
        "Ib": stats.lognorm(10**2.5 / 50**2 * np.log(10), scale=median),
    }
    for name, law in laws.items():
        curve = example(name)
        for method in "pdf", "cdf", "sf":
            expected = getattr(law, method)(lives)
            assert getattr(curve, method)(lives, 50) == pytest.approx(expected, rel=1e-10)
        assert curve.life_quantile(50, 0.05) == pytest.approx(law.ppf(0.05))


@pytest.mark.parametrize("name", PAIRS)
def test_a_random_limit_matches_adaptive_quadrature_at_extreme_parameters(name):
    model, rng = MODELS[name], np.random.default_rng(0)
    for _ in range(40):
        slope, sigma_f, tau = 10 ** rng.uniform([0, -4, -3], [1.1, -0.7, 0])
        p = {"A1": 6 + slope, "A2": -slope, "mu_f": 1.6, "sigma_f": sigma_f, "tau": tau}
        stress, curve = rng.uniform(41, 100), SNCurve(name, p)
        share = rng.choice([1e-6, 0.1, 0.5, 0.99]) * curve.ever_fails(stress)
        life = curve.life_quantile(stress, share)
        data = SNData([stress] * 2, [life] * 2, runout=[0, 1])
        expected = [
            adaptive.specimen(model.life, model.limit, p, stress, np.log10(life), runout)
            for runout in (False, True)
        ]
        ours = SNLikelihood(data, name).pointwise(list(p.values()))
        assert ours == pytest.approx(np.log(expected), abs=1e-6)
        assert expected[1] == pytest.approx(1 - share, abs=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_density_cdf_quantiles_and_simulation_agree(name):
    curve, stress, ratio = example(name), 32, -1
    shares = np.array([1e-5, 0.05, 0.5, 0.8])
    lives = curve.life_quantile(stress, shares, ratio=ratio)
    assert curve.cdf(lives, stress, ratio=ratio) == pytest.approx(shares, rel=1e-6)
    assert curve.sf(lives, stress, ratio=ratio) == pytest.approx(1 - shares, abs=1e-7)
    strengths = curve.strength_quantile(lives[1:], shares[1:], ratio=ratio)
    assert strengths == pytest.approx(stress, rel=1e-6)

    grid = np.geomspace(lives[1], lives[3], 401)
    area = integrate.simpson(curve.pdf(grid, stress, ratio=ratio), x=grid)
    assert area == pytest.approx(0.75, abs=1e-5)

    tests = curve.simulate(np.full(40_000, stress), ratio=ratio, runout_at=lives[3], rng=1)
    assert np.mean(tests.cycles[:, None] < lives, axis=0) == pytest.approx(shares, abs=0.01)
    assert tests.runout.mean() == pytest.approx(0.2, abs=0.01)


def test_a_strength_on_a_curve_that_bends_back_comes_with_a_warning():
    curve = example("Ib", B1=7.3, B2=-4.5)
    with pytest.warns(ApproximationWarning, match="at some lower stresses"):
        strength = curve.strength_quantile(12_000, 0.05)
    assert curve.cdf(12_000, strength) == pytest.approx(0.05)
    assert strength > 60
    assert curve.cdf(12_000, 43) > 0.06


def test_a_life_quantile_is_infinite_where_too_few_ever_fail():
    curve, middle = example("IIa"), 10**1.6
    assert curve.ever_fails(middle) == pytest.approx(0.5)
    assert list(np.isinf(curve.life_quantile(middle, [0.49, 0.51]))) == [False, True]
    fixed = example("Ia")
    assert (fixed.life_quantile(37, 1e-9), fixed.cdf(1e99, 37), fixed.sf(1e99, 37)) == (
        np.inf,
        0,
        1,
    )


def test_a_random_limit_with_no_spread_is_a_fixed_one():
    narrow, lives = example("IIb", mu_f=np.log10(38), sigma_f=1e-7), [2e4, 8e4, 2e5]
    assert narrow.cdf(lives, 50) == pytest.approx(example("I-sev").cdf(lives, 50), rel=1e-4)


@pytest.mark.parametrize("name", ["IIa", "IIb"])
def test_the_limit_distribution_is_that_of_who_ever_fails(name):
    curve = example(name)
    law = curve.limit_distribution()
    assert law.cdf([35, 42]) == pytest.approx(curve.ever_fails([35, 42]))
    assert curve.limit_quantile(0.1, ratio=-3) == pytest.approx(law.ppf(0.1) / 2)


def test_a_curve_without_q_refuses_another_ratio():
    curve = SNCurve("Ia", {"A1": 9, "A2": -2, "A3": 30, "tau": 0.2}, tested_ratio=-1)
    assert curve.life_quantile(130, ratio=-1) == pytest.approx(1e5)
    with pytest.raises(NotIdentifiedError, match="one cycle ratio"):
        curve.life_quantile(130, ratio=0.1)


def test_the_likelihood_is_zero_at_impossible_values(small):
    good, likelihood = [9, -2, 30, 0.25], SNLikelihood(small, "Ia")
    bad = [[9, 2, 30, 0.25], [9, -2, -1, 0.25], [9, -2, 60, 0.25], [9, -2, 30, 0], [np.nan] * 4]
    values = likelihood([good, *bad])
    assert values[0] == pytest.approx(likelihood.pointwise(good).sum())
    assert np.isneginf(values[1:]).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SNModel.named("III"), "The models are Ia, Ib"),
        (lambda: SNModel(life="weibull"), "'normal', 'sev'"),
        (lambda: SNCurve("Ia", {"A1": 1}), "has the parameters A1, A2, A3"),
        (lambda: example("Ia", A2=1), "A2 must be negative"),
        (lambda: example("IIa", tau=0), "tau must be greater than zero"),
        (lambda: example("Ia").life_quantile(50, 5), "For 5%, write 0.05"),
        (lambda: example("Ia").cdf(-1, 50), "cycles must be greater than zero"),
        (lambda: example("Ia").limit_distribution(), "the one limit A3"),
        (lambda: SNLikelihood(SNData([1], [1]), "Ia")([1, 2]), "takes 4 values"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
