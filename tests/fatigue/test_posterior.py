"""Bayesian fits, against plain Monte Carlo from the prior and against simulation."""

import numpy as np
import pytest
from scipy import differentiate, integrate, special, stats

from relbayes.data import simulated_sn_truth
from relbayes.errors import (
    ApproximationWarning,
    ConvergenceWarning,
    ImproperPosteriorError,
    InputError,
    NoMaximumError,
    NotIdentifiedError,
    NotIdentifiedWarning,
    PriorSensitivityWarning,
)
from relbayes.fatigue import (
    SNCurve,
    SNData,
    SNLikelihood,
    compare_sn_posteriors,
    paper_priors,
    sn_posterior,
)
from relbayes.inference import metropolis

FIRM = {
    "A1": stats.norm(9, 0.3),
    "A2": stats.norm(-2, 0.2),
    "A3": stats.norm(30, 6),
    "mu_f": stats.norm(1.48, 0.05),
    "sigma_f": stats.uniform(0.01, 0.05),
    "q": stats.norm(0.5, 0.1),
    "tau": stats.invgamma(6, scale=1.5),
    "B1": stats.norm(1, 0.2),
    "B2": stats.norm(-1, 0.1),
}
FEW = {
    "mixed": SNData(
        [33, 40, 40, 60], [5e7, 6e6, 9e5, 1e6], runout=[1, 0, 0, 0], ratio=[0, 0, -1, 0]
    ),
    "no failures": SNData([28, 33], [5e7, 5e7], runout=[1, 1]),
}


@pytest.fixture(scope="module")
def posterior(specimens):
    return sn_posterior(specimens, "IIb", prior=paper_priors(2), rng=1)


@pytest.fixture(scope="module")
def fixed(small):
    return sn_posterior(small, "Ia", prior=FIRM, rng=1)


def curves(posterior, count):
    names = posterior.draws.names
    points = posterior._thinned(count)
    return [SNCurve(posterior.model, dict(zip(names, row, strict=True))) for row in points]


def assert_matches_weighted_prior_draws(posterior, points):
    logs = SNLikelihood(posterior.data, posterior.model)(points)
    weights = np.exp(logs - logs.max())
    error = np.hypot(
        weights.std() / weights.mean() / len(logs) ** 0.5, posterior.log_evidence_error
    )
    expected = special.logsumexp(logs) - np.log(len(logs))
    assert abs(posterior.log_evidence - expected) < 4 * error < 0.2
    table = posterior.summary()
    gaps = (table["mean"] - np.average(points, axis=0, weights=weights)) / table["sd"]
    assert gaps.abs().max() < 0.15


@pytest.mark.filterwarnings("ignore::relbayes.errors.NotIdentifiedWarning")
@pytest.mark.filterwarnings("ignore::relbayes.errors.PriorSensitivityWarning")
@pytest.mark.parametrize("data", FEW)
@pytest.mark.parametrize("model", ["Ia", "Ib", "IIb", "IIc"])
def test_evidence_and_means_match_monte_carlo_from_the_prior(model, data):
    posterior = sn_posterior(FEW[data], model, prior=FIRM, draws=4000, rng=1)
    rng = np.random.default_rng(2)
    points = np.column_stack([FIRM[name].rvs(30_000, rng) for name in posterior.draws.names])
    assert_matches_weighted_prior_draws(posterior, points)


@pytest.mark.filterwarnings("ignore::relbayes.errors.NotIdentifiedWarning")
@pytest.mark.parametrize("model", ["Ib", "IIa"])
def test_the_default_priors_are_proper(model):
    data = SNData([35, 40, 50, 70, 70], [1e7, 3e7, 5e5, 2e6, 1e5], runout=[1, 0, 0, 0, 0])
    posterior = sn_posterior(data, model, rng=1)
    assert_matches_weighted_prior_draws(posterior, posterior.prior.rvs(150_000, rng=2))


def test_the_random_walk_finds_the_same_posterior(fixed):
    walk = metropolis(fixed.log_density, fixed.draws.points[::250], draws=3000, rng=1)
    ours = fixed.draws.points
    assert np.all(np.abs(walk.points.mean(axis=0) - ours.mean(axis=0)) < 0.1 * ours.std(axis=0))
    assert walk.points.std(axis=0) == pytest.approx(ours.std(axis=0), rel=0.1)
    assert fixed.correlations().frame.to_numpy() == pytest.approx(
        np.corrcoef(walk.points.T), abs=0.1
    )


def test_the_truth_is_recovered(posterior):
    for name, value in simulated_sn_truth().parameters.items():
        assert 0.01 < np.mean(posterior.draws[name] < value) < 0.99


