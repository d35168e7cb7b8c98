"""What every kind of analysis provides, and the result that users get."""

import copy
import platform
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Annotated, Any, ClassVar

import pandas as pd

from relbayes import __version__
from relbayes.analysis.command import command_line
from relbayes.analysis.display import Part, Picture, Section, Text, say
from relbayes.analysis.messages import collected_warnings, for_command, worded
from relbayes.analysis.wording import listed
from relbayes.core import Result, Table, checks
from relbayes.core.types import Seed
from relbayes.data import DataFile, Reading
from relbayes.data.reader.cells import quoted
from relbayes.data.reader.source import FRAME_NAME, PASTED_NAME
from relbayes.errors import InputError, RelbayesError
from relbayes.options import Option

Confidence = Annotated[
    float, Option("C", "Level", "The level of one-sided bounds, between 0.5 and 1.")
]
Rng = Annotated[
    Seed, Option("N", "Seed", "The seed of any random numbers, 0 or more.", int, flag="--seed")
]

SECTIONS = (
    "answer",
    "assumptions",
    "data",
    "plots",
    "comparison",
    "priors",
    "classical",
    "warnings",
    "repeat",
)
_ROWS_SHOWN = 40
_LEAD_HEIGHT, _LEGEND_HEIGHT = 3.1, 0.3  # Inches: of the first figure, and of a legend in one row.


