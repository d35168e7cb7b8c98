"""A file as named columns of cells, each cell traceable to its row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, TypedDict

import pandas as pd

from relbayes.core import checks
from relbayes.data.reader import body, text, workbook
from relbayes.data.reader.cells import (
    Cell,
    Row,
    Uncalculated,
    letters,
    no_effect,
    parse_number,
    printable,
    quoted,
    spelled,
    warn,
)
from relbayes.data.reader.column import Column
from relbayes.data.reader.measures import as_numbers
from relbayes.data.reader.sheet import Sheet
from relbayes.data.reader.source import FRAME_NAME, PASTED_NAME, DataFile, Source, load
from relbayes.data.reader.words import polarity
from relbayes.errors import InputError
from relbayes.options import Option

_CALCULATE = (
    "Open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) "
    "and save it."
)
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/]+[!?]|#{3,}")


class Layout(TypedDict, total=False):
    """How a file is laid out. Each is worked out from the file unless it is given."""

    sheet: Annotated[
        str | int | None,
        Option("NAME", "Sheet", "The sheet of a workbook, by name or number.", str),
    ]
    decimal: Annotated[
        str | None, Option("MARK", "Decimal mark", "The decimal mark: point or comma.", str)
    ]
    delimiter: Annotated[
        str | None, Option("NAME", "Delimiter", "comma, semicolon, tab, bar, space or none.", str)
    ]
    encoding: Annotated[
        str | None, Option("NAME", "Encoding", "The encoding of a text file, such as cp1251.", str)
    ]
    header_row: Annotated[
        int | None, Option("N", "Header", "The row of the header; 0 if there is none.", int)
    ]
    skip_rows: Annotated[
        Sequence[int],
        Option("N", "Rows to leave out", "Leave out row N.", int, repeats=True, flag="--skip-row"),
    ]
    keep_rows: Annotated[
        Sequence[int],
        Option(
            "N",
            "Rows to read",
            "Read row N, though it is hidden or looks like a total.",
            int,
            repeats=True,
            flag="--keep-row",
        ),
    ]
    include_hidden: Annotated[
        bool, Option("", "Hidden cells", "Read the hidden rows and columns of a sheet too.", bool)
    ]
    verbatim: bool
    """For the copy in a report notebook: quoted cells are text, and bare ones are numbers."""
    unnamed: Mapping[int, str]
    """With `verbatim`, what columns without a header are called, by position."""


@dataclass(frozen=True, eq=False)
class DataTable:
    """The cells of a file under their headers, before any column has a role."""

    file: DataFile
    columns: tuple[Column, ...]
    rows: Sequence[int]
    format: str
    delimiter: str | None
    decimal: str | None
    dropped: tuple[tuple[int, str], ...]
    notes: tuple[str, ...]

    def row_of(self, column: Column, cell: Cell) -> int:
        """The first row in which the column has this cell."""
        return self.rows[column.cells.index(cell)]

    def where(self, column: Column, cell: Cell) -> str:
        """The place of a cell, to open a message."""
        return f"Row {self.row_of(column, cell)}, column {quoted(column.name)}"

    def check(self, column: Column) -> None:
        """Refuse a column in which the spreadsheet has left no value, or an error."""
        for cell in column.values:
            if isinstance(cell, Uncalculated):
                raise InputError(
                    f"{self.where(column, cell)}: {quoted(cell)} is a formula that was never "
                    f"calculated, not a number or a word. {_CALCULATE}"
                )
            if isinstance(cell, str) and cell[0] == "#" and _ERROR.fullmatch(cell):
                raise InputError(
                    f"{self.where(column, cell)}: {quoted(cell)} is a spreadsheet's error, not a "
                    "number or a word. Correct it, or leave the row out with "
                    f"--skip-row {self.row_of(column, cell)}."
                )


def read_table(
    source: Source,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    skip_rows: Sequence[int] = (),
    keep_rows: Sequence[int] = (),
    include_hidden: bool = False,
    verbatim: bool = False,
    unnamed: Mapping[int, str] | None = None,
) -> DataTable:
    """Split a text table, a workbook or a DataFrame into named columns."""
    file = load(source)
    if decimal is not None:
        decimal = {".": "point", ",": "comma"}.get(decimal, decimal)
        checks.choice(decimal, "--decimal", ("point", "comma"))
    if verbatim:
        return _verbatim(file, bool(header_row), decimal, unnamed or {})
    if workbook.is_workbook(file):
        _no_effect(f"{file.name} is a workbook", delimiter=delimiter, encoding=encoding)
        found, form = workbook.read_sheet(file, sheet)
        delimiter, form = None, f"{form}, sheet {quoted(found.title)}"
        texts = (
            parse_number(c.rstrip("% ")) for _, row in found.rows for c in row if type(c) is str
        )
        if decimal and not any(number and number.point != number.comma for number in texts):
            _no_effect("the sheet stores its numbers as numbers", decimal=decimal)
    else:
        if sheet is not None:
            raise InputError(f"--sheet is for workbooks, but {file.name} is a text file.")
        if file.path is None and file.name in (FRAME_NAME, PASTED_NAME):
            _no_effect("the data did not come from a file", encoding=encoding)
            encoding = None
        if isinstance(source, pd.DataFrame):
            _no_effect("a DataFrame has its columns already", delimiter=delimiter)
            delimiter = None
        rows, delimiter, form = text.read(file, encoding, delimiter, decimal)
        found = Sheet(rows=rows)
    if include_hidden:
        if not (found.hidden_rows or found.hidden_columns):
            _no_effect("no row or column is hidden", include_hidden=True)
        found.hidden_rows, found.hidden_columns = set(), set()
    parts = body.part(found, header_row, skip_rows, keep_rows)
    if not (parts.header or parts.body or parts.dropped):
        raise InputError(f"{file.name} is empty.")
    if not parts.body:
        unseen = " They are hidden: add --include-hidden." * bool(
            found.hidden_rows & parts.dropped.keys()
        )
        raise InputError(f"{file.name} has no rows of data below its header.{unseen}")
    body.check_widths(parts.header, parts.body, delimiter)
    numbers = [number for number, _ in parts.body]
    columns = _columns(parts.header, parts.body, found.hidden_columns)
    dropped, notes = tuple(sorted(parts.dropped.items())), tuple(parts.notes)
    table = DataTable(file, columns, numbers, form, delimiter, decimal, dropped, notes)
    _review_sheet(table, found)
    return table


def _no_effect(why: str, **options: object) -> None:
    for keyword, value in options.items():
        if value is not None:
            no_effect(f"--{keyword.replace('_', '-')}", why)


def _verbatim(
    file: DataFile, headed: bool, decimal: str | None, unnamed: Mapping[int, str]
) -> DataTable:
    """Read what `extract` wrote."""
    rows = text.typed_rows(file)
    header = rows.pop(0)[1] if headed and rows else []
    if not rows:
        raise InputError(f"{file.name} has no rows of data below its header.")
    called = {i: spelled(name) for i, name in enumerate(header, 1) if name} | dict(unnamed)
    columns = tuple(
        Column(name, i, [row[i - 1] if i <= len(row) else "" for _, row in rows], i not in unnamed)
        for i, name in sorted(called.items())
    )
    form = "a copy of the columns that were used"
    return DataTable(file, columns, [number for number, _ in rows], form, "comma", decimal, (), ())


def _columns(header: list[Cell], rows: list[Row], hidden: set[int]) -> tuple[Column, ...]:
    columns = []
    for i in range(max(len(header), *(len(cells) for _, cells in rows))):
        name = printable(spelled(header[i])) if i < len(header) else ""
        cells = [row[i] if i < len(row) else "" for _, row in rows]
        if name or any(cell != "" for cell in cells):
            columns.append(
                Column(name or f"column {i + 1}", i + 1, cells, bool(name), i + 1 in hidden)
            )
    return as_numbers(columns)


def _review_sheet(table: DataTable, sheet: Sheet) -> None:
    """Say what of a sheet is not read. Formulas without results stop us where they may matter."""
    if hidden := [column for column in table.columns if column.hidden and column.values]:
        which = ", ".join(f"{letters(c.position)} ({quoted(c.name)})" for c in hidden[:10])
        warn(
            f"Column{'s' * (len(hidden) > 1)} {which}: hidden in the sheet, and so used only if "
            "you name it. To read hidden columns like the others, add --include-hidden."
        )
    if not sheet.formulas:
        return
    pending = {
        column: formulas
        for column in table.columns
        if not column.hidden
        and (formulas := [c for c in column.values if isinstance(c, Uncalculated)])
    }
    sound = [c for c in table.columns if c.numeric and not c.hidden and c not in pending]
    for column, formulas in pending.items():
        lacking = column.roles - {"label"} - {role for c in sound for role in c.roles}
        decides = polarity(column.name) or re.search(r"\bIFS?\(|[<>=]", formulas[0][1:], re.I)
        if lacking or decides or column.numeric or all("label" in c.roles for c in sound):
            table.check(column)
        warn(
            f"Column {quoted(column.name)} was not used: its formulas were never calculated. "
            f"{_CALCULATE}"
        )
    cells = {number: row for number, row in sheet.rows if number in sheet.formulas}
    results = [row[i - 1] for n, row in cells.items() for i in sheet.formulas[n] if i <= len(row)]
    if len(results) > 1 and set(results) == {0}:
        warn(f"Every formula in the sheet gives 0, as if none was ever calculated. {_CALCULATE}")
