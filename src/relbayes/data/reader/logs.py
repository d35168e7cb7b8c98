"""Tables that follow each unit over several rows, whose times are therefore not lives."""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd

from relbayes.core.types import FloatArray
from relbayes.data.reader import names, words
from relbayes.data.reader.cells import no_effect, quoted
from relbayes.data.reader.dates import is_dates, sort_keys
from relbayes.data.reader.picker import Picker, warn
from relbayes.data.reader.states import written_states
from relbayes.data.reader.status import is_status
from relbayes.data.reader.table import Column
from relbayes.errors import InputError
from relbayes.options import Option

Separate = Annotated[
    bool, Option("", "Separate rows", "Each row stands alone, even where a unit's name repeats.")
]

_WAITS = {"between", "interval", "intervals", "gap", "gaps", "wait", "waits", "waiting", "tbf"}
_PERIODS = {"year", "quarter", "month", "week", "period"}
_SEPARATE = "If each row is a separate {}, give --separate."


class Log(NamedTuple):
    """The columns of a log of events. There is no `unit` column in some logs of one unit."""

    unit: Column | None
    time: Column
    event: Column | None


def unit_columns(picker: Picker) -> list[Column]:
    """The columns that may name the units, the likeliest first."""
    usable = [c for c in picker.table.columns if c.values and not c.hidden and not is_dates(c)]
    named = [c for c in usable if c.roles & {"serial", "thing"}]
    return named + [c for c in usable if "identifier" in c.roles and c not in named]


def find_log(picker: Picker, time: Column | None = None) -> Log | None:
    """The columns of a table in which each unit's events lead up to the end of its history."""
    # Beside a column of periods, zeros and ones are each period's count.
    periods = any(names.bare(c.name) in _PERIODS for c in picker.table.columns)
    events = [c for c in picker.table.columns if _may_be_events(c) and not (periods and c.numeric)]
    count = next((c for c in picker.table.columns if "count" in c.roles and c.numeric), None)
    for event in events:
        worded = any(map(words.is_log_entry, event.values))
        units = unit_columns(picker)
        if worded:
            units += [c for c in picker.table.columns if c.values and c not in units]
        for ages in [time] if time else _time_columns(picker):
            if set(names.words(ages.name)) & _WAITS or ages is event:
                continue
            repeated = [c for c in units if c not in (ages, event, count) and _repeats(c)]
            for unit in repeated:
                if _ends_last(_frame(picker, unit, ages, event), picker, count, worded):
                    return Log(unit, ages, event)
            alone = worded and all(c in (ages, event, count) for c in unit_columns(picker))
            if alone and _is_one_history(_frame(picker, None, ages, event)):
                return Log(None, ages, event)
    return None


def report_separate(picker: Picker) -> None:
    """Report --separate where no unit can have several rows."""
    if not (any(map(_repeats, unit_columns(picker))) or find_log(picker)):
        no_effect("--separate", "no unit has several rows")


def refuse_log(picker: Picker, time: Column | None, noun: str, *, one_unit: bool = False) -> None:
    """Refuse a log of events, unless it is of `one_unit` and that will do."""
    log = find_log(picker, time)
    if not log:
        return
    units = len(log.unit.values) if log.unit else 1
    if one_unit and units == 1:
        return
    whose, kinds = "one unit", "repairs, or renewal with --cumulative"
    if log.unit and units > 1:
        whose, kinds = f"{units:,} units in column {quoted(log.unit.name)}", "repairs"
    raise InputError(
        f"This is a log of the events of {whose}: column {quoted(log.time.name)} runs on from one "
        f"event to the next. Use the kind {kinds}. {_SEPARATE.format(noun)}"
    )


def refuse_recurrence(picker: Picker, entry: FloatArray, upper: FloatArray, noun: str) -> None:
    """Refuse rows in which a unit enters again at the age at which it failed."""
    for unit in unit_columns(picker)[:1]:
        rows = np.flatnonzero(picker.keep).tolist()
        failures = {(unit.cells[row], upper[row]) for row in rows if unit.cells[row] != ""}
        if any((unit.cells[row], entry[row]) in failures for row in rows):
            raise InputError(
                f"This is a log of events: units in column {quoted(unit.name)} go on from the age "
                f"at which they failed. Use the kind repairs. {_SEPARATE.format(noun)}"
            )


def refuse_shared_start(picker: Picker, start: Column, noun: str) -> None:
    """Refuse rows that give one unit several ends from the same start."""
    units = [c for c in unit_columns(picker) if c.roles & {"serial", "thing"}]
    rows = pd.DataFrame({column.position: column.cells for column in [*units, start]})
    if units and (again := rows.duplicated() & rows[units[0].position].isin(units[0].values)).any():
        raise InputError(
            f"Row {picker.table.rows[int(again.argmax())]} repeats a unit of column "
            f"{quoted(units[0].name)} with the same {quoted(start.name)}. If this is a log of "
            f"events, use the kind repairs. {_SEPARATE.format(noun)}"
        )


