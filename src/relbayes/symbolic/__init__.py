"""Priors derived from the density, step by step, with SymPy."""

from relbayes.symbolic.steps import Derivation, Step

__all__ = [
    "Derivation",
    "Step",
]
