"""The priors of an S-N analysis: the user's for each model, and the others that are tried."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from scipy import stats

from relbayes.analysis.wording import number
from relbayes.data.reader.cells import no_effect
from relbayes.fatigue import SNModel, SNPosterior

_OF_THE_CURVE = ("A1", "A2")


def priors_by_model(own: Mapping[str, Any], models: Mapping[str, SNModel]) -> dict[str, Any]:
    """A file's priors for each model.

    A1 and A2 mean one thing in a curved model and another in a straight one. They are taken to be
    the curved models', unless there are none.
    """
    curved = not all(model.straight for model in models.values())
    return {
        name: {
            k: v for k, v in own.items() if not (model.straight and curved and k in _OF_THE_CURVE)
        }
        for name, model in models.items()
    }


def report_unused(own: Collection[str], parameters: Collection[str]) -> None:
    """Warn of each prior for a parameter that nothing fitted has."""
    for name in own:
        if name not in parameters:
            why = "the tests have one cycle ratio" if name == "q" else "no model in use has it"
            no_effect(f"The prior of {name} in --prior", why)


def other_priors(posterior: SNPosterior, own: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """By label, the priors in use with one change each: to the slope, the limit, the scatter."""
    data, used, changes = posterior.data, posterior.prior.distributions, {}
    if "A2" in used:
        steepest = 3 * abs(float(np.quantile(posterior.draws["A2"], 0.05)))
        flat = {"A2": stats.uniform(-steepest, steepest)}
        changes[f"slope A2 anywhere from {number(-steepest)} to 0"] = flat
    if posterior.model.limit != "none":
        q = posterior.draws["q"].mean() if "q" in used else None
        stresses = data.equivalent_stress(q)[data.informative]
        low, high = stresses.min() / 2, stresses.max()
        changes[f"fatigue limit above {number(low, data.stress_unit)}"] = {
            "A3": stats.uniform(low, high - low),
            "mu_f": stats.uniform(np.log10(low), np.log10(high / low)),
        }
    changes["a vague prior on the scatter"] = {
        "tau": stats.halfnorm(scale=1),
        "sigma_f": stats.halfnorm(scale=0.1),
    }
    others = {label: own | change for label, change in changes.items() if set(change) & set(used)}
    return {"the defaults": {}, **others} if own else others
