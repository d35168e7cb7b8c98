"""Maximum likelihood and least squares, against general optimisers and degenerate designs."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from relbayes.data import simulated_sn_specimens, simulated_sn_truth
from relbayes.errors import (
    ApproximationWarning,
    BoundaryWarning,
    ConvergenceWarning,
    InputError,
    NoMaximumError,
    NotIdentifiedError,
    NotIdentifiedWarning,
)
from relbayes.fatigue import SNCurve, SNData, SNLikelihood, compare_sn_fits, fit_logarithmic, fit_sn

STRESS = np.repeat([35.0, 40, 50, 70], 3)
EXACT = 1e9 / (STRESS - 30) ** 2
SCATTER = 10 ** np.tile([-0.2, 0, 0.2], 4)


def loglik_by_hand(p, data):
    gap = np.maximum(data.stress - p[2], 1e-300)
    law, u = stats.norm(p[0] + p[1] * np.log10(gap), p[3]), np.log10(data.cycles)
    return np.where(data.runout, law.logsf(u), law.logpdf(u)).sum()


def test_estimates_errors_and_criteria_match_a_fit_by_hand(small):
    fit = fit_sn(small)
    options = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 4000}
    found = optimize.minimize(
        lambda p: -loglik_by_hand(p, small),
        [9, -2, 30, 0.25],
        method="Nelder-Mead",
        options=options,
    )
    assert list(fit.parameters.values()) == pytest.approx(found.x, rel=1e-4)
    assert fit.loglik == pytest.approx(-found.fun, abs=1e-7)

    def bend(one, other):
        signs = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
        return sum(a * b * loglik_by_hand(found.x + a * one + b * other, small) for a, b in signs)

    steps = 1e-4 * np.eye(4)
    information = np.array([[-bend(one, other) / 4e-8 for one in steps] for other in steps])
    errors = np.sqrt(np.diag(np.linalg.inv(information)))
    assert list(fit.standard_errors.values()) == pytest.approx(errors, rel=1e-3)
    expected = 2 * found.fun + np.array([8, 4 * math.log(18), 8 + 40 / 13])
    assert [fit.aic, fit.bic, fit.aicc] == pytest.approx(expected)


def test_only_significant_runouts_affect_a_fixed_limit(small):
    fit = fit_sn(small)
    more = SNData([*small.stress, 10], [*small.cycles, 5e7], runout=[*small.runout, 1])
    again = fit_sn(more)
    assert again.significant_runouts == fit.significant_runouts == more.runouts - 1
    assert again.loglik == pytest.approx(fit.loglik, abs=1e-7)


def test_a_large_sample_recovers_the_truth(specimens):
    truth = simulated_sn_truth()
    plan = {"stress": np.tile(specimens.stress, 8), "ratio": np.tile(specimens.ratio, 8)}
    fit = fit_sn(truth.simulate(**plan, runout_at=2e7, rng=1), "IIb")
    for name, value in truth.parameters.items():
        assert abs(fit.parameters[name] - value) < 3 * fit.standard_errors[name] < abs(value) / 3


@pytest.mark.parametrize(("model", "seed"), [("Ib", 2016), ("Ib", 12), ("I-sev-varying", 1)])
def test_a_maximum_on_a_cusp_is_as_high_as_differential_evolution_finds(model, seed):
    data = simulated_sn_specimens(rng=seed)
    with pytest.warns(ApproximationWarning, match="on a cusp"):
        fit = fit_sn(data, model)
    likelihood = SNLikelihood(data, model)
    found = optimize.differential_evolution(
        lambda points: -np.maximum(likelihood(points.T), -1e9),
        [(5, 9), (-3, -0.5), (28, 42), (0.3, 0.7), (3, 11), (-7, -2)],
        recombination=0.95,
        tol=1e-7,
        vectorized=True,
        updating="deferred",
        polish=False,
        rng=1,
    )
    assert fit.loglik == pytest.approx(-found.fun, abs=1e-3)
    assert np.isnan(list(fit.standard_errors.values())).all()


@pytest.mark.parametrize("model", ["Ia", "IIb"])
@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_units_and_order_change_nothing(specimens, model, factor):
    data = specimens.take(np.arange(85)[::-1])
    scaled = SNData(
        data.stress * factor, data.cycles / factor, runout=data.runout, ratio=data.ratio
    )
    fit, again = fit_sn(specimens, model), fit_sn(scaled, model)
    assert again.loglik == pytest.approx(fit.loglik, abs=1e-6)
    life = fit.curve.life_quantile(50, 0.05)
    assert again.curve.life_quantile(50 * factor, 0.05) * factor == pytest.approx(life, rel=1e-4)


@pytest.mark.parametrize("model", ["Ia", "IIb"])
@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        (SNData(STRESS, EXACT, runout=[1] * 12), NoMaximumError, "No specimen failed"),
        (SNData([50] * 12, EXACT), NotIdentifiedError, "at 1 stress level"),
        (SNData(STRESS, EXACT, runout=STRESS < 45), NotIdentifiedError, "at 2 stress level"),
        (SNData([50] * 12, EXACT, ratio=[0, -1] * 6), NotIdentifiedError, "at 2 pairs of stress"),
        (SNData(STRESS[::3], EXACT[::3]), NotIdentifiedError, "4 failures are too few"),
        (SNData(STRESS, EXACT), NoMaximumError, "no scatter"),
        (SNData(STRESS, (EXACT * SCATTER)[::-1]), NoMaximumError, "does not fall"),
        (
            SNData([*STRESS, 20], [*EXACT, 1e8], runout=[0] * 12 + [1], ratio=[0] * 12 + [-1]),
            NotIdentifiedError,
            "q is not identified",
        ),
    ],
)
def test_a_design_with_no_maximum_is_refused_with_its_cause(model, data, error, message):
    with pytest.raises(error, match=message):
        fit_sn(data, model)


def test_one_ratio_drops_q_and_says_so(small):
    with pytest.warns(NotIdentifiedWarning, match="one cycle ratio"):
        fit = fit_sn(SNData(small.stress, small.cycles, runout=small.runout, ratio=-1))
    assert dict(fit.parameters) == dict(fit_sn(small).parameters)


def test_an_exponent_that_no_material_has_is_reported():
    truth = SNCurve("Ia", {"A1": 9, "A2": -2, "A3": 30, "q": -0.5, "tau": 0.1})
    ratio = np.tile([-1, 0, 0.5], 10)
    stress = np.repeat([28, 40, 50, 65, 90], 6) * (1 - ratio) ** 0.5
    with pytest.warns(NotIdentifiedWarning, match="q is .0.[45].*outside the range"):
        fit_sn(truth.simulate(stress, ratio=ratio, runout_at=1e8, rng=1))


def test_a_limit_with_no_runouts_near_it_is_called_an_extrapolation():
    with pytest.warns(NotIdentifiedWarning, match="no run-out lies near"):
        fit = fit_sn(SNData(STRESS, EXACT * SCATTER))
    assert fit.parameters["A3"] == pytest.approx(30, rel=1e-4)
    assert "Do not design to it" in repr(fit)


def test_a_curve_that_bends_the_wrong_way_has_no_limit():
    data = SNData(STRESS, 10 ** (7 - (STRESS / 50) ** 3) * SCATTER)
    with pytest.warns(BoundaryWarning, match="limit is zero"):
        fit = fit_sn(data)
    slope, intercept = np.polyfit(np.log10(STRESS), np.log10(data.cycles), 1)
    assert list(fit.parameters.values())[:3] == pytest.approx([intercept, slope, 0], rel=1e-4)
    assert fit.on_boundary == ("A3",)


@pytest.mark.parametrize("use_runouts", [False, True])
def test_the_logarithmic_fit_matches_curve_fit(specimens, use_runouts):
    rows = specimens.take(~specimens.runout | use_runouts)

    def mean(_, a1, a2, a3, q):
        return a1 + a2 * np.log10(np.maximum(rows.stress * (1 - rows.ratio) ** q - a3, 1e-9))

    u = np.log10(rows.cycles)
    best = optimize.curve_fit(mean, None, u, [8, -2, 25, 0.5], xtol=1e-12, ftol=1e-12)[0]
    e_std = math.sqrt(np.sum((u - mean(None, *best)) ** 2) / (len(rows) - 4))
    fit = fit_logarithmic(specimens, use_runouts=use_runouts)
    assert list(fit.summary().iloc[0]) == pytest.approx([*best, e_std], rel=1e-3)


def test_a_comparison_prefers_the_true_model(specimens):
    comparison = compare_sn_fits(specimens, ["Ia", "iib", "IIb"])
    assert list(comparison.summary()["parameters"].items()) == [("Ia", 5), ("IIb", 6)]
    assert comparison.best.model.name == "IIb"


@pytest.mark.filterwarnings("ignore::relbayes.errors.NotIdentifiedWarning")
def test_one_failed_model_does_not_stop_a_comparison():
    five = SNData(STRESS, EXACT * SCATTER).take([0, 2, 4, 6, 11])
    with pytest.warns(ConvergenceWarning, match="Model Ib is left out"):
        comparison = compare_sn_fits(five, ["Ia", "Ib"])
    assert list(comparison.fits) == ["Ia"]
    assert "too few" in comparison.failed["Ib"]
    with pytest.raises(NotIdentifiedError, match="too few"):
        compare_sn_fits(five, "Ib")
    with pytest.raises(InputError, match="at least one model"):
        compare_sn_fits(five, [])
