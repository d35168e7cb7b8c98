"""Excel workbooks: choosing the sheet, and its rows."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from relbayes.data.reader.cells import Cell, Row, parse_number, quoted, tidy
from relbayes.data.reader.source import MAX_UNPACKED_BYTES, DataFile, check_size
from relbayes.errors import InputError


def is_workbook(file: DataFile) -> bool:
    """Whether the content, whatever the file's name, is packed as a workbook is."""
    return file.content.startswith(b"PK\x03\x04")


def sheet_rows(file: DataFile, sheet: str | int | None) -> tuple[list[Row], str]:
    """The rows that hold anything, and the name of their sheet."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which we do not read.
            return _read(file, sheet)
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in many ways, in three libraries.
        raise InputError(
            f"{file.name} is damaged, or is not an .xlsx workbook ({error}). "
            "Save the table again as .xlsx or CSV."
        ) from None


def _read(file: DataFile, sheet: str | int | None) -> tuple[list[Row], str]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{file.name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB."
            )
        parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        has_formulas = any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in parts)
    book = load_workbook(io.BytesIO(file.content), read_only=True, data_only=True)
    chosen = _choose(book.worksheets, sheet)
    formulas = None
    if has_formulas:
        formulas = load_workbook(io.BytesIO(file.content), read_only=True)[chosen.title]
    return list(_rows(chosen, formulas)), chosen.title


def _choose(sheets: list[Any], wanted: str | int | None) -> Any:
    if wanted is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == str(wanted).strip().casefold():
                return sheet
        if str(wanted).isdecimal() and 1 <= int(wanted) <= len(sheets):
            return sheets[int(wanted) - 1]
        names = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise InputError(f"There is no sheet {quoted(str(wanted))}. The sheets are {names}.")
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    starts = {sheet: list(itertools.islice(_rows(sheet, None), 100)) for sheet in visible}
    filled = [sheet for sheet in visible if starts[sheet]]
    tables = [s for s in filled if any(parse_number(c) for _, row in starts[s] for c in row)]
    candidates = tables or filled or visible[:1]
    if len(candidates) > 1:
        names = ", ".join(quoted(sheet.title) for sheet in candidates)
        raise InputError(f"Several sheets hold data: {names}. Choose one with --sheet.")
    return candidates[0]


def _rows(sheet: Any, formulas: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # The size that a workbook declares is often wrong.
    written: Iterator[Any] = itertools.repeat(())
    if formulas is not None:
        formulas.reset_dimensions()
        written = formulas.iter_rows(values_only=True)
    width = count = 0
    for number, (stored, typed) in enumerate(zip(sheet.iter_rows(), written, strict=False), 1):
        # A formula that was never calculated shows as its text, not as an empty cell.
        cells = [
            _cell(formula if cell.value is None and cell.data_type == "n" else cell.value)
            for cell, formula in itertools.zip_longest(stored, typed)
        ]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            width, count = max(width, len(cells)), count + 1
            check_size(count, width)
            yield number, cells


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else tidy(str(value))
