"""From a notebook to the pieces that a template lays out.

Every cell and output first becomes an HTML fragment. The fragments are tidied, their images,
links and formulas are resolved, and one call to pandoc writes them all as HTML or as Typst.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from relbayes.reports import pandoc, tex
from relbayes.reports.images import Picture, load_picture, pixels
from relbayes.reports.markdown import markdown_to_html
from relbayes.reports.outputs import preformatted, render_outputs
from relbayes.reports.tidy import split_wide_tables, tidy

Target = Literal["html", "typst"]
_HEADINGS = re.compile("^h[1-6]$")


@dataclass
class Piece:
    """A block of prose, a heading, a cell's code or one of its outputs."""

    cell: int
    """Counted from 1."""
    kind: Literal["title", "heading", "prose", "input", "output"]
    soup: BeautifulSoup
    text: str = ""
    """The piece in the target language."""


@dataclass
class Document:
    """One notebook, ready for a template."""

    name: str
    title: str
    label: str
    """The anchor of the whole, and the prefix of every anchor in it."""
    pieces: list[Piece]
    slide_types: dict[int, str]
    contents: list[tuple[str, str]] = field(default_factory=list)
    """The anchor and the HTML of each section heading."""
    pictures: dict[str, Picture] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    def complain(self, piece: Piece, problem: str) -> None:
        """Note something that could not be shown as written."""
        self.problems.append(f"{self.name}, cell {piece.cell}: {problem}")


def typeset(
    notebook: NotebookNode,
    target: Target,
    *,
    path: Path,
    code: bool,
    links: Mapping[Path, str],
    label: str = "top",
) -> Document:
    """Convert the notebook kept at `path`. `links` says where links to other notebooks lead."""
    slide_types = {
        number: cell.metadata.get("slideshow", {}).get("slide_type", "-")
        for number, cell in enumerate(notebook.cells, 1)
    }
    pieces = list(_pieces(notebook, code))
    document = Document(path.name, title_of(notebook, path.stem), label, pieces, slide_types)
    if pieces and pieces[0].soup.h1 and pieces[0].kind == "heading":
        pieces[0].kind = "title"
    definitions = ""
    for piece in pieces:
        for name in tidy(piece.soup):
            document.complain(piece, f"a <{name}> element was left out, as reports run nothing.")
        attachments = notebook.cells[piece.cell - 1].get("attachments", {})
        _resolve_images(document, piece, path.parent, attachments)
        definitions = _prepare_formulas(piece, definitions)
        if target == "typst":
            split_wide_tables(piece.soup)
    _demote_headings(pieces)
    anchors = _name_anchors(document)
    for piece in pieces:
        _resolve_links(document, piece, anchors, path.parent, links)

    written = pandoc.write([str(piece.soup) for piece in pieces], target)
    for piece, (text, unreadable) in zip(pieces, written, strict=True):
        piece.text = text
        for formula in unreadable:
            document.complain(piece, f"this formula is shown as its source: {formula}")
        if target == "html":
            piece.text = re.sub(
                r'<img src="(\w+\.\w+)"',
                lambda m: f'<img src="{document.pictures[m[1]].uri}"',
                text,
            )
            if piece.kind == "heading" and (m := re.match(r'<h2 id="(.*?)">(.*)</h2>', text, re.S)):
                document.contents.append((m[1], re.sub("</?(a|span)( [^>]*)?>", "", m[2])))
    return document


