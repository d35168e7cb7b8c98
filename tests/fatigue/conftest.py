import numpy as np
import pytest

from relbayes.data import simulated_sn_specimens
from relbayes.fatigue import SNCurve


@pytest.fixture(scope="session")
def specimens():
    """85 simulated specimens at five cycle ratios."""
    return simulated_sn_specimens()


@pytest.fixture(scope="session")
def small():
    """18 simulated specimens at one ratio, some of which run out just above the limit."""
    curve = SNCurve("Ia", {"A1": 9, "A2": -2, "A3": 30, "tau": 0.25})
    return curve.simulate(np.repeat([33, 36, 42, 50, 65, 90], 3), runout_at=5e7, rng=3)
