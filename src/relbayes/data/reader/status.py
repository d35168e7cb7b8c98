"""Which units failed: finding the status column and reading it without a guess."""

from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

import numpy as np

from relbayes import options
from relbayes.data.reader import names, words
from relbayes.data.reader.cells import Cell, is_missing, quoted
from relbayes.data.reader.picker import ColumnName, Picker, warn
from relbayes.data.reader.states import EMPTY, sample, told_states, written_states
from relbayes.data.reader.table import Column
from relbayes.data.reader.words import FAILED, INTERVAL, LEFT, SURVIVED
from relbayes.errors import InputError
from relbayes.options import Option

Values = str | float | Sequence[str | float]
"""One value of a status column, or several."""

Status = Annotated[
    ColumnName | None, options.column("Status", "which units failed, or none if all did")
]
Failed = Annotated[
    Values, Option("VALUE", "Failure is", "A value that means a failure.", str, repeats=True)
]
Survived = Annotated[
    Values, Option("VALUE", "Survival is", "A value that means no failure.", str, repeats=True)
]

_SETTLE = "Name the value that means a failure with --failed, or a survivor with --survived"
_MODE = {"mode", "cause", "failure", "fault", "defect", "fracture", "reason"}


def find_status(picker: Picker, *, told: bool) -> Column | None:
    """The column that says which units failed. Several may, if they agree.

    `told` is whether the user gave the meaning of its values.
    """
    likely = [column for column in picker.free if is_status(column)]
    clear = [column for column in likely if _is_clear(column)]
    if len(likely) > 1 and not (clear or told) and (tallies := list(filter(_is_tally, likely))):
        refuse_tally(tallies[0])
    if told and len(likely) > 1:
        return picker.only(likely, "status", "--status")
    if clear:
        chosen = max(clear, key=_detail)
        for other in likely:
            _check_agreement(picker, chosen, other)
        return picker.take(chosen, "status")
    possible = likely or [column for column in picker.free if _may_be_status(column)]
    if not possible and not told:
        for column in picker.table.columns:
            named = "status" in column.roles or words.polarity(column.name)
            if named and not (column.values or column.hidden or picker.role(column)):
                warn(f"Column {quoted(column.name)} is empty, so it marks no unit as a survivor.")
        _check_modes(picker)
        return None
    if likely or told:
        return picker.only(possible, "status", "--status")
    name = quoted(possible[0].name)
    raise InputError(
        f"Column {name} is ambiguous: it may say which units failed ({sample(possible[0])}). If "
        f"it does, give --status {name} with --failed VALUE or --survived VALUE. If every unit "
        "failed, give --status none."
    )


def _detail(column: Column) -> tuple[int, int]:
    """How much a status says: in how many rows, and with how many kinds of censoring."""
    kinds = set(written_states(column).values())
    return sum(not is_missing(cell) for cell in column.cells), len(kinds & {LEFT, INTERVAL})


def _check_modes(picker: Picker) -> None:
    """A column of failure modes is often left empty for the units that did not fail."""
    for column in picker.free:
        if (
            _MODE & set(names.words(column.name))
            and "" in column.cells
            and not column.roles & {"life", "stress"}
        ):
            name = quoted(column.name)
            raise InputError(
                f"Column {name} is ambiguous: it is empty in some rows, which may be survivors. If "
                f"they are, give --status {name} --survived {EMPTY}. If every unit failed, give "
                "--status none."
            )


