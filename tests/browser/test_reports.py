from pathlib import Path

from relbayes.reports import build
from relbayes.reports.exporters import export
from relbayes.reports.reading import read_notebook
from relbayes.resources import LECTURES


def test_a_report_asks_for_nothing_and_fits_a_phone(page, tmp_path):
    outcome = build(
        [LECTURES / "02_conjugate_priors.ipynb"], out=tmp_path, to="html", sliders=False
    )
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: requests.append(message.text))  # A blocked request.
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(outcome.written[0].as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    fits = "boxes => boxes.map(box => box.scrollWidth <= box.clientWidth)"
    wrapped = page.locator(".equation:has(.clauses), .input pre").evaluate_all(fits)
    assert len(wrapped) > 15 and all(wrapped)
    assert page.evaluate("document.fonts.ready.then(fonts => [...fonts][0].status)") == "loaded"
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")


def test_columns_and_rules_of_formulas_stand_apart(page, tmp_path):
    source = Path(__file__).parents[1] / "cases" / "notebook_arrays.ipynb"
    (tmp_path / "a.html").write_bytes(export(read_notebook(source), "html", path=source).content)
    page.goto((tmp_path / "a.html").as_uri())
    page.evaluate("document.fonts.ready")
    rows = page.locator("mtr").evaluate_all(
        """rows => rows.map(row => [...row.querySelectorAll("mn")]
            .map(number => number.getBoundingClientRect()).map(box => [box.left, box.right]))"""
    )
    gaps = [row[1][0] - row[0][1] for row in rows if len(row) == 2]
    assert len(gaps) == 9
    assert min(gaps) > 12
    corner = page.locator("mtd", has_text="n").first
    rules = "cell => ['Right', 'Bottom', 'Top'].map(s => getComputedStyle(cell)[`border${s}Style`])"
    assert corner.evaluate(rules) == ["solid", "solid", "none"]
