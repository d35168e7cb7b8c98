import pytest

from relbayes.life import LifeData


@pytest.fixture(scope="session")
def six():
    """Four failures and two survivors."""
    return LifeData([410, 780, 1130, 1560], [1600, 1600])


@pytest.fixture(scope="session")
def mixed():
    """Every kind of record."""
    return LifeData([410, 780], [900, 1600], failed_before=[600], failed_between=[(900, 1400)])
