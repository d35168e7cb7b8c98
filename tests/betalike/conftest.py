import pytest

from relbayes.betalike import logistic_posterior, poisson_posterior, renewal_posterior
from relbayes.data import o_rings


@pytest.fixture(scope="session")
def shuttle():
    flights = o_rings()
    return logistic_posterior(flights.damage, flights.temperature)


@pytest.fixture(scope="session")
def seals():
    """Four events in a time of 10 and a guess of 2: the rate is Gamma(5, 12)."""
    return poisson_posterior(4, exposure=10, guess=2)


@pytest.fixture(scope="session")
def six_waits():
    return renewal_posterior([410, 780, 1130, 1560], unfinished=[1600, 1600], guess=1200)
