"""Execute notebooks and export them as HTML, PDF, slides and a book."""

from relbayes.reports.analysis import write_report
from relbayes.reports.building import BuildOutcome, build
from relbayes.reports.exporters import HTMLReportExporter, PDFReportExporter, SlidesExporter

__all__ = [
    "BuildOutcome",
    "HTMLReportExporter",
    "PDFReportExporter",
    "SlidesExporter",
    "build",
    "write_report",
]
