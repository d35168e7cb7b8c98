"""Figures with controls: live in JupyterLab, a figure with its settings in a report.

Each topic has a module here, such as ``relbayes.explorers.updating``. The names below
are for building further explorers.
"""

from relbayes.explorers.controls import Choice, Slider, Toggle
from relbayes.explorers.explorer import Explorer

__all__ = ["Choice", "Explorer", "Slider", "Toggle"]
