"""Formulas are judged by where their glyphs land on the page, since compiling proves little."""

import base64
import io
import random
import re
import unicodedata
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pdfplumber
import pytest
import sympy
from nbformat import v4
from PIL import Image

from relbayes.reports.exporters import export
from relbayes.reports.reading import read_notebook

CORPUS = Path(__file__).with_name("formulas.tex").read_text("utf-8").splitlines()
ARRAYS = Path(__file__).parents[1] / "cases" / "notebook_arrays.ipynb"
BOTH = pytest.mark.parametrize("to", ["html", "pdf"])


def printed(*cells, notebook=None, **metadata):
    """The pages of a PDF, and its glyphs but for the page numbers, by their plain letters."""
    cells = [v4.new_markdown_cell(c) if isinstance(c, str) else c for c in cells]
    notebook = notebook or v4.new_notebook(cells=cells, metadata=metadata)
    report = export(notebook, "pdf", path=Path("§.ipynb"), code=False)
    assert report.problems == ()
    pdf = pdfplumber.open(io.BytesIO(report.content))
    glyphs = {}
    for char in pdf.chars:
        if char["y0"] > 60:
            glyph = SimpleNamespace(**char, base=char["matrix"][5])
            glyphs.setdefault(unicodedata.normalize("NFKC", char["text"]), []).append(glyph)
    last = SimpleNamespace(**{f"_{text}": found[-1] for text, found in glyphs.items()})
    return SimpleNamespace(pdf=pdf, all=glyphs, at=lambda s: [getattr(last, f"_{c}") for c in s])


def shown(data):
    return v4.new_code_cell("", outputs=[v4.new_output("display_data", data)])


@pytest.mark.parametrize(
    "tex",
    [
        *(
            rf"\begin{{{name}}}{spec} 1 & 2 \\ 3 & 4 \end{{{name}}}"
            for name, spec in {"array": "{cc}", "tabular": "{lr}"}.items()
        ),
        *(
            rf"\begin{{{name}}} 1 & 2 \\ 3 & 4 \end{{{name}}}"
            for name in ("matrix", "vmatrix", "smallmatrix", "cases")
        ),
        r"\begin{align} a &= 1 & 2 &= b \\ c &= 3 & 4 &= d \end{align}",
        r"\pmatrix{1 & 2 \cr 3 & 4}",
        r"$$x = \frac{\matrix{1 & 2 \cr 3 & 4}}{y}$$",
    ],
)
def test_columns_stand_apart_and_in_line(tex):
    one, two, three, four = printed(tex if tex[:2] in ("$$", r"\b") else f"${tex}$").at("1234")
    assert two.x0 - one.x1 > 0.35 * one.size
    assert (one.base, three.base) == pytest.approx((two.base, four.base), abs=0.01)
    assert (one.x0, two.x0) == pytest.approx((three.x0, four.x0), abs=0.01)
    assert one.base - three.base > 0.9 * one.size


def test_the_notebook_of_arrays_is_as_jupyterlab_shows_it(render):
    notebook = read_notebook(ARRAYS)
    page = printed(notebook=notebook)
    assert page.pdf.metadata["Title"] == "Stiffness of the bracket"
    text = page.pdf.pages[0].extract_text().splitlines()
    assert text[:6] == [
        "Draft, second version",
        page.pdf.metadata["Title"],
        *["1 2", "3 4", "5 6", "7 8"],
    ]
    n, big_n, zero, x = page.at("nN0x")
    rules = [line for line in page.pdf.lines if line["top"] > page.at("8")[0].top]
    (across,), (down,) = ([r for r in rules if r[side] < 0.1] for side in ("height", "width"))
    assert n.x1 < down["x0"] < big_n.x0
    assert zero.base + 0.7 * zero.size < across["y0"] < n.base
    assert big_n.x1 == pytest.approx(zero.x1, abs=1.5)
    assert x.size == pytest.approx(1.2 * n.size)
    html, problems = render("html", *notebook.cells)
    assert problems == ()
    assert re.findall("Draft|<h1[^>]*>([^<]*)", html) == ["", "Stiffness of the bracket"]


