import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from relbayes.errors import ImproperPosteriorError, InputError, PriorSensitivityWarning
from relbayes.life import MODELS, LifeData, LifePrior, life_posterior, rows
from tests.life.brute_force import KINDS, BruteForce, random_data

TAILS = np.array([1e-30, 1e-9, 0.05, 0.5])
unwarned = pytest.mark.filterwarnings("ignore::relbayes.errors.PriorSensitivityWarning")


def relative(expected, tolerance=1e-7):
    return pytest.approx(expected, rel=tolerance, abs=0)


@pytest.mark.parametrize(
    ("model", "guess", "expected"),
    [
        ("exponential", 1200, [0.745897, 0.575366, 0.754229, 0.887834]),
        ("weibull", 1200, [0.861124, 0.644686, 0.888609, 0.983087]),
        ("weibull", None, [0.827938, 0.576911, 0.857395, 0.977745]),
    ],
)
def test_independent_values_for_six_units(six, model, guess, expected):
    reliability = life_posterior(six, model, LifePrior(guess=guess)).reliability(500)
    found = [reliability.mean(), *reliability.ppf([0.05, 0.5, 0.95])]
    assert found == pytest.approx(expected, abs=5e-7)


def test_the_exponential_rate_is_gamma_far_into_both_tails(six):
    rate, exact = life_posterior(six, "exponential").parameter("rate"), stats.gamma(4, 0, 1 / 7080)
    assert rate.ppf(TAILS) == relative(exact.ppf(TAILS))
    assert rate.isf(TAILS) == relative(exact.isf(TAILS))
    assert rate.cdf(exact.ppf(TAILS)) == relative(TAILS)
    assert rate.sf(exact.isf(TAILS)) == relative(TAILS)
    assert rate.pdf(exact.isf(TAILS)) == relative(exact.pdf(exact.isf(TAILS)))
    assert (rate.mean(), rate.var()) == relative(exact.stats())


@pytest.mark.parametrize("time", [1e-20, 1e-3, 500, 1e6, 1e12])
def test_van_erp_mean_reliability_keeps_its_digits_near_zero_and_one(six, time):
    posterior = life_posterior(six, "exponential", LifePrior(guess=1200))
    log_mean = -5 * math.log1p(time / 8280)
    assert posterior.reliability(time).mean() == relative(math.exp(log_mean))
    assert posterior.failure_probability(time).mean() == relative(-math.expm1(log_mean))
    ratio = time / 8280
    variance = math.exp(2 * log_mean) * math.expm1(5 * math.log1p(ratio**2 / (1 + 2 * ratio)))
    assert posterior.reliability(time).var() == relative(variance, 1e-6)


def test_van_erp_density_of_reliability(six):
    theta, ratio = np.array([1e-8, 0.3, 0.9, 1 - 1e-9]), 8280 / 500
    expected = ratio**5 * np.log(theta) ** 4 / 24 * theta ** (ratio - 1)
    reliability = life_posterior(six, "exponential", LifePrior(guess=1200)).reliability(500)
    assert reliability.pdf(theta) == relative(expected)


@pytest.mark.parametrize("n", [2, 3, 12])
def test_complete_lognormal_lives_give_the_t_and_chi_squared_laws(n):
    logs = np.random.default_rng(n).normal(7, 0.1, n)
    posterior = life_posterior(LifeData(np.exp(logs)), "lognormal")
    mean, sd, q = logs.mean(), logs.std(ddof=1), np.array([0.001, 0.05, 0.5, 0.9])
    expected = mean + sd * stats.nct.ppf(q, n - 1, math.sqrt(n) * special.ndtri(0.1)) / math.sqrt(n)
    assert np.log(posterior.life(0.1).ppf(q)) == relative(expected, 1e-6)
    sigma = sd * np.sqrt((n - 1) / stats.chi2.isf(q, n - 1))
    assert posterior.parameter("sigma").ppf(q) == relative(sigma, 1e-6)
    times = np.array([1, 900, 1e6])
    predictive = stats.t.sf(np.log(times), n - 1, mean, sd * math.sqrt(1 + 1 / n))
    assert posterior.predictive_reliability([0, *times]) == relative([1, *predictive])
    far = stats.t.sf(np.log(1e300), n - 1, mean, sd / math.sqrt(n))
    assert posterior.life(0.5).sf(1e300) == relative(far, 1e-5)
    assert math.isinf(posterior.parameter("sigma").mean()) == (n == 2)


