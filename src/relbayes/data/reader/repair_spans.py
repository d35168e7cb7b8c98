"""From the rows of a log to the spans in which each unit was watched, with every repair in one."""

from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from relbayes.core.types import FloatArray
from relbayes.data.reader.cells import no_effect, quoted
from relbayes.data.reader.dates import written
from relbayes.data.reader.picker import Picker, warn
from relbayes.data.reader.repair_columns import LAST_EVENT, LAST_ROW, LogColumns
from relbayes.data.reader.repair_entries import END, REPAIR, RETIRED, SOUND, START
from relbayes.data.reader.table import Column
from relbayes.errors import InputError
from relbayes.fleet import RepairLog

Spans = tuple[Any, FloatArray, FloatArray]
"""Units, starts and ends, in order of unit and time."""


@dataclass
class Rows:
    """The rows of a log, each with its unit's place in `names`, its age or day, and its entry."""

    picker: Picker
    columns: LogColumns
    names: tuple[str, ...]
    units: Any
    times: FloatArray
    entries: Any
    counts: FloatArray
    dated: bool

    def of(self, *entries: str) -> Any:
        """Which rows in use have a time and one of these entries."""
        return np.isin(self.entries, entries) & self.picker.keep & ~np.isnan(self.times)

    def tally(self, where: Any) -> Any:
        """How many of these rows each unit has."""
        return np.bincount(self.units[where], minlength=len(self.names))

    def each(self, values: FloatArray, how: str) -> FloatArray:
        """The ``"min"`` or ``"max"`` of each unit's values, or NaN."""
        return pd.Series(values).groupby(self.units).agg(how).to_numpy()

    def who(self, unit: int) -> str:
        """A unit, for a sentence."""
        return f"unit {quoted(self.names[unit])}" if self.columns.unit else "the system"

    def when(self, time: float) -> str:
        """An age or a date, for a sentence."""
        return written(time) if self.dated else f"{time:.10g}"

    def refuse(self, index: Any, problem: str, remedy: str = "") -> NoReturn:
        """Raise an error that names a row's age or date."""
        self.picker.refuse(self.columns.time, int(index), problem, remedy)


def assemble(rows: Rows, limits: dict[str, FloatArray], rule: Any, time_unit: str) -> RepairLog:
    """The log. `limits` has each row's date of installation, start and end, where known."""
    born = _constant(rows, limits, "installed")
    if "start" in limits and "end" not in limits and _varies(rows, limits["start"]).any():
        spans = _row_spans(rows, limits["start"])
    else:
        ends = _ends(rows, _constant(rows, limits, "end"), rule)
        spans = _paired(rows, np.fmax(_constant(rows, limits, "start"), born), ends)
    owners, starts, stops = spans
    events = np.flatnonzero(rows.of(REPAIR))
    inside = _locate(rows, events, spans)
    ages = rows.times[events]
    if (at_start := ages == starts[inside]).any():
        ages = _moved(rows, events, at_start, stops[inside])
    zero = np.zeros(len(rows.names))
    if rows.dated:
        zero = _origins(rows, born, spans, ages)
    if not (long := stops > starts).any():
        raise InputError("No unit was watched for any time: each ends where it starts.")
    used = np.bincount(owners[long], minlength=len(rows.names)) > 0
    rows.picker.drop(~used[rows.units], "the unit was not watched for any time")
    position, units = np.cumsum(used) - 1, rows.units[events]
    kept, owners = used[units], owners[long]
    closing = rows.each(np.where(rows.of(END, RETIRED), rows.times, np.nan), "max")
    retired = rows.tally(rows.of(RETIRED) & (rows.times == closing[rows.units])) > 0
    return RepairLog._of(
        [name for name, keep in zip(rows.names, used, strict=True) if keep],
        (position[units][kept], (ages - zero[units])[kept], rows.counts[events][kept]),
        (position[owners], starts[long] - zero[owners], stops[long] - zero[owners]),
        retired[used],
        time_unit,
    )


def _varies(rows: Rows, values: FloatArray) -> Any:
    return values > rows.each(values, "min")[rows.units]


def _constant(rows: Rows, limits: dict[str, FloatArray], key: str) -> FloatArray:
    """Each unit's one value of a limit, or NaN."""
    values = np.where(rows.picker.keep, limits.get(key, np.nan), np.nan)
    if (differs := _varies(rows, values)).any():
        index = int(differs.argmax())
        rows.picker.refuse(
            getattr(rows.columns, key),
            index,
            f"differs from another row of {rows.who(rows.units[index])}",
            f"If the column does not hold one value for each unit, give --{key} none.",
        )
    return rows.each(values, "min")