def title_of(notebook: NotebookNode, fallback: str) -> str:
    """The notebook's opening heading, or else the title in its metadata, as plain text."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and cell.source.strip():
            soup = BeautifulSoup(markdown_to_html(cell.source), "html.parser")
            first = soup.find(True)
            if first and first.name == "h1":
                return tex.plain(first.get_text())
            break
    return str(notebook.metadata.get("title") or fallback)


def _pieces(notebook: NotebookNode, code: bool) -> Iterator[Piece]:
    saved = notebook.metadata.get("widgets", {})
    widgets = saved.get("application/vnd.jupyter.widget-state+json", {}).get("state", {})
    for number, cell in enumerate(notebook.cells, 1):
        tags = {tag.replace("_", "-") for tag in cell.metadata.get("tags", [])}
        fragments: list[tuple[Literal["prose", "input", "output"], str]] = []
        if "remove-cell" in tags:
            continue
        if cell.cell_type == "markdown":
            fragments.append(("prose", markdown_to_html(cell.source)))
        elif cell.cell_type == "raw":
            fragments.append(("prose", preformatted(cell.source, "output")))
        else:
            if code and "remove-input" not in tags and not cell.metadata.get("transient"):
                fragments.append(("input", preformatted(cell.source, "input")))
            if "remove-output" not in tags:
                fragments += [("output", html) for html in render_outputs(cell.outputs, widgets)]
        for kind, html in fragments:
            soup = BeautifulSoup(html, "html.parser")
            for block in _blocks(soup) if kind == "prose" else [soup] * bool(html):
                heading = isinstance(first := block.contents[0], Tag) and _HEADINGS.match(
                    first.name
                )
                yield Piece(number, "heading" if heading and kind == "prose" else kind, block)


def _blocks(soup: BeautifulSoup) -> list[BeautifulSoup]:
    """Each top-level paragraph, list or heading apart, so that a slide can break between them.

    A displayed formula stays with the paragraph that leads into it.
    """
    blocks: list[BeautifulSoup] = []
    in_words = False
    for node in [node for node in soup.children if str(node).strip()]:
        formula = node.select_one("span.display") if isinstance(node, Tag) else None
        is_formula = formula is not None and node.get_text().strip() == formula.get_text().strip()
        if not (is_formula and in_words):
            blocks.append(BeautifulSoup("", "html.parser"))
        blocks[-1].append(node.extract())
        in_words = isinstance(node, Tag) and node.name == "p" and not is_formula
    return blocks


def _resolve_images(document: Document, piece: Piece, folder: Path, attached: Mapping) -> None:
    for drawing in piece.soup.find_all("svg"):
        document.complain(piece, "an inline <svg> was left out; show it as an image instead.")
        drawing.extract()
    for image in piece.soup.find_all("img"):
        source = str(image.get("src", ""))
        try:
            picture = load_picture(source, folder, attached)
        except ValueError as reason:
            document.complain(piece, f"the image {source[:80]} was left out: {reason}.")
            image.replace_with(f"[Image not available: {image.get('alt') or source[:80]}]")
        else:
            document.pictures[picture.name] = picture
            width = pixels(str(image.get("width", ""))) or picture.width
            image.attrs = {
                "src": picture.name,
                "alt": str(image.get("alt", "")),
                "width": f"{width:.0f}",
            }


def _prepare_formulas(piece: Piece, definitions: str) -> str:
    """Hand each formula to pandoc with the macros defined so far, and return those."""
    for span in piece.soup.select("span.tex"):
        defined, rest = tex.take_definitions(span.get_text())
        definitions += defined
        formula, number = tex.prepare(rest)
        span.attrs |= {"data-tex": formula, "data-number": number, "data-macros": definitions}
        if not formula:
            span.extract()
    return definitions


def _demote_headings(pieces: list[Piece]) -> None:
    """Keep the first level for the title, moving all headings down if others use it."""
    headings = [tag for p in pieces if p.kind != "title" for tag in p.soup.find_all(_HEADINGS)]
    if any(tag.name == "h1" for tag in headings):
        for tag in headings:
            tag.name = f"h{min(int(tag.name[1]) + 1, 6)}"


def _slug(text: str) -> str:
    return re.sub(r"\W+", "-", unquote(text).lower()).strip("-")


def _name_anchors(document: Document) -> dict[str, str]:
    """Give headings and anchors unique ids, and map the names links know them by to those."""
    anchors: dict[str, str] = {"": document.label}
    used = {document.label}
    for piece in document.pieces:
        for tag in piece.soup.find_all(True):
            names = [_slug(str(tag.attrs.pop("id")))] if "id" in tag.attrs else []
            if _HEADINGS.match(tag.name):
                names.append(_slug(tag.get_text()))
            elif not names or tag.name not in ("a", "span", "div") or tag.get("href"):
                continue
            anchor = f"{document.label}-{names[-1]}".encode("ascii", "ignore").decode()
            while anchor in used:
                anchor += "-more"
            used.add(anchor)
            anchor = document.label if piece.kind == "title" else anchor
            tag["id"] = anchor
            for name in names:
                anchors.setdefault(name, anchor)
    return anchors


def _resolve_links(
    document: Document,
    piece: Piece,
    anchors: Mapping[str, str],
    folder: Path,
    links: Mapping[Path, str],
) -> None:
    """Keep the links that will work from the report, and leave the text of the others."""
    for link in piece.soup.find_all("a", href=True):
        href = str(link["href"])
        if re.match("https?://.|mailto:.", href, re.IGNORECASE):
            continue
        if href.startswith("#"):
            anchor = anchors.get(_slug(href))
            destination = anchor and f"#{anchor}"
            if not anchor:
                document.complain(piece, f"the link to {href} leads nowhere.")
        elif re.fullmatch(r"[^:\0]*\.ipynb(#.*)?", href):
            destination = links.get((folder / unquote(urlsplit(href).path)).resolve())
        else:
            destination = None
        if destination:
            link["href"] = destination
        else:
            link.unwrap()