@unwarned
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("informed", [False, True])
def test_random_data_against_brute_force(kind, model, informed):
    rng = np.random.default_rng([KINDS.index(kind), MODELS.index(model), informed])
    data = random_data(rng, kind)
    time = float(np.median(np.where(data.lower > 0, data.lower, data.upper)))
    prior = LifePrior(shape_range=(0.3, 4), guess=time * 1.5)
    if informed:
        prior = LifePrior(shape_range=(0.3, 4), life_range=(time / 9, time), life_fraction=0.1)
    posterior = life_posterior(data, model, prior)
    panels = (0, 500) if model == "exponential" else (150, 10) if informed else (10, 70)
    brute = BruteForce(data, model, prior, panels)
    tolerance = 2e-5 if informed else 1e-6  # The fixed grid does not know where the walls kink.
    reliability = posterior.reliability(time / 2)
    found = [
        brute.reliability_above(time / 2, reliability.ppf(0.05)),
        brute.reliability_above(posterior.life(0.2).ppf(0.3), 0.8),
        brute.hazard_below(time, posterior.hazard(time).ppf(0.8)),
    ]
    assert found == pytest.approx([0.95, 0.7, 0.8], abs=tolerance)
    mean, square = (brute.mean_reliability(time / 2, power) for power in (1, 2))
    assert (reliability.mean(), reliability.var()) == relative((mean, square - mean**2), 1e-6)


@pytest.mark.parametrize(
    "data",
    [LifeData([3, 40], [50]), LifeData(survivors=[9], failed_between=[(1, 2), (3, 8)])],
    ids=["exact", "inspected"],
)
def test_two_failures_and_no_shape_range_leave_heavy_tails(data):
    posterior = life_posterior(data)
    brute = BruteForce(data, "weibull", LifePrior(), (8, 150))
    life = posterior.life(0.1)
    assert brute.reliability_above(life.ppf(0.01), 0.9) == pytest.approx(0.99, abs=1e-6)
    assert posterior.log_evidence == pytest.approx(brute.log_integral, abs=1e-6)
    assert life.mean() == life.var() == math.inf


@unwarned
def test_the_mean_of_a_life_is_finite_just_when_the_smallest_shape_allows(six):
    def scale(least):
        return life_posterior(six, prior=LifePrior(shape_range=(least, 5))).parameter("scale")

    def weight(k, power):
        total = np.sum(six.counts * (six.lower / 1e3) ** k)
        gamma = special.gamma(4 - power / k) * total ** (power / k - 4)
        return k**2 * np.prod(six.lower[:4] / 1e3) ** k * gamma

    moments = [integrate.quad(weight, 0.26, 5, args=(m,), points=[0.3])[0] for m in (0, 1)]
    assert scale(0.26).mean() == relative(1e3 * moments[1] / moments[0])
    assert scale(0.26).var() == scale(0.25).mean() == math.inf


@pytest.mark.parametrize("model", ["weibull", "lognormal"])
def test_moments_that_diverge_with_the_shape_are_infinite(model):
    touching = life_posterior(LifeData(failed_between=[(1, 2), (2, 3)]), model)
    assert touching.hazard(2.5).mean() == math.inf
    brute = BruteForce(touching.data, model, LifePrior(), (8, 200))
    lower = touching.reliability(2.5).ppf(0.7)
    assert brute.reliability_above(2.5, lower) == pytest.approx(
        0.3, abs=0.01
    )  # Its shapes end at 150.
    assert 0 < touching.hazard(1.5).mean() < 10
    beyond = life_posterior(LifeData([900, 950], [1000]), model).hazard(5000)
    assert math.isinf(beyond.mean()) == (model == "weibull")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("unit", [1e-150, 1e9])
def test_the_unit_of_time_changes_nothing_else(mixed, model, unit):
    def answers(unit):
        data = LifeData.from_bounds(mixed.lower * unit, mixed.upper * unit)
        posterior = life_posterior(data, model, LifePrior(guess=1200 * unit))
        return [
            posterior.reliability(500 * unit).ppf(0.05),
            posterior.life(0.1).median() / unit,
            posterior.hazard(500 * unit).mean() * unit,
            posterior.log_evidence + 2 * math.log(unit),
        ]

    assert answers(unit) == relative(answers(1), 1e-8)


