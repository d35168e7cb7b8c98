"""Every lecture runs, quotes what it computes, and exports cleanly."""

import contextlib
import io
import re

import nbformat
import pypdf
import pytest

from relbayes.reports import markup
from relbayes.reports.execution import execute
from relbayes.reports.exporters import export
from relbayes.reports.nursery import Nursery
from relbayes.resources import EXERCISES, LECTURES
from tests.course import quotes

pytestmark = pytest.mark.parametrize("path", sorted(LECTURES.glob("*.ipynb")), ids=lambda p: p.stem)


def title_of(path):
    number = path.stem.partition("_")[0]
    return f"Lecture {int(number)}:" if number.isdigit() else f"Appendix {number}:"


def test_source_follows_the_course_form(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert prose.startswith(f"# {title_of(path)} ")
    sections = re.findall("^## (.*)", prose, re.MULTILINE)
    if not markup.has_slides(notebook):
        assert sections[-3:] == ["Summary", "Exercises", "References"]
        return
    closing = ["Summary", "Terms", "Exercises", "References"]
    if "Exercises" not in sections and not list(EXERCISES.glob(path.name)):
        closing.remove("Exercises")
    assert sections[-len(closing) :] == closing
    slides = [cue for _, cue in markup.at_slides(prose) if cue]
    assert (18 if path.stem[0].isdigit() else 10) <= len(slides) <= 32
    assert slides[-1]["title"].strip().startswith("What to remember")


def test_jupyterlab_shows_the_right_numbers(path):
    notebook = nbformat.read(path, 4)
    renumbered, faults = markup.renumber(notebook, path.parent)
    assert faults == []
    in_order = renumbered == notebook
    assert in_order, f"Run: relbayes number {path}"


def test_no_figure_in_the_prose_is_unchecked(path):
    assert quotes.unchecked(nbformat.read(path, 4)) == []


@pytest.fixture(scope="session")
def nursery():
    if not Nursery.available:
        yield None
        return
    with contextlib.closing(Nursery()) as started:
        yield started


def test_runs_and_exports(path, nursery):
    probed = quotes.with_probes(nbformat.read(path, 4))
    notebook = execute(probed, folder=path.parent, name=path.name, nursery=nursery)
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

    formats = ("html", "pdf", "slides")
    reports = {to: export(notebook, to, path=path, code=to == "slides") for to in formats}
    problems = dict.fromkeys(problem for report in reports.values() for problem in report.problems)
    assert not problems, "\n".join(problems)
    pages = pypdf.PdfReader(io.BytesIO(reports["pdf"].content)).pages
    text = "\n".join(page.extract_text() for page in pages)
    assert text.startswith(title_of(path))
    assert all(word in text for word in ("Contents", "Summary", f"2 / {len(pages)}"))
    assert re.findall(r"\\[a-z]+|\$|np\.float64|Slider\(|<\w+ .*at 0x|\*\*", text) == []
