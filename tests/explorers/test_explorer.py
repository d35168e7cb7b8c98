import io
import warnings

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

from relbayes.errors import DataWarning, InputError
from relbayes.explorers import Choice, Explorer, Slider, Toggle
from relbayes.explorers import explorer as mechanism
from relbayes.plots import literal, new_figure


def draw(ax, slope, scale, second):
    if slope == 0:
        raise InputError("A flat line is <impossible>.")
    if slope == 4:
        warnings.warn("Rather steep.", DataWarning, stacklevel=1)
    if slope == 5:
        raise ZeroDivisionError("a fault")
    ax.plot([1, 2], [1, 1 + slope], label="first")
    if second:
        ax.plot([1, 2], [2, 1], label="second")
        ax.set_title("Two lines")
    ax.set(yscale=scale, ylim=(1, 6))
    return f"Slope {slope}."


@pytest.fixture
def make():
    controls = {
        "slope": Slider("slope", 0, 5, 1),
        "scale": Choice("axis", {"even": "linear", "ratios": "log"}, "linear"),
        "second": Toggle("second line"),
    }
    return lambda: Explorer("Lines", draw, controls, alt="Rising lines.")


def pixels(explorer):
    return np.asarray(Image.open(io.BytesIO(explorer.picture)), dtype=int)


def test_a_picture_keeps_nothing_of_earlier_ones(make):
    used = make()
    for settings in ({"second": True}, {"scale": "log"}, {"scale": "linear", "second": False}):
        assert used.set(**settings).picture
    difference = np.abs(pixels(used.set(slope=3)) - pixels(make().set(slope=3)))
    assert (difference > 40).mean() < 1e-3


def test_a_widget_and_set_move_each_other(make):
    explorer = make()
    _, controls, image, sentence = explorer.widget.children
    before = image.value
    controls.children[0].value = 2
    assert image.value != before
    assert "Slope 2." in sentence.value
    explorer.set(slope=3)
    assert controls.children[0].value == 3


def test_impossible_settings_warnings_and_faults_become_sentences(make):
    explorer = make()
    _, _, image, sentence = explorer.widget.children
    assert explorer.set(slope=0).picture is None
    assert "A flat line is &lt;impossible&gt;." in sentence.value
    assert explorer.set(slope=4).reading == "Slope 4. Rather steep."
    assert image.layout.display is None
    with pytest.raises(ZeroDivisionError):
        explorer.set(slope=5)
    assert image.layout.display == "none"


def test_unknown_and_outlying_settings_are_refused(make):
    with pytest.raises(InputError, match="must be one of 'slope'"):
        make().set(slop=1)
    with pytest.raises(InputError, match="runs from 0 to 5"):
        make().set(slope=9)


def test_an_export_gets_a_vector_figure_with_its_settings(make, monkeypatch):
    sent = []
    monkeypatch.setenv("RELBAYES_EXPORT", "1")
    monkeypatch.setattr(mechanism, "display", lambda data, **kw: sent.append((data, kw)))
    make().set(scale="log")._ipython_display_()
    ((data, keywords),) = sent
    assert set(data) == {"image/svg+xml", "text/plain"}
    caption = "Lines. Slope 1. Settings — slope: 1; axis: ratios; second line: no."
    assert keywords["metadata"]["relbayes"]["caption"] == caption


def test_drawing_changes_no_global_setting(make):
    before = dict(mpl.rcParams)
    assert make().picture
    assert dict(mpl.rcParams) == before


def test_a_users_label_is_not_typeset():
    figure, ax = new_figure(alt="")
    ax.plot([0, 1], label=literal(r"_cost $\nosuchcommand$"))
    legend = ax.legend()
    figure.canvas.draw()
    assert len(legend.get_texts()) == 1


@pytest.mark.parametrize("log", [False, True])
def test_a_slider_keeps_a_value_that_lies_between_its_steps(log):
    def show(ax, rate):
        return f"{rate}"

    slider = Slider("rate", 1e-6, 1e-3, 7.43e-5, log=log)
    explorer = Explorer("Rate", show, {"rate": slider}, alt="")
    widget = explorer.widget.children[1].children[0]
    assert widget.options[widget.index][1] == 7.43e-5
    assert explorer.set(rate=3.21e-4).reading == "0.000321"
    assert widget.value == 3.21e-4
    widget.index = 0
    assert explorer.reading == "1e-06"