@pytest.mark.parametrize("model", MODELS)
def test_nodes_draws_and_density_describe_the_same_posterior(mixed, model):
    posterior = life_posterior(mixed, model, LifePrior(shape_range=(0.3, 10)))

    def reliability(frame):
        if model == "lognormal":
            return stats.lognorm.sf(700, frame["sigma"], scale=frame["median"])
        return stats.weibull_min.sf(700, frame.get("shape", 1), scale=frame["scale"])

    nodes, exact = posterior.nodes(), posterior.reliability(700)
    assert nodes.weight @ reliability(nodes) == pytest.approx(exact.mean(), abs=1e-7)
    draws = posterior.rvs(3000, rng=1)
    assert stats.kstest(reliability(draws), exact.cdf).pvalue > 0.01
    assert posterior.rvs(3, rng=2).equals(posterior.rvs(3, rng=2))
    name, life = draws.columns
    if model == "exponential":
        assert posterior.logpdf(rate=1e-3) == relative(posterior.parameter("rate").logpdf(1e-3))
    else:
        lives = np.geomspace(1, 1e8, 2001)
        density = np.exp(posterior.logpdf(**{name: 1.2, life: lives}))
        found = np.trapezoid(density * lives, np.log(lives))
        assert found == relative(posterior.parameter(name).pdf(1.2))
        assert posterior.logpdf(**{name: [-1, 50], life: 900}).tolist() == [-np.inf] * 2


@pytest.mark.parametrize("model", MODELS)
def test_bands_are_the_quantiles_at_each_time(mixed, model):
    posterior, times, q = life_posterior(mixed, model), [30, 2000], [0.05, 0.9]
    for band, single in (
        (posterior.reliability_quantiles, posterior.reliability),
        (posterior.failure_quantiles, posterior.failure_probability),
        (posterior.hazard_quantiles, posterior.hazard),
    ):
        assert band(times, q) == relative(np.transpose([single(t).ppf(q) for t in times]))


def test_a_distribution_answers_as_scipys_do_at_the_edges(six):
    reliability = life_posterior(six).reliability(500)
    x = np.array([[-1, 0, np.nan], [1, 2, np.inf]])
    np.testing.assert_array_equal(reliability.cdf(x), [[0, 0, np.nan], [1, 1, 1]])
    np.testing.assert_array_equal(reliability.sf(x), [[1, 1, np.nan], [0, 0, 0]])
    np.testing.assert_array_equal(reliability.pdf(x), [[0, 0, np.nan], [0, 0, 0]])
    np.testing.assert_array_equal(reliability.ppf([0, 1, 2, np.nan]), [0, 1, np.nan, np.nan])
    assert isinstance(reliability.cdf(0.5), float)
    assert "Reliability at 500, Weibull model" in repr(reliability)
    assert reliability.cdf([]).size == reliability.ppf([]).size == 0


@pytest.mark.parametrize("model", ["weibull", "lognormal"])
def test_condensing_many_rows_changes_nothing(model, monkeypatch):
    life, seen = np.random.default_rng(3).weibull(2, (2, 1500))
    lower, upper = np.where(life < seen, 0, seen), np.where(life < seen, seen, np.inf)
    data = LifeData.from_bounds(np.r_[lower, life[:100]], np.r_[upper, life[:100]])
    condensed = life_posterior(data, model)
    monkeypatch.setattr(rows, "_MANY", math.inf)
    assert condensed.log_evidence == pytest.approx(
        life_posterior(data, model).log_evidence, abs=1e-9
    )


def test_a_billion_units_are_counted_not_listed():
    data = LifeData.from_times([1, 2], failed=[True, False], counts=[10**6, 10**9])
    rate, exact = (
        life_posterior(data, "exponential").parameter("rate"),
        stats.gamma(1e6, 0, 1 / 2.001e9),
    )
    assert (rate.ppf(0.05), rate.std()) == relative((exact.ppf(0.05), exact.std()), 1e-6)


def test_no_failures_need_a_guess():
    data = LifeData(survivors=[1000] * 5)
    with pytest.raises(ImproperPosteriorError, match=r"no unit has failed.*a guessed life"):
        life_posterior(data, "exponential")
    with pytest.raises(ImproperPosteriorError, match=r"counting the guess.*range for the shape"):
        life_posterior(data, "weibull", LifePrior(guess=2000))
    posterior = life_posterior(data, "exponential", LifePrior(guess=2000))
    assert posterior.reliability(1000).mean() == relative(0.875)
    assert "the guess is all that limits" in repr(posterior)


def test_no_failures_and_a_life_range_warn_of_its_upper_bound():
    with pytest.warns(PriorSensitivityWarning, match=r"upper bound \(100,000\) on the median"):
        posterior = life_posterior(
            LifeData(survivors=[1000] * 5), "exponential", LifePrior(life_range=(100, 1e5))
        )
    rates = math.log(2) / np.array([1e5, 100])
    after, before = (-np.diff(special.exp1(time * rates))[0] for time in (6000, 5000))
    assert posterior.reliability(1000).mean() == relative(after / before)
    assert posterior.life(0.5).ppf([0, 1]) == relative([100, 1e5])
    assert posterior.log_evidence == relative(math.log(before / math.log(1000)))


