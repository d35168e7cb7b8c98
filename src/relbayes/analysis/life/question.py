"""The question that the options put to life data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relbayes.analysis.study import listed_models
from relbayes.analysis.wording import listed, number, percent
from relbayes.core import checks
from relbayes.core.types import Seed
from relbayes.data import LifeRecords
from relbayes.data.reader import names
from relbayes.data.reader.cells import no_effect, parse_number, quoted, tidy
from relbayes.errors import InputError
from relbayes.life import ALL_MODELS, Condition, LifePrior

CHOICES = (*ALL_MODELS, "limited")


@dataclass(frozen=True)
class LifeQuestion:
    """The reliability `at` a time, the life by which `fraction` fail, the failures in a `period`.

    `prior` holds only what the user gave, and `models` is None unless the user named them.
    """

    at: float | None
    fraction: float
    confidence: float
    period: float | None
    unit: str
    prior: LifePrior
    models: tuple[str, ...] | None
    conditions: tuple[Condition, ...]
    use: Mapping[str, Any]
    rng: Seed

    @property
    def b(self) -> str:
        """The short name of the life, such as B10."""
        return f"B{100 * self.fraction:.4g}"

    @property
    def level(self) -> str:
        """The confidence as a percentage."""
        return percent(self.confidence)

    @property
    def band(self) -> float:
        """The two-sided level whose ends are the one-sided bounds."""
        return 2 * self.confidence - 1

    @property
    def mission(self) -> str:
        """The name of the reliability, or an empty string."""
        return f"reliability at {number(self.at, self.unit)}" if self.at else ""

    @property
    def legend(self) -> str:
        """What the columns of a table mean."""
        lives = f"The {self.b} life is in {self.unit or 'the units of the file'}."
        mission = f"R is the {self.mission}. " if self.at else ""
        return f'{mission}{lives} "At least" is the one-sided {self.level} bound.'

    @property
    def rounding(self) -> dict[str, str]:
        """The columns of `row` that are bounds."""
        return dict.fromkeys(["R, at least", f"{self.b}, at least"], "down")

    def row(self, reliability: Any, life: Any) -> dict[str, float | None]:
        """Two pairs of an estimate and a bound, under the headings that `legend` explains."""
        mission = {"R": reliability[0], "R, at least": reliability[1]} if self.at else {}
        return mission | {self.b: life[0], f"{self.b}, at least": life[1]}


def condition_text(values: Mapping[str, Any]) -> str:
    """A setting of the conditions as a sentence names it."""
    return listed(
        f"{name} = {v if isinstance(v, str) else f'{v:.7g}'}" for name, v in values.items()
    )


def models_of(models: str | Sequence[str] | None) -> tuple[str, ...] | None:
    """The models of ``--models``, in the usual order."""
    if models is None:
        return None
    words = (name.lower().replace("-", "") for name in listed_models(models))
    chosen = {checks.choice(word, "--models", CHOICES) for word in words}
    return tuple(model for model in CHOICES if model in chosen)


def prior_of(
    models: Sequence[str] | None, guess: Any, shape: Any, shape_prior: Any, shape_range: Any
) -> LifePrior:
    """The prior of the options."""
    shapes = {"--shape": shape, "--shape-prior": shape_prior, "--shape-range": shape_range}
    given = [flag for flag, value in shapes.items() if value is not None]
    if shape is not None and len(given) > 1:
        raise InputError(f"--shape fixes the shape, so leave out {given[1]}.")
    for flag in given if models == ("exponential",) else ():
        no_effect(flag, "the exponential model's shape is 1")

    def ends(flag: str) -> tuple[float, float] | None:
        return checks.bounds(shapes[flag], flag, above_zero=True) if flag in given else None

    return LifePrior(
        guess=None if guess is None else checks.positive(guess, "--guess"),
        shape=None if shape is None else checks.positive(shape, "--shape"),
        shape_prior=ends("--shape-prior"),
        shape_range=ends("--shape-range"),
    )


def conditions_of(
    records: LifeRecords, use: Any, slope_prior: Any, temperature_unit: str | None
) -> tuple[tuple[Condition, ...], dict[str, Any]]:
    """The conditions of ``--x``, and the value of each in service."""
    table, values = records.conditions, np.atleast_1d(np.array(use, dtype=object)).tolist()
    ends = checks.vector(np.ravel(slope_prior), "--slope-prior")
    if table.columns.empty and (values or ends.size):
        raise InputError(
            f"{'--use' if values else '--slope-prior'} needs a condition. Name its column with --x."
        )
    if len(values) != len(table.columns):
        raise InputError(
            "Give the condition in service with --use, once for each --x and in the same order: "
            f"{listed(map(quoted, table.columns))}. It was given {len(values)} time(s)."
        )
    numeric = [name for name in table if table[name].dtype.kind == "f"]
    if ends.size % 2 or ends.size > 2 * len(numeric):
        raise InputError(
            "--slope-prior takes two numbers for each --x of numbers, and there are "
            f"{len(numeric)}."
        )
    pairs = (checks.bounds(pair.tolist(), "--slope-prior") for pair in ends.reshape(-1, 2))
    priors = dict(zip(numeric, pairs, strict=False))
    if temperature_unit is not None and "arrhenius" not in records.relations.values():
        no_effect("--temperature-unit", "no condition is given as --x COL:arrhenius")
    conditions, service = [], {}
    for name, value in zip(table, values, strict=True):
        relation = records.relations[name] or ("linear" if name in numeric else "factor")
        unit = _degrees(name, temperature_unit) if relation == "arrhenius" else "C"
        conditions.append(Condition(name, relation, unit, priors.get(name)))
        service[name] = (
            _number(name, value) if name in numeric else _level(name, value, table[name])
        )
    return tuple(conditions), service


def _degrees(name: str, given: str | None) -> str:
    stated = names.temperature_unit(name)
    if given is not None:
        given = checks.choice(str(given).strip("° ").upper(), "--temperature-unit", ("C", "F", "K"))
    if stated and given and stated != given:
        raise InputError(
            f"Column {quoted(name)} is in {stated}, but --temperature-unit is {given}."
        )
    if not (unit := stated or given):
        raise InputError(
            f"Column {quoted(name)} does not say whether it is in °C, °F or K, and the Arrhenius "
            "law needs to know. Say which with --temperature-unit C, F or K."
        )
    return unit


def _number(name: str, value: Any) -> float:
    if not isinstance(value, str):
        return checks.finite(value, "--use")
    found = parse_number(tidy(value))
    if not found or found.point is None or found.bound or "," in value:
        raise InputError(
            f"--use {quoted(value)}: column {quoted(name)} needs a plain number in its own unit, "
            "such as 55 or 0.5."
        )
    return checks.finite(found.point, "--use")


def _level(name: str, value: Any, column: Any) -> str:
    text = tidy(value) if isinstance(value, str) else f"{value:.15g}"
    levels = list(dict.fromkeys(column))
    found = [one for one in levels if one == text] or [
        one for one in levels if one.casefold() == text.casefold()
    ]
    if not found:
        raise InputError(
            f"--use {quoted(text)}: column {quoted(name)} has only "
            f"{listed(map(quoted, levels[:12]))}"
            f"{', and more' * (len(levels) > 12)}."
        )
    return found[0]
