"""Tables of a response and its predictors: measurements, pass-or-fail trials, and counts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Unpack

import numpy as np

from relbayes import options
from relbayes.core.types import FloatArray
from relbayes.data.reader import names, words
from relbayes.data.reader.cells import is_missing, no_effect, quoted
from relbayes.data.reader.conditions import read_labels
from relbayes.data.reader.lives import Count
from relbayes.data.reader.logs import Separate, check_repeats, refuse_log, report_separate
from relbayes.data.reader.picker import ColumnName, Picker, Reading, is_sequence
from relbayes.data.reader.source import Source
from relbayes.data.reader.status import Failed, Survived, Values, is_status, read_status
from relbayes.data.reader.table import Column, Layout, read_table
from relbayes.data.reader.times import find_count, is_told, life_columns, read_counts
from relbayes.errors import InputError

Predictors = Annotated[
    ColumnName | Sequence[ColumnName], options.column("Predictors", "a predictor", repeats=True)
]
By = Annotated[ColumnName | None, options.column("Groups", "units or groups to compare")]


@dataclass(frozen=True, eq=False)
class Responses:
    """A response `y` for each row of the predictors `x`, which may have no columns.

    `size` is each row's number of trials or its exposure, and one where neither applies.
    """

    y: FloatArray
    x: FloatArray
    size: FloatArray
    y_name: str
    x_names: tuple[str, ...]
    size_name: str
    reading: Reading
    unused: tuple[str, ...]
    """The other columns of numbers, which could be predictors."""
    event: str = ""
    """For trials, what counts as the event, in words."""
    groups: Any = None
    """Each row's group, as text, if `by` named a column."""


def read_regression(
    source: Source,
    *,
    y: Annotated[ColumnName | None, options.column("Response", "the response")] = None,
    x: Predictors = (),
    status: Annotated[
        ColumnName | None, options.column("Status", "which tests were stopped early, or none")
    ] = None,
    positive: bool = False,
    **layout: Unpack[Layout],
) -> Responses:
    """Read a measured response and its predictors; all above zero, if `positive`."""
    picker = Picker(read_table(source, **layout))
    response = picker.named(y, "response", "--y")
    predictors = _named_predictors(picker, x)
    state = picker.named(status, "status", "--status")
    if status is None:
        state = next((picker.take(c, "status") for c in picker.free if _marks_survivors(c)), None)
    if not response:
        named = _called(picker, "y|response") or life_columns(picker)
        response = picker.only(named or picker.measurements(), "response", "--y")
    if not np.size(x):
        named = _called(picker, r"x ?\d*")
        predictors = [picker.take(column, "predictor") for column in named]
        flag = "--x (it may be repeated)"
        predictors = predictors or [picker.only(picker.conditions(), "predictor", flag)]
    if state:
        survivors = np.flatnonzero(read_status(picker, state, (), ()) == words.SURVIVED)
        if survivors.size:
            remedy = "Use the kind sn, which allows for run-outs, or give --status none."
            picker.refuse(state, survivors[0], "marks a unit that did not fail", remedy)
    values = [picker.numbers(column) for column in (response, *predictors)]
    for column, numbers in zip((response, *predictors), values, strict=True):
        picker.require(
            column, (numbers > 0) | (not positive), "has no logarithm, which --log needs"
        )
    return _collect(picker, response, values[0], predictors, values[1:], None, 1.0)


def read_trials(
    source: Source,
    *,
    y: Annotated[
        ColumnName | None, options.column("Outcome", "outcomes, or of events in each row's trials")
    ] = None,
    x: Predictors = (),
    trials: Annotated[
        ColumnName | None, options.column("Trials in a row", "how many trials a row has, or none")
    ] = None,
    count: Count = None,
    failed: Failed = (),
    survived: Survived = (),
    by: By = None,
    find_predictor: bool = False,
    **layout: Unpack[Layout],
) -> Responses:
    """Read one outcome a row, or the number of events in each row's `trials`."""
    picker = Picker(read_table(source, **layout))
    outcome = picker.named(y, "outcome", "--y")
    predictors = _named_predictors(picker, x)
    group = picker.named(by, "group", "--by")
    total = picker.named(trials, "number of trials", "--trials")
    number = picker.named(count, "count", "--count")
    if trials is None and (named := [c for c in picker.free if _counts_trials(c)]):
        total = picker.only(named, "number of trials", "--trials")
    if not outcome:
        binary = [column for column in picker.free if _is_binary(column)]
        named = [c for c in picker.free if _names_events(c) and (total or c in binary)]
        outcome = picker.only(named or binary or picker.measurements(), "outcome", "--y")
    if count is None and not total:
        number = find_count(picker, doubtful=False)
    if find_predictor and not predictors:
        predictors = [picker.only(picker.conditions(), "predictor", "--x")]
    if total:
        if is_told(failed, survived):
            no_effect("--failed or --survived", f"column {quoted(outcome.name)} counts events")
        events, size = picker.whole_numbers(outcome), picker.whole_numbers(total)
        picker.require(outcome, events <= size, f"exceeds column {quoted(total.name)}")
        picker.drop(size == 0, "it has no trials")
        event = f"the event {quoted(outcome.name)}"
    else:
        events, event = _outcomes(picker, outcome, failed, survived)
        size = np.ones(events.size)
    weights = read_counts(picker, number)
    values = [picker.numbers(column) for column in predictors]
    events, size = events * weights, size * weights
    return _collect(picker, outcome, events, predictors, values, total, size, event, group)


