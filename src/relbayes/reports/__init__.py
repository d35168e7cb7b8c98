"""Execute notebooks and export them as HTML, PDF, slides and a book."""

from relbayes.reports.analysis import write_report
from relbayes.reports.building import BuildOutcome, build
from relbayes.reports.execution import execute
from relbayes.reports.exporters import (
    HTMLReportExporter,
    PDFReportExporter,
    Report,
    SlidesExporter,
    export,
)

__all__ = [
    "BuildOutcome",
    "HTMLReportExporter",
    "PDFReportExporter",
    "Report",
    "SlidesExporter",
    "build",
    "execute",
    "export",
    "write_report",
]
