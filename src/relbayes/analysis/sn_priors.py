"""The priors of an S-N analysis: the user's file, and the others that are tried."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from relbayes.analysis.wording import number
from relbayes.data import DataFile
from relbayes.errors import InputError
from relbayes.fatigue import SNData, SNPosterior, read_priors


def priors_in(file: DataFile) -> dict[str, Any]:
    """The priors in a file that may exist only in memory."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "prior.toml")
        path.write_bytes(file.content)
        try:
            return dict(read_priors(path))
        except InputError as error:
            message = str(error).replace(str(path), path.name).replace(path.name, file.name)
            raise InputError(message) from None


def other_priors(
    data: SNData, posterior: SNPosterior, own: dict[str, Any]
) -> dict[str, dict[str, Any]]:
    """By label, the priors in use with one change each: to the slope, the limit, the scatter."""
    used = posterior.prior.distributions
    steepest = 2 * abs(used["A2"].ppf(0.001))
    stresses = data.equivalent_stress(posterior.draws["q"].mean() if "q" in used else None)
    low, high = stresses.min() / 2, stresses.max()
    limit = {
        "A3": stats.uniform(low, high - low),
        "mu_f": stats.uniform(np.log10(low), np.log10(high / low)),
    }
    wider = {
        n: stats.halfnorm(scale=3 * used[n].ppf(0.68)) for n in ("tau", "sigma_f") if n in used
    }
    changes = {
        f"slope A2 as steep as {number(-steepest)}": {"A2": stats.uniform(-steepest, steepest)},
        f"fatigue limit above {number(low, data.stress_unit)}": limit,
        "three times the scatter allowed": wider,
    }
    others = {label: own | change for label, change in changes.items() if change}
    return {"the defaults": {}, **others} if own else others
