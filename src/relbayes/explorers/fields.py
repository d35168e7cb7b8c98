"""The fields of the data form, each standing for one option of ``relbayes analyze``."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import ipywidgets as widgets

from relbayes.analysis.command import flag
from relbayes.data.reader.cells import parse_number, quoted, tidy
from relbayes.data.reader.table import Column
from relbayes.errors import InputError

LOOK: Any = {"style": {"description_width": "17em"}, "layout": {"width": "30em"}}
AUTOMATIC = "automatic"


@dataclass(frozen=True)
class Field:
    """An option by its Python keyword. Left alone, it takes its default."""

    keyword: str
    label: str
    type: Literal["column", "columns", "number", "numbers", "text", "switch"]

    def widget(self, columns: Sequence[Column]) -> widgets.Widget:
        """A new, empty widget, which offers these columns."""
        label = {"description": f"{self.label} ({flag(self.keyword)})", **LOOK}
        if self.type == "column":
            return widgets.Dropdown(options=[AUTOMATIC, *_numbered(columns), "none"], **label)
        if self.type == "columns":
            return widgets.SelectMultiple(options=_numbered(columns), rows=3, **label)
        if self.type == "switch":
            return widgets.Checkbox(**label)
        return widgets.Text(placeholder="default", **label)

    def read(self, widget: widgets.Widget, columns: Sequence[Column]) -> Any:
        """The option's value, or None for the default."""
        value = widget.value
        if self.type == "column":
            chosen = 0 < widget.index <= len(columns)
            return _name(columns, widget.index - 1) if chosen else {"none": "none"}.get(value)
        if self.type == "columns":
            return tuple(_name(columns, index) for index in widget.index) or None
        if self.type == "switch" or not value.strip():
            return value is True or None
        if self.type == "text":
            return value.strip()
        parts = value.split() if self.type == "numbers" else [value]
        numbers = tuple(self._number(part) for part in parts)
        return numbers if self.type == "numbers" else numbers[0]

    def _number(self, text: str) -> float:
        number = parse_number(tidy(text))
        if number is None or number.point is None or number.bound or "," in text:
            raise InputError(
                f"{self.label}: {quoted(text)} is not a plain number, such as 1500 or 0.95."
            )
        return number.point


def _numbered(columns: Sequence[Column]) -> list[str]:
    """Labels that differ even if headers repeat or one is called "none"."""
    return [f"{column.position}: {column.name}" for column in columns]


def _name(columns: Sequence[Column], index: int) -> str | int:
    """A column's header, or its position where the header is shared."""
    name = columns[index].name
    return name if sum(other.name == name for other in columns) == 1 else columns[index].position


_STATUS = (
    Field("status", "Status", "column"),
    Field("failed", "Failure is", "text"),
    Field("survived", "Survival is", "text"),
    Field("runout_at", "Stopped at", "number"),
    Field("count", "Units in a row", "column"),
)
_LIVES = (Field("time", "Life", "column"), *_STATUS)
_INTERVALS = (
    Field("time_from", "Last seen sound", "column"),
    Field("time_to", "Seen failed", "column"),
)
_PREDICTORS = Field("x", "Predictors", "columns")
_AT = Field("at", "Predictor values", "numbers")
_GUESS, _SHAPES = Field("guess", "Guessed life", "number"), Field("shape_range", "Shape", "numbers")
_MODELS = Field("models", "Models", "text")
_SLOPES = Field("slope_sd", "Prior on slopes", "numbers")
_FRACTION = Field("fraction", "Share that may fail", "number")
_POWER = (Field("q", "Power of the prior", "number"), Field("measure", "Its measure", "text"))
_EVENTS = (
    Field("period", "Period", "number"),
    Field("events", "Number of events", "number"),
    Field("more_than", "More than that", "switch"),
)

COLUMNS = {
    "life": (*_LIVES, *_INTERVALS),
    "sn": (
        Field("stress", "Stress", "column"),
        Field("life", "Life", "column"),
        Field("ratio", "Cycle ratio", "column"),
        *_STATUS,
    ),
    "regression": (
        Field("y", "Response", "column"),
        Field("status", "Status", "column"),
        _PREDICTORS,
    ),
    "safe-life": _LIVES,
    "trials": (
        Field("y", "Outcome", "column"),
        Field("trials", "Trials in a row", "column"),
        Field("failed", "Failure is", "text"),
        Field("count", "Rows alike", "column"),
        _PREDICTORS,
    ),
    "counts": (
        Field("y", "Events", "column"),
        Field("exposure", "Exposure", "column"),
        _PREDICTORS,
    ),
    "renewal": (*_LIVES, Field("cumulative", "Running total", "switch")),
}

QUESTIONS = {
    "life": (Field("at", "Mission time", "number"), _FRACTION, _GUESS, _SHAPES, _MODELS),
    "sn": (
        Field("at", "Stress in service", "number"),
        Field("at_ratio", "Its cycle ratio", "number"),
        Field("cycles", "Life wanted", "number"),
        _FRACTION,
        _MODELS,
        Field("method", "bayes or ml", "text"),
        Field("prior", "File of priors", "text"),
    ),
    "regression": (_AT, Field("log", "Logarithms", "switch"), *_POWER),
    "safe-life": (
        Field("scatter_factor", "Factor", "number"),
        Field("scatter_prior", "σ and dof", "numbers"),
        _FRACTION,
        *_POWER,
    ),
    "trials": (_AT, Field("beta_prior", "a and b", "numbers"), _SLOPES),
    "counts": (*_EVENTS, _AT, _GUESS, _SLOPES),
    "renewal": (*_EVENTS, _GUESS, _SHAPES),
}
CONFIDENCE = Field("confidence", "Level", "number")

LAYOUT = (
    Field("sheet", "Sheet", "text"),
    Field("decimal", "point or comma", "text"),
    Field("delimiter", "Delimiter", "text"),
    Field("encoding", "Encoding", "text"),
    Field("header_row", "Header", "number"),
    Field("skip_rows", "Rows to leave out", "numbers"),
)
