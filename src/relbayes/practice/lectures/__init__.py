"""The problems of the course, a module for each lecture, imported when its sheet is opened.

Saved notebooks name problems, answers and given numbers, and hold answers typed for the numbers
drawn. Once released, none of those names may change, nor any usual value or list of options.
"""

from collections.abc import Callable, Sequence
from importlib import import_module

from relbayes.errors import InputError
from relbayes.practice.given import Given
from relbayes.practice.problem import Problem

MODULES = (
    "bayes_theorem",
    "conjugate_priors",
    "more_evidence",
    "jeffreys_priors",
    "nig_limits",
    "low_cycle_fatigue",
    "disk_safe_life",
    "calibration_and_planning",
    "beta_like",
    "maxent_and_counts",
    "model_selection",
    "sn_curves",
    "fatigue_model_comparison",
)


def problems_of(lecture: int) -> Sequence[Callable[[Given], Problem]]:
    """The functions that make a lecture's problems, in the order of its sheet."""
    if not 1 <= lecture <= len(MODULES):
        raise InputError(f"There are exercises for lectures 1 to {len(MODULES)}, not {lecture}.")
    return import_module(f"{__name__}.{MODULES[lecture - 1]}").PROBLEMS
