"""The report of an analysis: a notebook from ``templates/analysis``, filled in, run and written."""

import base64
import os
import tempfile
import textwrap
import warnings
import zlib
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import nbformat
from nbformat import NotebookNode

from relbayes.core.files import write_whole
from relbayes.errors import InputError, ReportError, ReportWarning
from relbayes.reports.execution import execute, read_notebook
from relbayes.reports.exporters import export
from relbayes.resources import TEMPLATES

if TYPE_CHECKING:
    from relbayes.analysis import Analysis
    from relbayes.data import DataFile

_FORMATS = {".pdf": "pdf", ".html": "html", ".htm": "html", ".ipynb": "ipynb"}
_READABLE_BYTES = 4000
_TIMEOUT = 24 * 3600  # The analysis has already finished once; how long it took is no fault.


def write_report(analysis: "Analysis", path: str | os.PathLike[str]) -> Path:
    """Write the report as PDF, HTML or a notebook, by the ending of `path`.

    The notebook repeats the analysis with the same seed from a copy of the data inside it,
    so it can be moved; should its answer differ from that of `analysis`, no report is written.
    The file is written whole or not at all, and never over the input.
    """
    path = Path(path)
    kind = check_destination(path, [file.path for file in analysis._files.values() if file.path])
    notebook = _repeat(analysis)
    if kind == "ipynb":
        content = nbformat.writes(notebook).encode(errors="replace")
    else:
        report = export(notebook, kind, path=path.with_suffix(".ipynb"), code=False)
        content = report.content
        for problem in report.problems:
            warnings.warn(problem, ReportWarning, stacklevel=2)
    write_whole(path, content)
    return path


def check_destination(path: Path, inputs: list[Path]) -> str:
    """The format that `path` asks for, if a report may be written there."""
    try:
        if any(path.exists() and source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"The report would overwrite the input, {path}. Choose another name.")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the report a file name.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"The report's name must end in .pdf, .html or .ipynb, unlike {path}.")
    return _FORMATS[path.suffix.lower()]


def _repeat(analysis: "Analysis") -> NotebookNode:
    """The executed notebook, once its counts, answer and warnings prove to be the same."""
    notebook = _fill(analysis)
    notebook.cells.append(nbformat.v4.new_code_cell("print(ascii(analysis))"))
    with tempfile.TemporaryDirectory(prefix="relbayes-") as folder:
        notebook = execute(notebook, folder=Path(folder), name="The report", timeout=_TIMEOUT)
    outputs = notebook.cells.pop().outputs
    again = "".join(output.text for output in outputs if output.get("name") == "stdout")
    for first, second in zip_longest(ascii(analysis).splitlines(), again.splitlines()):
        if first != second:
            raise ReportError(
                "No report was written, since repeating the analysis gave another answer. "
                f"First: {first or '(nothing)'} Then: {second or '(nothing)'}"
            )
    return notebook


def _fill(analysis: "Analysis") -> NotebookNode:
    """The template with its title and its call. Users' text enters only as Python literals."""
    notebook = read_notebook(TEMPLATES / "analysis" / "report.ipynb")
    tagged = {tag: cell for cell in notebook.cells for tag in cell.metadata.get("tags", [])}
    files = analysis._files
    arguments = ["data"]
    for keyword, value in analysis.options.items():
        arguments.append(f"{keyword}={keyword if keyword in files else _literal(value)}")
    function = f"analyze_{analysis.kind.replace('-', '_')}"
    copies = "\n".join(f"{name} = {_embedded(file)}" for name, file in files.items())
    packed = "import base64\nimport zlib\n\n" * any(_readable(f) is None for f in files.values())
    imports = f"from relbayes.analysis import {function}\nfrom relbayes.data import DataFile"
    tagged["title"].source = f"# {analysis.title}"
    tagged["data"].source = f"{packed}{imports}\n\n{copies}"
    tagged["data"].metadata["jupyter"] = {"source_hidden": bool(packed)}
    listed = "".join(f"    {argument},\n" for argument in [*arguments, f"rng={analysis.seed}"])
    tagged["call"].source = f"analysis = {function}(\n{listed})"
    return notebook


def _literal(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, bool | int | float):
        return repr(value)
    return repr(str(value))


def _readable(file: "DataFile") -> list[bytes] | None:
    """The lines of a file that is small and plain enough to show as it is."""
    plain = len(file.content) <= _READABLE_BYTES and b"\0" not in file.content
    return file.content.splitlines(keepends=True) if plain else None


def _embedded(file: "DataFile") -> str:
    """Code that makes the file again, byte for byte, so that its checksum holds."""
    if (lines := _readable(file)) is not None:
        content = "\n    ".join(map(repr, lines or [b""]))
    else:
        text = base64.b64encode(zlib.compress(file.content)).decode()
        pieces = (repr(text[start : start + 76]) for start in range(0, len(text), 76))
        packed = textwrap.indent("\n".join(pieces), " " * 8)
        content = f"zlib.decompress(base64.b64decode(\n{packed}\n    ))"
    return f"DataFile(\n    {file.name!r},\n    {content},\n)"
