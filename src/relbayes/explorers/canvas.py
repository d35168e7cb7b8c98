"""Fast redrawing of one figure.

Nearly all the time Matplotlib takes goes into layout, ticks, labels and the legend. These
are kept as a picture of the empty frame, drawn only when they are new, and each update
paints just the data over that picture. The result is what a new figure would show.
"""

import math
import struct
import zlib
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_rgba
from matplotlib.text import Text
from matplotlib.ticker import (
    FixedLocator,
    FuncFormatter,
    LogFormatter,
    MultipleLocator,
    ScalarFormatter,
)
from matplotlib.transforms import Bbox
from PIL import Image

from relbayes.plots.style import RC, Figure, add_legend, legend_entries, typeset_powers

DPI = 120
_REMEMBERED = 8  # Empty frames, of 1.5 MB each. A reader often comes back to one.
_MARGIN = 0.06  # A range that passes 0 or 1 by this share of itself only leaves a margin there.
_LISTED = {FixedLocator, MultipleLocator, FuncFormatter}  # Their settings do not tell them apart.
_LINE_STYLE = ("linestyle", "linewidth", "marker", "markersize", "markerfacecolor")
_LEGEND_SHOWS = ("color", "facecolor", "edgecolor", "alpha", "hatch", *_LINE_STYLE)


class _Frame(NamedTuple):
    key: object
    places: list[Any]
    pixels: Any


