import math

import numpy as np
import pytest
from scipy import integrate, stats

from relbayes.betalike import Moments, approximate, maxent
from relbayes.errors import ApproximationWarning, ConvergenceError, InputError

INF = math.inf


def moments_of(distribution, order):
    return Moments.from_raw([distribution.moment(j) for j in range(1, order + 1)])


@pytest.mark.parametrize(
    ("values", "support", "known"),
    [
        ((), (2, 5), stats.uniform(2, 3)),
        ((3.5,), (2, 5), stats.uniform(2, 3)),
        ((2e-9,), (0, INF), stats.expon(0, 2e-9)),
        ((-1,), (-INF, 2), stats.weibull_max(1, 2, 3)),
        ((stats.truncexpon.mean(2),), (0, 2), stats.truncexpon(2)),
        ((1e9, 3e4), (-INF, INF), stats.norm(1e9, 3e4)),
        ((0, 1, 0, 3), (-INF, INF), stats.norm()),
        ((1, 1), (0, INF), stats.expon()),
        (moments_of(stats.truncnorm(-1, 2), 2).values, (-1, 2), stats.truncnorm(-1, 2)),
        (moments_of(stats.gennorm(4), 4).values, (-INF, INF), stats.gennorm(4)),
        (moments_of(stats.gennorm(6), 6).values, (-INF, INF), stats.gennorm(6)),
    ],
)
def test_known_families_come_back(values, support, known):
    density, q = maxent(Moments(*values), support=support), np.array([1e-4, 0.05, 0.5, 0.999])
    x = known.ppf(q)
    assert density.pdf(x) == pytest.approx(known.pdf(x), rel=1e-5, abs=0)
    assert density.cdf(x) == pytest.approx(q, rel=1e-5)
    assert density.sf(x) == pytest.approx(1 - q, rel=1e-5)
    assert density.ppf(q) == pytest.approx(x, abs=1e-5 * known.std())
    assert density.entropy() == pytest.approx(known.entropy(), abs=1e-6)
    assert (density.mean(), density.std()) == pytest.approx(
        (known.mean(), known.std()), rel=1e-6, abs=1e-6 * known.std()
    )
    assert density.ppf([0, 1]) == pytest.approx(support)


@pytest.mark.parametrize("seed", range(12))
def test_moments_of_a_random_mixture_are_met_with_more_entropy(seed):
    rng, x = np.random.default_rng(seed), np.linspace(0, 1, 40_001)
    source = stats.beta.pdf(x[:, None], *rng.uniform(2, 25, (2, 3))) @ rng.dirichlet([1] * 3)
    order = 3 + seed % 6

    def raw(pdf):
        return [integrate.simpson(x**j * pdf, x=x) for j in range(1, order + 1)]

    wanted = Moments.from_raw(raw(source))
    density = maxent(wanted, support=(0, 1))
    assert integrate.simpson(density.pdf(x), x=x) == pytest.approx(1, abs=1e-7)
    found = Moments.from_raw(raw(density.pdf(x)))
    assert found.values == pytest.approx(wanted.values, rel=1e-4, abs=1e-5)
    assert density.entropy() > -integrate.simpson(source * np.log(source + 1e-300), x=x)


def test_draws_follow_the_density():
    density = maxent(Moments(0, 1, 0.5, 2), support=(-4, 4))
    assert stats.kstest(density.rvs(2000, rng=0), density.cdf).pvalue > 0.01
    np.testing.assert_array_equal(density.pdf([-5, 5, np.nan]), [0, 0, np.nan])
    np.testing.assert_array_equal(density.cdf([-5, 5, np.nan]), [0, 1, np.nan])
    assert np.isnan(density.ppf([-0.1, 1.1, np.nan])).all()


@pytest.mark.parametrize(
    ("values", "support", "condition"),
    [
        ((1.5,), (0, 1), "the mean, 1.5, must lie strictly between"),
        ((0.5, 0.6), (0, 1), "the sd must be below 0.5, not 0.6"),
        ((1, 2, 1), (0, INF), "the skewness must be above 1.5"),
        ((0, 1, 2), (-2, 2), "the skewness must be below 1.5"),
        ((0, 1, 2, 4), (-INF, INF), r"kurtosis must exceed skewness² \+ 1 = 5"),
        ((0, 1, 0, 5), (-2, 2), "the kurtosis must be below 4"),
        ((0, 1, 0, 3, 0, 8), (-INF, INF), "standardised moment 6 must be above 9"),
        ((), (0, INF), "two finite ends or a mean"),
        ((1,), (-INF, INF), "a finite end or an sd"),
        ((0, 1, 0, 4), (-INF, INF), "Give a finite interval"),
        ((1, 1.5), (0, INF), "Give a finite interval"),
        ((0, 1, 0.5), (-INF, INF), "Give a finite interval"),
        ((0.5,), (1, 0), "the lower first"),
    ],
)
def test_impossible_moments_name_their_condition(values, support, condition):
    with pytest.raises(InputError, match=condition):
        maxent(Moments(*values), support=support)


