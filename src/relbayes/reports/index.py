"""The index page of a folder of reports, which also lists those of earlier builds."""

import json
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote

import jinja2

from relbayes import __version__
from relbayes.core.files import write_whole
from relbayes.reports import frames, inputs, search
from relbayes.reports.book import part_of
from relbayes.reports.ledger import Ledger
from relbayes.resources import TEMPLATES

SUFFIXES = {"html": ".html", "pdf": ".pdf", "slides": ".slides.pdf", "notes": ".notes.pdf"}
BOOK = "book.pdf"
_TITLES = ".relbayes-titles.json"
_GENERATOR = b'<meta name="generator" content="relbayes'
_SECTIONS = {"exercises": "Problem sheets", "exercises/solutions": "Solution sheets"}


def known_titles(out: Path) -> dict[str, str]:
    """The title of each report built here before, by its name without a suffix."""
    try:
        titles = dict(json.loads((out / _TITLES).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}  # Only a convenience: the next whole build makes it anew.
    return {str(name): str(title) for name, title in titles.items() if _files(out, str(name))}


def write_index(out: Path, titles: Mapping[str, str], heading: str, ledger: Ledger) -> bool:
    """Write ``index.html``, unless a page of that name is someone else's."""
    titles = dict(sorted((known_titles(out) | dict(titles)).items()))
    _update(out / _TITLES, json.dumps(titles, indent=1).encode())
    page = out / "index.html"
    if page.is_file() and _GENERATOR not in page.read_bytes():
        return False
    listed = [BOOK, *(name + suffix for name in titles for suffix in SUFFIXES.values())]
    source = [heading, titles, [inputs.stamp(out / name) for name in listed]]
    if ledger.fresh(page, source) is not None:
        return True
    sections: dict[str, list[tuple[str, dict[str, str]]]] = {}
    parts = {name: part_of(name) for name in titles}
    further = "Further notebooks" * any(parts.values())
    for name in sorted(titles, key=lambda name: (name.count("/"), not parts[name], name)):
        section = _SECTIONS.get(name.rpartition("/")[0]) or parts[name] or further
        sections.setdefault(section, []).append((titles[name], _files(out, name)))
    script, script_hash = frames.script("search.js")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES / "html"), autoescape=True
    )
    html = environment.get_template("listing.html.j2").render(
        title=heading,
        sections=sections,
        book=(out / BOOK).is_file() and BOOK,
        version=__version__,
        searched=_searched(out, titles),
        script=script,
        script_hashes=[script_hash],
    )
    _update(page, html.encode(errors="replace"))
    ledger.note_report([page], source, {}, ())
    return True


def _update(path: Path, content: bytes) -> None:
    if not path.is_file() or path.read_bytes() != content:
        write_whole(path, content)


def _searched(out: Path, titles: Mapping[str, str]) -> list[dict[str, object]]:
    """Each section of each page. Solution sheets are left out, so that none is met by chance."""
    found: list[dict[str, object]] = []
    for name, title in titles.items():
        page = out / f"{name}.html"
        if name.count("/") < 2 and page.is_file():
            for anchor, heading, text in search.sections(page.read_text("utf-8", "replace")):
                place = {"href": f"{quote(name)}.html#{anchor}", "sheet": "/" in name}
                found.append(place | {"title": title, "heading": heading, "text": text})
    return found


def _files(out: Path, name: str) -> dict[str, str]:
    found = {kind: name + suffix for kind, suffix in SUFFIXES.items()}
    return {kind: quote(file) for kind, file in found.items() if (out / file).is_file()}
