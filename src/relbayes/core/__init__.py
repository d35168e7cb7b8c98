"""What every topic shares: results, tables, distributions and checks of input."""

from relbayes.core.distribution import Distribution
from relbayes.core.result import Result
from relbayes.core.table import Table, format_number

__all__ = ["Distribution", "Result", "Table", "format_number"]
