"""What each value of a status column means: as it is written, or as the user says."""

import itertools

from relbayes.data.reader import words
from relbayes.data.reader.cells import Cell, no_effect, quoted
from relbayes.data.reader.picker import Picker, warn
from relbayes.data.reader.table import Column
from relbayes.data.reader.words import FAILED, INTERVAL, LEFT, SURVIVED
from relbayes.errors import InputError

EMPTY = "empty"
"""The value of --failed or --survived that stands for a cell with nothing in it."""
_FLAGS = {FAILED: "--failed", SURVIVED: "--survived", LEFT: "--failed-before"}


def written_states(column: Column) -> dict[Cell, str]:
    """The state of each value that can be understood without help."""
    one = words.polarity(column.name) if column.named else None
    keys = {words.key(cell) for cell in column.values}
    states = {}
    for cell in column.values:
        answer, state = words.truth(cell), words.meaning(cell)
        if words.key(cell) == "f" and ("t" in keys or (keys == {"f"} and one == FAILED)):
            state = None  # "False", or too close to call.
            answer = False if "t" in keys else None
        if state is None and one and answer is not None:
            state = FAILED if answer == (one == FAILED) else SURVIVED
        if state:
            states[cell] = state
    return states


def told_states(picker: Picker, column: Column, told: dict[str, set[str]]) -> dict[Cell, str]:
    """The state of each value. Those not named are of the other kind, unless they say otherwise."""
    for one, two in itertools.combinations(told, 2):
        if both := told[one] & told[two]:
            raise InputError(
                f"{quoted(min(both))} is given to both {_FLAGS[one]} and {_FLAGS[two]}."
            )
    keys = {cell: words.key(cell) for cell in column.values}
    named = {key: state for state in told for key in told[state]}
    absent = set(named) - set(keys.values()) - ({EMPTY} if "" in column.cells else set())
    complete = told[FAILED] - {EMPTY} and told[SURVIVED]
    # A column of zeros alone rightly has no 1 in it; any other absence is a slip of the pen.
    slips = sorted(absent) if not absent | set(keys.values()) <= {"0", "1"} else []
    if slips and not complete:
        raise InputError(
            f"Column {quoted(column.name)} has no value {quoted(slips[0])}: {sample(column)}."
        )
    rest = "" if complete else FAILED if told[SURVIVED] else SURVIVED
    plain = _plain_states(column, named, rest)
    states = {cell: named.get(key) or plain.get(cell, rest) for cell, key in keys.items()}
    for cell, state in states.items():
        if not state:
            problem = "is given to neither --failed nor --survived"
            picker.refuse(column, column.cells.index(cell), problem)
    codes = [cell for cell, key in keys.items() if key not in named and states[cell] == FAILED]
    if column.numeric and len(codes) > 1 and "mode" not in column.roles:
        warn(
            f"In column {quoted(column.name)}, {' and '.join(map(quoted, codes[:4]))} were read "
            "alike as failures. If one means a failure at some time before, give it to "
            "--failed-before of the kind life. If not, giving each to --failed says so."
        )
    for key in slips:
        no_effect(_FLAGS[named[key]], f"column {quoted(column.name)} has no value {quoted(key)}")
    return states


def _plain_states(column: Column, named: dict[str, str], rest: str) -> dict[Cell, str]:
    """The values whose own meaning stands, though the user named only others."""
    written = {cell: (words.key(cell), state) for cell, state in written_states(column).items()}
    keys = {key for key, _ in written.values()}
    if any((named.get(key, s) == SURVIVED) != (s == SURVIVED) for key, s in written.values()):
        return {}  # The user's words are not ours.
    censoring = bool(keys & {"right", "interval", "leftcensored", "intervalcensored"})

    def stands(key: str, state: str) -> bool:
        if state in (LEFT, INTERVAL):
            return len(key) > 1 and (censoring or rest != SURVIVED)
        if state == FAILED:
            return key in words.GENERAL  # Any other may be a mode that the user sets aside.
        return len(key) > 1 or key.isdigit() or "f" in keys

    return {cell: state for cell, (key, state) in written.items() if stands(key, state)}


def sample(column: Column) -> str:
    """A column's first values, for a message."""
    more = " and more" if len(column.values) > 4 else ""
    return f"it holds {', '.join(map(quoted, column.values[:4]))}{more}"