class Canvas:
    """A figure that is drawn on again and again."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure
        figure.set_dpi(DPI)
        with mpl.rc_context(RC):
            self._panels = [_Panel(ax) for ax in figure.axes]
        self._frames: deque[_Frame] = deque(maxlen=_REMEMBERED)

    def paint(self, draw: Callable[[], str]) -> tuple[Image.Image, str]:
        """Wipe the axes, let `draw` fill them, and return the picture and what `draw` said.

        The picture is RGBA, and holds only until the next is painted.
        """
        figure = self._figure
        agg: Any = figure.canvas
        with mpl.rc_context(RC):
            for panel in self._panels:
                panel.wipe()
            said = draw()
            steady_y_ranges(figure)
            typeset_powers(figure)
            agg.restore_region(self._frame().pixels)
            for panel in self._panels:
                for artist in panel.foreground():
                    panel.ax.draw_artist(artist)
        return Image.fromarray(np.asarray(agg.buffer_rgba())), said

    def _frame(self) -> _Frame:
        """The empty frame for what is on the axes, which are moved to their places in it."""
        key = self._describe()
        for frame in self._frames:
            if frame.key == key:
                pairs = zip(self._panels, frame.places, strict=True)
                moved = [panel.move(places) for panel, places in pairs]
                if not any(moved) or self._describe() == key:  # A text may now stick out.
                    return frame
        pixels = self._draw_frame()
        self._frames.appendleft(
            _Frame(self._describe(), [p.places() for p in self._panels], pixels)
        )
        return self._frames[0]

    def _describe(self) -> object:
        """Everything that shows in the empty frame, or moves it."""
        legend = [
            (label, type(handle), _style(handle))
            for label, handle in legend_entries(self._figure).items()
        ]
        return [panel.describe() for panel in self._panels], legend

    def _draw_frame(self) -> Any:
        figure: Any = self._figure
        figure.legends.clear()
        add_legend(figure)
        for ax in figure.axes:  # The layout depends on where it starts from.
            ax.set_subplotspec(ax.get_subplotspec())
        layout = figure.get_layout_engine()
        layout.execute(figure)
        shown = [a for panel in self._panels for a in panel.foreground() if a.get_visible()]
        figure.set_layout_engine("none")
        for artist in shown:
            artist.set_visible(False)
        try:
            figure.canvas.draw()
        finally:
            figure.set_layout_engine(layout)
            for artist in shown:
                artist.set_visible(True)
        return figure.canvas.copy_from_bbox(figure.bbox)


class _Panel:
    """One axes, and how it looked when it was new."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self._titles = [ax.set_title("", loc=place) for place in ("left", "center", "right")]
        self._new_axes = {axis: _axis_look(axis) for axis in (ax.xaxis, ax.yaxis)}
        self._new_spines = {spine: spine.get_visible() for spine in ax.spines.values()}

    def wipe(self) -> None:
        """Like ``ax.clear()``, which is slow because it always rebuilds the ticks."""
        ax = self.ax
        for artist in _data_of(ax):
            artist.remove()
        ax.containers.clear()
        ax.set_prop_cycle(None)
        ax.relim()
        for axis, look in self._new_axes.items():
            if axis.have_units() or _axis_look(axis) != look:  # Categories, or a style of its own.
                axis.set_tick_params(which="major", reset=True, **look[0])
                axis.set_tick_params(which="minor", reset=True, **look[1])
                axis.clear()
                axis.set_visible(True)
            axis.label.set_text("")
        ax.set_xscale("linear")
        ax.set_yscale("linear")
        ax.set_xmargin(mpl.rcParams["axes.xmargin"])
        ax.set_ymargin(mpl.rcParams["axes.ymargin"])
        ax.set_xlim(0, 1, auto=True)
        ax.set_ylim(0, 1, auto=True)
        ax.set_aspect("auto")
        ax.set_facecolor(mpl.rcParams["axes.facecolor"])
        ax.set_axis_on()
        ax.set_visible(True)
        for spine, visible in self._new_spines.items():
            spine.set_visible(visible)
        for title in self._titles:
            title.set_text("")
            title.set_color(mpl.rcParams["text.color"])

    def places(self) -> list[Any]:
        """The corners of the room that the layout gave the axes, and of the part that they fill."""
        return [self.ax.get_position(original).get_points().tolist() for original in (True, False)]

    def move(self, places: list[Any]) -> bool:
        """Go back to these `places`, and say whether that was a change."""
        if places == self.places():
            return False
        self.ax.set_position(Bbox(places[0]), "original")
        self.ax.set_position(Bbox(places[1]), "active")
        self.ax.set_in_layout(True)
        return True

    def foreground(self) -> list[Any]:
        """What is painted over the frame, from the bottom up."""
        ax = self.ax
        if not ax.get_visible():
            return []
        artists = _data_of(ax)
        if ax.axison:
            # Where something lies under the grid, as an image does, the grid is painted too.
            under = any(artist.get_zorder() <= ax.xaxis.get_zorder() for artist in artists)
            artists += [*ax.spines.values(), *[ax.xaxis, ax.yaxis] * under]
        return sorted(artists, key=lambda artist: artist.get_zorder())

    def describe(self) -> list[object]:
        """Everything about the panel that shows in the empty frame, or moves it."""
        ax = self.ax
        frame: list[object] = [ax.get_xlim(), ax.get_ylim(), ax.get_aspect(), ax.get_facecolor()]
        frame += [ax.axison, ax.get_visible(), ax.xaxis in self.foreground()]
        frame += [
            (title.get_text(), _text_look(title)) for title in self._titles if title.get_text()
        ]
        for axis in self._new_axes:
            frame += [axis.get_scale(), axis.get_label_text(), _axis_look(axis), _ticks(axis)]
        for text in ax.texts:  # The layout makes room for those that stick out.
            box = text.get_window_extent()
            if not (ax.bbox.contains(*box.p0) and ax.bbox.contains(*box.p1)):
                frame.append(box.bounds)
        return frame


