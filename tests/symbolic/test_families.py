"""The named families, against textbook formulas and against SciPy's own densities."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from relbayes import symbolic
from relbayes.errors import InputError

# Information, Jeffreys prior and ALI prior. In an exponential family the last is flat in the
# natural parameters.
EXTREME = "((1 - EulerGamma)**2 + pi**2/6)"
TEXTBOOK = {
    "bernoulli": ("[[1/(theta*(1-theta))]]", "1/sqrt(theta*(1-theta))", "1/(theta*(1-theta))"),
    "binomial": ("[[n/(theta*(1-theta))]]", "1/sqrt(theta*(1-theta))", "1/(theta*(1-theta))"),
    "geometric": ("[[1/(theta**2*(1-theta))]]", "1/(theta*sqrt(1-theta))", "1/(1-theta)"),
    "negative-binomial": ("[[r/(theta**2*(1-theta))]]", "1/(theta*sqrt(1-theta))", "1/(1-theta)"),
    "poisson": ("[[1/lam]]", "1/sqrt(lam)", "1/lam"),
    "exponential": ("[[1/lam**2]]", "1/lam", "1"),
    "exponential-mean": ("[[1/eta**2]]", "1/eta", "1/eta**2"),
    "normal": ("[[1/sigma**2, 0], [0, 2/sigma**2]]", "1/sigma**2", "1/sigma**5"),
    "normal-mean": ("[[1/sigma**2]]", "1", "1"),
    "normal-sigma": ("[[2/sigma**2]]", "1/sigma", "1/sigma**3"),
    "normal-variance": ("[[1/(2*sigma_sq**2)]]", "1/sigma_sq", "1/sigma_sq**2"),
    "normal-mean-variance": (
        "[[1/sigma_sq, 0], [0, 1/(2*sigma_sq**2)]]",
        "sigma_sq**(-3/2)",
        "1/sigma_sq**3",
    ),
    "lognormal": ("[[1/sigma**2, 0], [0, 2/sigma**2]]", "1/sigma**2", "1/sigma**5"),
    "gamma": (
        "[[trigamma(alpha), -1/beta], [-1/beta, alpha/beta**2]]",
        "sqrt(alpha*trigamma(alpha) - 1)/beta",
        "1",
    ),
    "beta": (
        "[[trigamma(a) - trigamma(a+b), -trigamma(a+b)],"
        " [-trigamma(a+b), trigamma(b) - trigamma(a+b)]]",
        "sqrt(trigamma(a)*trigamma(b) - (trigamma(a) + trigamma(b))*trigamma(a+b))",
        "1",
    ),
    "weibull": (
        f"[[{EXTREME}/k**2, (EulerGamma-1)/eta], [(EulerGamma-1)/eta, k**2/eta**2]]",
        "1/eta",
        None,
    ),
    "smallest-extreme-value": (
        f"[[1/sigma**2, (1-EulerGamma)/sigma**2], [(1-EulerGamma)/sigma**2, {EXTREME}/sigma**2]]",
        "1/sigma**2",
        None,
    ),
    "logistic": ("[[1/(3*sigma**2), 0], [0, (3+pi**2)/(9*sigma**2)]]", "1/sigma**2", ...),
    "cauchy": ("[[1/(2*sigma**2), 0], [0, 1/(2*sigma**2)]]", "1/sigma**2", ...),
    "linear": (
        "[[n/sigma**2, S_1/sigma**2, 0], [S_1/sigma**2, S_11/sigma**2, 0], [0, 0, 2*n/sigma**2]]",
        "1/sigma**3",
        "1/sigma**7",
    ),
}


def same(ours, text):
    expected = sp.sympify(text, {symbol.name: symbol for symbol in ours.free_symbols})
    symbols = sorted(ours.free_symbols, key=str)
    point = dict(zip(symbols, np.random.default_rng(0).uniform(0.1, 0.9, 5), strict=False))
    one, other = (sp.Matrix(e if ours.is_Matrix else [e]).subs(point) for e in (ours, expected))
    return np.allclose(np.array(one, float), np.array(other, float), rtol=1e-12, atol=0)


@pytest.mark.parametrize("name", symbolic.FAMILIES)
def test_closed_forms_match_the_textbook(name):
    information, jeffreys, ali = TEXTBOOK[name]
    assert same(symbolic.fisher_information(name).expression, information)
    assert same(symbolic.jeffreys_prior(name).expression, jeffreys)
    prior = symbolic.ali_prior(name)
    if ali is None:
        assert prior.expression is None
        assert "contradict" in prior.reason
    elif ali is not ...:  # Those are held to finite differences below.
        assert same(prior.expression, ali)


@pytest.mark.parametrize("form", ["hessian", "kl"])
@pytest.mark.parametrize("name", symbolic.FAMILIES)
def test_the_three_forms_agree(name, form):
    assert same(symbolic.fisher_information(name, form=form).expression, TEXTBOOK[name][0])


def ali_slope(family, mu, sigma):
    """The definition, by finite differences of SciPy's density on a fine grid of quantiles."""
    u = np.linspace(-30, 30, 6001)
    p, step = 1 / (1 + np.exp(-u)), 1e-3 * np.eye(2)
    x = np.where(u < 0, family.ppf(p, mu, sigma), family.isf(p[::-1], mu, sigma))
    weight = 0.01 * p * p[::-1]

    def scores(at):
        return (
            np.array([family.logpdf(x, *at + h) - family.logpdf(x, *at - h) for h in step]) / 2e-3
        )

    at = np.array([mu, sigma])
    first = scores(at)
    second = np.array([scores(at + h) - scores(at - h) for h in step]) / 2e-3
    inverse = np.linalg.inv((first * weight) @ first.T)
    return np.einsum("ij,ix,pjx,x->p", inverse, first, second, weight)


