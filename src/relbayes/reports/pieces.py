"""A notebook cut into the blocks that a template lays out, and its title."""

import ast
import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from bs4 import BeautifulSoup, Comment, Tag
from nbformat import NotebookNode

from relbayes.reports import markup
from relbayes.reports.formulas.symbols import plain
from relbayes.reports.markdown import markdown_to_html
from relbayes.reports.outputs import join_streams, preformatted, render_outputs

HEADINGS = re.compile("^h[1-6]$")
_EXHIBIT = re.compile(r"^@([\w-]+)[ \t]*$", re.MULTILINE)
_FOLDED = re.compile(r"<p><strong>(Notice|Answer)\.</strong>")
_GRADING = re.compile(r"\s*#+ *((BEGIN|END) (SOLUTION|HIDDEN TESTS)|YOUR CODE HERE)\s*")


@dataclass(eq=False)
class Piece:
    """A block of prose, a heading, a cell's code or one of its outputs.

    A ``cue`` is the title of a slide that is written as a comment, and a ``slide`` a block of it.
    """

    cell: int
    """Counted from 1."""
    kind: Literal["preface", "title", "heading", "prose", "input", "output", "cue", "slide"]
    soup: BeautifulSoup
    text: str = ""
    """The piece in the target language."""
    new_page: bool = False
    """Whether it is the first piece at or after a cell tagged ``page-break``."""
    fold: str = ""
    """The word "Notice" or "Answer", if the piece is hidden in HTML until the reader opens it."""
    role: str = ""
    """Of a cue: "slide", "question" or "answer"."""
    shows: str = ""
    """Of a block of a slide: the label of what it shows, or "output" or "code" of `next_code`."""
    next_code: int = 0
    frames: object = None
    """Of an explorer: what it drew ahead for a page, not yet checked."""


def split(notebook: NotebookNode, *, code: bool, slides: bool = False) -> list[Piece]:
    """The pieces. The first heading is the title if it is of the first level, wherever it stands.

    Words before it stay above it, unless there is code among them.
    """
    pieces = list(_pieces(notebook, code, slides))
    prose = (i for i, piece in enumerate(pieces) if piece.kind in ("heading", "prose"))
    place = next((i for i in prose if pieces[i].soup.find(HEADINGS)), None)
    if place is None or (heading := pieces[place].soup.find(HEADINGS)) is None:
        return pieces
    if heading.name != "h1":
        return pieces
    title = Piece(pieces[place].cell, "title", BeautifulSoup("", "html.parser"))
    title.soup.append(heading.extract())  # It may have stood in a <center> or a <div>.
    rest = pieces[place + (pieces[place].kind == "heading") :]
    if all(piece.kind == "prose" for piece in pieces[:place]):
        for piece in pieces[:place]:
            piece.kind = "preface"
    return [*pieces[:place], title, *rest]


