"""What an explorer draws ahead for a page, and what the page takes of it."""

import base64
import io
import itertools
import json
import re
import warnings

import pytest
from nbformat import v4
from PIL import Image

from relbayes.errors import InputError
from relbayes.explorers import Choice, Explorer, Slider, frames
from relbayes.explorers import explorer as mechanism
from relbayes.reports import build, execution
from relbayes.reports import frames as embedding
from relbayes.reports.exporters import export

CONTROLS = {
    "n": Slider("count", 0, 100, 20),
    "rate": Slider("rate", 1e-6, 0.1, 3e-4, log=True),
    "side": Choice("side", ["left", "right", "both"], "right"),
}


def draw(ax, n, rate, side):
    ax.set_axis_off()
    return f"{n} {rate} {side}"


def make(draw=draw, **options):
    return Explorer("Trial", draw, CONTROLS, alt="Nothing.", height=0.5, **options)


@pytest.fixture
def output(monkeypatch):
    """What an explorer leaves in a notebook that is run for a page."""
    sent = []
    monkeypatch.setenv("RELBAYES_EXPORT", "1")
    monkeypatch.setenv(execution.FRAMES, "1")
    monkeypatch.setattr(mechanism, "display", lambda data, **kw: sent.append((data, kw)))

    def output(explorer):
        explorer._ipython_display_()
        return v4.new_output("display_data", sent[-1][0], metadata=sent[-1][1]["metadata"])

    return output


@pytest.fixture
def publish(tmp_path):
    def publish(*outputs):
        notebook = v4.new_notebook(cells=[v4.new_code_cell("", outputs=list(outputs))])
        notebook.cells.append(v4.new_markdown_cell("$x$"))  # It brings the font.
        report = export(notebook, "html", path=tmp_path / "n.ipynb")
        page = report.content.decode()
        data = re.findall(r'class="frames">(.*?)</script>', page)
        return page, [*map(json.loads, data)], report.problems

    return publish


def test_the_first_two_controls_move_from_the_present_settings(output):
    explorer = make().set(n=37, side="both")
    drawn = output(explorer).metadata.relbayes.frames
    count, rate = drawn["controls"]
    assert (count["steps"][count["start"]], drawn["fixed"]) == ("37", "side: both")
    assert (
        drawn["frames"][count["start"] * len(rate["steps"]) + rate["start"]][1] == explorer.reading
    )
    assert 20 <= len(drawn["frames"]) <= 30
    assert explorer.reading == "37 0.0003 both"


def test_of_two_long_lists_of_options_only_the_first_moves():
    long = Choice("part", range(40), 0)
    assert list(frames.kept({"a": long, "b": long}, None)) == ["a"]


def test_listed_steps_are_drawn_in_every_combination(output):
    drawn = output(make(keep={"side": ["left"], "n": [50, 0]})).metadata.relbayes.frames
    expected = itertools.product(["left", "right"], [0, 20, 50])
    assert [reading for _, reading in drawn["frames"]] == [f"{n} 0.0003 {s}" for s, n in expected]
    assert "frames" not in output(make(keep=[])).metadata.relbayes


@pytest.mark.parametrize(
    "slider",
    [*list(CONTROLS.values())[:2], Slider("x", -2.0, 2.0, 0.83), Slider("x", 0, 1, 0),
     Slider("x", 1, 3, 2, log=True), Slider("x", 0.0, 1.0, 1.0, step=5)],
)  # fmt: skip
@pytest.mark.parametrize("count", [3, 6, 11])
def test_steps_hold_the_ends_and_the_start(slider, count):
    steps = slider.spread(count, slider.value)
    assert {slider.low, slider.value, slider.high} <= set(steps) and len(steps) <= count
    assert steps == sorted({slider.clean(step) for step in steps})


