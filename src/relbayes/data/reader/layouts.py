"""How a table states its lives: in one column, as intervals, as two dates, or as inspections."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from relbayes.core.types import FloatArray
from relbayes.data.reader import logs, names, service, spans
from relbayes.data.reader.cells import no_effect, quoted
from relbayes.data.reader.dates import is_dates
from relbayes.data.reader.picker import ColumnName, Picker, listed, warn
from relbayes.data.reader.status import (
    Values,
    find_status,
    is_status,
    read_status,
    refuse_tally,
    states_of_modes,
)
from relbayes.data.reader.table import Column
from relbayes.data.reader.tallies import Tally, ask_about_total, read_tally, tally_columns
from relbayes.data.reader.times import (
    find_count,
    is_told,
    life_columns,
    read_counts,
    read_lives,
    unrecognised_life,
)
from relbayes.data.reader.words import polarity
from relbayes.errors import InputError

_NOUN = "life or wait"


class Lives(NamedTuple):
    """A row for each of the table's, with a second column where it counts two kinds of unit."""

    lower: FloatArray
    upper: FloatArray
    count: Any
    entry: FloatArray | None
    name: str
    unit: str


@dataclass
class LifeTable:
    """The columns that state the lives: at first those that the user named, then all.

    A role is sought unless the user named its column, or said that there is none.
    """

    picker: Picker
    life: Column | None
    lower: Column | None
    upper: Column | None
    start: Column | None
    end: Column | None
    inspected: Column | None
    found: Column | None
    status: Column | None
    count: Column | None
    entry: Column | None
    seek_status: bool
    seek_count: bool
    seek_entry: bool
    separate: bool
    mode: Column | None = None
    as_of: Column | str | None = None
    tally: Tally | None = None

    def name_modes(self, wanted: ColumnName | None) -> None:
        """Take the column of failure modes, which may be the status too."""
        if self.status and wanted is not None and self.picker.matching(wanted) == [self.status]:
            self.mode = self.picker.also(self.status, "failure mode")
        else:
            self.mode = self.picker.named(wanted, "failure mode", "--mode")

    def name_last_look(self, as_of: str | None) -> None:
        """Take --as-of for a column if it is a header, and otherwise for a date or a reading."""
        self.as_of = None if as_of is None else str(as_of).strip()
        if self.as_of and not self.as_of.isdigit() and self.picker.matching(self.as_of):
            self.as_of = self.picker.named(self.as_of, "last seen in service", "--as-of")

    def find_lives(self, *, one_unit: bool, as_tally: bool) -> None:
        """Settle the layout, and refuse a table whose times are not lives."""
        picker = self.picker
        interval, served = self.lower or self.upper, self.start or self.end
        counted = self.inspected or self.found or as_tally
        if self.life and interval:
            raise InputError("Give either --time, or --from and --to, but not both.")
        if (served and (self.life or interval)) or (counted and (served or interval)):
            raise InputError(
                "Give the lives in one way: with --time (and --inspected), with --from and --to, "
                "or with --start and --end."
            )
        spans.refuse_other_truncation(picker)
        if not (self.separate or interval or served):
            logs.refuse_log(picker, self.life, _NOUN, one_unit=one_unit)
        if self.seek_entry:
            spans.ask_about_entry(picker, self.life)
        if not (self.life or counted):
            self._find_pair()
        if not (self.lower or self.start) and (counted or self.seek_status):
            self.tally = tally_columns(picker, self.inspected, self.found)
        if self.seek_count and not (self.tally or self.lower or self.start):
            ask_about_total(picker)
        if as_tally and not self.tally:
            raise InputError(
                "--inspections is for rows that count the units inspected and found failed. "
                f"{picker.listing()} Name them with --inspected and --found."
            )
        if not (self.life or self.lower or self.start) and (named := self._life_columns()):
            self.life = picker.only(named, "life", "--time")
        if self.separate:
            logs.report_separate(picker)
        elif self.start:
            logs.refuse_shared_start(picker, self.start, _NOUN)
        elif self.life and not (self.tally or self.entry):
            logs.check_repeats(picker, self.life, _NOUN, one_unit=one_unit)

    def _find_pair(self) -> None:
        picker = self.picker
        if not (self.start or self.end):
            if pair := spans.interval_columns(picker, self.lower, self.upper):
                self.lower, self.upper = pair
                return
            if not self.entry:
                service.ask_about_clock(picker)
                if not any(is_dates(c) for c in picker.free if "start" in c.roles):
                    spans.ask_about_start(picker)
            if self.as_of is None and any(not is_dates(c) for c in picker.having("life")):
                return
        if pair := service.service_columns(picker, self.start, self.end):
            self.start, self.end = pair

    def _life_columns(self) -> list[Column]:
        """Those named like a life; beside entry ages, only those that come after them."""
        picker = self.picker
        named = life_columns(picker)
        ages = picker.plain_numbers(self.entry) if self.entry else None
        if ages is None:
            return named
        named += [c for c in picker.free if "exit" in c.roles and c.numeric and c not in named]
        exits = {column: picker.plain_numbers(column) for column in named}
        later = [
            c for c, times in exits.items() if times is not None and np.mean(times < ages) < 0.1
        ]
        return later or named

    def read_tally(self, inspections: str | None, keys: list[Any], *, told: bool) -> Lives:
        """The failures and the survivors that each inspection found."""
        picker, tally = self.picker, self.tally
        assert tally is not None
        if self.status or self.count or self.mode or told:
            raise InputError(
                f"Column {quoted(tally.found.name)} counts the failures at each inspection, so "
                "--status, --failed, --survived, --count and --mode do not apply."
            )
        age = self.life = self.life or unrecognised_life(picker)
        lower, upper, counts = read_tally(picker, tally, age, inspections, keys)
        ages = None
        if self.entry:
            ages = spans.read_entries(picker, self.entry, lower[:, 0], upper[:, 0])
            lower = np.maximum(lower, ages[:, None])
        return Lives(lower, upper, counts, ages, age.name, names.unit(age.name))

    def read_rows(
        self, told: tuple[Values, Values, Values], runout_at: float | None, order: str | None
    ) -> Lives:
        """The life of each row, with its status and its count."""
        picker, ages = self.picker, None
        if self.seek_count:
            self.count = find_count(picker, doubtful=bool(self.life or self.lower or self.start))
        states = self._read_states(told)
        if self.lower and self.upper:
            lower, upper = spans.read_intervals(picker, self.lower, self.upper, states)
            name = self.upper.name
            unit = names.unit(name) or names.unit(self.lower.name)
        elif self.start and self.end:
            lower, upper, unit, ages = service.read_service(
                picker,
                (self.start, self.end),
                self.status,
                states,
                as_of=self.as_of,
                order=order,
                entry=self.entry,
                sure=not self.seek_status,
            )
            name = f"Life ({unit})" if unit else "Life"
        else:
            life = self.life = self._only_life()
            sure = not self.seek_status
            lower, upper = read_lives(picker, life, self.status, states, runout_at, sure=sure)
            name, unit = life.name, names.unit(life.name)
        counts = read_counts(picker, self.count)
        if self.entry and ages is not None:
            ages = spans.checked_entries(picker, self.entry, ages, lower, upper)
        elif self.entry:
            if ends := self.life or self.upper:
                spans.require_one_unit(self.entry, ends)
            ages = spans.read_entries(picker, self.entry, lower, upper)
        if ages is not None and not self.separate:
            logs.refuse_recurrence(picker, ages, upper, _NOUN)
        lower = lower if ages is None else np.maximum(lower, ages)
        return Lives(lower[:, None], upper[:, None], counts[:, None], ages, name, unit)

    def _read_states(self, told: tuple[Values, Values, Values]) -> Any:
        picker, given = self.picker, is_told(*told)
        if self.seek_status and self.mode and not any(map(is_status, picker.free)):
            self.status = picker.also(self.mode, "status")
        elif self.seek_status:
            self.status = find_status(picker, told=given)
        if not self.status:
            if given:
                no_effect("--failed or --survived", "--status none says that there is no status")
            return None
        if self.status is self.mode and not given:
            return states_of_modes(picker, self.status)
        return read_status(picker, self.status, *told)

    def _only_life(self) -> Column:
        """The column of lives, once no other column may count the units."""
        picker = self.picker
        tallies = [c for c in picker.measurements() if polarity(c.name) or "found" in c.roles]
        several = self.life or len(picker.measurements()) > 1
        if self.seek_status and tallies and several and not (self.status and self.count):
            refuse_tally(tallies[0])
        life = self.life or unrecognised_life(picker)
        if self.seek_count and (unnamed := [c for c in picker.measurements() if not c.named]):
            raise InputError(
                f"Column {listed(unnamed, 'or')} has no name, and may count units. "
                "Give its number to --count, or give --count none."
            )
        other = {"from": "to", "to": "from"}
        for role in life.roles & set(other):
            if ends := picker.having(other[role]):
                warn(
                    f"Column {quoted(life.name)} was read as exact lives, but with column "
                    f"{quoted(ends[0].name)} it seems to give intervals, as --from and --to do."
                )
        return life

    def report_idle(self, runout_at: float | None, order: str | None) -> None:
        """Report the options that this layout has no use for."""
        if runout_at is not None and (self.tally or not self.life):
            no_effect("--runout-at", "it applies only to a single column of lives")
        if self.as_of is not None and not self.start:
            no_effect("--as-of", "the lives are not given by a start and an end")
        if order is not None and not (self.start and is_dates(self.start)):
            no_effect("--dates", "the lives are not given as dates")
