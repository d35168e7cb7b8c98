"""What a set of tests cannot tell, and what an estimate on an edge means."""

import numpy as np

from relbayes.core import format_number
from relbayes.errors import Message, NoMaximumError, NotIdentifiedError, Remedy
from relbayes.fatigue.curve import SNCurve
from relbayes.fatigue.model import SNModel
from relbayes.fatigue.specimens import SNData

_NEAR = 1.5  # A run-out tells about the limit if its stress is within this factor of it.

NO_RUNOUT_NEAR = "no run-out lies near the fatigue limit"
ONE_RATIO = (
    "All tests have one cycle ratio, so q is not identified. That exponent, which allows for mean "
    "stress, is left out, and the curve holds only at that ratio."
)

_NO_LIMIT = "the fatigue limit is zero: the data show no sign of one, and a straight line fits"
_NO_SCATTER = "the scatter of life is zero: the random limit alone explains all the scatter"
EDGES = {
    ("A3", -1): _NO_LIMIT,
    ("mu_f", -1): _NO_LIMIT,
    ("A3", 1): "the fatigue limit equals the lowest stress at which a specimen failed",
    ("sigma_f", -1): "sigma_f is zero: a fixed limit fits as well as a random one",
    ("tau", -1): _NO_SCATTER,
    ("B1", -1): _NO_SCATTER,
}
"""What it means for a coordinate to end on its lower (−1) or upper (1) edge."""


def bends(model: SNModel, *, with_q: bool) -> int:
    """The number of parameters that shape the median life of the specimens that fail."""
    return 1 + (model.slope is None) + (not model.straight) + with_q


def levels(data: SNData) -> int:
    """The number of different combinations of stress and ratio among the failures."""
    tests = np.column_stack([data.stress, data._ratios])
    return len(np.unique(tests[~data.runout], axis=0))


def design_fault(data: SNData, model: SNModel) -> str | None:
    """Why these tests cannot fix the shape of the curve, if they cannot."""
    if not data.failures:
        return "No specimen failed, so the tests cannot fix the curve."
    needed = bends(model, with_q=data.several_ratios)
    if levels(data) < needed:
        count, plural = levels(data), "s" * (levels(data) > 1)
        what = "pair{} of stress and ratio" if data.several_ratios else "stress level{}"
        return (
            f"The failures are at {count} {what.format(plural)}, and the curve needs {needed} "
            f"to tell its {needed} parameters apart."
        )
    if data.several_ratios and np.ptp(data._ratios[~data.runout]) == 0:
        return "All the failures are at one cycle ratio, so q is not identified."
    return None


def life_rises(data: SNData) -> bool:
    """Whether, over all the tests, the longer lives tend to be at the higher stresses."""
    rows = data.informative
    x = np.log(data.equivalent_stress(0.5 if data.several_ratios else None)[rows])
    return levels(data) > 1 and float((x - x.mean()) @ np.log(data.cycles[rows])) > 1e-9


def require_identified(data: SNData, model: SNModel) -> None:
    """Refuse a design whose likelihood has no single highest point."""
    remedy = Remedy(
        "A Bayesian fit with your own {} still gives an answer.", "priors", "priors (--prior)"
    )
    if not data.failures:
        raise NoMaximumError(
            Message("No specimen failed, so the likelihood has no maximum.", remedy)
        )
    if fault := design_fault(data, model):
        raise NotIdentifiedError(Message(f"{fault} Test at further levels.", remedy))
    if data.failures <= (parameters := len(model.parameter_names(with_q=data.several_ratios))):
        few = "One failure is" if data.failures == 1 else f"{data.failures} failures are"
        raise NotIdentifiedError(Message(f"{few} too few for {parameters} parameters.", remedy))


def exponent_fault(curve: SNCurve) -> str | None:
    """Why the estimate of q is not to be believed, if it is not."""
    q = curve.parameters.get("q", 0)
    if 0 <= q <= 1:
        return None
    return (
        f"q is {format_number(q, plain=True)}, outside the range from 0 (only the peak stress "
        "matters) to 1 (only the stress range does). Check the cycle ratios, and test each at "
        "several stresses before predicting for another"
    )


def runout_near(data: SNData, q: float | None, limit: float) -> bool:
    """Whether a run-out is close enough to this equivalent stress to tell of a limit there."""
    stress = data.equivalent_stress(q)[data.runout & data.informative]
    return bool(np.any(stress <= _NEAR * limit))


def limit_fault(data: SNData, curve: SNCurve, *, figure: bool = True) -> str | None:
    """Why the fatigue limit is an extrapolation, if it is."""
    limit = float(curve.limit_quantile())
    if curve.model.limit == "none" or runout_near(data, curve.parameters.get("q"), limit):
        return None
    value = f" ({format_number(limit, plain=True)})" * figure
    return (
        f"{NO_RUNOUT_NEAR}{value}, which is therefore extrapolated from the bend of the curve. "
        "Do not design to it"
    )