def test_a_row_shares_one_baseline_and_columns_keep_their_alignment():
    page = printed(r"\begin{array}{lcr} a & \dfrac{p}{q^2} b & c \\ xmm & mym & mmz \end{array}")
    a, b, c, x, z = page.at("abcxz")
    assert [b.base, c.base] == pytest.approx([a.base] * 2, abs=0.01)
    assert (a.x0, c.x1) == pytest.approx((x.x0, z.x1), abs=0.6)


@pytest.mark.parametrize("name", ["align", "split", "alignat*", "eqnarray"])
def test_equations_line_up_at_their_signs(name):
    count, sign = "{1}" * ("at" in name), "&=&" if name == "eqnarray" else "&="
    tex = rf"\begin{{{name}}}{count} a + b {sign} c \\ d {sign} e + f \end{{{name}}}"
    first, second = printed(tex).all["="]
    assert first.x0 == pytest.approx(second.x0, abs=0.01)


def test_scripts_limits_and_spaces_follow_tex():
    page = printed(r"$$x^12 \sum_{\substack{i \\ j}} a \hspace{2cm} b \quad + c + d$$")
    x, one, two, total, i, j, a, b, c, d = page.at("x12∑ijabcd")
    assert one.base > x.base == pytest.approx(two.base)
    assert total.x0 < i.x0 < total.x1
    assert j.base < i.base < x.base - 8
    assert b.x0 - a.x1 == pytest.approx(2 / 2.54 * 7.2 * a.size, abs=0.5)
    first, second = page.all["+"]
    assert c.x0 - first.x1 == pytest.approx(d.x0 - second.x1, abs=0.01)


def test_colours_boxes_and_strokes_cover_just_their_part():
    page = printed(r"$$a {\color{red} b} \boxed{c} \cancel{d} \phantom{e} f$$")
    a, b, c, d, f = page.at("abcdf")
    assert (b.non_stroking_color, c.non_stroking_color) == ((1, 0, 0), a.non_stroking_color)
    assert [c.base, d.base] == pytest.approx([a.base] * 2, abs=0.01)
    (box,) = (rect for rect in page.pdf.rects if rect["width"] < 100)
    assert b.x1 - 0.01 <= box["x0"] < c.x0 < c.x1 < box["x1"] <= d.x0 + 0.01
    assert any(line["x0"] < (d.x0 + d.x1) / 2 < line["x1"] < f.x0 for line in page.pdf.lines)
    assert "e" not in page.all
    assert f.x0 - d.x1 > 0.4 * f.size


def test_a_long_table_runs_on_with_every_row_on_the_paper():
    frame = pd.DataFrame({"life": range(1000, 1090)})
    page = printed(shown({"text/latex": frame.to_latex()}))
    words = [word for sheet in page.pdf.pages for word in sheet.extract_words()]
    lives = [word for word in words if len(word["text"]) == 4 and word["text"].isdigit()]
    assert [int(word["text"]) for word in lives] == list(frame.life)
    assert all(50 < word["top"] < 790 and word["height"] > 10 for word in lives)


@BOTH
def test_the_corpus_leaves_no_source_showing(render, to):
    x, n = sympy.symbols("x n")
    expressions = [
        sympy.Matrix([[x**2, sympy.sqrt(x)], [sympy.Rational(1, 3), sympy.Abs(x)]]),
        sympy.Piecewise((sympy.gamma(x), (x > 0) & sympy.Ne(n, 1)), (sympy.nan, True)),
        sympy.Integral(sympy.atan(x), (x, 0, sympy.oo)) + sympy.Limit(sympy.floor(x), x, 0),
        sympy.hyper([1, 2], [3], x) + sympy.binomial(n, 2) + sympy.conjugate(x),
        sympy.Subs(sympy.Function("f")(x).diff(x), x, 1) + sympy.Sum(x**n, (n, 0, 9)),
        sympy.Interval.open(0, 1) | sympy.FiniteSet(2) | sympy.S.Integers,
    ]
    outputs = [shown({"text/latex": e._repr_latex_()}) for e in expressions]
    text, problems = render(to, *(f"$${tex}$$" for tex in CORPUS), *outputs)
    assert problems == ()
    assert not re.search(r"\\|\$|\?\?", text)