def test_an_answer_that_cannot_be_verified_is_refused(monkeypatch):
    monkeypatch.setattr("relbayes.betalike.multipliers._newton", lambda start, *_: start + 0.01)
    with pytest.raises(ConvergenceError, match="could be verified"):
        maxent(Moments(0, 1, 0.5, 3), support=(-5, 5))


def test_bad_moments_are_named():
    with pytest.raises(InputError, match="The sd must be greater than zero"):
        Moments(1, 0)
    with pytest.raises(InputError, match="variance is not positive"):
        Moments.from_raw([2, 3])
    with pytest.raises(InputError, match="rounding has wiped out the kurtosis"):
        moments_of(stats.norm(1e5, 1), 4)
    with pytest.raises(InputError, match="skewness is not known"):
        Moments(0, 1).interval(0.9)
    with pytest.raises(InputError, match=r"must be Moments\("):
        maxent([0, 1], support=(-1, 1))


@pytest.mark.parametrize("order", [1, 4, 7])
def test_a_sum_of_exponentials_has_the_moments_of_a_gamma(order):
    summed = moments_of(stats.expon(), order).of_sum(6)
    assert summed.values == pytest.approx(moments_of(stats.gamma(6), order).values)


def test_six_exponentials_have_kurtosis_four_not_the_printed_four_and_a_half():
    assert Moments(1, 1, 2, 9).of_sum(6).kurtosis == pytest.approx(4)


def test_skewness_correction_recovers_a_gamma_interval_and_its_mirror():
    gamma, (mean, sd, skewness) = stats.gamma(6), moments_of(stats.gamma(6), 3).values
    low, high = gamma.interval(0.9)
    assert Moments(mean, sd, skewness).interval(0.9) == pytest.approx((low, high), abs=0.005 * sd)
    assert Moments(-mean, sd, -skewness).interval(0.9) == pytest.approx(
        (-high, -low), abs=0.005 * sd
    )
    assert Moments(mean, sd, 0).interval(0.9) == pytest.approx(stats.norm.interval(0.9, mean, sd))


def test_a_doubtful_skewness_corrected_interval_warns():
    with pytest.warns(ApproximationWarning, match="was cut"):
        assert Moments(0.1, 0.1, 0.5).interval(0.99, support=(0, 1))[0] == 0
    with pytest.warns(ApproximationWarning, match="too large"):
        Moments(0, 1, 5).interval(0.9)


def test_maxent_does_not_know_that_one_event_cannot_be_likelier_than_1_over_e(seals):
    rough = approximate(seals.exactly(1, period=3))
    beyond = integrate.quad(rough.maxent.pdf, 1 / math.e, 1)[0]
    assert rough.impossible == pytest.approx(beyond) and beyond > 0.1
    assert "above 0.3679, which are impossible" in repr(rough)
    assert approximate(rough.exact, support=rough.exact.support()).impossible == 0


def test_the_reported_error_is_the_largest_gap_and_falls_with_the_order(seals):
    theta, x = seals.more_than(2, period=3), np.linspace(0, 1, 5001)
    found = [approximate(theta, order=order) for order in (2, 4, 6)]
    gaps = [np.abs(one.maxent.cdf(x) - theta.cdf(x)).max() for one in found]
    assert [one.error for one in found] == pytest.approx(gaps, rel=1e-3)
    assert gaps == sorted(gaps, reverse=True)
    assert list(found[0].summary().index) == ["exact", "MaxEnt"]
    corrected = found[1].summary().loc["skewness-corrected", ["5%", "95%"]]
    assert tuple(corrected) == pytest.approx(theta.moments().interval(0.9))


def test_only_a_probability_can_be_approximated():
    with pytest.raises(InputError, match="call maxent"):
        approximate(stats.beta(2, 3))
