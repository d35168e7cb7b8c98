import mpmath
import numpy as np
import pytest
from scipy import special, stats

from relbayes.betalike import (
    RenewalPosterior,
    poisson_posterior,
    renewal_exactly,
    renewal_more_than,
    renewal_posterior,
    weibull_moments,
)
from relbayes.data import air_conditioner
from relbayes.errors import (
    ApproximationWarning,
    ImproperPosteriorError,
    InputError,
    PriorSensitivityWarning,
)
from relbayes.life import life_posterior

LEVELS = [0.05, 0.5, 0.95]


def by_series(events, shape, period, terms=150):
    """P(more than 0, 1, … events), from powers of the series of one wait's Laplace transform."""
    with mpmath.workdps(80):
        k, x = mpmath.mpf(shape), mpmath.mpf(period) ** shape
        gammas = [mpmath.gamma(k * j + 1) for j in range(terms)]
        single = [0] + [-((-x) ** j) * gammas[j] / mpmath.factorial(j) for j in range(1, terms)]
        power, found = single, []
        for _ in range(events):
            found.append(float(mpmath.fsum(a / g for a, g in zip(power, gammas, strict=True))))
            power = [mpmath.fdot(power[: j + 1], single[j::-1]) for j in range(terms)]
    return found


def posterior_draws(size, rng):
    """k and λ for the six waits, by sampling k from a table and λ^k from its gamma."""
    failed, every = np.array([410, 780, 1130, 1560, 1200]), [410, 780, 1130, 1560, 1200, 1600, 1600]
    k = np.linspace(0.001, 15, 15_000)
    total = sum(float(t) ** k for t in every)
    weights = special.softmax(3 * np.log(k) + k * np.log(failed).sum() - 5 * np.log(total))
    chosen = rng.choice(k.size, size, p=weights)
    return k[chosen], (rng.gamma(5, size=size) / total[chosen]) ** (1 / k[chosen])


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (0.7, [0.115594, 0.176564, 0.195426, 0.175115, 0.133951]),
        (2, [0.000123, 0.041656, 0.277330, 0.388874, 0.215888]),
    ],
)
def test_counts_match_the_reference(shape, expected):
    found = [renewal_exactly(m, period=3, shape=shape, rate=1) for m in range(5)]
    assert found == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize(
    ("shape", "period"), [(0.15, 900), (0.45, 1e-6), (1.3, 6), (3.7, 2), (9, 1.3)]
)
def test_counts_match_an_80_digit_series_even_when_tiny(shape, period):
    found = [renewal_more_than(m, period=period, shape=shape, rate=1) for m in range(7)]
    expected = by_series(7, shape, period)
    assert found == pytest.approx(expected, abs=1e-6)
    assert found == pytest.approx(expected, rel=1e-4, abs=0)


@pytest.mark.parametrize("m", [0, 1, 6, 37, 200])
def test_shape_one_is_poisson(m):
    means = (m + 1) * np.geomspace(0.1, 3, 200)
    model = {"period": means * 1e9, "shape": 1, "rate": 1e-9}
    assert renewal_exactly(m, **model) == pytest.approx(stats.poisson.pmf(m, means), abs=1e-6)
    assert renewal_more_than(m, **model) == pytest.approx(stats.poisson.sf(m, means), abs=1e-6)


@pytest.mark.parametrize("shape", [1.5, 6, 60])
@pytest.mark.parametrize("n", [7, 201])
def test_long_sums_match_a_convolution_by_fourier_transform(shape, n):
    wait = stats.weibull_min(shape)
    step = wait.std() / 400
    size = 1 << int(np.log2((n * wait.mean() + 20 * n**0.5 * wait.std()) / step) + 1)
    cells = np.diff(wait.cdf(np.minimum((np.arange(size + 1) - 0.5) * step, 100)))
    cdf = np.fft.irfft(np.fft.rfft(cells) ** n).cumsum()
    chosen = np.searchsorted(cdf, np.linspace(0.001, 0.999, 50))
    found = renewal_more_than(n - 1, period=(chosen + 0.5) * step, shape=shape, rate=1)
    assert found == pytest.approx(cdf[chosen], abs=1e-5)


def test_the_limits_of_the_shape_are_a_clock_and_a_geometric_count():
    clock = renewal_exactly(2, period=[1.9, 2.1, 2.9, 3.1], shape=1e9, rate=1)
    assert clock == pytest.approx([0, 1, 1, 0], abs=1e-9)
    geometric = (1 - np.exp(-1)) ** 3 * np.exp(-1)
    assert renewal_exactly(3, period=5, shape=1e-9, rate=1) == pytest.approx(geometric, abs=1e-6)


@pytest.mark.parametrize("shape", [0.3, 2, 9.9, 10, 40])
def test_weibull_moments_match_scipy(shape):
    mean, variance, skewness, excess = stats.weibull_min.stats(shape, scale=4, moments="mvsk")
    expected = mean, variance**0.5, skewness, excess + 3
    assert weibull_moments(shape=shape, rate=0.25).values == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("shape", "error"), [(1, 0.012), (2, 0.005)])
def test_the_maxent_route_is_close_but_not_exact(shape, error):
    for count in renewal_exactly, renewal_more_than:
        model = {"period": 3, "shape": shape, "rate": 1}
        gaps = [abs(count(m, method="maxent", **model) - count(m, **model)) for m in range(5)]
        assert 1e-3 < max(gaps) < 2 * error


def test_the_maxent_route_says_why_it_fails_for_a_small_shape():
    with pytest.raises(InputError, match=r"shape 0\.7: its kurtosis, 23\.5, is too large"):
        renewal_exactly(0, period=3, shape=0.7, rate=1, method="maxent")


