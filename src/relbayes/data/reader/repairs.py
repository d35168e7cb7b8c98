"""A log of repairs: each unit's events, and the spans of age in which it was watched."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from relbayes import options
from relbayes.core.types import FloatArray
from relbayes.data.reader import names
from relbayes.data.reader.cells import no_effect, quoted
from relbayes.data.reader.conditions import labels
from relbayes.data.reader.dates import DateOrder, date_order, is_dates, read_dates
from relbayes.data.reader.picker import ColumnName, Picker, Reading, warn
from relbayes.data.reader.repair_columns import (
    LAST_EVENT,
    LAST_ROW,
    LogColumns,
    are_waits,
    find_columns,
    limit_value,
)
from relbayes.data.reader.repair_entries import END, IGNORED, REPAIR, SOUND, read_entries
from relbayes.data.reader.repair_spans import Rows, assemble
from relbayes.data.reader.source import Source
from relbayes.data.reader.status import Values
from relbayes.data.reader.table import Column, Layout, read_table
from relbayes.errors import InputError
from relbayes.fleet import RepairLog
from relbayes.options import Option

Limit = str | float | None


def _entry(label: str, what: str) -> Option:
    return Option("VALUE", label, f"A status that {what}.", str, repeats=True)


def _limit(label: str, what: str) -> Option:
    return Option("WHEN", label, what, str)


@dataclass(frozen=True, eq=False)
class RepairRecords:
    """A log, and how it was read."""

    log: RepairLog
    reading: Reading


def read_repairs(
    source: Source,
    *,
    unit: Annotated[ColumnName | None, options.column("Unit", "units, or none for one")] = None,
    time: Annotated[ColumnName | None, options.column("Age or date", "ages or dates")] = None,
    status: Annotated[
        ColumnName | None, options.column("Status", "what happened, or none if all are repairs")
    ] = None,
    count: Annotated[
        ColumnName | None, options.column("Events in a row", "repairs in each row, or none")
    ] = None,
    end: Annotated[
        Limit,
        _limit(
            "End of observation",
            f"The end of observation: an age, a date, a column, {LAST_EVENT} or {LAST_ROW}.",
        ),
    ] = None,
    start: Annotated[
        Limit, _limit("Start of the records", "When the records begin: an age, a date or a column.")
    ] = None,
    installed: Annotated[
        Limit, _limit("Date when new", "When the units were new: a date or a column of dates.")
    ] = None,
    failed: Annotated[Values, _entry("Repair is", "means a repair")] = (),
    survived: Annotated[Values, _entry("End is", "ends a unit's observation")] = (),
    ignore: Annotated[Values, _entry("Leave out", "marks rows to leave out")] = (),
    waits: Annotated[
        bool, Option("", "Times between", "The times are those since the unit's previous row.")
    ] = False,
    dates: DateOrder = None,
    **layout: Unpack[Layout],
) -> RepairRecords:
    """Read a log with a row for each repair: the `unit`, its age or the date, and a `status`.

    A unit is watched from age zero, or from `start`, to its `end`. Each may be given in rows
    such as "Start" and "End", in a column, or as one age or date for all. Ages are in the unit
    of the column `time`, and dates become days since `installed`, or else since the start.

    `source` is a path, a `DataFile` or a DataFrame.

    >>> table = pd.DataFrame({"Pump": ["A", "A", "B"], "Days": [90, 410, 35]})
    >>> read_repairs(table, end=500).log.exposure
    1000.0
    """
    picker = Picker(read_table(source, **layout))
    wanted = {"unit": unit, "time": time, "status": status, "count": count}
    columns = find_columns(picker, wanted, {"installed": installed, "start": start, "end": end})
    dated = is_dates(columns.time)
    units, labelled = _units(picker, columns.unit)
    times, open_ended, limits = _times(picker, columns, dated, dates)
    rule = columns.end if columns.end in (LAST_EVENT, LAST_ROW) else None
    if waits or (are_waits(columns.time) and not dated):
        times = _added_up(picker, columns, units, times, dated)
        rule = rule or (LAST_EVENT if columns.end is None else None)
    elif not columns.status and not dated:
        _check_order(picker, columns.time, units, times)
    told = {REPAIR: failed, END: survived, IGNORED: ignore}
    if columns.status:
        entries = read_entries(picker, columns.status, told, units, times)
    elif any(np.size(values) for values in told.values()):
        raise InputError("--failed, --survived and --ignore need a column: name it with --status.")
    else:
        entries = np.full(times.size, REPAIR, dtype=object)
    entries[open_ended] = END
    # A unit that had no repair is often listed with nothing but its name.
    picker.require(
        columns.time,
        ~np.isnan(times) | (entries != REPAIR) | (not columns.status and _alone(units)),
        "gives no age or date for its repair",
    )
    entries[np.isnan(times) & (entries == REPAIR)] = SOUND
    counts = _counts(picker, columns.count, entries, units, times)
    entries[(entries == REPAIR) & (counts == 0)] = SOUND
    if rule == LAST_ROW and (columns.status or columns.count):
        rule = LAST_EVENT
    rows = Rows(picker, columns, labelled, units, times, entries, counts, dated)
    log = assemble(rows, limits, rule, "days" if dated else names.unit(columns.time.name))
    return RepairRecords(log, picker.finish())


def _units(picker: Picker, column: Column | None) -> tuple[Any, tuple[str, ...]]:
    if column is None:
        picker.notes.append("No column names the units, so the log was read as that of one system.")
        return np.zeros(picker.keep.size, dtype=int), ("1",)
    text = labels(column)
    picker.require(column, text != "", "does not name the unit")
    units, labelled = pd.factorize(text)
    return units, tuple(labelled)


def _alone(units: Any) -> Any:
    return np.bincount(units)[units] == 1


def _times(
    picker: Picker, columns: LogColumns, dated: bool, order: str | None
) -> tuple[FloatArray, Any, dict[str, FloatArray]]:
    """Each row's age or day, whether it is marked as an end by a plus sign, and its limits."""
    given = {key: getattr(columns, key) for key in ("installed", "start", "end")}
    read = {"time": columns.time} | {k: c for k, c in given.items() if isinstance(c, Column)}
    for key, column in read.items():
        if is_dates(column) != dated and column.values:
            raise InputError(
                f"Of columns {quoted(columns.time.name)} and {quoted(column.name)}, one has ages "
                f"and the other dates. Give --time and --{key} both as ages or both as dates."
            )
    open_ended = np.zeros(picker.keep.size, dtype=bool)
    if dated:
        found = dict(zip(read, read_dates(picker, list(read.values()), order), strict=True))
        order = date_order(picker, list(read.values()), order)
    else:
        if order:
            no_effect("--dates", "the log has ages, not dates")
        if given["installed"] is not None:
            raise InputError("--installed is for a log of dates, but this one has ages.")
        found = {}
        for key, column in read.items():
            found[key], bounds = picker.bounded_numbers(column)
            picker.require(column, bounds != "<", "is a bound, where an age is needed")
            picker.require(
                column, ~(found[key] < 0) & ~np.isinf(found[key]), "is not a possible age"
            )
            open_ended |= (bounds == ">") & (key == "time")
        if re.search(r"\b(year|jahr)\b", names.bare(columns.time.name)):
            problem = "is a calendar year, where an age or a date is needed"
            years = np.flatnonzero((found["time"] > 1800) & (found["time"] < 2200))
            if years.size:
                picker.refuse(
                    columns.time, years[0], problem, "Give the years since the unit was new."
                )
    for key, value in given.items():
        if isinstance(value, str) and value not in (LAST_EVENT, LAST_ROW):
            found[key] = np.full(picker.keep.size, limit_value(value, key, dated, order))
    return found.pop("time"), open_ended, found


