"""Whatever one setting does to the axes must show, and be gone at the next."""

import numpy as np
import pytest
from matplotlib.ticker import MaxNLocator, MultipleLocator, PercentFormatter

from relbayes.explorers import Explorer, Slider, Toggle
from relbayes.explorers.canvas import Canvas
from relbayes.plots import new_figure
from tests.explorers.catalogue import pixels_unlike_a_fresh_drawing

DRAWINGS = {
    "categories": lambda ax, on: ax.bar(["b", "a"] if on else ["a", "c"], [1, 2]),
    "categories or numbers": lambda ax, on: ax.barh(["a", "b"] if on else [0, 1], [1, 2]),
    "centred title": lambda ax, on: ax.set_title(f"is {on}", loc="center"),
    "right title": lambda ax, on: on and ax.set_title("on", loc="right", color="red"),
    "legend's colour": lambda ax, on: ax.plot([0, 1], color="red" if on else "blue", label="a"),
    "formatter": lambda ax, on: ax.xaxis.set_major_formatter(lambda x, _: f"{x + on:g}"),
    "percent": lambda ax, on: ax.xaxis.set_major_formatter(PercentFormatter(1 + on)),
    "locator": lambda ax, on: ax.xaxis.set_major_locator(MaxNLocator(2 + 6 * on)),
    "minor ticks": lambda ax, on: ax.xaxis.set_minor_locator(MultipleLocator(0.1 + 0.15 * on)),
    "turned labels": lambda ax, on: ax.set_xticks([0, 1], "ab", **{"rotation": 45} if on else {}),
    "grid and ticks": lambda ax, on: on and (ax.grid(False), ax.tick_params(labelleft=False)),
    "margins": lambda ax, on: (ax.plot([0, 1]), on and ax.margins(x=0.3)),
    "image": lambda ax, on: on and ax.imshow(np.eye(3)),
    "no axes": lambda ax, on: on and ax.set_axis_off(),
    "text outside": lambda ax, on: ax.text(1.05 if on else 0.5, 0.5, "a remark"),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_the_live_picture_equals_a_fresh_drawing(name):
    def draw(ax, on):
        DRAWINGS[name](ax, on)
        return ""

    explorer = Explorer("t", draw, {"on": Toggle("on", False)}, alt="a", height=1.5)
    first = explorer.picture
    assert pixels_unlike_a_fresh_drawing(explorer.set(on=True)) == 0
    second = explorer.picture
    assert second != first
    assert explorer.set(on=False).picture == first
    assert explorer.set(on=True).picture == second


def test_a_frame_that_was_seen_before_is_not_laid_out_again(monkeypatch):
    def draw(ax, top, bend):
        ax.plot([0, bend * top / 10, top])
        ax.set_ylim(0, top)
        return ""

    controls = {"top": Slider("top", 1, 90_000, 1), "bend": Slider("bend", 0, 9, 0)}
    explorer = Explorer("t", draw, controls, alt="a", height=1.5)
    assert explorer.picture != explorer.set(top=90_000).picture
    monkeypatch.setattr(Canvas, "_draw_frame", None)
    assert pixels_unlike_a_fresh_drawing(explorer.set(top=1, bend=8)) == 0


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_the_y_range_holds_the_data_and_seldom_moves(scale):
    def draw(ax, top):
        ax.plot([0.013, top])
        ax.set_yscale(scale)
        return ""

    explorer = Explorer("t", draw, {"top": Slider("top", 2, 4, 2, step=0.1)}, alt="a")
    tops = np.linspace(2, 4, 11)
    ranges = [explorer.set(top=top).figure().axes[0].get_ylim() for top in tops]
    assert all(low < 0.013 and high > top for (low, high), top in zip(ranges, tops, strict=True))
    assert len(set(ranges)) <= 4


@pytest.mark.parametrize(("reach", "power"), [(4e6, "6"), (2e-5, "−5"), (5000, None)])
def test_a_power_of_ten_at_the_end_of_an_axis_is_typeset(reach, power):
    figure, ax = new_figure(alt="")
    ax.plot([0, reach], [0, 1])
    figure.canvas.draw()
    shown = ax.xaxis.get_offset_text().get_text()
    assert f"10^{{{power}}}" in shown if power else shown == ""