def test_default_priors_give_the_same_answer_in_any_units(specimens):
    data = specimens
    scaled = SNData(data.stress * 6.895e6, data.cycles / 1e3, runout=data.runout, ratio=data.ratio)
    one, other = sn_posterior(data, "Ib", rng=1), sn_posterior(scaled, "Ib", rng=2)
    assert other.log_evidence == pytest.approx(one.log_evidence, abs=0.05)
    assert 1e3 * other.design_life(55 * 6.895e6) == pytest.approx(one.design_life(55), rel=0.03)


@pytest.mark.filterwarnings("ignore:.*no run-out lies near")
def test_draws_are_the_same_with_any_number_of_workers(small):
    one, two = (sn_posterior(small, "IIa", draws=4000, workers=n, rng=3) for n in (1, 2))
    assert np.array_equal(one.draws.chains, two.draws.chains)
    assert one.log_evidence == two.log_evidence


def test_both_laplace_estimates_follow_the_papers_formula(fixed):
    def formula(peak, covariance):
        return peak + 2 * np.log(2 * np.pi) + np.linalg.slogdet(covariance)[1] / 2

    def density(x):
        return fixed.log_density(x.reshape(4, -1).T).reshape(x.shape[1:])

    found, points = fixed.laplace(), fixed.draws.points
    hessian = differentiate.hessian(density, found.mode, initial_step=0.01, maxiter=2).ddf
    expected = formula(density(found.mode), np.linalg.inv(-hessian))
    assert found.log_evidence == pytest.approx(expected, abs=1e-3)
    highest = fixed.log_density(points).max()
    assert highest < found.log_peak
    assert fixed.laplace_metropolis() == pytest.approx(formula(highest, np.cov(points.T)))


def test_a_design_strength_on_a_curve_that_bends_back_comes_with_a_warning(specimens):
    posterior = sn_posterior(specimens, "Ib", draws=4000, rng=1)
    with pytest.warns(ApproximationWarning, match="at some lower stresses"):
        strength = posterior.design_strength(5000, 0.01)
    assert strength > 80
    assert posterior.failure_probability(5000, 42) > 0.01


@pytest.mark.parametrize("ratio", [None, -1])
def test_predictions_average_the_curves_of_the_draws(posterior, ratio):
    each, options = curves(posterior, 40), {"ratio": ratio, "draws": 40}
    for share in 1e-6, 0.05, 0.5:
        life = posterior.life_quantile(48, share, **options)
        assert np.mean([one.cdf(life, 48, ratio=ratio) for one in each]) == pytest.approx(
            share, 2e-3
        )
        assert posterior.failure_probability(life, 48, **options) == pytest.approx(share, 2e-3)
        assert posterior.strength_quantile(life, share, **options) == pytest.approx(48, 1e-3)
    assert posterior.life_quantile(15, **options) == np.inf


def test_the_design_curve_holds_for_the_stated_share_of_draws(posterior):
    options = {"confidence": 0.9, "ratio": 0.1, "draws": 200}
    life = posterior.design_life(55, 0.01, **options)
    failing = np.array([one.cdf(life, 55, ratio=0.1) for one in curves(posterior, 200)])
    assert np.mean(failing <= 0.01) == pytest.approx(0.9, abs=0.011)
    assert posterior.design_strength(life, 0.01, **options) == pytest.approx(55, rel=1e-3)
    options["confidence"] = 0.8
    assert posterior.life_band(55, 0.01, **options).lower == pytest.approx(life)
    assert posterior.strength_band(life, 0.01, **options).lower == pytest.approx(55, rel=1e-3)
    with pytest.raises(InputError, match="fewer than ten"):
        posterior.design_life(55, confidence=0.9999)


def test_the_random_limit_matches_simulated_specimens(posterior):
    limit, draws = posterior.fatigue_limit(ratio=-1), posterior.draws
    z = stats.gumbel_l.rvs(size=(30, len(draws)), random_state=1)
    simulated = 10 ** (draws["mu_f"] + draws["sigma_f"] * z) / 2 ** draws["q"]
    assert (limit.mean(), limit.std()) == pytest.approx((simulated.mean(), simulated.std()), 0.01)
    low, high = limit.interval(0.9)
    assert (low, high) == pytest.approx(np.quantile(simulated, [0.05, 0.95]), rel=0.01)
    grid = np.linspace(low, high, 41)
    assert integrate.simpson(limit.pdf(grid), x=grid) == pytest.approx(0.9, abs=1e-4)
    assert (limit.cdf(0), limit.sf(high)) == pytest.approx((0, 0.05))


