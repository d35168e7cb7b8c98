"""Fast redrawing of one figure.

Nearly all the time Matplotlib takes goes into layout, ticks, labels and the legend. These
are kept as a picture of the empty frame, redrawn only when they change, and each update
paints just the data over that picture.
"""

import io
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator
from PIL import Image

from relbayes.plots.style import RC, Figure, add_legend, legend_entries

DPI = 120
_HEADROOM = 0.2  # Share of a moving y range added so that the next move fits too.
_LEAST_FILL = 0.45  # The y range is kept while the data fill this share of it.

Limits = tuple[float, float]


class Canvas:
    """A figure that is drawn on again and again."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure
        figure.set_dpi(DPI)
        self._frame_key: object = None
        self._frame: Any = None
        self._y_ranges: dict[Axes, tuple[object, Limits, Limits]] = {}

    def paint(self, draw: Callable[[], object]) -> bytes:
        """Wipe the axes, let `draw` fill them, and return the picture as PNG."""
        figure = self._figure
        agg: Any = figure.canvas
        with mpl.rc_context(RC):
            for ax in figure.axes:
                _wipe(ax)
            draw()
            self._steady_y_ranges()
            key = ([_frame_of(ax) for ax in figure.axes], list(legend_entries(figure)))
            if key == self._frame_key:
                agg.restore_region(self._frame)
            else:
                self._frame, self._frame_key = self._draw_frame(), key
            for ax in figure.axes:
                for artist in sorted(_data_of(ax), key=lambda artist: artist.get_zorder()):
                    ax.draw_artist(artist)
        buffer = io.BytesIO()
        pixels = Image.fromarray(np.asarray(agg.buffer_rgba())).convert("RGB")
        pixels.save(buffer, format="png", compress_level=1)
        return buffer.getvalue()

    def _draw_frame(self) -> Any:
        figure = self._figure
        agg: Any = figure.canvas
        figure.legends.clear()
        add_legend(figure)
        shown = [artist for ax in figure.axes for artist in _data_of(ax) if artist.get_visible()]
        for artist in shown:
            artist.set_visible(False)
        agg.draw()
        for artist in shown:
            artist.set_visible(True)
        return agg.copy_from_bbox(figure.bbox)

    def _steady_y_ranges(self) -> None:
        """Keep each y range while the data still suit it, so the curve moves and not the axis."""
        for ax, wanted in [(ax, ax.get_ylim()) for ax in self._figure.axes]:
            meaning = (ax.get_yscale(), ax.get_ylabel())
            before, last_wanted, held = self._y_ranges.get(ax, (None, wanted, wanted))
            if before != meaning or isinstance(ax.yaxis.get_major_locator(), FixedLocator):
                held = wanted
            elif wanted != last_wanted:
                held = _settle(ax.yaxis.get_transform(), wanted, last_wanted, held)
            ax.set_ylim(held)
            self._y_ranges[ax] = (meaning, wanted, held)


def _settle(scale: Any, wanted: Limits, last_wanted: Limits, held: Limits) -> Limits:
    """The held range if it still suits, or the wanted one with room at each end that moved."""
    low, high, held_low, held_high = scale.transform(np.array([*wanted, *held]))
    if held_low <= low and high <= held_high and high - low >= _LEAST_FILL * (held_high - held_low):
        return held
    room = _HEADROOM * (high - low)
    roomy = scale.inverted().transform(np.array([low - room, high + room]))
    return (
        wanted[0] if wanted[0] in (last_wanted[0], 0) else float(roomy[0]),
        wanted[1] if wanted[1] in (last_wanted[1], 1) else float(roomy[1]),
    )


def _data_of(ax: Axes) -> list[Any]:
    return [*ax.images, *ax.collections, *ax.patches, *ax.lines, *ax.artists, *ax.texts]


def _wipe(ax: Axes) -> None:
    """Like ``ax.clear()``, which is slow because it rebuilds the ticks."""
    for artist in _data_of(ax):
        artist.remove()
    ax.containers.clear()
    ax.set_prop_cycle(None)
    ax.relim()
    ax.set_xscale("linear")
    ax.set_yscale("linear")
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)
    ax.set_xlabel("")
    ax.set_ylabel("")
    ax.set_title("")


def _frame_of(ax: Axes) -> list[object]:
    """Everything about a panel that shows in the empty frame."""
    frame: list[object] = [ax.get_title("left"), ax.get_xlim(), ax.get_ylim()]
    for axis in (ax.xaxis, ax.yaxis):
        frame += [axis.get_scale(), axis.get_label_text(), type(axis.get_major_formatter())]
        if isinstance(locator := axis.get_major_locator(), FixedLocator):
            ticks = [float(tick) for tick in locator()]
            frame += [ticks, axis.get_major_formatter().format_ticks(ticks)]
    return frame
