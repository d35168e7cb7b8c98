"""What each row of a log of repairs records: a repair, or a start or an end of observation."""

import re
from typing import Any

import numpy as np
import pandas as pd

from relbayes.core.types import FloatArray
from relbayes.data.reader import names, words
from relbayes.data.reader.cells import Cell, is_missing, quoted
from relbayes.data.reader.picker import Picker
from relbayes.data.reader.status import Values
from relbayes.data.reader.table import Column
from relbayes.errors import InputError

REPAIR, END, START, RETIRED = "a repair", "an end", "a start", "a retirement"
SOUND, IGNORED = "no repair", "left out"
"""A row that shows only that the unit was still watched, and one that shows nothing."""

_WORDS = {
    RETIRED: r"retire\w*|scrap\w*|sold|decommission\w*|writtenoff|disposed",
    START: r"(install|commission)(ed|ation|ing)?|new|started|startof\w+|(put)?into?service",
    END: r"endof\w+|(observation|test|study|data)end(ed|s)?|cutoff|today",
    REPAIR: r"(repair|replace|failure|fault|breakdown|corrective|unplanned|unscheduled)\w*|cm|fix"
    r"|fixed|trip|leak|defect|claim|r[eé]par\w+|panne|störung|(?!no)\w+(failure|fault|repair)",
}
_PLANNED = re.compile(r"(?<!un)(planned|scheduled)|prevent|routine")


def meaning(cell: Cell, *, strict: bool = False) -> str | None:
    """What a word in a log says, where that is beyond doubt. If `strict`, not a mere letter."""
    key = words.key(cell)
    if key == "r" or _PLANNED.search(key) or (strict and (len(key) < 2 or key in words.WEAK)):
        return None
    if re.fullmatch(_WORDS[RETIRED], key):
        return RETIRED
    if words.ends_watch(cell):
        return END
    if words.starts_watch(cell):
        return START
    if words.meaning(cell) == words.FAILED:
        return REPAIR
    return next((entry for entry, pattern in _WORDS.items() if re.fullmatch(pattern, key)), None)


def read_entries(
    picker: Picker, column: Column, told: dict[str, Values], units: Any, times: FloatArray
) -> Any:
    """Each row's entry. `told` has the values that the user gave for each kind of entry."""
    cells = {c: "empty" if is_missing(c) else words.key(c) for c in dict.fromkeys(column.cells)}
    stated = _stated(column, told, set(cells.values()))
    entries = {key: stated.get(key) or meaning(cell) for cell, key in cells.items()}
    keys = np.array([cells[cell] for cell in column.cells], dtype=object)
    unknown = [key for key, entry in entries.items() if not entry]
    given = set(stated.values())
    if END in given and REPAIR not in given:
        entries |= dict.fromkeys(unknown, REPAIR)
    elif unknown and len(entries) <= 2:
        entries |= _two_codes(column, entries, keys, units, times, REPAIR in given)
    if unclear := [cell for cell, key in cells.items() if not entries[key]]:
        _ask(picker, column, unclear, cells, entries)
    if not given & {REPAIR, IGNORED}:
        _check_pairs(column, [cell for cell, key in cells.items() if entries[key] == REPAIR], units)
    legend: dict[Any, list[str]] = {}
    for cell, key in cells.items():
        legend.setdefault(entries[key], []).append("empty cells" if cell == "" else quoted(cell))
    parts = [
        f"{', '.join(values[:6])}{' and more' * (len(values) > 6)} as {entry}"
        for entry, values in legend.items()
        if entry != IGNORED
    ]
    picker.notes.append(f"Column {quoted(column.name)} was read with {'; '.join(parts)}.")
    found = np.array([entries[key] for key in keys], dtype=object)
    picker.drop(found == IGNORED, "--ignore names that kind of entry")
    return found