def test_a_fixed_limit_is_the_posterior_of_a3(fixed):
    limit, grid = fixed.fatigue_limit(), np.linspace(0, 40, 801)
    assert limit.median() == np.median(fixed.draws["A3"])
    assert limit.cdf(limit.median()) == pytest.approx(0.5, abs=0.01)
    assert integrate.simpson(limit.pdf(grid), x=grid) == pytest.approx(1, abs=1e-3)


def test_leaving_one_out_by_refits_matches_monte_carlo_from_the_prior(fixed):
    terms = SNLikelihood(fixed.data, "Ia").pointwise(fixed.prior.rvs(300_000, rng=1))
    terms = terms[np.isinf(terms).sum(axis=1) <= 1]
    evidence = special.logsumexp(terms.sum(axis=1))
    without = [special.logsumexp(np.delete(terms, i, axis=1).sum(axis=1)) for i in range(18)]
    ours = fixed.cross_validate(folds=18, workers=1, rng=1)
    assert ours.pointwise == pytest.approx(evidence - np.array(without), abs=0.1)
    assert ours.elpd < fixed.criteria.lppd


def test_arviz_gets_the_draws_and_each_specimens_likelihood(fixed):
    pytest.importorskip("arviz_base")
    tree = fixed.to_arviz()
    assert np.array_equal(tree["posterior"]["tau"].to_numpy().ravel(), fixed.draws["tau"])
    total = tree["log_likelihood"]["life"].sum("specimen").to_numpy().ravel()
    assert total == pytest.approx(SNLikelihood(fixed.data, "Ia")(fixed.draws.points))


def test_a_comparison_finds_the_true_model_under_the_papers_priors(specimens):
    options = {"prior": paper_priors(1), "draws": 4000, "workers": 1, "rng": 1}
    comparison = compare_sn_posteriors(specimens, folds=2, **options)
    table = comparison.summary()
    assert comparison.best.model.name == "IIb"
    assert set(table.loc[["log evidence", "lppd", "elpd, 2-fold"]].idxmax(axis=1)) == {"IIb"}
    assert set(table.loc[["DIC", "WAIC, difference form"]].idxmin(axis=1)) == {"IIb"}
    gap = table.loc["log evidence", "IIb"] - table.loc["log evidence", "Ib"]
    assert np.log(comparison.bayes_factor("IIb", "Ib")) == pytest.approx(gap)
    alone = compare_sn_posteriors(specimens, "Ia", **options)
    assert alone.best.log_evidence == table.loc["log evidence", "Ia"]


def test_one_failed_model_does_not_stop_a_comparison(small):
    with pytest.warns(ConvergenceWarning, match="Model Ib is left out"):
        comparison = compare_sn_posteriors(small, ["Ia", "Ib"], prior={"Ia": FIRM}, rng=1)
    assert list(comparison.summary()) == ["Ia"]
    assert "not Model Ib" in repr(comparison)


def test_a_bound_that_cuts_the_posterior_is_reported(small):
    with pytest.warns(PriorSensitivityWarning, match="tau is cut off by its prior's bound at 0.5"):
        posterior = sn_posterior(small, "Ia", prior=FIRM | {"tau": stats.uniform(0.5, 1)}, rng=1)
    with pytest.raises(NoMaximumError, match="edge of the prior"):
        posterior.laplace()


def test_too_few_draws_fail_their_check(small):
    with pytest.warns(ConvergenceWarning, match="cannot be trusted"):
        assert not sn_posterior(small, "Ia", prior=FIRM, draws=100, rng=1).draws.converged


def test_one_stress_level_needs_the_users_priors():
    data = SNData([50] * 3, [1e6, 2e6, 4e6])
    with pytest.raises(NotIdentifiedError, match="default priors of A1, A2"):
        sn_posterior(data, "Ia")
    with pytest.warns(NotIdentifiedWarning, match="The priors supply the rest"):
        posterior = sn_posterior(data, "Ia", prior=FIRM, rng=1)
    assert posterior.life_quantile(50) == pytest.approx(2e6, rel=0.2)


@pytest.mark.parametrize("model", ["Ia", "IIa"])
def test_lives_exactly_on_a_curve_have_no_posterior(model):
    stress = np.repeat([35.0, 40, 50, 70], 2)
    with pytest.raises(ImproperPosteriorError, match="no scatter"):
        sn_posterior(SNData(stress, 1e9 / (stress - 30) ** 2), model, draws=1000, rng=1)


def test_priors_in_the_wrong_unit_are_refused(small):
    with pytest.raises(InputError, match="rule out these data"):
        sn_posterior(small, "Ia", prior={"A3": stats.uniform(200, 50)}, rng=1)
