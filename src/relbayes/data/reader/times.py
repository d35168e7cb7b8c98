"""One column of lives, and the column that counts the units of each row."""

from typing import Any

import numpy as np

from relbayes.core import checks
from relbayes.core.types import FloatArray
from relbayes.data.reader import names
from relbayes.data.reader.cells import no_effect, quoted
from relbayes.data.reader.dates import is_dates
from relbayes.data.reader.logs import readings_beside
from relbayes.data.reader.picker import Picker, is_sequence, warn
from relbayes.data.reader.runouts import check_all_failed
from relbayes.data.reader.status import Values
from relbayes.data.reader.table import Column
from relbayes.data.reader.words import FAILED, INTERVAL, LEFT, SURVIVED
from relbayes.errors import InputError


def is_told(*values: Values) -> bool:
    """Whether the user gave the meaning of any status value."""
    return any(np.size(given) for given in values)


def life_columns(picker: Picker) -> list[Column]:
    """The free columns that are named like a life; those of numbers, if there are any."""
    named = [column for column in picker.free if "life" in column.roles]
    survival = [c for c in picker.measurements() if names.bare(c.name) == "survival"]
    found = picker.having("life") + [column for column in survival if len(column.values) > 2]
    return found or ([] if picker.measurements() else named)


def unrecognised_life(picker: Picker) -> Column:
    """The only measurement that is left."""
    if not picker.measurements() and (dated := list(filter(is_dates, picker.free))):
        raise InputError(
            f"Column {quoted(dated[0].name)} has dates, but a life needs two of them: add a column "
            "for when each unit was new, or for when it left. For the dates of events on units "
            "that are repaired, use the kind repairs."
        )
    life = picker.only(picker.measurements(), "life", "--time")
    if life.named and is_sequence(life):
        warn(f"Column {quoted(life.name)} was read as the lives, but it may only number the rows.")
    return life


def find_count(picker: Picker, *, doubtful: bool) -> Column | None:
    """The column that says how many units share a row. `doubtful` admits names such as "n"."""
    numeric = [column for column in picker.free if column.numeric]
    if named := picker.having("count"):
        if names.bare(named[0].name) in ("units", "items") and is_sequence(named[0]):
            raise _may_count(named[0])
        return picker.only(named, "count", "--count")
    for column in numeric:
        if doubtful and "maybe count" in column.roles and not is_sequence(column):
            repeats = 1 < len(column.values) < len(column.cells)
            # Counts come in ones; numbers that merely repeat may be the names of units.
            plain = names.bare(column.name) in ("n", "freq", "frequency")
            if repeats and (plain or (names.bare(column.name) == "number" and _has_ones(column))):
                return picker.take(column, "count")
            raise _may_count(column)
    return None


def _has_ones(column: Column) -> bool:
    ones = sum(cell in ("1", 1.0) for cell in column.cells)
    return ones > 1 and 2 * ones >= len(column.cells)


def _may_count(column: Column) -> InputError:
    return InputError(
        f"Column {quoted(column.name)} is ambiguous: it may count the units of each row. "
        f"Give --count {quoted(column.name)} if it does, and --count none if not."
    )


def read_counts(picker: Picker, column: Column | None) -> Any:
    """How many units each row stands for."""
    if column is None:
        return np.ones(len(picker.keep), dtype=np.int64)
    counts = picker.whole_numbers(column)
    picker.drop(counts == 0, "its count is zero")
    return np.where(picker.keep, counts, 0).astype(np.int64)


def _no_run_out_has_a_life(picker: Picker, times: FloatArray, states: Any) -> bool:
    lives = times[picker.keep & (states == SURVIVED)]
    return bool(lives.size and np.isnan(lives).all())


def read_lives(
    picker: Picker,
    life: Column,
    status: Column | None,
    states: Any,
    runout_at: float | None,
    *,
    sure: bool,
    fatigue: bool = False,
) -> tuple[FloatArray, FloatArray]:
    """The two ends of each life. `sure` is whether the user said that there is no status.

    In `fatigue` tests even one life at a round number of cycles may be a run-out.
    """
    times, bounds = picker.bounded_numbers(life)
    unstated = fatigue and status is not None and _no_run_out_has_a_life(picker, times, states)
    if unstated:
        if runout_at is None:
            raise InputError(
                f"No run-out has a life in column {quoted(life.name)}. Give the life at which the "
                "tests were stopped with --runout-at, or --life none to use the outcomes alone."
            )
        times = np.where(states == SURVIVED, checks.positive(runout_at, "--runout-at"), times)
        picker.notes.append(f"The run-outs were taken to have lasted {runout_at:g}.")
    picker.drop_missing(life, np.isnan(times))
    picker.require(life, np.isfinite(times), "is not a finite life")
    picker.require(life, times >= 0, "is negative, which a life cannot be")
    if logged := {"log", "ln", "log10", "lg"} & set(names.words(life.name)):
        warn(
            f"Column {quoted(life.name)} has {quoted(min(logged))} in its name, "
            "but was read as lives, not as their logarithms."
        )
    marked = np.select([bounds == ">", bounds == "<"], [SURVIVED, LEFT], "")
    limit = np.inf if runout_at is None else checks.positive(runout_at, "--runout-at")
    if status is None:
        states = np.where(marked != "", marked, np.where(times >= limit, SURVIVED, FAILED))
        if runout_at is not None:
            picker.notes.append(f"Lives of {limit:g} or more were read as survivors.")
            if not (picker.keep & (times >= limit)).any():
                no_effect(
                    "--runout-at", f"no value in column {quoted(life.name)} reaches {limit:g}"
                )
        elif not (marked != "").any():
            _check_not_ages(picker, life, times, states)
            check_all_failed(picker, life, times[picker.keep], sure=sure, fatigue=fatigue)
    else:
        agree = (marked == "") | (states == "") | ((marked == SURVIVED) == (states == SURVIVED))
        picker.require(life, agree, f"contradicts column {quoted(status.name)}")
        states = np.where(marked != "", marked, states)
        picker.drop_missing(status, states == "")
        picker.require(status, states != INTERVAL, "needs two columns, given to --from and --to")
        if (picker.keep & (times >= limit) & (states != SURVIVED)).any():
            warn(
                f"Column {quoted(status.name)} has failures at or beyond --runout-at, and they "
                "were kept as failures. To go by --runout-at alone, add --status none."
            )
        elif runout_at is not None and not unstated:
            no_effect("--runout-at", f"column {quoted(status.name)} says which units failed")
        _check_not_ages(picker, life, times, states)
    picker.drop((times == 0) & (states == SURVIVED), "a survivor at time zero says nothing")
    picker.require(life, times > 0, "is not a possible life: it must be above zero")
    return np.where(states == LEFT, 0.0, times), np.where(states == SURVIVED, np.inf, times)


def _check_not_ages(picker: Picker, life: Column, times: FloatArray, states: Any) -> None:
    """A few ages that repeat, beside a measurement that varies, are when it was measured."""
    failures = times[picker.keep & (states == FAILED)]
    ages = np.unique(failures).size
    read = readings_beside(picker, 1.5 * ages) if 2 * ages <= failures.size else None
    if not read:
        return
    doubt = (
        f"Column {quoted(life.name)} may hold the ages at which {quoted(read.name)} was measured"
    )
    if (failures == 0).sum() > 1:
        raise InputError(
            f"{doubt}, since several are zero. For lives, give the time at which each unit "
            "crossed its limit. For how the measurement changes, use the kind regression."
        )
    warn(f"{doubt}, since few of them differ. They were read as lives.")
