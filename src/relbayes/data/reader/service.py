"""Lives given by when each unit began and ended its service: two dates, or two clock readings."""

import re
from typing import Any, NamedTuple

import numpy as np

from relbayes.core.types import FloatArray
from relbayes.data.reader import names
from relbayes.data.reader.cells import no_effect, quoted
from relbayes.data.reader.dates import date_order, is_dates, parse_day, read_dates, written
from relbayes.data.reader.picker import Picker, listed, warn
from relbayes.data.reader.spans import Pair, require_one_unit
from relbayes.data.reader.status import is_status
from relbayes.data.reader.table import Column
from relbayes.data.reader.words import FAILED, INTERVAL, LEFT, SURVIVED
from relbayes.errors import InputError

_BEGINS = re.compile(
    r"instal|start|begin|commission|fitted|deliver|ship|sold|sale|purchas|manufactur|built|birth"
    r"|in service|\b(from|in|on)$|einbau|inbetrieb|mise en|début|inicio"
)
_ENDS = re.compile(
    r"remov|\bend|fail|stop|retir|return|replac|scrap|death|\b(to|out|off|fin)$|ausbau|ausfall"
    r"|dépose|panne|fall[oa]"
)


class Service(NamedTuple):
    """The two ends of each life, its unit, and the entry ages if they were given as dates."""

    lower: FloatArray
    upper: FloatArray
    unit: str
    entry: FloatArray | None


def service_columns(picker: Picker, start: Column | None, end: Column | None) -> Pair | None:
    """The columns at which each life began and ended, if they are named or are the only dates."""
    dated = [column for column in picker.free if is_dates(column)]
    ends = [c for c in dated if _ENDS.search(names.bare(c.name))]
    begins = [c for c in dated if _BEGINS.search(names.bare(c.name)) and c not in ends]
    if not (start or end):
        empty = [c for c in picker.table.columns if not c.values and _ENDS.search(c.name.lower())]
        if begins and empty and len(dated) == 1:
            end = picker.take(empty[0], "end of life")
        elif len(dated) < 2:
            return None
    start = start or picker.only(
        begins or [c for c in dated if c not in ends][: None if ends or end else 1] or dated,
        "start of life",
        "--start",
    )
    rest = [column for column in dated if column is not start]
    end = end or picker.only([c for c in ends if c in rest] or rest, "end of life", "--end")
    return start, end


def ask_about_clock(picker: Picker) -> None:
    """Refuse to take one of two readings of a clock, at fitting and at removal, for the life."""
    numbers = [column for column in picker.measurements() if not is_dates(column)]
    clocks = [column for column in numbers if "life" in column.roles] or numbers
    ends = [c for c in clocks if _ENDS.search(names.bare(c.name)) and not is_status(c)]
    begins = [c for c in clocks if re.search("instal|fitted|commission|einbau", c.name.lower())]
    beside = [c for c in clocks if "life" in c.roles and c not in begins + ends]
    if len(begins) == len(ends) == 1 and begins != ends and not beside:
        first, last = quoted(begins[0].name), quoted(ends[0].name)
        raise InputError(
            f"Columns {listed(begins + ends, 'and')} are ambiguous. If they are day numbers, or a "
            f"machine's clock, when a new part was fitted and when it left, give --start {first} "
            f"--end {last}. If they are the part's own age, give --entry {first} --time {last} to "
            "the kind life."
        )


