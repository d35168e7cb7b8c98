"""Giving columns their roles, and keeping the account of what was read."""

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from relbayes.core import checks
from relbayes.core.types import FloatArray
from relbayes.data.reader import names
from relbayes.data.reader.cells import parse_number, quoted, warn
from relbayes.data.reader.marks import decimal_mark
from relbayes.data.reader.reading import Reading, drop_report
from relbayes.data.reader.table import Column, DataTable
from relbayes.errors import InputError

ColumnName = str | int
"""A column's header, with or without its unit and in any case, or its position from 1."""

_MEASURED = ("life", "count", "stress", "number of events", "exposure", "number of trials")
_COMMA = "The decimal mark is a comma."


class Picker:
    """Hands out the columns of a table, each once, and notes the rows that cannot be used."""

    def __init__(self, table: DataTable) -> None:
        self.table = table
        self.notes = list(table.notes)
        self.keep = np.ones(len(table.rows), dtype=bool)
        self._dropped = dict(table.dropped)
        self._roles: dict[Column, str] = {}

    @property
    def free(self) -> list[Column]:
        """The columns that hold something and have no role yet."""
        return [c for c in self.table.columns if c not in self._roles and c.values and not c.hidden]

    def measurements(self) -> list[Column]:
        """The free columns of numbers, other than those that label or number the rows."""
        numeric = [column for column in self.free if column.numeric]
        return [c for c in numeric if "label" not in c.roles and not self.is_identifier(c)]

    def having(self, role: str) -> list[Column]:
        """The free columns of numbers whose names suggest a role."""
        named = [column for column in self.free if role in column.roles]
        return [c for c in named if c.numeric] or [c for c in named if c.meant_numeric]

    def conditions(self) -> list[Column]:
        """The measurements or, failing those, a column 1, 2, 3, … that is not named as a label."""
        unlabelled = [c for c in self.free if c.numeric and not c.roles & {"label", "thing"}]
        return self.measurements() or unlabelled

    def take(self, column: Column, role: str) -> Column:
        """Give a column its role."""
        self.table.check(column)
        if column in self._roles:
            raise InputError(
                f"Column {quoted(column.name)} cannot be both {self._roles[column]} and {role}."
            )
        self._roles[column] = role
        return column

    def role(self, column: Column) -> str:
        """The role that a column has been given, or an empty string."""
        return self._roles.get(column, "")

    def also(self, column: Column, role: str) -> Column:
        """Give a column a second role."""
        self._roles[column] += f" and {role}"
        return column

    def matching(self, wanted: ColumnName) -> list[Column]:
        """The columns that a name or a position fits best."""
        text, columns = " ".join(str(wanted).split()), self.table.columns
        return (
            [c for c in columns if c.name == text]
            or [c for c in columns if c.name.casefold() == text.casefold()]
            or [c for c in columns if str(c.position) == text]
            or [c for c in columns if names.bare(c.name) == " ".join(names.words(text)) != ""]
        )

    def named(self, wanted: ColumnName | None, role: str, flag: str) -> Column | None:
        """The column that the user named, if any. "none" names no column."""
        if wanted is None:
            return None
        text = " ".join(str(wanted).split())
        found = self.matching(text)
        if len(found) == 1:
            if role in _MEASURED and "identifier" in found[0].roles:
                warn(f"Column {quoted(found[0].name)}, given to {flag}, seems to be an identifier.")
            return self.take(found[0], role)
        if found:
            positions = " and ".join(str(column.position) for column in found)
            raise InputError(
                f"{flag} {quoted(text)} fits columns {positions}. Give the number of one."
            )
        if text.casefold() == "none":
            return None
        raise InputError(f"{flag}: there is no column {quoted(text)}. {self.listing()}")

    def only(self, candidates: Sequence[Column], role: str, flag: str) -> Column:
        """The one candidate for a role; none or several is for the user to settle."""
        if len(candidates) == 1:
            return self.take(candidates[0], role)
        if candidates:
            one_row = " If these are several tests, put each on a row." * (self.keep.size == 1)
            raise InputError(
                f"The {role} could be in column {listed(candidates, 'or')}. Say which with {flag}."
                + one_row
            )
        raise InputError(
            f"No column was recognised as the {role}. {self.listing()} Name it with {flag}."
        )

    def listing(self) -> str:
        """A sentence that names the columns."""
        columns = self.table.columns
        empty = [column for column in columns if not column.values]
        nothing = f", with nothing in {listed(empty, 'and')}" if empty else ""
        return f"The table has column{'s' * (len(columns) > 1)} {listed(columns, 'and')}{nothing}."

    def bounded_numbers(self, column: Column) -> tuple[FloatArray, Any]:
        """A column's numbers, NaN where missing, and the ``>`` or ``<`` that each carries."""
        parsed = {}
        for cell in column.values:
            if (number := parse_number(cell)) is None:
                self.refuse(column, column.cells.index(cell), "is not a number")
            parsed[cell] = number
        mark = decimal_mark(self.table, column, parsed)
        values = {cell: getattr(number, mark) for cell, number in parsed.items()}
        for cell, value in values.items():
            if value is None:
                problem = f"is not a number if the decimal mark is a {mark}"
                self.refuse(column, column.cells.index(cell), problem)
        if mark == "comma" and _COMMA not in self.notes:
            self.notes.append(_COMMA)
        bounds = {cell: number.bound for cell, number in parsed.items()}
        return (
            np.array([values.get(cell, np.nan) for cell in column.cells], dtype=float),
            np.array([bounds.get(cell, "") for cell in column.cells]),
        )

    def plain_numbers(self, column: Column) -> FloatArray | None:
        """A column's numbers, with NaN for any other cell, or None if it is text. Never refuses."""
        if not column.numeric:
            return None
        parsed = {cell: number for cell in column.values if (number := parse_number(cell))}
        comma = self.table.decimal == "comma" or (
            self.table.decimal is None
            and (_COMMA in self.notes or any(number.point is None for number in parsed.values()))
        )
        read = {c: n.comma if comma else n.point for c, n in parsed.items() if not n.bound}
        values = np.array([read.get(cell) for cell in column.cells], dtype=float)
        return np.where(np.isfinite(values), values, np.nan)

    def is_identifier(self, column: Column) -> bool:
        """Whether a column names or numbers the units, or the rows."""
        if "identifier" in column.roles or self._numbers_rows(column):
            return True
        if "thing" in column.roles and len(self.table.columns) > 1:
            numbers = (number.point for number in map(parse_number, column.values[:1000]) if number)
            return all(value is not None and float(value).is_integer() for value in numbers)
        return "label" in column.roles and len(column.values) == len(column.cells)

    def numbers(self, column: Column) -> FloatArray:
        """A column's finite numbers. Rows without one are dropped."""
        values, bounds = self.bounded_numbers(column)
        self.require(column, bounds == "", "is a bound, where an exact number is needed")
        self.drop_missing(column, np.isnan(values))
        self.require(column, np.isfinite(values), "is not a finite number")
        return values

    def whole_numbers(self, column: Column) -> FloatArray:
        """A column of counts."""
        values = self.numbers(column)
        whole = (values >= 0) & (values == np.round(values)) & (values < 1e15)
        self.require(column, whole, "is not a count (a whole number, zero or more)")
        return values

    def require(self, column: Column, passes: Any, problem: str) -> None:
        """Refuse the first row in use where `passes` is false."""
        failing = self.keep & ~passes
        if failing.any():
            self.refuse(column, int(np.argmax(failing)), problem)

    def refuse(self, column: Column, index: int, problem: str, remedy: str = "") -> NoReturn:
        """Raise an error that names a cell's row and column."""
        row = self.table.rows[index]
        remedy = remedy or f"Correct it, or leave the row out with --skip-row {row}."
        place = f"Row {row}, column {quoted(column.name)}"
        sentences = [f"{place}: {quoted(column.cells[index])} {problem}.", remedy]
        raise InputError(" ".join(sentences + drop_report(sorted(self._dropped.items()))))

    def drop(self, where: Any, reason: str) -> None:
        """Leave rows out, for the first reason that applies to each."""
        for index in np.flatnonzero(where & self.keep).tolist():
            self._dropped[self.table.rows[index]] = reason
        self.keep &= ~where

    def drop_missing(self, column: Column, where: Any) -> None:
        """Leave out the rows that have no value in a column."""
        self.drop(where, f"no value in column {quoted(column.name)}")

    def kept(self, values: Any) -> Any:
        """The values of the rows in use, read-only."""
        return checks.read_only(np.asarray(values)[self.keep])

    def finish(self) -> Reading:
        """The account of the reading. Dropped rows are also a warning."""
        self._require_one_unit()
        table, dropped = self.table, tuple(sorted(self._dropped.items()))
        sentences = drop_report(dropped)
        if not self.keep.any():
            raise InputError(" ".join([f"No row of {table.file.name} can be used.", *sentences]))
        for sentence in sentences:
            warn(sentence)
        for column in table.columns:
            if not (column.values or column.hidden or self.role(column)) and column.roles & {
                "life",
                "stress",
                "count",
                "ratio",
                "events",
            }:
                warn(f"Column {quoted(column.name)} is empty, so it was not used.")
        columns = tuple((column.name, self._roles.get(column, "")) for column in table.columns)
        rows = self.kept(table.rows)
        return Reading(table.file, table.format, columns, rows, dropped, tuple(self.notes))

    def _require_one_unit(self) -> None:
        """A column that gives each row's unit must give the same throughout."""
        for column in self.free:
            units = {cell: names.UNITS.get(str(cell).casefold()) for cell in column.values[:100]}
            if None not in units.values():
                first = units[column.values[0]]
                same = np.array([units.get(cell, first) == first for cell in column.cells])
                self.require(column, same, f"is not the unit of the rows above, {first}")

    def _numbers_rows(self, column: Column) -> bool:
        meant = {"life", "stress", "events", "count", "exposure", "found", "inspected", "entry"}
        if column.roles & meant or len(self.table.columns) == 1:
            return False
        return is_sequence(column)


def is_sequence(column: Column) -> bool:
    """Whether a column counts up in ones: from 0 or 1 or, for four rows or more, from anywhere."""
    start = [number and number.point for number in map(parse_number, column.cells[:1000])]
    first = start[0]
    if not isinstance(first, float) or len(start) < (2 if first in (0, 1) else 4):
        return False
    return first.is_integer() and start == [first + step for step in range(len(start))]


def listed(columns: Sequence[Column], conjunction: str) -> str:
    """The names of columns, for a sentence."""
    shown = [quoted(c.name) if c.named else str(c.position) for c in columns[:12]]
    if len(columns) > 12:
        shown.append(f"{len(columns) - 12} more")
    return f" {conjunction} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