def _row_spans(rows: Rows, starts: FloatArray) -> Spans:
    """Where each row covers the time from its start to its own age, as in survival programs."""
    column: Any = rows.columns.start
    rows.picker.require(column, starts <= rows.times, "is not the start of its row's time")
    used = np.flatnonzero(rows.picker.keep)
    used = used[np.lexsort((rows.times[used], starts[used], rows.units[used]))]
    units, starts, ends = rows.units[used], starts[used], rows.times[used]
    if (overlaps := (np.diff(units) == 0) & (starts[1:] < ends[:-1])).any():
        rows.picker.refuse(column, int(used[1:][overlaps][0]), "lies within another row's time")
    gaps = np.sum((starts[1:] - ends[:-1])[np.diff(units) == 0])
    if (
        gaps > np.sum(ends - starts)
        and not rows.columns.start_named
        and rows.of(REPAIR)[used].all()
    ):
        name = quoted(column.name)
        raise InputError(
            f"The rows seem to be outages, each from column {name} to its repair. If so, give "
            f"--time {name}, and the end of observation with --end. If they are the spans in "
            f"which the units ran, give --start {name}."
        )
    if rows.columns.count:
        warn(
            "The repairs of each row were placed at its end. If they came at any time within it, "
            "the shape is too high: give each its own age, or use the kind counts with --x."
        )
    return units, starts, ends


def _ends(rows: Rows, stated: FloatArray, rule: Any) -> tuple[Any, FloatArray]:
    """The unit and the time of each end of observation."""
    closing, present = rows.of(END, RETIRED), rows.tally(rows.picker.keep) > 0
    last = rows.each(np.where(rows.picker.keep, rows.times, np.nan), "max")
    opened, closed = rows.tally(rows.of(START)), rows.tally(closing)
    lacking = present & (closed < np.maximum(opened, 1))
    if not lacking.any() and isinstance(rows.columns.end, str):
        no_effect("--end", "the log gives the end of each unit's observation")
    sound = rows.of(SOUND)
    if rule == LAST_ROW:
        final = pd.Series(rows.units).where(rows.of(REPAIR) & (rows.times == last[rows.units]))
        rows.entries[final.dropna().drop_duplicates(keep="last").index] = SOUND
    if rule or (rows.tally(sound) > 1).any():  # Rows without a repair show a regular record.
        ends = np.where(np.isnan(stated), last, stated)
    else:
        seen = rows.each(np.where(sound, rows.times, np.nan), "max")
        if rows.columns.count:
            seen = np.where(seen == last, seen, np.nan)
        ends = np.where(np.isnan(stated), seen, stated)
    if (unknown := lacking & np.isnan(ends)).any():
        _ask_for_end(rows, unknown, present)
    if rule == LAST_EVENT and (cut := lacking & (rows.tally(sound) == 0)).sum() > 1:
        warn(
            f"The records of {cut.sum():,} units were taken to end at their last repair. If they "
            "ran on without one, the rate is too high: give the true --end."
        )
    elif rule == LAST_EVENT and cut.any():
        rows.picker.notes.append(f"The record of {rows.who(cut.argmax())} ends at its last repair.")
    added = np.flatnonzero(lacking)
    return np.append(rows.units[closing], added), np.append(rows.times[closing], ends[added])


def _ask_for_end(rows: Rows, unknown: Any, present: Any) -> NoReturn:
    what = "DATE" if rows.dated else "AGE"
    others = f" and {unknown.sum() - 1:,} more" * bool(unknown.sum() > 1)
    whose = "" if unknown.sum() == present.sum() else f" for {rows.who(unknown.argmax())}{others}"
    advice = [
        f"The log gives no end of observation{whose}, and the time after the last repair counts.",
        f'Add a row "End" for each unit, or give --end {what}, or a column with --end COL.',
        f"If watching stopped at the last repair, give --end {LAST_EVENT}.",
    ]
    if not rows.columns.status and not rows.columns.count:
        advice.append(f"If each unit's last row is that end and no repair, give --end {LAST_ROW}.")
    single = rows.tally(rows.picker.keep).max() == 1 and present.sum() > 1
    if single or (not rows.columns.unit and not rows.dated):
        advice.append("If each row is the life of another part, use the kind life.")
    raise InputError(" ".join(advice))