def test_no_event_is_the_weibull_reliability_of_the_reference(six_waits):
    theta = six_waits.exactly(0, period=500)
    assert theta.mean() == pytest.approx(0.861124, abs=5e-7)
    assert theta.ppf(LEVELS) == pytest.approx([0.644686, 0.888609, 0.983087], abs=1e-4)


@pytest.mark.parametrize("period", [1e-3, 500, 5000])
def test_one_or_more_events_match_the_life_posterior_into_the_tails(six_waits, period):
    theta, exact = six_waits.more_than(0, period=period), six_waits.life.failure_probability(period)
    q = np.array([1e-6, 0.001, 0.05, 0.5])
    assert theta.mean() == pytest.approx(exact.mean(), rel=1e-5, abs=0)
    assert theta.cdf(exact.ppf(q)) == pytest.approx(q, abs=2e-4)
    assert theta.cdf(exact.ppf(q)) == pytest.approx(q, rel=1e-2)


@pytest.mark.parametrize("relation", ["exactly", "more_than"])
def test_the_posterior_matches_simulated_parameters_and_simulated_waits(six_waits, relation):
    rng = np.random.default_rng(3)
    shape, rate = posterior_draws(200_000, rng)
    theta = getattr(six_waits, relation)(2, period=3000)
    count = renewal_exactly if relation == "exactly" else renewal_more_than
    assert stats.kstest(count(2, period=3000, shape=shape, rate=rate), theta.cdf).pvalue > 0.01
    events = ((rng.weibull(shape, (3, shape.size)) / rate).cumsum(axis=0) <= 3000).sum(axis=0)
    happened = events == 2 if relation == "exactly" else events > 2
    assert theta.mean() == pytest.approx(happened.mean(), abs=3e-3)


def test_a_shape_held_at_one_gives_the_poisson_posterior():
    hours = air_conditioner().hours
    with pytest.warns(PriorSensitivityWarning):
        renewal = renewal_posterior(hours, shape_range=(1 - 1e-6, 1 + 1e-6))
    poisson = poisson_posterior(12, exposure=hours.sum())
    for relation in "exactly", "more_than":
        ours, exact = (getattr(one, relation)(2, period=300) for one in (renewal, poisson))
        assert ours.moments().values == pytest.approx(exact.moments().values, rel=1e-4)
        assert ours.ppf(LEVELS) == pytest.approx(exact.ppf(LEVELS), abs=1e-4)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_time_changes_nothing(six_waits, unit):
    waits = np.array([410, 780, 1130, 1560]) * unit
    other = renewal_posterior(waits, unfinished=[1600 * unit] * 2, guess=1200 * unit)
    expected = six_waits.exactly(1, period=2000).ppf(LEVELS)
    assert other.exactly(1, period=2000 * unit).ppf(LEVELS) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("period", [1e-3, 1e9])
def test_an_absurd_period_still_gives_ordered_probabilities(period):
    posterior = renewal_posterior(np.random.default_rng(0).weibull(8, 300))
    for theta in posterior.exactly(3, period=period), posterior.more_than(3, period=period):
        low, middle, high = theta.ppf(LEVELS)
        assert 0 <= low <= middle <= high <= 1
        assert middle == pytest.approx(round(theta.mean()), abs=1e-9)


@pytest.mark.parametrize("more_than", [False, True])
def test_the_grid_route_has_the_moments_of_the_maxent_probabilities(more_than):
    posterior = renewal_posterior(np.random.default_rng(0).weibull(2, 30))
    route = posterior.maxent_route(4, period=3, more_than=more_than)
    assert route.exact.event.startswith("more than 4" if more_than else "exactly 4")
    nodes = posterior.life.nodes(9).query("weight > 1e-5")
    count = renewal_more_than if more_than else renewal_exactly
    theta = count(4, period=3, shape=nodes["shape"], rate=1 / nodes.scale, method="maxent")
    assert route.moments.mean == pytest.approx(nodes.weight @ theta, rel=0.01)
    assert route.moments.sd**2 == pytest.approx(
        np.cov(theta, aweights=nodes.weight, ddof=0), rel=0.06
    )
    assert 1e-4 < route.error < 0.05


def test_the_grid_route_warns_of_shapes_it_leaves_out_and_refuses_if_most(six_waits):
    with pytest.warns(ApproximationWarning, match="leaves them out"):
        route = six_waits.maxent_route(2, period=3000)
    assert "leaves them out" in repr(route)
    with pytest.raises(InputError, match="Use the exact distribution"):
        renewal_posterior(np.random.default_rng(0).weibull(0.4, 30)).maxent_route(1, period=1)


def test_another_life_model_is_not_mistaken_for_weibull_waits(six_waits):
    with pytest.raises(InputError, match="need a Weibull posterior"):
        RenewalPosterior(life_posterior(six_waits.life.data, "lognormal"))


def test_too_few_waits_say_what_would_mend_them():
    with pytest.raises(ImproperPosteriorError, match="a range for the shape"):
        renewal_posterior([100])
    with pytest.raises(ImproperPosteriorError, match="guess"):
        renewal_posterior([], unfinished=[100], shape_range=(0.5, 5))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"events": 201}, "up to 200 events"),
        ({"shape": 0}, "shape must be greater than zero"),
        ({"period": [1, 2], "rate": [1, 2, 3]}, "do not broadcast"),
        ({"method": "fast"}, "'exact', 'maxent'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        renewal_exactly(**{"events": 1, "period": 1, "shape": 1, "rate": 1} | arguments)