def read_service(
    picker: Picker,
    columns: Pair,
    status: Column | None,
    states: Any,
    *,
    as_of: Column | str | None,
    order: str | None,
    entry: Column | None,
    sure: bool,
) -> Service:
    """Each life as its end less its start. One without an end was still in service `as_of`."""
    start, end = columns
    first, last, now, entered = _moments(picker, columns, as_of, order, entry)
    picker.drop_missing(start, np.isnan(first))
    running = np.isnan(last)
    if status is None:
        states = np.where(running, SURVIVED, FAILED)
        _check_ends(picker, end, last[picker.keep], sure=sure)
    else:
        states = np.where(running & (states == ""), SURVIVED, states)
        picker.drop_missing(status, states == "")
        picker.require(status, states != INTERVAL, "needs two ages, given to --from and --to")
        picker.require(end, ~running | (states == SURVIVED), "leaves a failure without an end")
    if (picker.keep & running).any():
        if now is None:
            latest = np.nanmax(np.append(first, last)[np.tile(picker.keep, 2)])
            raise InputError(
                f"Column {quoted(end.name)} has no end for {(picker.keep & running).sum()} row(s). "
                "If those units are still in service, give --as-of the date on which that was "
                "so, or the column that says it. The latest in the table is "
                f"{written(latest) if is_dates(start) else format(latest, '.15g')}."
            )
        last = np.where(running, now, last)
        picker.drop_missing(end, np.isnan(last))
        picker.require(start, ~running | (first <= last), "is later than --as-of")
        shown = f"column {quoted(as_of.name)}" if isinstance(as_of, Column) else as_of
        picker.notes.append(f"Units with no end were read as in service up to {shown}.")
    elif now is not None:
        no_effect("--as-of", f"every row has an end in column {quoted(end.name)}")
    picker.require(end, last >= first, f"is earlier than column {quoted(start.name)}")
    lives, survivor = np.round(last - first, 8), states == SURVIVED
    picker.drop((lives == 0) & survivor, "a survivor at time zero says nothing")
    lower, upper = np.where(states == LEFT, 0.0, lives), np.where(survivor, np.inf, lives)
    unit = "days" if is_dates(start) else names.unit(end.name) or names.unit(start.name)
    if is_dates(start) and (sudden := picker.keep & (upper == 0)).any():
        warn(f"{sudden.sum()} row(s) failed on their first day, and were read as failed within it.")
        upper = np.where(sudden, 1.0, upper)
    picker.require(end, upper > 0, "leaves a life of zero")
    picker.notes.append(
        f"Each life runs from column {quoted(start.name)} to column {quoted(end.name)}."
    )
    return Service(lower, upper, unit, None if entered is None else np.maximum(entered - first, 0))


def _moments(
    picker: Picker,
    columns: Pair,
    as_of: Column | str | None,
    order: str | None,
    entry: Column | None,
) -> tuple[FloatArray, FloatArray, Any, FloatArray | None]:
    """The start, the end, the time of the last look and the date of entry, on one scale."""
    start, end = columns
    wanted = [start, end, *([as_of] if isinstance(as_of, Column) else [])]
    now: Any = None
    if is_dates(start):
        wanted += [entry] if entry and is_dates(entry) else []
        values = dict(zip(wanted, read_dates(picker, wanted, order), strict=True))
        if isinstance(as_of, str):
            now = parse_day(as_of, date_order(picker, wanted, order), "--as-of")
    else:
        require_one_unit(start, end)
        values = {}
        for column in wanted:
            values[column], bounds = picker.bounded_numbers(column)
            picker.require(column, (bounds == "") & ~np.isinf(values[column]), "is not a reading")
        if isinstance(as_of, str):
            if not re.fullmatch(r"\d+(\.\d+)?", as_of):
                raise InputError(f"--as-of {quoted(as_of)} is neither a number nor a column.")
            now = float(as_of)
    now = values[as_of] if isinstance(as_of, Column) else now
    return values[start], values[end], now, values.get(entry) if entry else None


def _check_ends(picker: Picker, end: Column, ends: FloatArray, *, sure: bool) -> None:
    """Without a status, lives that end together on the last day were probably only looked at."""
    note = f"There is no status column, so every end in {quoted(end.name)} was read as a failure."
    values, ties = np.unique(ends[~np.isnan(ends)], return_counts=True)
    if not sure and ties.size and ties[-1] > ties[:-1].max(initial=1):
        raise InputError(
            f"{ties[-1]} lives end together at the latest value of column {quoted(end.name)}, and "
            "no column says which units failed. If those were still in service, add a status "
            "column, or empty their ends and give --as-of. If they all failed, give --status none."
        )
    if sure or not values.size or re.search("fail|ausfall|panne|fall[oa]", end.name.lower()):
        picker.notes.append(note)
    else:
        warn(f"{note} If every unit that ended did fail, --status none says so.")