def _added_up(
    picker: Picker, columns: LogColumns, units: Any, waits: FloatArray, dated: bool
) -> FloatArray:
    name = quoted(columns.time.name)
    if dated or columns.start is not None:
        raise InputError("Times between repairs cannot be combined with dates or with a start.")
    picker.require(columns.time, ~np.isnan(waits), "leaves the unit's later ages unknown")
    steps = pd.Series(waits).groupby(units).diff().dropna()
    if len(steps) >= 5 and ((steps >= 0).all() or (steps <= 0).all()):
        raise InputError(
            f"The times between repairs in column {name} are sorted by length, so their order and "
            "any trend are lost. List them as they came, or use the kind renewal."
        )
    picker.notes.append(f"The times in column {name} were added up to ages, in the order listed.")
    return pd.Series(waits).groupby(units).cumsum().to_numpy()


def _check_order(picker: Picker, time: Column, units: Any, times: FloatArray) -> None:
    steps = pd.Series(times).groupby(units).diff()
    if min((steps < 0).sum(), (steps > 0).sum()) > 0.15 * steps.count():
        warn(
            f"The values in column {quoted(time.name)} go up and down, and were read as ages. If "
            "they are the times between repairs, give --waits."
        )


def _counts(
    picker: Picker, column: Column | None, entries: Any, units: Any, times: FloatArray
) -> FloatArray:
    repairs = entries == REPAIR
    if column is None:
        return repairs.astype(float)
    values, bounds = picker.bounded_numbers(column)
    whole = (values >= 0) & (values == np.round(values)) & (values < 1e12) & (bounds == "")
    picker.require(column, whole | ~repairs, "is not a count (a whole number, zero or more)")
    rows = pd.DataFrame({"unit": units, "time": times, "count": values})[repairs & picker.keep]
    steps = rows.sort_values(["time", "count"]).groupby("unit")["count"].diff()
    numbered = (steps.dropna() == 1).all() and steps.count() > 2 and rows["count"].min() == 1
    if numbered or re.search(r"\b(cum\w*|running|so far|to date)\b", names.bare(column.name)):
        values = np.zeros(values.size)
        values[steps.index] = steps.fillna(rows["count"])
        picker.require(column, values >= 0, "is less than the running total before it")
        picker.notes.append(f"Column {quoted(column.name)} was read as a running total.")
    else:
        problem = "counts several in a row that is no repair, where each unit needs its own row"
        picker.require(column, repairs | ~(values > 1), problem)
    return np.where(repairs, values, 0.0)
