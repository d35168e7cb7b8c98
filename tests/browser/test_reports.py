from relbayes.reports import build
from relbayes.resources import LECTURES


def test_a_report_asks_for_nothing_and_fits_a_phone(page, tmp_path):
    outcome = build([LECTURES / "02_conjugate_priors.ipynb"], out=tmp_path, to="html")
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