def _stated(column: Column, told: dict[str, Values], present: set[str]) -> dict[str, str]:
    stated: dict[str, str] = {}
    for entry, values in told.items():
        for value in np.array(values, dtype=object, ndmin=1):
            key = words.key(str(value))
            if stated.setdefault(key, entry) != entry:
                raise InputError(f"{quoted(str(value))} is given two meanings.")
            if key not in present and not present | {key} <= {"0", "1"}:
                held = ", ".join(map(quoted, column.values[:6]))
                raise InputError(
                    f"Column {quoted(column.name)} has no value {quoted(str(value))}: it holds "
                    f"{held}."
                )
    return stated


def _check_pairs(column: Column, repairs: list[Cell], units: Any) -> None:
    """A log may have one row when a unit fails, and another when it has been mended."""
    mended = [cell for cell in repairs if re.match("repair|fix|replace", words.key(cell))]
    if not mended or len(mended) == len(repairs):
        return
    sign = dict.fromkeys(repairs, 1) | dict.fromkeys(mended, -1)
    open_failures = np.bincount(units, [sign.get(cell, 0) for cell in column.cells])
    if np.isin(open_failures, (0, 1)).all():
        word = quoted(mended[0])
        raise InputError(
            f"Column {quoted(column.name)} has a row {word} for each failure. If the two rows are "
            f"one event, give --ignore {word}; if they are separate events, give --failed {word}."
        )


def _two_codes(
    column: Column, entries: dict[str, Any], keys: Any, units: Any, times: FloatArray, told: bool
) -> dict[str, Any]:
    """The meaning of codes such as 0 and 1, from the header or from where they stand."""
    frame = pd.DataFrame({"unit": units, "time": times, "key": keys}).dropna()
    last = frame["time"] == frame.groupby("unit")["time"].transform("max")

    def closes(key: str) -> bool:
        own = frame["key"] == key
        # A few units may lack their end, if the other code shows that it is not one.
        least = frame["unit"].nunique() * (1 if last.all() else 0.8)
        return bool(own.sum() == frame["unit"][own & last].nunique() >= least)

    answers = {key: words.truth(key) for key in entries}
    one = words.polarity(column.name) if column.named else None
    if re.match("repair|replace", names.bare(column.name)):
        one = words.FAILED
    closing = [key for key in entries if closes(key)]
    repairs = [key for key, entry in entries.items() if entry == REPAIR]
    others = [key for key in entries if key not in repairs]
    coded = all(len(key) < 3 or answers[key] is not None or key == "empty" for key in others)
    if repairs and (told or closing == others) and coded:
        return dict.fromkeys(others, SOUND)
    if repairs or not coded:
        return {}
    vague = names.bare(column.name) == "event"  # Its 1 is the end in some programs' logs.
    several = frame["unit"].nunique() > 1 or len(frame) > 3
    if len(closing) == 1 and len(entries) == 2 and several and (vague or not one):
        if any(entries[key] for key in entries if key not in closing):
            return {}
        return {key: END if key in closing else REPAIR for key in entries}
    if one and None not in answers.values():
        failed = one == words.FAILED
        return {key: REPAIR if answer == failed else SOUND for key, answer in answers.items()}
    return {}


def _ask(
    picker: Picker, column: Column, unknown: list[Cell], cells: dict[Cell, str], entries: Any
) -> None:
    value = quoted("empty" if cells[unknown[0]] == "empty" else unknown[0])
    more = f", nor do {', '.join(map(quoted, unknown[1:6]))}" * (len(unknown) > 1)
    ends = [cell for cell, key in cells.items() if entries[key] in (END, RETIRED)]
    if not ends and "empty" in entries:
        ends = ["empty"]
    rest = (
        f"If every entry but {quoted(ends[0])} is a repair, give --survived {quoted(ends[0])}."
        if ends
        else f"If it ends a unit's observation, give --survived {value}. If every row is a "
        "repair, give --status none."
    )
    picker.refuse(
        column,
        column.cells.index(unknown[0]),
        f"does not say whether it is a repair{more}",
        f"If it is, give --failed {value}; to leave such rows out, give --ignore {value}. {rest}",
    )