@BOTH
def test_no_jumble_of_commands_stops_a_report(render, to):
    words = re.findall(r"\\(?:begin|end)\{\w+\}|\\[a-zA-Z]+|\\.|\{[^{}]*\}|\S", " ".join(CORPUS))
    words = [word for word in words if word not in ("$", r"\def", r"\let", r"\newcommand")]
    rng = random.Random(0)
    jumbles = [" ".join(rng.choices(words, k=rng.randint(1, 5))) for _ in range(200)]
    _, problems = render(to, *(f"$$ {tex} $$" for tex in jumbles))
    assert 0 < len(problems) < len(jumbles)


def test_macros_and_labels_reach_across_cells(render):
    cells = [
        r"$\newcommand{\life}[1][N]{#1_f} \def\R{7}$ See \eqref{b} and $\ref{a}$.",
        r"\begin{equation} \life = \R \tag{1} \label{a} \end{equation}",
        r"$\let\old\R \renewcommand\R{8}$ $$\life[T] = \R\old \label{b}$$",
    ]
    text = unicodedata.normalize("NFKC", render("pdf", *cells)[0])
    assert "See(2)and1.Nf=7(1)Tf=87(2)" in "".join(text.split())


@pytest.mark.parametrize(
    ("tex", "problem"),
    [
        (r"\eqref{gone}", "no equation has the label gone"),
        (r"p = 95% + q", "the % after 95 hides the rest"),
        (r"\color{nosuch} x", "the colour nosuch is not known"),
        (r"1 & 2", "shown as its source"),
        (r"\def\a{\a\a} \a", "shown as its source"),
        ("{" * 999 + "}" * 999, "nested too deeply"),
        (r"x + y + z = \begin{CD} a \end{CD}", r"\begin{CD} is not known"),
        (r"\begin{array}{r@{.}l} 1 & 5 \end{array}", "cannot be put between columns"),
    ],
    ids=range(8),
)
def test_what_cannot_be_shown_is_reported_once(render, tex, problem):
    _, problems = render("html", f"$${tex}$$ and $${tex}$$")
    assert [problem in found for found in problems] == [True]


@pytest.mark.parametrize(("latex", "typeset"), [(r"$\displaystyle x$", True), (r"$\no$", False)])
def test_latex_is_preferred_to_its_picture_unless_it_fails(render, latex, typeset):
    Image.new("RGB", (9, 9)).save(buffer := io.BytesIO(), "png")
    data = {"text/latex": latex, "image/png": base64.b64encode(buffer.getvalue()).decode()}
    html, problems = render("html", shown(data))
    assert ("<math" in html, "<img" in html, problems) == (typeset, not typeset, ())


def test_formulas_in_html_outputs_are_typeset():
    frame = pd.DataFrame({r"$\sigma$": ["$5 or $6"]})
    row = "<mtr><mtd><mn>7</mn></mtd><mtd><mn>8</mn></mtd></mtr>"
    page = printed(shown({"text/html": f"{frame.to_html()}<math><mtable>{row}</mtable></math>"}))
    seven, eight = page.at("78")
    assert (len(page.all["σ"]), len(page.all["$"])) == (1, 2)
    assert eight.x0 - seven.x1 > 0.5 * seven.size


@pytest.mark.parametrize(
    ("cells", "title"),
    [
        ([r"$\def\a{b}$", "# Rig"], "Rig"),
        ([v4.new_code_cell("import os"), "<center><h1>Rig</h1>by me</center>"], "Rig"),
        (["## Aim", "# Rig"], "§"),
    ],
)
def test_the_first_heading_is_the_title_if_it_is_of_the_first_level(cells, title):
    page = printed(*cells)
    assert page.pdf.metadata["Title"] == title
    assert len(page.all["R"]) == 1


def test_a_compact_report_is_smaller_and_a_tag_starts_a_page():
    cells = "x", v4.new_markdown_cell("y", metadata={"tags": ["page-break"]})
    x, y = printed(*cells, relbayes={"compact": True}).at("xy")
    assert (x.size, x.page_number, y.page_number) == (pytest.approx(10), 1, 2)
