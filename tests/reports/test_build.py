import sys

import pypdf
import pytest
from click.testing import CliRunner

from relbayes.cli import main


def build(out, *arguments):
    return CliRunner().invoke(main, ["build", "--out", str(out), *map(str, arguments)])


def test_a_lecturers_own_notebooks_become_linked_reports_and_a_book(notebook_file, tmp_path):
    (tmp_path / "beside.txt").write_text("read from the folder")
    plain_widget = (
        "from ipywidgets import interact\nimport matplotlib.pyplot as plt\n"
        "@interact(slope=(1, 5))\ndef line(slope=2):\n    plt.plot([0, slope]); plt.show()"
    )
    first = notebook_file("a", "import sys; print(sys.prefix, open('beside.txt').read())")
    second = notebook_file("b #2", plain_widget)
    out = tmp_path / "out"
    result = build(out, first, second, "--to", "html,pdf,book")
    assert result.exit_code == 0, result.output
    assert "[2/2] built" in result.stderr
    a, b = ((out / name).read_text() for name in ("a.html", "b #2.html"))
    assert f"{sys.prefix} read from the folder" in a
    assert 'rel="next" href="b%20%232.html"' in a
    assert 'rel="prev" href="a.html"' in b
    assert "slope = 2" in b
    assert 'src="data:image/png' in b
    book = pypdf.PdfReader(out / "book.pdf")
    assert [item.title for item in book.outline] == ["About a", "About b #2"]
    assert "About b #2" in book.pages[1].extract_text()

    assert build(out, first, "--no-code").exit_code == 0
    assert "beside.txt" not in (out / "a.html").read_text()
    index = (out / "index.html").read_text()
    assert all(name in index for name in ("a.pdf", "b%20%232.html", "book.pdf"))


def test_failures_are_named_and_spare_everything_else(notebook_file, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "fails.html").write_text("earlier report")
    (out / "index.html").write_text("my own page")
    notebook_file("fails", "x = 1", "x / 0")
    notebook_file("dies", "import os; os._exit(1)")
    notebook_file("works", "1")
    result = build(out, tmp_path, "--to", "html,book")
    assert result.exit_code == 1
    assert "fails.ipynb, cell 3 (x / 0): ZeroDivisionError" in result.stderr
    assert "dies.ipynb, cell 2" in result.stderr
    assert "The book was not written" in result.stderr
    assert "Traceback" not in result.output
    assert (out / "fails.html").read_text() == "earlier report"
    assert (out / "index.html").read_text() == "my own page"
    assert (out / "works.html").exists()


def test_a_time_out_names_its_cell(notebook_file, tmp_path):
    result = build(tmp_path / "out", notebook_file("slow", "while True: pass"), "--timeout", 1)
    assert result.exit_code == 1
    assert "slow.ipynb, cell 2 (while True: pass): It was still running after 1 s" in result.stderr


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "line 1, column 1"),
        (b"[1]", ""),
        (b'{"cells": 3, "nbformat": 4}', ""),
        (b"\xff\x00\xfe", ""),
        (b'{"cells": [],\n"metadata": {]}', "line 2, column 14"),
        ('{"cells": "é"}'.encode("cp1252"), "byte 12 is not UTF-8"),
        (b'{"cells": [], "metadata": {}, "nbformat": 4.0, "nbformat_minor": 5.0}', "whole number"),
    ],
)
def test_a_file_that_is_no_notebook_is_bad_input(tmp_path, content, cause):
    (tmp_path / "a.ipynb").write_bytes(content)
    result = build(tmp_path / "out", tmp_path / "a.ipynb")
    assert result.exit_code == 2
    assert "is not a readable Jupyter notebook" in result.stderr
    assert cause in result.stderr


def test_bad_requests_are_refused_before_any_work(notebook_file, tmp_path):
    path = notebook_file("a")
    (tmp_path / "sub").mkdir()
    assert "no notebook in" in build(tmp_path / "out", tmp_path / "sub").stderr
    (tmp_path / "sub" / "a.ipynb").write_bytes(path.read_bytes())
    assert "would both be written" in build(tmp_path / "out", path, tmp_path / "sub").stderr
    assert "not 'docx'" in build(tmp_path / "out", path, "--to", "docx").stderr
    assert not (tmp_path / "out").exists()


def test_repeated_formats_add_up_and_a_sheet_left_out_is_named(
    notebook_file, tmp_path, monkeypatch
):
    monkeypatch.setattr("relbayes.reports.execution.execute", lambda notebook, **_: notebook)
    (tmp_path / "exercises").mkdir()
    paths = notebook_file("a"), notebook_file("exercises/b")
    result = build(tmp_path / "out", *paths, "--to", "slides", "--to", "book")
    assert {path.name for path in (tmp_path / "out").glob("*.pdf")} == {"a.slides.pdf", "book.pdf"}
    assert result.stderr.count("were left out of the slides and the book") == 1


def test_within_a_copy_of_the_course_that_copy_is_built(notebook_file, tmp_path, monkeypatch):
    (tmp_path / "lecture_notebooks").mkdir()
    (tmp_path / "exercises").mkdir()
    for name in ("01_bayes_theorem", "00_my_own"):
        notebook_file(f"lecture_notebooks/{name}")
    monkeypatch.chdir(tmp_path)
    result = build("out", "--to", "html")
    assert f"Building the course in {tmp_path}" in result.stderr
    index = (tmp_path / "out" / "index.html").read_text()
    assert index.index("01_bayes") < index.index("Further notebooks") < index.index("00_my_own")
    assert "02_conjugate" not in index
