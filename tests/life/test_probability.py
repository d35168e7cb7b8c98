import mpmath
import numpy as np
import pytest
from scipy import integrate

from relbayes import data
from relbayes.betalike import maxent
from relbayes.errors import InputError, NoMaximumError
from relbayes.life import LifeData, LifePrior, compare_life_models, fit_life, life_posterior

RANGE = LifePrior(shape_range=(0.2, 20))


@pytest.mark.parametrize("time", [1e-9, 500, 2500, 40_000])
@pytest.mark.parametrize("copies", [1, 1000])
def test_exponential_moments_match_the_closed_form(time, copies):
    time = time if copies == 1 else time / 10
    units = LifeData.from_times([410, 780, 1600], failed=[1, 1, 0], counts=[copies] * 3)
    with mpmath.workdps(150):
        total = mpmath.mpf(2790 * copies)
        raw = [(total / (total + j * mpmath.mpf(time))) ** (2 * copies) for j in range(7)]
        central = [
            sum(mpmath.binomial(j, i) * raw[i] * (-raw[1]) ** (j - i) for i in range(j + 1))
            for j in range(7)
        ]
        sd = mpmath.sqrt(central[2])
        expected = [float(v) for v in (raw[1], sd, *(central[j] / sd**j for j in range(3, 7)))]
    found = life_posterior(units, "exponential").reliability(time).moments(6)
    assert found.values == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize("time", [500, 2500])
def test_moments_of_each_model_and_their_average_match_their_densities(six, time):
    comparison = compare_life_models(six, RANGE)
    log_odds = np.linspace(-300, 36, 2001)
    x = 1 / (1 + np.exp(-log_odds))
    for source in (comparison, *comparison.posteriors.values()):
        theta = source.reliability(time)
        density, z = theta.pdf(x) * x * (1 - x), (x - theta.mean()) / theta.std()
        expected = [integrate.trapezoid(density * z**j, log_odds) for j in (3, 4)]
        assert theta.moments().values[2:] == pytest.approx(expected, rel=1e-3)


def test_the_complement_is_the_probability_of_failure(six):
    for source in life_posterior(six), compare_life_models(six, RANGE):
        rest, failure = source.reliability(0.01).complement(), source.failure_probability(0.01)
        assert repr(rest) == repr(failure)
        assert repr(rest.complement()) == repr(source.reliability(0.01))


def test_the_moments_of_a_reliability_feed_maxent(six):
    theta = life_posterior(six, "exponential").reliability(500)
    rebuilt = maxent(theta.moments(), support=(0, 1))
    assert rebuilt.ppf(0.05) == pytest.approx(theta.ppf(0.05), abs=0.01)
    assert theta.moments(1).values == (theta.mean(),)


@pytest.mark.parametrize(
    ("units", "model", "cure"),
    [
        (LifeData(survivors=[1000] * 5), "exponential", "a guessed life"),
        (LifeData(survivors=[1000] * 5), "weibull", "a guessed life and a shape range"),
        (LifeData([10, 10, 10]), "weibull", "a shape range"),
    ],
)
def test_a_missing_maximum_names_only_the_prior_that_is_needed(units, model, cure):
    with pytest.raises(NoMaximumError, match=rf"once the prior has {cure}\.$"):
        fit_life(units, model)


@pytest.mark.filterwarnings("ignore::relbayes.errors.PriorSensitivityWarning")
def test_a_comparison_says_when_only_the_guess_limits_the_life():
    prior = LifePrior(guess=2000, shape_range=(0.5, 5))
    shown = repr(compare_life_models(LifeData(survivors=[1000] * 5), prior))
    assert shown.count("the guess is all that limits") == 1


def test_life_data_from_a_file(tmp_path):
    path = tmp_path / "lives.csv"
    path.write_text("time (hours),status,count\n410,failed,1\n1600,censored,2\n")
    units = LifeData.from_records(data.read_life(path))
    assert (units.n_failures, units.n_survivors, units.time_unit) == (1, 2, "hours")
    with pytest.raises(InputError, match="read_life"):
        LifeData.from_records([1, 2])