def check_repeats(picker: Picker, time: Column, noun: str, *, one_unit: bool = False) -> None:
    """Ask or warn where a unit has several rows, but no row marks the end of its history."""
    units = [c for c in unit_columns(picker) if c.roles & {"serial", "thing"} and c is not time]
    unit = next((c for c in units if c in picker.free), None)
    if not unit or set(names.words(time.name)) & _WAITS or (one_unit and len(unit.values) == 1):
        return
    names_of_rows = pd.DataFrame({c.position: c.cells for c in units})
    if not names_of_rows[names_of_rows[unit.position].isin(unit.values)].duplicated().any():
        return
    status = next((c for c in picker.table.columns if _may_be_events(c) and c is not time), None)
    frame = _frame(picker, unit, time, status)
    frame = frame[frame.duplicated("unit", keep=False)]
    steps = frame.groupby("unit", sort=False)["time"].diff().dropna()
    running = ((steps >= 0).all() or (steps <= 0).all()) and steps.any()
    opening = f"Units in column {quoted(unit.name)} have several rows each"
    if running and 3 * len(frame) >= len(unit.cells):
        cause = _kind_of_history(picker, frame, unit, status)
        if cause:
            raise InputError(
                f"{opening}, and column {quoted(time.name)} runs on from one to the next. {cause} "
                + _SEPARATE.format(noun)
            )
    if len(unit.values) > 1 and len(frame):
        warn(
            f"Column {quoted(unit.name)} has {quoted(frame['unit'].iloc[0])} in several rows, and "
            f"each was read as a separate {noun}, as --separate would confirm. If they are the "
            "ages of one unit at its repairs, use the kind repairs."
        )


def _kind_of_history(
    picker: Picker, frame: pd.DataFrame, unit: Column, status: Column | None
) -> str:
    """What rows that follow each unit through time are, or nothing if they may be lives."""
    states = written_states(status) if status else {}
    sound = frame["event"].map(lambda cell: states.get(cell) == words.SURVIVED).astype(bool)
    last = frame["time"] == frame.groupby("unit")["time"].transform("max")
    if (sound & ~last).any():
        inspections = (
            "These seem to be inspections. Keep one row for each unit, with the last time that it "
            'was sound under "from" and the first that it was found failed under "to".'
        )
        return inspections if (sound | last).all() and "serial" in unit.roles else ""
    same_times = 2 * frame["time"].nunique() <= len(frame)
    if not status and same_times and (read := readings_beside(picker, frame["time"].nunique())):
        return (
            f"These seem to be readings of {quoted(read.name)} over time. For lives, give the time "
            "at which each unit crossed its limit."
        )
    return "If this is a log of events, use the kind repairs."


def readings_beside(picker: Picker, ages: float) -> Column | None:
    """An unused measurement that takes more values than there are `ages`."""
    varied = [c for c in picker.measurements() if len(c.values) > ages and "life" not in c.roles]
    return max(varied, key=lambda column: len(column.values), default=None)


def _may_be_events(column: Column) -> bool:
    if not 0 < len(column.values) <= 50 or column.hidden or "truncation" in column.roles:
        return False
    return is_status(column) or any(map(words.is_log_entry, column.values))


def _time_columns(picker: Picker) -> Iterator[Column]:
    usable = [column for column in picker.table.columns if column.values and not column.hidden]
    named = [c for c in usable if c.numeric and c.roles & {"life", "exit"}]
    dated = [column for column in usable if is_dates(column)]
    yield from named or (dated if len(dated) == 1 else []) or picker.measurements()[:3]


def _repeats(column: Column) -> bool:
    return len(column.values) < len(column.cells)


def _frame(picker: Picker, unit: Column | None, time: Column, event: Column | None) -> pd.DataFrame:
    times = sort_keys(time) if is_dates(time) else picker.plain_numbers(time)
    frame = pd.DataFrame({"time": np.full(len(time.cells), np.nan) if times is None else times})
    frame["unit"] = pd.Series(unit.cells, dtype=object) if unit else "the one"
    frame["event"] = pd.Series(event.cells, dtype=object) if event else ""
    return frame[frame["time"].notna() & (frame["unit"] != "")]


def _ends_last(frame: pd.DataFrame, picker: Picker, count: Column | None, worded: bool) -> bool:
    """Whether one value of the event column closes each unit's rows, and stands nowhere else."""
    last = frame["time"] == frame.groupby("unit", sort=False)["time"].transform("max")
    units, kinds = frame["unit"].nunique(), frame["event"].unique()
    if len(frame) <= units or len(kinds) < 2:
        return False
    windows = any(map(words.starts_watch, kinds))
    for value in kinds:
        if not words.ends_watch(value) and (words.meaning(value) or (units < 2 or worded)):
            continue
        marked = frame["event"] == value
        closed = frame["unit"][marked & last].nunique()
        stray = 0 if windows else marked.sum() - closed
        counts = picker.plain_numbers(count) if count else None
        several = counts is not None and (counts[frame.index[marked]] > 1).any()
        # A log may lack the end of a few histories, but only its own words prove it one then.
        enough = 2 * closed >= units if worded else closed == units
        if enough and stray <= 0.05 * units and not several and (worded or _alone(picker)):
            return True
    return False


def _alone(picker: Picker) -> bool:
    """Whether no column gives each row a specimen of its own, as a life test on rigs would."""
    return all(_repeats(c) or not c.roles & {"serial", "thing"} for c in unit_columns(picker))


def _is_one_history(frame: pd.DataFrame) -> bool:
    ends = frame["event"].map(words.ends_watch).to_numpy(dtype=bool)
    rising = frame["time"].is_monotonic_increasing
    return len(frame) > 2 and rising and bool(ends[-1]) and ends.sum() == 1