def png(picture: Image.Image) -> bytes:
    """An opaque picture as PNG. Pillow would spend as long choosing filters as we do drawing."""
    width, height = picture.size
    # Each row begins with its filter, 0. Here that is the padding of the row before.
    rows, deflate = memoryview(picture.tobytes("raw", "RGB", 3 * width + 1)), zlib.compressobj(1)
    packed = deflate.compress(b"\0") + deflate.compress(rows[:-1]) + deflate.flush()
    header = struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + packed, b"IEND"
    framed = (struct.pack(f">I{len(c)}sI", len(c) - 4, c, zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def steady_y_ranges(figure: Figure) -> None:
    """Widen each y range to coarse steps, so that a small change moves the curve, not the axis."""
    for ax, (low, high) in [(ax, ax.get_ylim()) for ax in figure.axes]:
        filled = ax.images or any(isinstance(artist, QuadMesh) for artist in ax.collections)
        fixed = ax.yaxis.have_units() or isinstance(ax.yaxis.get_major_locator(), FixedLocator)
        if filled or fixed or low >= high or ax.get_yscale() not in ("linear", "log"):
            continue
        if ax.get_yscale() == "log":
            with np.errstate(over="ignore"):
                wide = 10.0 ** np.array(_stepped(math.log10(low), math.log10(high)))
            wide = np.where(np.isfinite(wide) & (wide > 0), wide, (low, high))
        elif -_MARGIN * (high - low) < low < 0:
            top = 1 + _MARGIN if 1 < high < 1 + _MARGIN else _stepped(0, high)[1]
            wide = np.array([min(low, -_MARGIN * top), top])
        else:
            wide = np.array(_stepped(low, high))
            wide[1] = 1 + _MARGIN if 1 < high < 1 + _MARGIN * (high - low) else wide[1]
        # An end with few digits was set on purpose.
        ax.set_ylim(
            *(
                end if float(f"{end:.3g}") == end else to
                for end, to in zip((low, high), wide, strict=True)
            )
        )


def _stepped(low: float, high: float) -> tuple[float, float]:
    """The range widened to multiples of a power of two that is about a third of it."""
    step = 2.0 ** math.floor(math.log2(high - low or 1) - 1)
    return step * math.floor(low / step), step * math.ceil(high / step)


def _data_of(ax: Axes) -> list[Any]:
    """In the order in which they were added, which decides among those of equal height."""
    data = {*ax.images, *ax.collections, *ax.patches, *ax.lines, *ax.artists, *ax.texts, *ax.tables}
    return [artist for artist in ax.get_children() if artist in data]


def _text_look(text: Text) -> tuple[object, ...]:
    font = hash(text.get_fontproperties())
    return font, to_rgba(text.get_color()), text.get_rotation(), text.get_horizontalalignment()


def _axis_look(axis: Any) -> list[Any]:
    ticks = [axis.get_tick_params(which) for which in ("major", "minor")]
    return [
        *ticks,
        axis.get_visible(),
        _text_look(axis.label),
        _text_look(axis.majorTicks[0].label1),
    ]


def _ticks(axis: Any) -> list[object]:
    """What decides the ticks and their labels. Working all of them out would be slow."""
    found: list[object] = []
    for ticker in (axis.major, axis.minor):
        locator, formatter = ticker.locator, ticker.formatter
        found += [type(locator), type(formatter), _settings(locator)]
        if axis.have_units() or {type(locator), type(formatter)} & _LISTED:
            places = [float(place) for place in locator()]
            found += [places, formatter.format_ticks(places)]
        elif not isinstance(formatter, ScalarFormatter | LogFormatter):  # These keep working notes.
            found.append(_settings(formatter))
    return found


def _settings(ticker: object) -> list[object]:
    values = (value for name, value in vars(ticker).items() if "locs" not in name)
    plain = (value.tolist() if isinstance(value, np.ndarray) else value for value in values)
    return [repr(value) for value in plain if isinstance(value, str | int | float | tuple | list)]


def _style(handle: Any) -> list[object]:
    """How the legend shows an artist, or the first of a group of bars."""
    artist = handle[0] if isinstance(handle, tuple) and handle else handle
    getters = (getattr(artist, f"get_{name}", None) for name in _LEGEND_SHOWS)
    values = (get() for get in getters if get)
    return [
        np.atleast_2d(value)[:1].tolist() if isinstance(value, np.ndarray) else str(value)
        for value in values
    ]
