"""What a check says of one problem, and what the summary says of a sheet."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from relbayes.core import Result
from relbayes.practice.answers import Verdict

_WORDS = {"correct": "✓ **correct.**", "wrong": "✗ **not yet.**", "blank": "not attempted."}


@dataclass(frozen=True, repr=False)
class Feedback:
    """The verdict on each answer to one problem. It is true if all are correct."""

    verdicts: Mapping[str, Verdict]
    advice: str = ""

    @property
    def score(self) -> float:
        """The share of the answers that are correct."""
        return self._count("correct") / len(self.verdicts)

    @property
    def status(self) -> str:
        """One of "solved", "partly solved", "not yet" and "not attempted"."""
        if self._count("blank") == len(self.verdicts):
            return "not attempted"
        return "solved" if self else "partly solved" if self.score else "not yet"

    def __bool__(self) -> bool:
        return self.score == 1

    def __repr__(self) -> str:
        if self.status == "not attempted":
            return "This problem is not attempted. Fill in the cell above, run it, then this one."
        lines = [
            f"- `{name}`: {_WORDS[verdict.state]} {verdict.message}".rstrip()
            for name, verdict in self.verdicts.items()
        ]
        return "\n".join([*lines, "", "**Solved.**" if self else self.advice]).rstrip()

    def _repr_markdown_(self) -> str:
        # A printed problem sheet has no cell to fill in.
        printed = os.environ.get("RELBAYES_EXPORT") and self.status == "not attempted"
        return "<!-- not attempted -->" if printed else repr(self)

    def _count(self, state: str) -> int:
        return sum(verdict.state == state for verdict in self.verdicts.values())


@dataclass(frozen=True, repr=False, eq=False)
class Progress(Result):
    """How each problem of a sheet stood when it was last checked."""

    table: pd.DataFrame
    name: str

    def summary(self) -> pd.DataFrame:
        """A row for each problem."""
        return self.table.copy()

    def _caption(self) -> str:
        return f"{(self.table['status'] == 'solved').sum()} of {len(self.table)} solved"

    def _notes(self) -> Sequence[str]:
        return [f"With the numbers drawn for {self.name}."] if self.name else []
