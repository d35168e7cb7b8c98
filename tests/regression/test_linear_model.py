import numpy as np
import pandas as pd
import pytest
from scipy import stats

from relbayes.errors import ImproperPosteriorError, InputError, NotIdentifiedError
from relbayes.regression import (
    MATCHING_PRIOR,
    NIGPrior,
    PowerPrior,
    ScatterPrior,
    fit_least_squares,
    linear_posterior,
    log_evidence,
)

RNG = np.random.default_rng(7)
X = RNG.normal([5, -40], [1, 8], (10, 2))
Y = 2 + X @ [1.5, -0.1] + RNG.normal(0, 0.4, 10)
COLUMNS = np.column_stack([np.ones(10), X])
COVARIANCE = np.array([[9, 1, 0], [1, 4, 0.5], [0, 0.5, 1]])
NIG = NIGPrior(mean=[1, 1, 0], relative_covariance=COVARIANCE, shape=3, scale=0.7)
PRIORS = [MATCHING_PRIOR, PowerPrior(q=3.5, measure="sigma"), ScatterPrior(sigma=0.5, dof=4), NIG]


def test_the_conjugate_update_matches_the_textbook_formulas():
    precision = np.linalg.inv(COVARIANCE)
    later = np.linalg.inv(precision + COLUMNS.T @ COLUMNS)
    mean = later @ (precision @ NIG.mean + COLUMNS.T @ Y)
    scale = (
        0.7 + (NIG.mean @ precision @ NIG.mean + Y @ Y - mean @ np.linalg.solve(later, mean)) / 2
    )
    fit = linear_posterior(X, Y, prior=NIG)
    found = fit.as_prior()
    assert found.mean == pytest.approx(mean)
    assert found.relative_covariance == pytest.approx(later)
    assert (found.shape, found.scale) == pytest.approx((8, scale))
    assert fit.joint_coefficients.shape == pytest.approx(scale / 8 * later)
    assert fit.variance.cdf(0.2) == pytest.approx(fit.sigma.cdf(0.2**0.5))


def test_the_conjugate_evidence_is_a_multivariate_t_density():
    shape = 0.7 / 3 * (np.eye(10) + COLUMNS @ COVARIANCE @ COLUMNS.T)
    expected = stats.multivariate_t(COLUMNS @ NIG.mean, shape, df=6).logpdf(Y)
    assert log_evidence(X, Y, prior=NIG) == pytest.approx(expected)


@pytest.mark.parametrize(("q", "measure"), [(0, "variance"), (2, "sigma"), (4.5, "variance")])
def test_a_power_prior_matches_brute_force_integration(q, measure):
    y = np.array([1.2, 0.7, 1.9, 1.4, 0.9, 1.6, 1.1])
    sigma = np.geomspace(0.03, 300, 1500)[:, None]
    mu = y.mean() + sigma * np.linspace(-4, 4, 201)
    weights = stats.norm.pdf(y[:, None, None], mu, sigma).prod(axis=0) * sigma**-q
    weights *= sigma ** (3 if measure == "variance" else 2)  # The size of each cell.
    weights /= weights.sum()
    fit = linear_posterior(None, y, prior=PowerPrior(q=q, measure=measure))
    assert fit.dof == 6 + q - (2 if measure == "variance" else 1)
    assert fit.sigma.mean() == pytest.approx(np.sum(weights * sigma), rel=1e-5)
    assert fit.coefficients["mu"].var() == pytest.approx(
        np.sum(weights * (mu - y.mean()) ** 2), rel=1e-4
    )
    assert fit.predictive().cdf(0) == pytest.approx(
        np.sum(weights * stats.norm.cdf(0, mu, sigma)), rel=1e-5
    )


@pytest.mark.parametrize("prior", PRIORS, ids=str)
def test_the_log_density_from_the_data_is_that_of_the_closed_form(prior):
    fit = linear_posterior(X, Y, prior=prior)
    points, spread = fit.sample(5, rng=0).points, fit.as_prior().relative_covariance
    closed = [
        stats.multivariate_normal(fit.location, sigma**2 * spread).logpdf(theta)
        + np.log(fit.sigma.pdf(sigma))
        for *theta, sigma in points
    ]
    assert np.ptp(fit.log_density(points) - closed) < 1e-8
    assert fit.log_density(np.array([[0, 0, 0, -1.0]])) == -np.inf


