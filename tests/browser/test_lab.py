import urllib.error
import urllib.request

import pytest

from relbayes.resources import LECTURES

# The pixels of the picture, since its address changes even when they do not.
PIXELS = """async box => {
  const image = box.querySelector('img');
  if (!image) return null;
  if (!image.checkVisibility()) return 'hidden';
  try { await image.decode() } catch { return null }
  const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext('2d');
  canvas.drawImage(image, 0, 0);
  return canvas.getImageData(0, 0, image.naturalWidth, image.naturalHeight).data
    .reduce((hash, byte) => (hash * 31 + byte) | 0, 7);
}"""


def eventually(page, look, differs_from=None):
    for _ in range(600):
        if (seen := look()) not in (None, differs_from):
            return seen
        page.wait_for_timeout(100)
    pytest.fail("the picture did not change")


def move_a_control(page, explorer):
    """Drag the first slider part of the way along its track, or else pick another option."""
    if (handle := explorer.locator(".noUi-handle").first).count():
        handle.hover()
        track, at = explorer.locator(".noUi-base").first.bounding_box(), handle.bounding_box()
        towards = 1 if at["x"] < track["x"] + track["width"] / 2 else -1
        page.mouse.down()
        page.mouse.move(at["x"] + towards * 0.4 * track["width"], at["y"] + at["height"] / 2)
        page.mouse.up()
    else:
        menu = explorer.locator("select").first
        menu.select_option(index=menu.evaluate("menu => (menu.selectedIndex + 1) % menu.length"))


def test_the_server_asks_for_its_token(lab):
    assert len(lab.token) > 30
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"{lab.url}api/contents")


@pytest.mark.parametrize("path", sorted(LECTURES.glob("*.ipynb"))[:13], ids=lambda p: p.stem)
def test_moving_a_control_changes_each_explorer(lab, path):
    page = lab.run(f"lecture_notebooks/{path.name}")
    expected = page.evaluate(
        "window.jupyterapp.shell.currentWidget.content.model.toJSON().cells"
        ".flatMap(cell => cell.outputs ?? []).filter(output => output.metadata?.relbayes).length"
    )
    assert expected > 0
    for number in range(expected):
        explorer = page.locator(".relbayes-explorer").nth(number)
        explorer.scroll_into_view_if_needed()
        before = eventually(page, lambda box=explorer: box.evaluate(PIXELS))
        assert before != "hidden"
        move_a_control(page, explorer)
        eventually(page, lambda box=explorer: box.evaluate(PIXELS), differs_from=before)
    assert page.locator("mjx-merror").all_inner_texts() == []


def test_an_impossible_setting_shows_a_sentence(lab):
    page = lab.run("lecture_notebooks/01_bayes_theorem.ipynb")
    explorer = page.locator(".relbayes-explorer", has_text="defectives found").first
    readout = explorer.locator(".widget-slider", has_text="parts inspected").locator(
        ".widget-readout"
    )
    readout.fill("5")
    readout.press("Enter")
    explorer.get_by_text("There cannot be 20").wait_for()
    assert explorer.evaluate(PIXELS) == "hidden"
    assert "Traceback" not in page.locator(".jp-Notebook").inner_text()