@pytest.mark.parametrize("model", ["weibull", "lognormal"])
def test_tied_failures_need_a_shape_range_and_press_on_it(model):
    tied = LifeData([10, 10, 10])
    with pytest.raises(ImproperPosteriorError, match=r"same life, 10.*range for the shape"):
        life_posterior(tied, model)
    with pytest.warns(PriorSensitivityWarning, match=r"prior's upper bound \(20\) on the shape"):
        posterior = life_posterior(tied, model, LifePrior(shape_range=(0.5, 20)))
    # Both likelihoods leave the slope a density proportional to itself.
    median = math.sqrt((20**2 + 0.5**2) / 2)
    name = "shape" if model == "weibull" else "sigma"
    expected = median if model == "weibull" else math.pi / math.sqrt(6) / median
    assert posterior.parameter(name).median() == relative(expected)
    assert "upper bound (20)" in repr(posterior)


def test_one_failure_needs_one_range_or_the_other():
    data = LifeData([900], [1000] * 4)
    with pytest.raises(ImproperPosteriorError, match="only one failure"):
        life_posterior(data)
    prior = LifePrior(life_range=(100, 1e4))
    brute = BruteForce(data, "weibull", prior, (10, 300))
    mean = life_posterior(data, prior=prior).reliability(500).mean()
    assert mean == pytest.approx(brute.mean_reliability(500), abs=1e-6)


def test_a_range_that_excludes_the_truth_is_reported_however_large_the_sample():
    data = LifeData(np.random.default_rng(4).weibull(8, 5000))
    with pytest.warns(PriorSensitivityWarning, match="upper bound"):
        posterior = life_posterior(data, prior=LifePrior(shape_range=(0.5, 2)))
    assert 1.99 < posterior.parameter("shape").ppf(0.05) < 2


def test_bad_arguments_are_named(six):
    posterior = life_posterior(six)
    with pytest.raises(InputError, match="time must be greater than zero"):
        posterior.reliability(0)
    with pytest.raises(InputError, match=r"write 0\.1"):
        posterior.life(10)
    with pytest.raises(InputError, match="needs values for shape and scale"):
        posterior.logpdf(shape=2)
    with pytest.raises(InputError, match="q must be from"):
        posterior.reliability_quantiles([1], [0])


@unwarned
@pytest.mark.parametrize("model", ["weibull", "lognormal"])
def test_a_life_range_far_from_tight_data_keeps_the_digits_of_the_evidence(model):
    data = LifeData([990, 1000, 1010, 1020])
    prior = LifePrior(shape_range=(0.01, 100), life_range=(10, 100))
    posterior, grid = life_posterior(data, model, prior), BruteForce(data, model, prior, (60, 60))
    volume = math.log(math.log(1e4) * math.log(10))
    assert posterior.log_evidence == pytest.approx(grid.log_integral - volume, abs=1e-6)
    assert posterior.reliability(50).mean() == relative(grid.mean_reliability(50), 1e-6)


@unwarned
def test_a_shape_range_far_from_wide_data_keeps_the_digits_of_the_evidence():
    failures = np.array([1, 30, 2000, 5e4])
    posterior = life_posterior(LifeData(failures, [1e5]), prior=LifePrior(shape_range=(20, 50)))

    def integrand(k):  # Van Erp, Linger and van Gelder, ch. 4, eq. 2.11, in units of 1e5.
        x = failures / 1e5
        return 6 * k**2 * np.prod(x ** (k - 1)) / (1 + np.sum(x**k)) ** 4

    evidence = integrate.quad(integrand, 20, 22, epsabs=0)[0] / math.log(2.5) / 1e20
    assert posterior.log_evidence == pytest.approx(math.log(evidence), abs=1e-7)


@pytest.mark.parametrize("model", ["weibull", "lognormal"])
def test_a_low_hazard_has_a_second_peak_at_a_large_scatter(model):
    data = LifeData([5807, 7279], [6860, 6860], failed_before=[6860, 8447])
    hazard, grid = life_posterior(data, model).hazard(4088), BruteForce(data, model, LifePrior())
    assert grid.hazard_below(4088, hazard.ppf(0.05)) == pytest.approx(0.05, abs=1e-6)


@unwarned
def test_a_life_range_with_one_failure_and_no_shape_range():
    data = LifeData([110], [106, 145], failed_before=[86, 98, 109, 114, 138])
    prior = LifePrior(life_range=(166, 267), life_fraction=0.1)
    expected = BruteForce(data, "lognormal", prior).mean_reliability(75)
    found = life_posterior(data, "lognormal", prior).reliability(75).mean()
    assert found == relative(expected, 1e-6)
