"""What every topic shares: results, tables, distributions and checks of input."""

from relbayes.core.distribution import Distribution
from relbayes.core.numeric import NumericDistribution
from relbayes.core.result import Result
from relbayes.core.table import Table, format_number

__all__ = ["Distribution", "NumericDistribution", "Result", "Table", "format_number"]
