"""What the S-N figures share: panels, labels and the look of a known truth."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from relbayes.core import format_number
from relbayes.errors import InputError
from relbayes.fatigue import SNData
from relbayes.plots.style import COLORS, HEIGHT, Figure, literal, new_figure

TRUTH: Any = {"color": COLORS["truth"], "linestyle": "--", "linewidth": 1.6, "zorder": 4}


def several(given: Any, kinds: tuple[type, ...], name: str) -> list[Any]:
    """One result, or those of a list or a mapping, as a list."""
    items = given.values() if isinstance(given, Mapping) else given
    listed = list(items) if isinstance(items, Iterable) else [items]
    if not listed or not all(isinstance(item, kinds) for item in listed):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        found = next((type(item).__name__ for item in listed if not isinstance(item, kinds)), None)
        raise InputError(f"{name} must be one or more of {wanted}, not {found or 'none'}.")
    return listed


def panels(
    count: int, columns: int, *, alt: str, row_height: float, **options: Any
) -> tuple[Figure, list[Axes]]:
    """`count` panels in rows of at most `columns`."""
    rows = math.ceil(count / columns)
    height = max(HEIGHT, 0.5 + rows * row_height)
    figure, grid = new_figure(
        rows, math.ceil(count / rows), alt=alt, height=height, squeeze=False, **options
    )
    for spare in grid.ravel()[count:]:
        spare.remove()
    return figure, list(grid.ravel()[:count])


def plain_log_ticks(ax: Axes) -> None:
    """Label a logarithmic stress axis with ordinary numbers."""
    low, high = ax.get_ylim()
    even = MaxNLocator(9, steps=[1, 2, 5, 10])
    marks = (1, 1.5, 2, 3, 4, 6, 8) if high < 10 * low else (1, 2, 5)
    ax.yaxis.set_major_locator(even if high < 3 * low else LogLocator(subs=marks))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: format_number(value)))
    ax.yaxis.set_minor_formatter(NullFormatter())


def with_unit(quantity: str, unit: str) -> str:
    """An axis label."""
    return f"{quantity} ({literal(unit)})" if unit else quantity


def stress_label(data: SNData, ratio: float | None) -> str:
    """What the stresses of a curve fitted to these tests are."""
    words = literal(data.quantity)
    if ratio is not None:
        name = f"{'max. ' * data.several_ratios}{words} at R = {ratio:g}".replace("-", "−")
    else:
        name = f"equivalent {words}" if data.several_ratios else words
    return with_unit(name, data.stress_unit)


def percent(share: float) -> str:
    """A share as a label states it."""
    return f"{100 * share:g}%"
