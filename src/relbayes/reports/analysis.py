"""The report of an analysis: a notebook from ``templates/analysis``, filled in and written."""

import os
import re
import warnings
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from relbayes.analysis import Analysis
from relbayes.analysis.display import Part, Picture, picture
from relbayes.core.files import write_whole
from relbayes.errors import InputError, ReportWarning
from relbayes.life import LifeData, LifePosterior
from relbayes.reports.embedding import repeating_cells
from relbayes.reports.exporters import export
from relbayes.reports.reading import read_notebook
from relbayes.resources import TEMPLATES

_FORMATS = {".pdf": "pdf", ".html": "html", ".htm": "html", ".ipynb": "ipynb"}
_SECTION = re.compile(r'analysis\.section\("(\w+)"\)')


def write_report(analysis: Analysis | LifePosterior, path: str | os.PathLike[str]) -> Path:
    """Write the report of an `analysis` as PDF, HTML or a notebook, by the ending of `path`.

    A notebook repeats the analysis from a copy of the rows and columns that were used, so it
    can be sent on; should that copy give other numbers, none is written. A life posterior, such
    as that of a typed density, gets a shorter report, as PDF or HTML. The file is written whole
    or not at all, and never over the input.
    """
    path = Path(path)
    if isinstance(analysis, Analysis):
        kind = check_destination(path, [f.path for f in analysis._files.values() if f.path])
        notebook = _of_analysis(analysis, repeating=kind == "ipynb")
    elif not isinstance(analysis, LifePosterior):
        raise InputError(
            f"A report needs an analysis or a life posterior, not {type(analysis).__name__}."
        )
    elif (kind := check_destination(path, [])) == "ipynb":
        raise InputError("A posterior cannot repeat itself in a notebook. Write .pdf or .html.")
    else:
        notebook = _of_posterior(analysis)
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


def _of_analysis(analysis: Analysis, *, repeating: bool) -> NotebookNode:
    notebook = read_notebook(TEMPLATES / "analysis" / "report.ipynb")
    tagged = {tag: cell for cell in notebook.cells for tag in cell.metadata.get("tags", [])}
    tagged["title"].source = f"# {analysis.title}"
    if repeating:
        tagged["data"].source, tagged["call"].source = repeating_cells(analysis)
        tagged["data"].metadata["jupyter"] = {"source_hidden": "zlib" in tagged["data"].source[:30]}
    for cell in notebook.cells:
        if cell.cell_type == "code" and (section := _SECTION.fullmatch(cell.source)):
            cell.outputs = [_output(part) for part in analysis.section(section[1])]
    return notebook


def _of_posterior(posterior: LifePosterior) -> NotebookNode:
    from relbayes.plots import life as plots

    parts: list[Part] = [posterior]
    if isinstance(data := posterior.data, LifeData):
        caption = "The failures and the model, with its 90% band. They should lie near its line."
        parts += [picture(caption, plots.plot_probability_paper, posterior)] * bool(data.n_failures)
        parts += [data, picture("The reliability.", plots.plot_reliability, posterior)]
    cells = [
        nbformat.v4.new_markdown_cell("# The posterior of a life model"),
        nbformat.v4.new_code_cell(outputs=[_output(part) for part in parts]),
    ]
    if derivation := getattr(posterior, "derivation", None):
        cells.append(nbformat.v4.new_markdown_cell(f"## The prior\n\n{derivation.to_markdown()}"))
    layout = {"relbayes": {"contents": False, "compact": True}}
    return nbformat.v4.new_notebook(cells=cells, metadata=layout)


def _output(part: Part) -> NotebookNode:
    """What a kernel would have sent for this part."""
    metadata: dict[str, Any] = {}
    if isinstance(part, Picture):
        data, metadata = part.bundle(vector=True)
    else:
        data = {"text/html": part._repr_html_(), "text/plain": repr(part)}
    return nbformat.v4.new_output("display_data", data, metadata=metadata)