@pytest.mark.parametrize("prior", PRIORS, ids=str)
def test_the_order_and_grouping_of_updates_do_not_matter(prior):
    whole, first = linear_posterior(X, Y, prior=prior), linear_posterior(X[4:], Y[4:], prior=prior)
    for later in (
        first.update(X[3], Y[3]).update(X[:3], Y[:3]),
        linear_posterior(X[:4], Y[:4], prior=first.as_prior()),
    ):
        assert later.summary().to_numpy() == pytest.approx(whole.summary().to_numpy())
    joint = first.joint_predictive(X[:4]).logpdf(Y[:4])
    assert first.log_predictive(X[:4], Y[:4]) == pytest.approx(joint)


def test_exact_draws_follow_the_marginals_and_the_joint_predictive():
    fit = linear_posterior(X, Y)
    draws = fit.sample(50_000, rng=1)
    for name, exact in {**fit.coefficients, "sigma": fit.sigma}.items():
        assert stats.kstest(draws[name], exact.cdf).pvalue > 0.001
    new = np.array([[9, -40], [10, -30]])
    noise = draws["sigma"][:, None] * np.random.default_rng(2).normal(size=(len(draws), 2))
    lines = draws.points[:, :1] + draws.points[:, 1:3] @ new.T
    expected = fit.joint_predictive(new).shape * 7 / 5
    assert np.cov((lines + noise).T) == pytest.approx(expected, rel=0.04)
    assert fit.predictive(new).var() == pytest.approx(np.diag(expected))
    assert stats.kstest(lines[:, 0], fit.line(new[0]).cdf).pvalue > 0.001
    assert fit.joint_predictive(new[0], repeats=3).dim == 3


def test_a_change_of_units_changes_only_units():
    plain, scaled = linear_posterior(X, Y), linear_posterior(X * [1e-12, 1e9], Y * 1e6)
    assert scaled.location == pytest.approx(plain.location * [1e6, 1e18, 1e-3], rel=1e-10)
    assert scaled.scale == pytest.approx(plain.scale * [1e6, 1e18, 1e-3], rel=1e-10)
    with pytest.raises(InputError, match="Use another unit"):
        linear_posterior(X * 1e200, Y)


def test_least_squares_matches_scipy_and_the_default_posterior():
    expected, fit = stats.linregress(X[:, 0], Y), fit_least_squares(X[:, 0], Y)
    assert fit.coefficients == pytest.approx([expected.intercept, expected.slope])
    assert fit.standard_errors == pytest.approx([expected.intercept_stderr, expected.stderr])
    assert fit.r_squared == pytest.approx(expected.rvalue**2)
    assert np.sum(fit.residuals**2) == pytest.approx(fit.sse)
    posterior = linear_posterior(X[:, 0], Y)
    assert fit.prediction_bounds(7) == pytest.approx(posterior.predictive(7).interval(0.9))
    upper = posterior.line(7).ppf(0.9)
    assert fit.line_bounds(7, side="upper") == pytest.approx((-np.inf, upper))
    assert fit.summary()["5%"].tolist() == pytest.approx(posterior.summary()["5%"][:2].tolist())


def test_a_line_through_the_origin():
    x = X[:, 0]
    fit = linear_posterior(x, Y, intercept=False)
    assert (fit.names, fit.dof) == (("x",), 9)
    assert fit.location == pytest.approx([x @ Y / (x @ x)])
    at_origin = -stats.norm.ppf(0.9) * fit.sigma.ppf(0.95)
    assert fit.quantile_bound(0, fraction=0.1) == pytest.approx(at_origin, rel=1e-4)
    assert fit.line(0).interval(0.9) == pytest.approx((0, 0))


def test_the_working_hotelling_band_holds_the_whole_plane_as_often_as_it_claims():
    rng = np.random.default_rng(4)
    everywhere = X.mean(axis=0) + X.std(axis=0) * rng.standard_t(2, (400, 2))
    held = []
    for _ in range(1500):
        lower, upper = fit_least_squares(X, rng.normal(size=10)).working_hotelling(everywhere)
        held.append(np.all((lower < 0) & (upper > 0)))
    assert np.mean(held) == pytest.approx(0.9, abs=3 * np.sqrt(0.09 / 1500))


