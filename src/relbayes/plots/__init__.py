"""Figures: a result goes in, a Matplotlib figure comes out.

Each topic has a module here, such as ``relbayes.plots.updating``. The names below
are for drawing further figures in the same style.
"""

from relbayes.plots.style import COLORS, Figure, literal, new_figure, styled

__all__ = ["COLORS", "Figure", "literal", "new_figure", "styled"]
