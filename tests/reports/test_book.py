"""The book's front and back matter, which come from the lectures."""

import io
import re

import pypdf
from nbformat import v4

from relbayes.practice import printed_problems
from relbayes.reports import book, markup
from relbayes.reports.exporters import export_book
from relbayes.reports.reading import read_notebook
from relbayes.resources import LECTURES

JEFFREYS = "Jeffreys, H. (1946). An invariant form for the prior"


def lecture(*texts):
    cells = [*map(v4.new_markdown_cell, texts), v4.new_code_cell("import relbayes")]
    return v4.new_notebook(cells=cells)


def test_terms_references_and_problems_reach_the_back(tmp_path):
    first = lecture(
        "# Lecture 2: Pumps\n\nThe **mean time to failure** of a pump<!-- index: pump data -->.",
        "## Terms\n\n- **Mean time to failure** (MTTF): the mean life, $1/\\lambda$.\n"
        "- **Hazard**: a rate.\n\n## Exercises\n\nOpen the sheet.",
        f"## References\n\n- {JEFFREYS}.\n  - We take his rule.\n"
        "- Babuška, I., van Erp, N. and Wang, S.-K. (2016). Fatigue.",
    )
    second = lecture(
        "# Appendix A: More\n\nTwo MTTFs, and `hazard` in code.",
        f"## References\n\n- {JEFFREYS} probability. *Proceedings*.",
    )
    chapters = {tmp_path / "02_conjugate_priors.ipynb": first, tmp_path / "A.ipynb": second}
    report = export_book(chapters)
    assert not report.problems
    pages = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(report.content)).pages]

    def page(title):
        return next((n, text) for n, text in enumerate(pages, 1) if text.startswith(title))

    whole, (start, _), (appendix, _) = "\n".join(pages), page("Lecture 2"), page("Appendix A")
    assert "Open the sheet" not in whole
    for number, problem in enumerate(printed_problems(2), 1):
        assert f"Problem 2.{number}. {problem.title}" in whole.replace("’", "'")
    assert "2.1. The pump" in page("Answers")[1]
    assert re.search(r"(?s)Hazard: a rate. \(Lecture\s2\).*Mean time", page("Glossary")[1])
    assert re.findall("Babuška|Jeffreys|Proceedings", page("Bibliography")[1]) == [
        "Babuška",
        "Jeffreys",
        "Proceedings",
    ]
    assert all(s in whole for s in ("Jeffreys (1946). We take his rule.", "Babuška et al. (2016)."))
    assert page("Index")[1].splitlines()[2:-1] == [
        f"Hazard, {start}",
        f"Mean time to failure, {start}, {appendix}",
        "MTTF, see Mean time to failure",
        f"Pump data, {start}",
    ]
    assert "## Terms" in first.cells[1].source


def test_the_course_has_a_preface_and_every_lecture_a_part_and_its_terms():
    notebooks = {path: read_notebook(path) for path in sorted(LECTURES.glob("*.ipynb"))}
    composed = book.compose(notebooks)
    assert [chapter.label for chapter in composed.chapters[:2]] == ["preface", "notation"]
    parts = [book.part_of(path.stem) for path in notebooks]
    assert all(parts)
    assert [c.part for c in composed.chapters if c.part] == list(dict.fromkeys(parts))
    listed = "\n".join(text for each in notebooks.values() for text in markup.sources(each))
    sections = re.findall(r"(?ms)^## Terms$(.*?)^## ", listed)
    names = [name for text in sections for name in re.findall(r"(?m)^- \**([^*\n]*)", text)]
    assert {term.name for term in composed.terms} <= {name.rstrip(":.") for name in names}
    assert len(composed.terms) == len({book.sort_key(name.rstrip(":.")) for name in names})
