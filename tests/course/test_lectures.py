"""Every lecture runs, quotes what it computes, and exports cleanly."""

import io
import re

import nbformat
import pypdf
import pytest

from relbayes.reports.execution import execute
from relbayes.reports.exporters import export
from relbayes.resources import LECTURES
from tests.course import quotes

pytestmark = pytest.mark.parametrize("path", sorted(LECTURES.glob("*.ipynb")), ids=lambda p: p.stem)


def test_source_follows_the_course_form(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert all("slideshow" in cell.metadata for cell in notebook.cells)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert prose.startswith(f"# Lecture {int(path.stem[:2])}: ")
    sections = re.findall("^## (.*)", prose, re.MULTILINE)
    assert sections[-3:] == ["Summary", "Exercises", "References"]


def test_no_figure_in_the_prose_is_unchecked(path):
    assert quotes.unchecked(nbformat.read(path, 4)) == []


def test_runs_and_exports(path):
    probed = quotes.with_probes(nbformat.read(path, 4))
    notebook = execute(probed, folder=path.parent, name=path.name)
    wrong = [
        f"cell {quote.cell}: {quote.text} is quoted, but {quote.expression} gives {value}"
        for quote, value in quotes.take_probes(notebook)
        if isinstance(value, str) or not quote.holds(value)
    ]
    assert not wrong, "\n".join(wrong)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    for output in outputs:
        if "image/svg+xml" in output.get("data", {}):
            assert len(output.metadata["image/svg+xml"]["alt"]) > 20

    reports = {to: export(notebook, to, path=path, code=False) for to in ("html", "pdf", "slides")}
    assert [problem for report in reports.values() for problem in report.problems] == []
    pages = pypdf.PdfReader(io.BytesIO(reports["pdf"].content)).pages
    text = "\n".join(page.extract_text() for page in pages)
    assert text.startswith(f"Lecture {int(path.stem[:2])}:")
    assert all(word in text for word in ("Contents", "Summary", f"2 / {len(pages)}"))
    assert re.findall(r"\\[a-z]+|\$|np\.float64|Slider\(|<\w+ .*at 0x|\*\*", text) == []
