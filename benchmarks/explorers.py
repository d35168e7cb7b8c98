"""Explorer updates against ``ipywidgets.interact`` drawing the same plot in a new figure.

Each slider is moved a few steps from where it starts. Ours goes first, so any result that is
cached helps the baseline. Times run from the change of value to the finished PNG.
"""

import contextlib
import io
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import ipywidgets as widgets

from benchmarks.measure import Measurement
from relbayes.errors import RelbayesError
from relbayes.explorers import Explorer, Slider
from relbayes.explorers.canvas import DPI
from tests.explorers.catalogue import explorer_factories

STEPS = 4


def run(data: Path | None) -> Iterator[Measurement]:
    times = {name: _both(factory) for name, factory in explorer_factories().items()}
    ours, baseline = (statistics.median(column) for column in zip(*times.values(), strict=True))
    ratio = statistics.median(theirs / own for own, theirs in times.values())
    yield Measurement(
        f"update, median of {len(times)} explorers",
        f"{ours:.0f} ms",
        f"`interact` {baseline:.0f} ms",
        ratio,
        "10×",
        ratio >= 10,
    )
    for name in sorted(times, key=lambda name: times[name][1] / times[name][0])[:3]:
        own, theirs = times[name]
        gain = theirs / own
        yield Measurement(name, f"{own:.0f} ms", f"{theirs:.0f} ms", gain, "3×", gain >= 3)
    costs = sorted(map(_frames_seconds, explorer_factories().values()))
    yield Measurement(
        "CPU for a page's pictures, mean of an explorer",
        f"{statistics.mean(costs):.1f} s, at most {costs[-1]:.1f} s",
        target="2 s",
        met=statistics.mean(costs) <= 2,
    )


def _frames_seconds(factory: Callable[[], Explorer]) -> float:
    explorer = factory()
    began = time.process_time()
    explorer._frames()
    return time.process_time() - began


def _both(factory: Callable[[], Explorer]) -> tuple[float, float]:
    live, plain = factory(), factory()
    ours = _median_move(live, live.widget.children[1].children)

    def redraw(**settings: object) -> None:
        with contextlib.suppress(RelbayesError):
            plain.set(**settings).figure().savefig(io.BytesIO(), format="png", dpi=DPI)

    inputs = {name: plain.controls[name].widget(value) for name, value in plain.settings.items()}
    # Outside a kernel it clears the terminal.
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        widgets.interactive(redraw, **inputs)
        return ours, _median_move(plain, list(inputs.values()))


def _median_move(explorer: Explorer, inputs: list[widgets.Widget]) -> float:
    pairs = list(zip(explorer.controls.values(), inputs, strict=True))
    sliders = [widget for control, widget in pairs if isinstance(control, Slider)]
    times = []
    for widget in sliders or inputs:
        start = widget.value
        for value in _neighbours(widget):
            began = time.perf_counter()
            widget.value = value
            times.append(1000 * (time.perf_counter() - began))
        widget.value = start
    return statistics.median(times)


def _neighbours(widget: widgets.Widget) -> list[object]:
    if isinstance(widget, widgets.Checkbox):
        return [not widget.value]
    if hasattr(widget, "options"):
        stops, at = [value for _, value in widget.options], widget.index
    else:
        count = round((widget.max - widget.min) / widget.step)
        stops = [widget.min + i * widget.step for i in range(count + 1)]
        at = round((widget.value - widget.min) / widget.step)
    return max(stops[at + 1 :], stops[:at][::-1], key=len)[:STEPS]
