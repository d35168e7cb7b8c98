import numpy as np
import pytest
import sympy as sp
from scipy import integrate, special, stats

from relbayes.betalike import logistic_posterior, poisson_posterior
from relbayes.errors import InputError
from relbayes.life import LifeData, LifePrior, life_posterior
from relbayes.symbolic import beta_like, change_of_variable

THETA = np.array([0.05, 0.3, 0.6, 0.9])
FAILURES, SURVIVORS, GUESS = [410, 780, 1130, 1560], [1600, 1600], 1200
LAM, K, TAU = sp.symbols("lam k tau", positive=True)


def reliability(model):
    data = LifeData(FAILURES, SURVIVORS)
    return life_posterior(data, model, LifePrior(guess=GUESS)).reliability(500)


def formula(model):
    derivation = beta_like(model)
    return sp.lambdify(derivation.arguments, derivation.expression)


def test_a_flat_prior_on_the_log_odds_gives_the_beta():
    found = beta_like("beta").to_numpy()(THETA, r=7, n=23)
    assert found == pytest.approx(stats.beta.pdf(THETA, 7, 16))


def test_the_logistic_density_matches_the_numerical_one():
    joint, slope = formula("logistic"), np.linspace(-8, 8, 401)[:, None]
    groups = {"C": 1, "d_1": -1, "d_2": 3, "n_1": 9, "n_2": 8, "r_1": 2, "r_2": 6, "z": 1}
    # The two groups' log-odds are independent, and 4 apart in the predictor.
    normaliser = special.beta(2, 7) * special.beta(6, 2) / 4
    density = np.trapezoid(joint(THETA, slope, **groups), slope, axis=0) / normaliser
    numerical = logistic_posterior([2, 6], [0, 4], trials=[9, 8]).probability(1)
    assert density == pytest.approx(numerical.pdf(THETA), rel=1e-4)


def test_equal_predictors_collapse_the_logistic_density_to_the_beta():
    derivation = beta_like("logistic")
    theta, _, c, d_1, d_2, n_1, n_2, r_1, r_2, _ = derivation.arguments
    r, n = r_1 + r_2, n_1 + n_2
    beta = theta ** (r - 1) * (1 - theta) ** (n - r - 1)
    assert sp.simplify(derivation.expression.subs({c: 1, d_1: 0, d_2: 0}) / beta) == 1


def test_the_exponential_density_is_van_erp_equation_2_12_and_the_numerical_one():
    total = sum(FAILURES) + sum(SURVIVORS) + GUESS
    found = beta_like("exponential").to_numpy()(THETA, r=5, T=total, tau=500)
    printed = (total / 500) ** 5 * np.log(THETA) ** 4 / (24 * THETA) * THETA ** (total / 500)
    assert found == pytest.approx(printed, rel=1e-9, abs=0)
    assert found == pytest.approx(reliability("exponential").pdf(THETA), rel=1e-7, abs=0)


def test_the_weibull_density_matches_the_numerical_one():
    joint, failed = formula("weibull"), np.array([*FAILURES, GUESS]) / 1000

    def total(k):
        return np.sum(failed**k) + 2 * 1.6**k

    def density(k):
        return joint(THETA, k, C=normaliser, P=failed.prod(), T_k=total(k), r=5, tau=0.5)

    def over_the_rate(k):
        return 24 * k**3 * failed.prod() ** (k - 1) / total(k) ** 5

    normaliser = integrate.quad(over_the_rate, 0, 40)[0]
    found = integrate.quad_vec(density, 0, 40)[0]
    assert found == pytest.approx(reliability("weibull").pdf(THETA), rel=1e-6)


@pytest.mark.parametrize("m", [1, 3])
def test_the_two_branches_of_the_poisson_density_match_the_numerical_one(m):
    numerical = poisson_posterior(4, exposure=10, guess=2).exactly(m, period=3)
    theta = numerical.support()[1] * np.array([0.01, 0.5, 0.99, 1.1])
    found = beta_like("poisson").to_numpy()(theta, T=12, m=m, r=5, tau=3)
    assert found == pytest.approx(numerical.pdf(theta), rel=1e-8)


@pytest.mark.parametrize(
    ("probability", "inverse"),
    [
        (1 - sp.exp(-2 * LAM), lambda t: -np.log1p(-t) / 2),
        (1 / (1 + LAM), lambda t: 1 / t - 1),
        (LAM / (3 + LAM), lambda t: 3 * t / (1 - t)),
        (sp.exp(-(LAM**2)), lambda t: np.sqrt(-np.log(t))),
        (1 / (1 + LAM**2), lambda t: np.sqrt(1 / t - 1)),
    ],
)
def test_a_users_probability_keeps_the_mass_of_each_stretch(probability, inverse):
    posterior = 4 * LAM * sp.exp(-2 * LAM)
    density = change_of_variable(posterior, parameter=LAM, probability=probability).to_numpy()
    mass = np.ptp(stats.gamma.cdf(inverse(np.array([0.2, 0.7])), 2, scale=0.5))
    assert integrate.fixed_quad(density, 0.2, 0.7, n=20)[0] == pytest.approx(mass)


def test_the_steps_show_the_jacobian_and_what_is_left_to_integrate():
    text = beta_like("weibull").to_markdown()
    assert r"\left|\frac{\partial \lambda}{\partial\theta}\right|" in text
    assert r"\int \pi(\theta, k\mid D)\,dk" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"probability": LAM * sp.exp(-LAM)}, "only rise or only fall"),
        ({"probability": 1 - (1 + LAM) * sp.exp(-LAM)}, "could not be solved for lam"),
        ({"probability": "exp(-lam)"}, "must be SymPy expressions"),
        ({"parameter": K}, "must be a symbol in"),
        ({"others": [TAU]}, "further symbols"),
        ({"posterior": sp.Symbol("theta") * LAM}, "kept for the probability"),
    ],
)
def test_what_cannot_be_changed_is_explained(arguments, message):
    usual = {"posterior": sp.exp(-LAM), "parameter": LAM, "probability": sp.exp(-LAM)}
    with pytest.raises(InputError, match=message):
        change_of_variable(**usual | arguments)
