"""The course's one plot style, applied without touching Matplotlib's global settings."""

import base64
import contextlib
import functools
import io
import math
import os
from collections.abc import Callable
from typing import Any, ParamSpec

import matplotlib as mpl
import matplotlib.figure
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import ScalarFormatter

P = ParamSpec("P")

# Okabe and Ito's palette, which stays distinct under the common forms of colour blindness.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PINK, SKY, GREY, BLACK = "#CC79A7", "#56B4E9", "#777777", "#222222"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PINK, SKY, BLACK)

COLORS = {
    "prior": GREY,
    "likelihood": ORANGE,
    "posterior": BLUE,
    "classical": VERMILION,
    "approximation": PINK,
    "truth": GREEN,
    "data": BLACK,
}
"""The colour of each role, the same in every lecture."""

WIDTH, HEIGHT = 7.2, 3.5
"""Inches. The width is that of the text in a report, so type keeps its size."""

RC: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "grid.color": "#E6E6E6",
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
    "lines.linewidth": 2,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "image.cmap": "cividis",
    "svg.hashsalt": "relbayes",
}


def exporting() -> bool:
    """Whether this kernel was started to build a report, where nothing can be moved."""
    return os.environ.get("RELBAYES_EXPORT") == "1"


def typeset_powers(figure: matplotlib.figure.Figure) -> None:
    """Write ×10⁶ for 1e6 at the end of an axis. Typesetting is slow, so other axes are spared."""
    low, high = RC["axes.formatter.limits"]
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        if type(formatter := axis.get_major_formatter()) is ScalarFormatter:
            reach = max(map(abs, axis.get_view_interval()))  # Its last tick is above a third.
            if not 3 * 10.0 ** (low + 1) < reach < 10.0**high:
                formatter.set_useMathText(True)


@functools.lru_cache(4096)
def _outline_size(text: str, font: FontProperties, ismath: bool) -> tuple[float, float, float]:
    """The size of a text in SVG, which Matplotlib measures twice for each figure that has it."""
    return text_to_path.get_text_width_height_descent(text, font, ismath)


class Figure(matplotlib.figure.Figure):
    """A Matplotlib figure that has alternative text and shows itself without pyplot."""

    alt: str = ""
    _layout_only = False

    def draw(self, renderer: Any) -> None:
        typeset_powers(self)
        if isinstance(self.canvas, FigureCanvasSVG):
            renderer.get_text_width_height_descent = lambda text, font, ismath: _outline_size(
                text, font.copy(), ismath
            )
        with mpl.rc_context(RC):  # Ticks are made while drawing.
            if self._layout_only and (engine := self.get_layout_engine()):
                self._layout_only = False
                with contextlib.suppress(ValueError):  # As Matplotlib's own `draw` does.
                    engine.execute(self)
            else:
                super().draw(renderer)

    def _bundle(self, *, vector: bool = False) -> tuple[dict[str, Any], dict[str, Any]]:
        """Display data and metadata: vector graphics for a report, pixels on screen."""
        buffer = io.BytesIO()
        about: dict[str, Any] = {"alt": self.alt}
        # Saving draws twice, the first time only for the sake of the layout.
        self._layout_only = self.get_layout_engine() is not None
        with mpl.rc_context(RC):
            if vector or exporting():
                self.savefig(buffer, format="svg", dpi=200, metadata={"Date": None})
                kind, image = "image/svg+xml", buffer.getvalue().decode()
            else:
                self.savefig(buffer, format="png", dpi=200)
                kind, image = "image/png", base64.b64encode(buffer.getvalue()).decode()
                about["width"] = round(100 * self.get_figwidth())
        return {kind: image, "text/plain": self.alt}, {kind: about}

    def _ipython_display_(self) -> None:
        from IPython.display import display

        data, metadata = self._bundle()
        display(data, metadata=metadata, raw=True)


def new_figure(
    rows: int = 1, columns: int = 1, *, alt: str, height: float = HEIGHT, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its `rows` by `columns` of axes, like ``pyplot.subplots``.

    `alt` describes the figure for a reader who cannot see it. `height` is in inches. `options` go
    to ``subplots``.
    """
    with mpl.rc_context(RC):
        figure = Figure(figsize=(WIDTH, height), layout="constrained")
        figure.alt = alt
        FigureCanvasAgg(figure)
        return figure, figure.subplots(rows, columns, **options)


def styled(plot: Callable[P, Figure]) -> Callable[P, Figure]:
    """Run the function `plot` in the course's style and give its figure a legend."""

    @functools.wraps(plot)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> Figure:
        with mpl.rc_context(RC):
            figure = plot(*args, **kwargs)
            if not figure.legends and not any(ax.get_legend() for ax in figure.axes):
                add_legend(figure)
        return figure

    return wrapper


def legend_entries(figure: Figure) -> dict[str, Any]:
    """Each distinct label in the figure with the first artist that bears it."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    return entries


def add_legend(figure: Figure) -> None:
    """Put one legend above the panels, where it hides no data, in as few rows as fit."""
    entries = legend_entries(figure)
    for rows in range(1, len(entries) + 1):
        legend = figure.legend(
            entries.values(),
            entries.keys(),
            loc="outside upper center",
            ncols=math.ceil(len(entries) / rows),
            columnspacing=1.3,
            handlelength=1.8,
        )
        if rows == len(entries) or legend.get_window_extent().width <= figure.bbox.width:
            return
        legend.remove()


def literal(text: object) -> str:
    """Make a user's `text` safe as a label, so that it is neither typeset nor hidden."""
    escaped = str(text).replace("$", r"\$")
    # Matplotlib leaves a label out of the legend if it starts with an underscore.
    return "\u200b" + escaped if escaped.startswith("_") else escaped