def test_leave_one_out_gives_the_studentised_residuals():
    fit = fit_least_squares(X, Y)
    leverage = np.diag(COLUMNS @ np.linalg.pinv(COLUMNS))
    others = (fit.sse - fit.residuals**2 / (1 - leverage)) / 6
    expected = stats.t.cdf(fit.residuals / np.sqrt(others * (1 - leverage)), 6)
    assert linear_posterior(X, Y).leave_one_out()["below"].to_numpy() == pytest.approx(expected)
    with pytest.raises(NotIdentifiedError, match="Test 4 cannot be left out"):
        linear_posterior([1, 1, 1, 2], [1, 2, 4, 3]).leave_one_out()


def test_named_columns_are_matched_by_name():
    frame = pd.DataFrame(X, columns=["sigma", "heat"])
    fit = linear_posterior(frame, Y)
    assert list(fit.summary().index) == ["intercept", "sigma", "heat", "residual sigma"]
    assert fit.line(frame[["heat", "sigma"]]).mean() == pytest.approx(fit.line(X).mean())
    assert fit.line(frame.iloc[0, ::-1]).mean() == pytest.approx(fit.line(X[0]).mean())
    with pytest.raises(InputError, match="lacks the column"):
        fit.line(frame[["heat"]])


@pytest.mark.parametrize(
    ("x", "y", "q", "error", "message"),
    [
        ([1, 2], [1, 3], 5, ImproperPosteriorError, "at least 3.*more tests"),
        ([1, 2, 3, 4], [1, 3, 2, 5], 0, ImproperPosteriorError, "at least 5.*a larger q"),
        ([0.1, 0.2, 0.3], [0.7, 1.0, 1.3], 2, ImproperPosteriorError, "exactly.*ScatterPrior"),
        ([0.1, 0.1, 0.1], [1, 2, 4], 2, NotIdentifiedError, "x has the same value"),
        ([0, 0, 0], [1, 2, 4], 2, NotIdentifiedError, "x has the same value"),
        (np.c_[X, 273.15 + X[:, 1] / 3], Y, 2, NotIdentifiedError, "columns x2, x3 are.*Drop"),
        ([1, 2, np.nan], [1, 2, 4], 2, InputError, "x must be finite, but value 3"),
        ([1, 2, 3], [1, 2], 2, InputError, "3 rows but y has 2"),
        (pd.Series([1, 2, 3]), pd.Series([1, 2, 4])[::-1], 2, InputError, "different orders"),
        ([1, 2, 3], [1e200, 3e200, 2e200], 2, InputError, "another unit"),
        (["a", "b"], [1, 2], 2, InputError, "numbers only"),
    ],
)
def test_an_impossible_fit_says_what_would_help(x, y, q, error, message):
    with pytest.raises(error, match=message):
        linear_posterior(x, y, prior=PowerPrior(q=q, measure="variance"))


def test_the_remedies_that_the_errors_name_do_work():
    assert linear_posterior([1, 2], [1, 3], prior=ScatterPrior(sigma=0.5, dof=4)).scatter == 0.5
    collinear = linear_posterior(np.ones((3, 2)), [1, 2, 4], prior=NIG)
    assert collinear.dof == 9
    assert np.isfinite(collinear.scale).all()


def test_draws_that_would_overflow_are_refused():
    with pytest.raises(InputError, match="too large"):
        linear_posterior(None, [1, 2], prior=PowerPrior(q=0.001, measure="sigma")).sample(rng=0)


def test_history_pools_the_scatter_within_campaigns():
    campaigns = [[900, 1200, 1500], [31000, 42000], [77]]
    groups = np.repeat(np.eye(3), [3, 2, 1], axis=0)
    pooled = fit_least_squares(groups, np.log(np.concatenate(campaigns)), intercept=False)
    prior = ScatterPrior.from_lives(campaigns)
    assert (prior.sigma, prior.dof) == pytest.approx((pooled.residual_sd, pooled.dof))
    assert ScatterPrior.from_lives(dict(enumerate(campaigns))) == prior
    with pytest.raises(InputError, match="list of campaigns"):
        ScatterPrior.from_lives([900, 1200, 1500])


@pytest.mark.parametrize("matrix", [-1, [1, 2, 3], [[1, 2], [2, 1]], [[1, 0.5], [0, 1]], "a"])
def test_a_bad_prior_covariance_is_refused(matrix):
    with pytest.raises(InputError, match="positive definite"):
        NIGPrior(mean=[0, 0], relative_covariance=matrix, shape=1, scale=1)
