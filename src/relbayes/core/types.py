"""Names for types that recur in signatures."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
Seed = int | np.random.Generator | np.random.SeedSequence | None
"""What ``rng=`` accepts: anything ``numpy.random.default_rng`` does."""