def _paired(rows: Rows, stated: FloatArray, ends: tuple[Any, FloatArray]) -> Spans:
    """Match each end with a start: that of a row, or else the unit's own."""
    opening = rows.of(START)
    closes = np.sort(np.unique(ends[0] + 1j * ends[1]))
    opens = np.unique(rows.units[opening] + 1j * rows.times[opening])
    closed, opened = (
        np.bincount(v.real.astype(int), minlength=len(stated)) for v in (closes, opens)
    )
    lacking = np.flatnonzero(opened < closed)
    if not lacking.size and isinstance(rows.columns.start, str):
        no_effect("--start", "the log gives the start of each unit's observation")
    if (extra := np.abs(closed - opened - 0.5) > 1).any():
        _refuse_unpaired(rows, int(extra.argmax()))
    if rows.dated and (unknown := np.isnan(stated[lacking])).any():
        whose = (
            "" if unknown.sum() == (closed > 0).sum() else f" for {rows.who(lacking[unknown][0])}"
        )
        raise InputError(
            f"The log has dates, but none from which to count ages{whose}. Give the date when the "
            "units were new, or its column, with --installed, and --start too if the records "
            "begin later. With --start alone, ages count from there."
        )
    opens = np.sort(np.append(opens, lacking + 1j * np.nan_to_num(stated[lacking])))
    units, starts, stops = opens.real.astype(int), opens.imag, closes.imag
    if (backwards := stops < starts).any():
        first = backwards.argmax()
        raise InputError(
            f"The observation of {rows.who(units[first])} ends at {rows.when(stops[first])}, "
            f"before it starts at {rows.when(starts[first])}."
        )
    if (overlaps := (np.diff(units) == 0) & (starts[1:] < stops[:-1])).any():
        _refuse_unpaired(rows, units[overlaps.argmax()])
    return units, starts, stops


def _refuse_unpaired(rows: Rows, unit: int) -> NoReturn:
    own = rows.units == unit
    entry = START if (rows.of(START) & own).sum() > (rows.of(END, RETIRED) & own).sum() else END
    index = np.flatnonzero(own & (rows.of(START) if entry == START else rows.of(END, RETIRED)))
    status = rows.columns.status
    word = quoted(status.cells[index[0]]) if status else "VALUE"
    remedy = (
        f"Starts and ends must alternate. If {word} means something else, give --ignore {word}."
        if rows.columns.unit
        else "If the log has several units, name their column with --unit. If each row is the "
        "life of another part, use the kind life."
    )
    rows.refuse(index[:2][-1], f"is a second {entry.split()[1]} of {rows.who(unit)}", remedy)


def _locate(rows: Rows, events: Any, spans: Spans) -> Any:
    """The span of each repair."""
    owners, starts, ends = spans
    units, times = rows.units[events], rows.times[events]
    inside = np.minimum(np.searchsorted(owners + 1j * ends, units + 1j * times), owners.size - 1)
    late = (owners[inside] != units) | (times > ends[inside])
    if late.any():
        first = late.argmax()
        end = rows.when(ends[owners == units[first]].max())
        row = rows.picker.table.rows[events[first]]
        rows.refuse(
            events[first],
            f"is after the end of the observation of {rows.who(units[first])}, {end}",
            f"Correct it or the end, or leave the row out with --skip-row {row}."
            + " If the times are those between repairs, give --waits."
            * (not rows.dated and rows.columns.end is None),
        )
    if (early := times < starts[inside]).any():
        first = early.argmax()
        start = rows.when(starts[inside[first]])
        rows.refuse(events[first], f"is before {rows.who(units[first])} was watched, from {start}")
    return inside


def _moved(rows: Rows, events: Any, at_start: Any, ends: FloatArray) -> FloatArray:
    """A repair at the very start came within the first step in which the times are written."""
    times = rows.times[events]
    if (unwatched := at_start & (ends == times)).any():
        rows.refuse(
            events[unwatched.argmax()], "is a repair of a unit that was watched for no time"
        )
    step = np.diff(np.unique(np.append(times, ends))).min()
    step = min(step, 1.0) if rows.dated or not np.any(times % 1) else step
    row = rows.picker.table.rows[events[at_start.argmax()]]
    more = f" and in {at_start.sum() - 1:,} more" * bool(at_start.sum() > 1)
    warn(
        f"The repair in row {row}{more} is at the very start of observation, and was placed "
        f"{step / 2:.3g}{' days' * rows.dated} later. If it is no repair, leave it out with "
        "--skip-row."
    )
    return times + at_start * step / 2


def _origins(rows: Rows, born: FloatArray, spans: Spans, days: FloatArray) -> FloatArray:
    """The day from which each unit's age counts."""
    owners, starts, ends = spans
    first = pd.Series(starts).groupby(owners).min().reindex(range(born.size)).to_numpy()
    if (before := first < born).any():
        raise InputError(f"The records of {rows.who(before.argmax())} start before it was new.")
    if np.isnan(born[owners]).any():
        if isinstance(rows.columns.installed, Column):
            who = rows.who(owners[np.isnan(born[owners]).argmax()])
            raise InputError(f"Column {quoted(rows.columns.installed.name)} has no date for {who}.")
        rows.picker.notes.append("Ages are days since the start of each unit's observation.")
    if days.size:
        silent = np.sum(np.clip(days.min(), starts, ends) - starts) / np.sum(ends - starts)
        if rows.columns.start is None and (1 - silent) ** days.size < 0.001:
            warn(
                f"No repair is recorded before {written(days.min())}, though the units had long "
                "been in service. If the records begin later, give their first day with --start."
            )
    return np.where(np.isnan(born), first, born)