def read_events(
    source: Source,
    *,
    y: Annotated[ColumnName | None, options.column("Events", "counts")] = None,
    exposure: Annotated[ColumnName | None, options.column("Exposure", "exposures, or none")] = None,
    x: Predictors = (),
    by: By = None,
    separate: Separate = False,
    find_predictor: bool = False,
    **layout: Unpack[Layout],
) -> Responses:
    """Read counts of events and the exposure in which each arose."""
    picker = Picker(read_table(source, **layout))
    if separate:
        report_separate(picker)
    else:
        refuse_log(picker, None, "period with its own count")
    counts = picker.named(y, "number of events", "--y")
    extent = picker.named(exposure, "exposure", "--exposure")
    group = picker.named(by, "group", "--by")
    predictors = _named_predictors(picker, x)
    if not counts and (named := [c for c in picker.free if c.numeric and _names_events(c)]):
        counts = picker.only(named, "number of events", "--y")
    if exposure is None:
        free = picker.measurements()
        named = [c for c in free if "exposure" in c.roles and not is_sequence(c)]
        named = named or [c for c in free if _names_exposure(c)]
        extent = picker.only(named, "exposure", "--exposure") if named else None
    if not counts and extent and not separate:
        check_repeats(picker, extent, "period with its own count")
    counts = counts or picker.only(picker.measurements(), "number of events", "--y")
    if find_predictor and not predictors:
        predictors = [picker.only(picker.conditions(), "predictor", "--x")]
    if exposure is None and not extent and (others := picker.measurements()):
        raise InputError(
            f"Column {quoted(others[0].name)} is ambiguous: it may be the exposure. Give it to "
            "--exposure if it is, or give --exposure none if every row had the same."
        )
    events = picker.whole_numbers(counts)
    size = picker.numbers(extent) if extent else np.ones(events.size)
    if extent:
        picker.drop((size == 0) & (events == 0), "it has no exposure")
        picker.require(extent, size > 0, "is not a possible exposure: it must be above zero")
    else:
        picker.notes.append("There is no exposure column, so each row counts as one unit of it.")
    values = [picker.numbers(column) for column in predictors]
    return _collect(picker, counts, events, predictors, values, extent, size, group=group)


def _named_predictors(picker: Picker, x: Predictors) -> list[Column]:
    wanted = [x] if isinstance(x, str | int) else x
    return [column for name in wanted if (column := picker.named(name, "predictor", "--x"))]


def _called(picker: Picker, pattern: str) -> list[Column]:
    return [column for column in picker.free if re.fullmatch(pattern, names.bare(column.name))]


def _marks_survivors(column: Column) -> bool:
    return is_status(column) and (not column.numeric or words.polarity(column.name) is not None)


def _counts_trials(column: Column) -> bool:
    return "trials" in column.roles and column.numeric and not is_sequence(column)


def _names_events(column: Column) -> bool:
    if column.roles & {"events", "status"} and "count" not in column.roles:
        return True
    return names.bare(column.name) in ("y", "damage", "defective", "count", "counts") or bool(
        words.polarity(column.name)
    )


def _names_exposure(column: Column) -> bool:
    # "Day" and "year" date a row; "days" and "years" measure it.
    dates = (
        names.bare(column.name) in ("day", "hour", "yr", "cycle")
        or "age" in column.name.lower().split()
    )
    return "life" in column.roles and not dates


def _is_binary(column: Column) -> bool:
    cells = [cell for cell in column.cells[:1000] if not is_missing(cell)]
    answers = sum(words.truth(c) is not None or words.meaning(c) is not None for c in cells)
    return answers > 0.7 * len(cells) and "label" not in column.roles


def _outcomes(picker: Picker, column: Column, failed: Values, survived: Values) -> tuple[Any, str]:
    """One for each event and zero otherwise, and what the event is."""
    worded = any(words.meaning(cell) and words.key(cell) != "f" for cell in column.values)
    if is_told(failed, survived) or worded:
        if not is_told(failed, survived) and {"s", "f"} >= set(map(words.key, column.values)):
            picker.notes.append('"S" was read as a success or a survivor, and "F" as a failure.')
        states = read_status(picker, column, failed, survived)
        picker.drop_missing(column, states == "")
        return (states != words.SURVIVED).astype(float), "a failure"
    answers = {cell: words.truth(cell) for cell in column.values}
    picker.drop_missing(column, np.array([cell not in answers for cell in column.cells]))
    for cell, answer in answers.items():
        if answer is None:
            row = picker.table.row_of(column, cell)
            picker.refuse(
                column,
                column.cells.index(cell),
                "is not an outcome such as 0 or 1, yes or no, pass or fail",
                f"Correct it, or leave the row out with --skip-row {row}. For outcomes in other "
                "words see --failed, and for counts of events see --trials.",
            )
    yes = next((cell for cell in answers if answers[cell]), "1" if column.numeric else "yes")
    events = np.array([float(answers.get(cell) or 0) for cell in column.cells])
    return events, f"{quoted(yes)} in column {quoted(column.name)}"


def _collect(
    picker: Picker,
    response: Column,
    y: FloatArray,
    predictors: list[Column],
    x: list[FloatArray],
    extent: Column | None,
    size: Any,
    event: str = "",
    group: Column | None = None,
) -> Responses:
    groups = read_labels(picker, group).astype(str) if group else None
    reading = picker.finish()
    return Responses(
        picker.kept(y),
        picker.kept(np.reshape(x, (len(x), y.size)).T),
        picker.kept(np.broadcast_to(size, y.shape)),
        response.name,
        tuple(column.name for column in predictors),
        extent.name if extent else "",
        reading,
        tuple(column.name for column in picker.measurements()),
        event,
        None if groups is None else picker.kept(groups),
    )