def title_of(notebook: NotebookNode, fallback: str) -> str:
    """The title that `split` finds, or else the one in the notebook's metadata, as plain text."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            opening = re.match(r"# [^\n<]*\n", cell.source)  # Then the rest need not be read.
            part = NotebookNode(cell, source=opening[0]) if opening else cell
            alone = NotebookNode(cells=[part], metadata=notebook.metadata)
            for piece in split(alone, code=False):
                if piece.kind == "title":
                    return plain(piece.soup.get_text())
                if piece.soup.find(HEADINGS):
                    return str(notebook.metadata.get("title") or fallback)
    return str(notebook.metadata.get("title") or fallback)


def folded(pieces: list[Piece]) -> str:
    """The HTML of the pieces, with each run that belongs to a fold in a ``<details>``."""
    parts = []
    for (_, fold), run in groupby(pieces, key=lambda piece: (piece.cell, piece.fold)):
        html = "\n".join(piece.text for piece in run)
        if fold:
            html = _FOLDED.sub("<p>", html, count=1)
            html = f"<details>\n<summary>{fold}</summary>\n{html}\n</details>"
        parts.append(html)
    return "\n".join(parts)


def _pieces(notebook: NotebookNode, code: bool, slides: bool) -> Iterator[Piece]:
    saved = notebook.metadata.get("widgets", {})
    widgets = saved.get("application/vnd.jupyter.widget-state+json", {}).get("state", {})
    teaching = markup.is_teaching(notebook)
    new_page = False
    for number, cell in enumerate(notebook.cells, 1):
        tags = {tag.replace("_", "-") for tag in cell.metadata.get("tags", [])}
        if "remove-cell" in tags:
            continue
        new_page |= "page-break" in tags
        pieces: list[Piece] = []
        if cell.cell_type == "markdown":
            if not (teaching and cell.source.strip() == "YOUR ANSWER HERE"):
                pieces = _of_markdown(notebook, number, folding=teaching, slides=slides)
        elif cell.cell_type == "raw":
            pieces = _prose(number, preformatted(cell.source, "output"))
        else:
            if code and "remove-input" not in tags and not cell.metadata.get("transient"):
                tidied = teaching and "verbatim" not in tags
                source = _for_readers(cell.source) if tidied else cell.source
                if html := preformatted(source, "input"):
                    pieces.append(Piece(number, "input", _soup(html)))
            for output in [] if "remove-output" in tags else join_streams(cell.outputs):
                ours = output.get("metadata", {}).get("relbayes")
                frames = ours.get("frames") if isinstance(ours, dict) else None
                shown = filter(None, render_outputs([output], widgets))
                pieces += [Piece(number, "output", _soup(html), frames=frames) for html in shown]
        for piece in pieces:
            if piece.kind not in ("cue", "slide"):
                piece.new_page, new_page = new_page, False
            yield piece


def _soup(html: str) -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")


def _prose(cell: int, html: str) -> list[Piece]:
    pieces = [Piece(cell, "prose", block) for block in _blocks(_soup(html))]
    for piece in pieces:
        if isinstance(first := piece.soup.contents[0], Tag) and HEADINGS.match(first.name):
            piece.kind = "heading"
    return pieces


def _of_markdown(notebook: NotebookNode, cell: int, *, folding: bool, slides: bool) -> list[Piece]:
    pieces: list[Piece] = []
    for prose, cue in markup.at_slides(notebook.cells[cell - 1].source):
        pieces += _prose(cell, markdown_to_html(prose))
        if cue and slides:
            title = _soup(markdown_to_html("## " + markup.with_comments(cue["title"])))
            for heading in title("h2"):
                heading.name = "p"
            pieces.append(Piece(cell, "cue", title, role=cue["role"]))
            pieces += _of_slide(notebook, cell, markup.with_comments(cue["body"] or ""))
    fold = ""
    for piece in pieces if folding else []:
        if piece.kind == "heading":
            fold = ""
        elif piece.kind == "prose":
            fold = piece.fold = lead[1] if (lead := _FOLDED.match(str(piece.soup))) else fold
    return pieces


def _of_slide(notebook: NotebookNode, cell: int, body: str) -> Iterator[Piece]:
    later = enumerate(notebook.cells[cell:], cell + 1)
    next_code = next((number for number, other in later if other.cell_type == "code"), 0)
    for place, text in enumerate(_EXHIBIT.split(body)):
        if place % 2:
            yield Piece(cell, "slide", _soup(""), shows=text, next_code=next_code)
        else:
            yield from (Piece(cell, "slide", b) for b in _blocks(_soup(markdown_to_html(text))))


def _for_readers(source: str) -> str:
    """Code without nbgrader's marks, and without the assertions that have lines to themselves."""
    lines = source.split("\n")
    hidden = {number for number, line in enumerate(lines, 1) if _GRADING.fullmatch(line)}
    statements = []
    if "assert" in source:
        with contextlib.suppress(SyntaxError, ValueError):
            statements = ast.parse(re.sub(r"(?m)^[%!]", "#", source)).body  # Less IPython's magics.
    checks: set[int] = set()
    others: set[int] = set()
    for part in statements:
        span = range(part.lineno, (part.end_lineno or part.lineno) + 1)
        (checks if isinstance(part, ast.Assert) else others).update(span)
    if not (hidden := hidden | (checks - others)):
        return source
    return "\n".join(line for n, line in enumerate(lines, 1) if n not in hidden).strip("\n")


def _blocks(soup: BeautifulSoup) -> list[BeautifulSoup]:
    """Each top-level paragraph, list or heading apart, so that a slide can break between them.

    A displayed formula stays with the paragraph that leads into it.
    """
    blocks: list[BeautifulSoup] = []
    in_words = False
    for node in [node for node in soup.children if str(node).strip()]:
        if isinstance(node, Comment):
            continue
        formula = node.select_one("span.display") if isinstance(node, Tag) else None
        is_formula = formula is not None and node.get_text().strip() == formula.get_text().strip()
        if not (is_formula and in_words):
            blocks.append(BeautifulSoup("", "html.parser"))
        blocks[-1].append(node.extract())
        in_words = isinstance(node, Tag) and node.name == "p" and not is_formula
    return blocks