def read_status(
    picker: Picker, column: Column, failed: Values, survived: Values, before: Values = ()
) -> Any:
    """The state of each row, as in `words`; an empty string where the cell is missing.

    The values in `before` mean a failure at some time before that of the row.
    """
    told = {FAILED: _keys(failed), SURVIVED: _keys(survived), LEFT: _keys(before)}
    if any(told.values()):
        states = told_states(picker, column, told)
    else:
        states = written_states(column)
        if "mode" in column.roles and _has_modes(column, states):
            return states_of_modes(picker, column)
        _check_understood(picker, column, states)
    seen = set(states.values())
    blank = ""
    if "" in column.cells and (stated := [state for state in told if EMPTY in told[state]]):
        blank = stated[0]
    elif "" in column.cells and len(seen) == 1 and all(words.key(c) != "0" for c in states):
        # Only one kind of unit is marked, so the unmarked ones are of the other kind.
        blank = SURVIVED if seen == {FAILED} else FAILED
        if not any(told.values()):
            _check_blanks(picker, column, blank)
    elif "" in column.cells and not told[FAILED] and _holds_remarks(column, states):
        blank = FAILED
        warn(
            f"Column {quoted(column.name)} marks the survivors, so its empty cells count as "
            f"failures. If they survived too, add --survived {EMPTY}."
        )
    groups = [(state, [c for c in states if states[c] == state]) for state in sorted(seen)]
    legend = [f"{', '.join(map(quoted, cells[:4]))} as {state}" for state, cells in groups]
    legend += [f"empty cells as {blank}"] if blank else []
    picker.notes.append(f"Column {quoted(column.name)} was read with {'; '.join(legend)}.")
    return np.array([states.get(c, blank if c == "" else "") for c in column.cells], dtype="U8")


def _holds_remarks(column: Column, states: dict[Cell, str]) -> bool:
    """Whether failures have at most a remark, so that an empty cell is no missing status."""
    if "status" in column.roles or words.polarity(column.name):
        return False
    failures = [cell for cell in states if states[cell] == FAILED]
    plain = all(words.key(c) in words.GENERAL or words.truth(c) is not None for c in failures)
    return SURVIVED in states.values() and not (plain or column.numeric)


def _has_modes(column: Column, states: dict[Cell, str]) -> bool:
    """Whether a column has a word for survivors beside others that name no state."""
    return len(states) < len(column.values) and any(map(words.means_no_mode, column.values))


def states_of_modes(picker: Picker, column: Column) -> Any:
    """The state of each row, from failure modes: a unit with no mode is a survivor."""
    sound = [cell for cell in column.values if words.means_no_mode(cell)]
    for cell in column.values:
        lettered = not sound and words.key(cell) in ("s", "c") and "" not in column.cells
        if cell not in sound and (lettered or words.may_be_survival(cell)):
            picker.refuse(
                column,
                column.cells.index(cell),
                "may be a failure mode, or may mark a survivor",
                _advice(column, dict.fromkeys(sound, SURVIVED), cell),
            )
    sound += [cell for cell in dict.fromkeys(column.cells) if cell in ("", "-", "–", "—", "--")]
    modes = [cell for cell in column.values if cell not in sound]
    legend = [f"{', '.join(map(quoted, modes[:6]))} as failure modes"] if modes else []
    shown = [quoted(cell) if cell != "" else "empty cells" for cell in sound]
    legend += [f"{', '.join(shown[:4])} as survived"] if sound else []
    picker.notes.append(f"Column {quoted(column.name)} was read with {'; '.join(legend)}.")
    states = dict.fromkeys(modes, FAILED) | dict.fromkeys(sound, SURVIVED)
    return np.array([states.get(cell, "") for cell in column.cells], dtype="U8")


def _keys(values: Values) -> set[str]:
    listed = [values] if isinstance(values, str) or np.ndim(values) == 0 else values
    return {words.key(str(value)) for value in listed}  # type: ignore[union-attr]


def _check_understood(picker: Picker, column: Column, states: dict[Cell, str]) -> None:
    unknown = [cell for cell in column.values if cell not in states]
    if not column.values:
        raise InputError(f"Column {quoted(column.name)} is empty.")
    if unknown and _is_tally(column):
        refuse_tally(column)
    coded = " A code for a unit found failed at some time before goes to --failed-before." * (
        column.numeric and len(column.values) > 2
    )
    if unknown and not states:
        raise InputError(
            f"Column {quoted(column.name)} is ambiguous: {sample(column)}, and its name does not "
            f"say which means a failure. {_SETTLE}.{coded}"
        )
    if unknown:
        problem = "does not say whether the unit failed"
        advice = _advice(column, states, unknown[0]) + coded
        picker.refuse(column, column.cells.index(unknown[0]), problem, advice)


