"""The nbconvert exporters: ``jupyter nbconvert --to relbayes-html``, ``-pdf`` or ``-slides``."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import nbformat
from jinja2.bccache import Bucket, BytecodeCache
from nbconvert.exporters import TemplateExporter
from nbformat import NotebookNode
from traitlets import default

from relbayes import __version__
from relbayes.core import checks
from relbayes.reports import inputs, slides, terms
from relbayes.reports.book import compose
from relbayes.reports.document import Document, Target, typeset
from relbayes.reports.pdf import compile_deck, compile_pdf, marked, typst_string
from relbayes.reports.pieces import folded
from relbayes.resources import TEMPLATES


@dataclass(frozen=True)
class Report:
    """A finished file's content, and what in the notebook could not be shown as written."""

    content: bytes
    problems: tuple[str, ...]
    notes: bytes | None = None
    """Of a deck that is written as comments: a PDF of each slide with its speaker's notes."""
    read: inputs.Stamps = field(default_factory=dict)
    """The files of its pictures."""


class _Compiled(BytecodeCache):
    """The templates as Python. nbconvert would compile them again for each report."""

    _code: ClassVar[dict[tuple[str, str], Any]] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self._code.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key, bucket.checksum] = bucket.code


class _ReportExporter(TemplateExporter):
    _layout: ClassVar[str]
    _target: ClassVar[Target]

    # Traitlets finds a default by its decorator; these names are not those of nbconvert's own.
    @default("template_name")
    def _folder(self) -> str:
        return self._layout

    @default("template_file")
    def _first_file(self) -> str:
        return "index.html.j2" if self._target == "html" else "index.typ.j2"

    @default("template_paths")
    def _search_path(self) -> list[str]:
        folders = [TEMPLATES / self._layout, TEMPLATES / "common"]
        return [*self.extra_template_paths, *map(str, folders)]

    @default("optimistic_validation")
    def _validate_once(self) -> bool:
        return True

    def default_filters(self) -> Iterator[tuple[str, Any]]:
        yield from super().default_filters()
        yield from {
            "typeset": self._typeset,
            "slides": slides.arrange,
            "written_slides": slides.written,
            "lone_picture": slides.lone_picture,
            "folded": folded,
            "aliases": terms.aliases,
            "marked": marked,
            "typst_string": typst_string,
            "base64_file": lambda name: base64.b64encode((TEMPLATES / name).read_bytes()).decode(),
        }.items()

    def from_notebook_node(
        self, nb: NotebookNode, resources: Any = None, **kw: Any
    ) -> tuple[Any, dict[str, Any]]:
        resources = dict(resources or {}) | {"documents": [], "version": __version__}
        source, resources = super().from_notebook_node(nb, resources, **kw)
        documents: list[Document] = resources.pop("documents")
        content = self._finish(source, documents, resources)
        resources["problems"] = list(dict.fromkeys(p for item in documents for p in item.problems))
        resources["read"] = {path: was for item in documents for path, was in item.read.items()}
        if not resources.get("quiet"):
            for problem in resources["problems"]:
                self.log.warning("%s", problem)
        return content, resources

    def _finish(self, source: str, documents: list[Document], resources: Any) -> str | bytes:
        return source if self._target == "html" else compile_pdf(source, documents)

    def _typeset(
        self,
        nb: NotebookNode,
        resources: Any,
        path: Path | None = None,
        label: str = "top",
        indexed: Sequence[terms.Term] | None = None,
    ) -> Document:
        about = resources["metadata"]
        document = typeset(
            nb,
            self._target,
            path=path or Path(about.get("path") or ".", f"{about['name']}.ipynb"),
            code=not self.exclude_input,
            links=resources.get("links", {}),
            label=label,
            terms=indexed,
            slides=self._layout == "slides",
        )
        resources["documents"].append(document)
        return document


class HTMLReportExporter(_ReportExporter):
    """One HTML file that makes no network request and runs no script but ours, for explorers."""

    _layout, _target = "html", "html"
    export_from_notebook = "relbayes HTML"
    output_mimetype = "text/html"

    @default("file_extension")
    def _suffix(self) -> str:
        return ".html"


class PDFReportExporter(_ReportExporter):
    """A4 lecture notes, typeset by Typst."""

    _layout, _target = "pdf", "typst"
    export_from_notebook = "relbayes PDF"
    output_mimetype = "application/pdf"

    @default("file_extension")
    def _suffix(self) -> str:
        return ".pdf"


class SlidesExporter(PDFReportExporter):
    """A 16:9 PDF deck from a notebook's slide comments, or else its cells' slide types."""

    _layout = "slides"
    export_from_notebook = "relbayes slides"

    def from_notebook_node(
        self, nb: NotebookNode, resources: Any = None, **kw: Any
    ) -> tuple[Any, dict[str, Any]]:
        content, resources = super().from_notebook_node(nb, resources, **kw)
        return content, resources | {"output_extension": ".slides.pdf"}

    def _finish(self, source: str, documents: list[Document], resources: Any) -> str | bytes:
        if len(slides.written(documents[0])) == 1:
            return compile_pdf(source, documents)
        content, resources["notes"], fits = compile_deck(source, documents[0])
        slides.review(documents[0], fits)
        return content


class _BookExporter(PDFReportExporter):
    _layout = "book"


_EXPORTERS = {"html": HTMLReportExporter, "pdf": PDFReportExporter, "slides": SlidesExporter}


def export(
    notebook: NotebookNode, to: str, *, path: Path, code: bool = True, **resources: Any
) -> Report:
    """An executed notebook as ``"html"``, ``"pdf"`` or ``"slides"``.

    `path` is where the notebook is or would be kept: images are looked for beside it, and
    messages use its name. Further keywords reach the template as nbconvert resources.
    """
    exporter = _EXPORTERS[checks.choice(to, "to", _EXPORTERS)](exclude_input=not code)
    about = {"name": path.stem, "path": str(path.parent)}
    return _run(exporter, notebook, resources | {"metadata": about})


def export_book(chapters: Mapping[Path, NotebookNode], *, code: bool = True) -> Report:
    """Executed notebooks as one PDF with contents."""
    book = compose(chapters)
    links = {chapter.path: f"#{chapter.label}" for chapter in book.chapters}
    resources = {"book": book, "links": links}
    return _run(_BookExporter(exclude_input=not code), nbformat.v4.new_notebook(), resources)


def _run(exporter: _ReportExporter, notebook: NotebookNode, resources: dict[str, Any]) -> Report:
    exporter.environment.bytecode_cache = _Compiled()
    content, resources = exporter.from_notebook_node(notebook, resources | {"quiet": True})
    encoded = content.encode(errors="replace") if isinstance(content, str) else content
    return Report(encoded, tuple(resources["problems"]), resources.get("notes"), resources["read"])