class Study(ABC):
    """One kind of analysis of one table. The work that the answer needs is done on creation."""

    kind: ClassVar[str]
    title: ClassVar[str]
    reading: Reading
    random = False
    """Whether the seed has any effect."""
    leads = True
    """Whether the answer's first paragraph matters more than the next, and is set in bold."""
    defers_values = False
    """Whether `values` is slow and warns of nothing, so that it can wait until it is asked for."""

    @abstractmethod
    def counts(self) -> str:
        """What was read, such as "6 units: 4 failures and 2 survivors"."""

    @abstractmethod
    def rows(self) -> pd.DataFrame:
        """The data as they were understood."""

    @abstractmethod
    def answer(self) -> list[str]:
        """Short paragraphs, the most important first. Empty ones are left out."""

    @abstractmethod
    def assumptions(self) -> list[str]:
        """What the answer takes for granted, defaults included."""

    @abstractmethod
    def headline(self) -> Table:
        """The few numbers behind the answer, for the first page."""

    def verdict(self) -> str:
        """Whether the model fits the data, unless the answer has said so."""
        return ""

    def lead_figure(self) -> Part | None:
        """The one figure for the first page."""
        return None

    @abstractmethod
    def values(self) -> dict[str, Any]:
        """The content of the JSON."""

    @abstractmethod
    def results(self) -> dict[str, Any]:
        """The fitted objects, to carry on from."""

    @abstractmethod
    def plots(self) -> Iterator[Part]:
        """The data beside the fit, and the answer's uncertainty."""

    @abstractmethod
    def comparison(self) -> Iterator[Part]:
        """The model against its rivals."""

    @abstractmethod
    def priors(self) -> Iterator[Part]:
        """The answer under other priors."""

    @abstractmethod
    def classical(self) -> Iterator[Part]:
        """The answer without a prior."""


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Result):
    """The answer to one question about one table, with all that is needed to defend it."""

    kind: str
    answer: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    reading: Reading
    results: Mapping[str, Any]
    """The data and the fitted models, as the topic's own package returns them."""
    options: Mapping[str, Any]
    """The keywords that were given, which with `seed` repeat the analysis."""
    seed: int
    _study: Study
    _values: Callable[[], dict[str, Any]]
    _headline: Table
    _declared: Mapping[str, Option]

    @property
    def title(self) -> str:
        """The heading of the report."""
        return self._study.title

    @property
    def command(self) -> str:
        """The command that repeats this analysis in the folder of the file."""
        return command_line(
            self.kind, self.reading.file.name, {**self.options, "rng": self.seed}, self._declared
        )

    @property
    def _files(self) -> dict[str, DataFile]:
        """The data, and each option that is a file."""
        named = {key: value for key, value in self.options.items() if isinstance(value, DataFile)}
        return {"data": self.reading.file, **named}

    def summary(self) -> pd.DataFrame:
        """The numbers behind the answer."""
        return self._headline.frame.copy()

    def to_dict(self) -> dict[str, Any]:
        """What ``relbayes analyze --json`` prints. None stands for what does not exist."""
        reading, values = self.reading, copy.deepcopy(self._values())
        about = {
            "name": reading.file.name,
            "sha256": reading.file.sha256,
            "format": reading.format,
            "columns": [{"name": name, "role": role or None} for name, role in reading.columns],
            "unused": unused_columns(reading),
            "dropped": [{"row": row, "reason": reason} for row, reason in reading.dropped],
            "notes": list(reading.notes),
        }
        return {
            "kind": self.kind,
            "answer": list(self.answer),
            **values,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
            "file": about,
            "command": self.command,
            "seed": self.seed,
            "version": __version__,
        }

    def section(self, name: str) -> Section:
        """A section of the report, by `name`, to display in a notebook.

        The names are ``"answer"``, ``"assumptions"``, ``"data"``, ``"plots"``, ``"comparison"``,
        ``"priors"``, ``"classical"``, ``"warnings"`` and ``"repeat"``.
        """
        checks.choice(name, "The section", SECTIONS)
        make = getattr(self, f"_{name}_parts", None) or getattr(self._study, name)
        parts: list[Part] = []
        with collected_warnings() as messages:
            try:
                parts.extend(make())
            except RelbayesError as error:
                parts.append(say("This section could not be completed:", for_command(error)))
        if fresh := [f"Warning: {m}" for m in worded(messages) if m not in self.warnings]:
            parts.append(Text(fresh))
        return Section(parts)

    def _answer_parts(self) -> Iterator[Part]:
        """The first page, which is what gets signed."""
        yield Text([*self.answer, self._echo()], "lead" if self._study.leads else "paragraphs")
        if warned := self._warned():
            yield Text(warned, "warnings")
        if verdict := self._study.verdict():
            yield say(verdict)
        if not self._headline.frame.empty:
            yield self._headline
        if figure := self._study.lead_figure():
            if isinstance(figure, Picture):
                tall = max(
                    (one.get_window_extent().height for one in figure.figure.legends), default=0
                )
                room = _LEAD_HEIGHT + max(tall / figure.figure.dpi - _LEGEND_HEIGHT, 0)
                figure.figure.set_figheight(min(figure.figure.get_figheight(), room))
            yield figure

    def _assumptions_parts(self) -> Iterator[Part]:
        yield Text(self.assumptions, "list")

    def _data_parts(self) -> Iterator[Part]:
        yield say(self._echo(), "" if self.reading.dropped else "No row was dropped.")
        yield self.reading
        rows = self._study.rows()
        part = (
            f"The first {_ROWS_SHOWN} of the {len(rows):,} rows" if len(rows) > _ROWS_SHOWN else ""
        )
        yield Table(rows.head(_ROWS_SHOWN), caption=f"{part or 'The data'}, as read", digits=7)

    def _warnings_parts(self) -> Iterator[Part]:
        yield Text(self.warnings, "list") if self.warnings else say("There were none.")

    def _repeat_parts(self) -> Iterator[Part]:
        yield say("This command, run in a folder with the files below, gives the same numbers:")
        yield Text([self.command], "code")
        for file in self._files.values():
            yield say(f"{file.name} has {len(file.content):,} bytes and the SHA-256 checksum")
            yield Text([file.sha256], "code")
        if self.reading.file.name in (FRAME_NAME, PASTED_NAME):
            yield say(
                "The data did not come from a file. A report saved as .ipynb holds a copy of them."
            )
        packages = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "pandas"))
        effect = "" if self._study.random else ", but no figure here depends on random numbers"
        yield say(
            f"The seed was {self.seed}{effect}. The versions were relbayes {__version__},",
            f"Python {platform.python_version()}, {packages}.",
        )

    def _echo(self) -> str:
        return f"Read from {self.reading.file.name}: {self._study.counts()}."

    def _warned(self) -> list[str]:
        """The warnings, less any with which the answer opens."""
        return [f"Warning: {message}" for message in self.warnings if message not in self.answer]

    def __repr__(self) -> str:
        return "\n".join([self._echo(), *self.answer, *self._warned()])

    def _repr_html_(self) -> str:
        return Text([*self.answer, self._echo(), *self._warned()], "lead")._repr_html_()


def unused_columns(reading: Reading) -> list[str]:
    """The names of the columns that played no part."""
    return [name for name, role in reading.columns if not role]


def unused_sentence(reading: Reading) -> str:
    """The same in words, or an empty string."""
    if not (names := [quoted(name) for name in unused_columns(reading)]):
        return ""
    shown = names if len(names) <= 12 else [*names[:10], f"{len(names) - 10} more"]
    return f"Column{'s' * (len(names) > 1)} {listed(shown)} played no part."


def listed_models(models: str | Sequence[str]) -> list[str]:
    """The names in a list, or in text with commas."""
    names = models.split(",") if isinstance(models, str) else models
    if not (found := [name for name in (str(name).strip() for name in names) if name]):
        raise InputError("--models must name at least one model.")
    return found


def check_confidence(confidence: float) -> float:
    """The level of a one-sided bound."""
    if checks.probability(confidence, "--confidence") <= 0.5:
        raise InputError(f"--confidence must be above 0.5, such as 0.95, not {confidence:g}.")
    return float(confidence)