def _advice(column: Column, states: dict[Cell, str], doubtful: Cell) -> str:
    """How to settle a value that is not understood, without changing those that are."""
    sound = [cell for cell in column.values if states.get(cell) == SURVIVED]
    also = "".join(f" --survived {quoted(cell)}" for cell in sound[:4])
    failures = f"give{also}" if sound else f"give --failed {quoted(doubtful)}, and likewise others"
    return (
        f"If it marks a survivor, give{also} --survived {quoted(doubtful)}, and likewise any "
        f"other that does. If it marks a failure, {failures}. If it is a slip, correct it."
    )


def _is_tally(column: Column) -> bool:
    """Whether numbers under a name such as "failures" are counts, and not a mistyped 0 or 1."""
    larger = [cell for cell in column.values if words.truth(cell) is None]
    plural = names.bare(column.name).endswith("s")
    return column.numeric and "found" in column.roles and len(larger) > (not plural)


def refuse_tally(column: Column) -> NoReturn:
    """Refuse a column that has several failures or survivors in each row."""
    name = quoted(column.name)
    raise InputError(
        f"Column {name} seems to list or count failures or survivors. Put all lives in one "
        "column, survivors included, with a status column and a count column. If it counts the "
        f"units found failed at inspections, give --found {name} to the kind life, and "
        "--inspected a column of how many were looked at. If it counts failures and no unit "
        f"survived, give --count {name}. If it does none of these, give --status none."
    )


def _check_blanks(picker: Picker, column: Column, blank: str) -> None:
    if blank == SURVIVED:
        raise InputError(
            f"{picker.table.where(column, '')} is empty, and the other rows are failures. If an "
            f"empty cell means a survivor, give --failed {quoted(column.values[0])}; if it means "
            "that the outcome is unknown, leave the row out with --skip-row."
        )
    warn(f"Column {quoted(column.name)} marks only survivors; its empty cells count as failures.")


def _is_clear(column: Column) -> bool:
    return len(written_states(column)) == len(column.values)


def is_status(column: Column) -> bool:
    """Whether its name or its words show that a column is about failing."""
    if "truncation" in column.roles:
        return False
    codes = all(len(words.key(cell)) < 2 or words.key(cell) == "-1" for cell in column.values[:3])
    if column.numeric and (
        not codes or len(column.values) > 10 or column.roles & {"life", "stress"}
    ):
        return False
    if "status" in column.roles or (column.named and words.polarity(column.name)):
        return True
    known = [words.key(cell) for cell in column.values[:1000] if words.meaning(cell)]
    strong = [word for word in known if word not in words.WEAK]
    return any(len(word) > 1 for word in strong) or (
        bool(strong) and 2 * len(known) > len(column.values)
    )


def _may_be_status(column: Column) -> bool:
    values = column.values[:1000]
    if "truncation" in column.roles or (column.numeric and column.roles - {"events", "mode"}):
        return False
    binary = all(words.truth(cell) is not None for cell in values)
    coded = not column.named and {words.key(cell) for cell in values} <= {"-1", "0", "1", "2"}
    worded = all(words.meaning(cell) for cell in values)
    return binary or coded or worded or any(map(words.mentions_survival, values))


def _check_agreement(picker: Picker, chosen: Column, other: Column) -> None:
    ours, theirs = written_states(chosen), written_states(other)
    for row, one, two in zip(picker.table.rows, chosen.cells, other.cells, strict=True):
        if one in ours and two in theirs and (ours[one] == SURVIVED) != (theirs[two] == SURVIVED):
            raise InputError(
                f"In row {row}, column {quoted(chosen.name)} says {quoted(one)} but column "
                f"{quoted(other.name)} says {quoted(two)}. Choose one with --status."
            )