@pytest.mark.parametrize("name", ["logistic", "cauchy"])
def test_ali_prior_has_the_slope_that_defines_it(name):
    prior = symbolic.ali_prior(name).to_numpy()
    slope = np.log(prior(0.3, 1.7 + 1e-6) / prior(0.3, 1.7 - 1e-6)) / 2e-6
    assert [0, slope] == pytest.approx(ali_slope(getattr(stats, name), 0.3, 1.7), abs=1e-4)


def test_the_extreme_value_slopes_really_have_no_potential():
    # The slope along mu changes with sigma, but the slope along sigma does not change with mu.
    here, wider, moved = (ali_slope(stats.gumbel_l, *at) for at in [(0, 1), (0, 2), (1, 1)])
    assert abs(here[0] - wider[0]) > 0.01
    assert here[1] == pytest.approx(moved[1], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "values", "scipy"),
    [
        ("binomial", {"theta": 0.3, "n": 7}, stats.binom(7, 0.3).pmf),
        ("geometric", {"theta": 0.3}, stats.geom(0.3).pmf),
        ("negative-binomial", {"theta": 0.3, "r": 4}, stats.nbinom(4, 0.3).pmf),
        ("gamma", {"alpha": 2.5, "beta": 4}, stats.gamma(2.5, scale=0.25).pdf),
        ("weibull", {"k": 1.5, "eta": 3}, stats.weibull_min(1.5, scale=3).pdf),
        ("lognormal", {"mu": 1, "sigma": 0.4}, stats.lognorm(0.4, scale=np.e).pdf),
        ("SEV", {"mu": 1, "sigma": 3}, stats.gumbel_l(1, 3).pdf),
    ],
)
def test_parameters_mean_what_they_do_in_scipy(name, values, scipy):
    model = symbolic.family(name)
    point = {symbol: values[symbol.name] for symbol in model.ranges} | {model.x: 2}
    assert float(model.density.subs(point)) == pytest.approx(scipy(2))


@pytest.mark.parametrize(
    ("name", "prior"),
    [
        ("normal", "1/sigma"),
        ("weibull", "1/(k*eta)"),
        ("linear", "1/sigma"),
        ("poisson", "lam**-.5"),
    ],
)
def test_independence_prior(name, prior):
    assert same(symbolic.independence_jeffreys_prior(name).expression, prior)


def test_information_of_a_plane_is_that_of_its_design():
    z = np.random.default_rng(1).normal(size=(6, 2))
    X = np.column_stack([np.ones(6), z])
    gram = X.T @ X
    sums = {f"S_{i or ''}{j}": gram[i, j] for j in (1, 2) for i in range(j + 1)}
    information = symbolic.fisher_information(symbolic.linear_model(2)).to_numpy()
    matrix = information(a0=1, a1=2, a2=3, sigma=0.5, n=6, **sums)
    assert matrix[:3, :3] == pytest.approx(gram / 0.25)
    assert matrix[3] == pytest.approx([0, 0, 0, 48])


def test_divergence_between_two_normals():
    result = symbolic.fisher_information("normal", form="kl")
    primed = sorted(result.divergence.free_symbols - set(result.arguments), key=str)
    value = result.divergence.subs(zip([*result.arguments, *primed], [0, 1, 1, 2], strict=True))
    assert float(value) == pytest.approx(np.log(2) + 2 / 8 - 1 / 2)


def test_an_unknown_family_or_form_lists_the_known_ones():
    with pytest.raises(InputError, match="'weibull'"):
        symbolic.jeffreys_prior("weibul")
    with pytest.raises(InputError, match="'hessian'"):
        symbolic.fisher_information("normal", form="observed")