def test_steps_are_round_and_leave_none_of_a_few_out():
    assert CONTROLS["n"].spread(6, 20) == [0, 20, 40, 60, 80, 100]
    assert CONTROLS["rate"].spread(6, 1e-3) == [1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1]
    assert Slider("q", 0, 5, 2).spread(11, 2) == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("keep", "message"),
    [
        (["m"], "must be one of 'n'"),
        (list(CONTROLS), "two at most"),
        ({"n": [101]}, "runs from 0 to 100"),
        ({"n": 5}, "a list of steps"),
    ],
)
def test_a_wrong_choice_of_controls_is_refused_at_once(keep, message):
    with pytest.raises(InputError, match=message):
        make(keep=keep)


@pytest.mark.filterwarnings("error")
def test_a_faulty_or_noisy_corner_does_not_reach_the_report(output, capsys):
    def fragile(ax, n, rate, side):
        if n != 20:
            print("working")
            warnings.warn("careful", stacklevel=1)
        return f"{100 // n}"

    drawn = output(make(fragile, keep={"n": [0, 50]})).metadata.relbayes.frames
    assert [bool(picture) for picture, _ in drawn["frames"]] == [False, True, True]
    assert "could not be drawn" in drawn["frames"][0][1]
    assert capsys.readouterr().out == ""


def test_an_explorer_that_is_too_slow_stays_still_and_is_reported(output, publish, monkeypatch):
    monkeypatch.setattr(frames, "_SECONDS", -1)
    page, data, problems = publish(output(make()))
    assert "<script" not in page and "script-src" not in page and not data
    assert "cell 1: the explorer is shown as a still figure, since its pictures take" in problems[0]


@pytest.mark.parametrize(
    "damage",
    [
        {"frames": [['" onload="alert(1)', "a"], ["", "b"]]},
        {"frames": [[base64.b64encode(b"<svg></svg>").decode(), "a"], ["", "b"]]},
        {"frames": [["", "one too few"]]},
        {"controls": [{"label": "a", "slider": True, "steps": ["0", "1"], "start": 2}]},
        {"controls": None},
    ],
)
def test_only_words_and_pictures_pass_into_a_page(output, publish, damage):
    saved = output(make(keep={"n": [0]}))
    saved.metadata.relbayes.frames.update(damage)
    page, _, problems = publish(saved)
    assert "<script" not in page and "<figure>" in page
    assert "its saved pictures cannot be read" in problems[0]


def test_a_page_sheds_steps_to_stay_within_its_limit(output, publish):
    saved = output(make(keep={"n": range(0, 101, 10), "side": None}))
    drawn = saved.metadata.relbayes.frames
    drawn["frames"] = [["UklGR" + "A" * 99_999, reading] for _, reading in drawn["frames"]]
    page, data, problems = publish(saved, saved)
    assert 0.85 * embedding.PAGE_BYTES < len(page.encode()) <= embedding.PAGE_BYTES
    assert len(data) == 2 and "keeps only" in problems[0]
    for left in data:
        count, side = left["controls"]
        assert (count["steps"][0], count["steps"][count["start"]]) == ("0", "20")
        grid = itertools.product(count["steps"], side["steps"])
        assert [reading for _, reading in left["frames"]] == [f"{n} 0.0003 {s}" for n, s in grid]


@pytest.mark.parametrize(
    ("options", "setting"),
    [({"to": ["pdf", "html"]}, "1"), ({"to": "pdf"}, "0"), ({"to": "html", "sliders": False}, "0")],
)
def test_only_a_build_of_pages_asks_for_frames(options, setting, tmp_path, monkeypatch):
    def execute(notebook, *, settings, **_):
        raise InputError(settings[execution.FRAMES])

    monkeypatch.setattr(execution, "execute", execute)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "cache")
    (tmp_path / "a.ipynb").write_text(json.dumps(v4.new_notebook()))
    assert build(tmp_path / "a.ipynb", out=tmp_path, **options).failures == (setting,)


def test_a_pale_band_and_the_paper_keep_their_shades():
    picture = Image.new("RGBA", (20, 10), "white")
    picture.paste("#f1f1f1", (0, 0, 10, 10))
    kept = Image.open(io.BytesIO(frames._compact(picture))).convert("RGB")
    assert [kept.getpixel((x, 0)) for x in (0, 19)] == [(241, 241, 241), (255, 255, 255)]
