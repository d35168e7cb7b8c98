"""The base of every result: it has a summary, and shows it the same way everywhere."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import pandas as pd

from relbayes.core.table import Table


class Result(ABC):
    """An immutable answer that displays as a captioned table.

    Subclasses are declared ``@dataclass(frozen=True, repr=False, eq=False)``, implement
    `summary`, and override `_caption` and `_notes` to say what the numbers assume.
    """

    @abstractmethod
    def summary(self) -> pd.DataFrame:
        """The main numbers, unrounded."""

    def _caption(self) -> str:
        return ""

    def _notes(self) -> Sequence[str]:
        return ()

    def _table(self) -> Table:
        return Table(self.summary(), caption=self._caption(), notes=self._notes())

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()
