"""The one mechanism behind every explorer in the course."""

import functools
import warnings
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any, Self

import ipywidgets as widgets
from IPython.display import display
from PIL.Image import Image

from relbayes.core import checks
from relbayes.errors import RelbayesError, RelbayesWarning
from relbayes.explorers import frames
from relbayes.explorers.canvas import Canvas, png, steady_y_ranges
from relbayes.explorers.controls import Control
from relbayes.plots.style import HEIGHT, WIDTH, Figure, exporting, new_figure, styled

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


class Explorer:
    """A figure whose settings the reader moves.

    ``draw(axes, **settings)`` plots on empty axes with ordinary Matplotlib calls and returns
    a sentence that states the result. It gets one ``Axes``, or an array of them where `panels`
    is not ``(1, 1)``. Labelled artists make the legend, so `draw` adds no legend, colour bar
    or further axes. A `RelbayesError` from it is shown as a sentence in place of the picture.

    `controls` maps each keyword of `draw` to its control. `title` heads the explorer, `alt`
    describes the picture for a reader who cannot see it, and `height` is in inches, above 0.

    `keep` names the one or two controls that still move in a built HTML page: by default the
    first two, and none if it is empty. A mapping also lists each one's steps, or has None for
    a few round ones. Every combination is drawn during the build, so keep to about 30.

    >>> from relbayes.explorers import Slider
    >>> def draw(ax, slope):
    ...     ax.plot([0, 1], [0, slope])
    ...     return f"The line ends at {slope}."
    >>> line = Explorer("A line", draw, {"slope": Slider("slope", 0, 5, 1)}, alt="A rising line.")
    >>> line.set(slope=3).reading
    'The line ends at 3.'
    """

    def __init__(
        self,
        title: str,
        draw: Callable[..., str],
        controls: Mapping[str, Control],
        *,
        alt: str,
        panels: tuple[int, int] = (1, 1),
        height: float = HEIGHT,
        keep: frames.Keep | None = None,
    ) -> None:
        self.title = title
        self.controls = dict(controls)
        self._draw = draw
        self._kept = frames.kept(self.controls, keep)
        self._new_figure = functools.partial(new_figure, *panels, alt=alt, height=height)
        self._settings = {name: item.clean(item.value) for name, item in controls.items()}
        self._reading = ""
        self._picture: bytes | None = None
        self._stale = True
        self._inputs: dict[str, widgets.Widget] = {}
        self._observers = {name: functools.partial(self._moved, name) for name in controls}

    @property
    def settings(self) -> dict[str, Any]:
        """The present value of each control."""
        return dict(self._settings)

    @property
    def picture(self) -> bytes | None:
        """The live picture as PNG, or None where the settings are impossible."""
        self._refresh()
        return self._picture

    @property
    def reading(self) -> str:
        """The sentence under the picture: the result, or why there is none."""
        self._refresh()
        return self._reading

    def set(self, **settings: Any) -> Self:
        """Move controls to these `settings`, and return the explorer so that a cell can show it."""
        cleaned = {
            name: self.controls[checks.choice(name, "A setting", self.controls)].clean(value)
            for name, value in settings.items()
        }
        self._settings |= cleaned
        self._stale = True
        if self._inputs:
            for name, value in cleaned.items():
                self._inputs[name].unobserve(self._observers[name], "value")
                self.controls[name].move(self._inputs[name], value)
                self._inputs[name].observe(self._observers[name], "value")
            self._show()
        return self

    def figure(self) -> Figure:
        """A new, ordinary figure at the present settings."""

        @styled
        def plot() -> Figure:
            figure, axes = self._new_figure()
            self._reading = self._run(axes, self._settings)
            steady_y_ranges(figure)
            return figure

        return plot()

    @functools.cached_property
    def widget(self) -> widgets.Widget:
        """The controls, the picture and the sentence, as JupyterLab shows them."""
        for name, control in self.controls.items():
            self._inputs[name] = control.widget(self._settings[name])
            self._inputs[name].observe(self._observers[name], "value")
        size = {"width": f"{100 * WIDTH:.0f}px", "max_width": "100%"}
        self._image = widgets.Image(format="png", layout=size)
        self._sentence = widgets.HTML(layout=size)
        self._show()
        box = widgets.VBox(
            [
                widgets.HTML(f"<b>{escape(self.title)}</b>"),
                widgets.HBox(list(self._inputs.values()), layout={"flex_flow": "row wrap"}),
                self._image,
                self._sentence,
            ]
        )
        return box.add_class("relbayes-explorer")

    def __repr__(self) -> str:
        return f"Explorer({self.title!r}, {self._settings})"

    def _ipython_display_(self) -> None:
        """Send the widget and a figure together; each front end takes what it can show."""
        try:
            data, metadata = self.figure()._bundle()
        except RelbayesError as error:
            data, metadata = {"text/plain": self._caption(str(error))}, {}
        else:
            metadata["relbayes"] = {"caption": self._caption(self._reading)}
            if frames.wanted() and self._kept:
                metadata["relbayes"]["frames"] = self._frames()
        if not exporting():
            data[_WIDGET_VIEW] = self.widget._repr_mimebundle_()[_WIDGET_VIEW]
        display(data, metadata=metadata, raw=True)

    def _frames(self) -> dict[str, Any]:
        stops = frames.steps(self.controls, self._kept, self._settings)
        fixed = self._stated(name for name in self.controls if name not in stops)
        drawn = frames.draw_all(self._paint, self.controls, stops, self._settings)
        return drawn | {"title": self.title, "fixed": fixed}

    def _stated(self, names: Iterable[str]) -> str:
        return "; ".join(
            f"{self.controls[name].label}: {self.controls[name].text(self._settings[name])}"
            for name in names
        )

    def _caption(self, reading: str) -> str:
        title = self.title if self.title.endswith(("?", ".")) else f"{self.title}."
        return f"{title} {reading} Settings — {self._stated(self.controls)}."

    def _run(self, axes: Any, settings: dict[str, Any]) -> str:
        """Draw, and return the sentence with any warnings that came with it."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RelbayesWarning)
            sentences = [self._draw(axes, **settings)]
        for warning in caught:
            if issubclass(warning.category, RelbayesWarning):
                sentences.append(str(warning.message))
            else:
                warnings.warn(warning.message, stacklevel=2)
        return " ".join(filter(None, dict.fromkeys(sentences)))

    @functools.cached_property
    def _live(self) -> tuple[Canvas, Any]:
        figure, axes = self._new_figure()
        return Canvas(figure), axes

    def _paint(self, settings: dict[str, Any]) -> tuple[Image, str]:
        canvas, axes = self._live
        return canvas.paint(lambda: self._run(axes, settings))

    def _refresh(self) -> None:
        if self._stale:
            try:
                pixels, self._reading = self._paint(self._settings)
                self._picture = png(pixels)
            except RelbayesError as error:
                self._picture, self._reading = None, str(error)
            self._stale = False

    def _moved(self, name: str, change: Any) -> None:
        self._settings[name] = self.controls[name].clean(change["new"])
        self._stale = True
        self._show()

    def _show(self) -> None:
        try:
            self._refresh()
        except Exception as error:
            # A fault in `draw` must not leave the old picture beside the new settings.
            self._display(None, f"These settings could not be drawn ({error}).")
            raise
        self._display(self._picture, self._reading)

    def _display(self, picture: bytes | None, sentence: str) -> None:
        self._image.layout.display = "none" if picture is None else None
        if picture is not None:
            self._image.value = picture
        look = "line-height: 1.4" + ("; padding: 2em 0; font-weight: bold" * (picture is None))
        self._sentence.value = f'<p role="status" style="{look}">{escape(sentence)}</p>'
