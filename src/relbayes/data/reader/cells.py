"""What one cell holds: nothing, words, or a number under either decimal mark."""

import functools
import math
import re
import unicodedata
import warnings
from typing import NamedTuple, Self

from relbayes.errors import DataWarning

Cell = str | float
"""Text, or a number that a workbook stored as a number."""

Row = tuple[int, list[Cell]]
"""A row's number as an editor or a spreadsheet shows it, and its cells."""

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "missing", "?", "."}
_MISSING |= {"-", "--", "–", "—"}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\x1a"))
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "≥": ">", "≤": "<"})
_POWER = re.compile(r"(?:\s*[x×*·]\s*|^)10(?:\^|\*\*)([-+]?\d+)")
_PARTS = re.compile(r"([<>]?)=?\s*([-+]?)([\d.,][\d.,' ]*?)(?:[ed]([-+]?\d+))?\s*(\+?)", re.ASCII)
_PLAIN = re.compile(r"-?[0-9]+(\.(?![0-9]{3}$)[0-9]+)?")  # Most cells, and quick to read.
_RAISED = re.compile("[⁻⁰¹²³⁴-⁹]+")
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d\d(\d\d)?"
    rf"|\d\d?[- ]{_MONTH}[- ]\d\d(\d\d)?|{_MONTH} \d\d?,? \d{{4}})"
    r"([ T]\d\d?:[\d:.]+( ?(?i:[ap]m|z|utc|[-+][\d:]+))?)?"
)
_FRACTION = r"\d{1,9}(?:[.,]\d{1,9})?"
_DURATIONS = (
    r"(?:(?P<d>\d{1,9}) ?d(?:ays?)?,? )?"
    r"(?P<h>\d{1,9}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?",
    rf"(?=\d+ ?[a-z]+ ?\d)(?:(?P<d>\d{{1,9}}) ?d(?:ays?)? ?)?"
    rf"(?:(?P<h>\d{{1,9}}) ?h(?:rs?|ours?)? ?)?"
    rf"(?:(?P<m>\d{{1,9}}) ?m(?:ins?|inutes?)? ?)?(?:(?P<s>{_FRACTION}) ?s(?:ecs?|econds?)?)?",
    rf"p(?:(?P<d>\d{{1,9}})d)?t(?=\d)(?:(?P<h>\d{{1,9}})h)?(?:(?P<m>\d{{1,9}})m)?(?:(?P<s>{_FRACTION})s)?",
)
_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}


class Measure(str):
    """A workbook's duration or percentage as text, with its exact `value` in seconds or percent."""

    value: float
    elapsed: bool
    """Whether it is certainly a length of time, and not a time of day."""

    def __new__(cls, text: str, value: float = 0.0, *, elapsed: bool = False) -> Self:
        measure = super().__new__(cls, text)
        measure.value, measure.elapsed = value, elapsed
        return measure


class Uncalculated(str):
    """The text of a formula whose result is not in the workbook."""


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None if invalid."""

    point: float | None
    comma: float | None
    bound: str = ""
    """``>`` for "more than" (also written ``1600+``), ``<`` for "less than"."""


def tidy(text: str) -> str:
    """Text on one line, without surrounding spaces and invisible marks."""
    return " ".join((text if text.isascii() else text.translate(_INVISIBLE)).split())


def spelled(cell: Cell) -> str:
    """A cell as text."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """A cell as a message shows it: short, and without control characters."""
    text = printable(spelled(cell))
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def printable(text: str) -> str:
    """Text with a replacement mark for each character that would steer a terminal."""
    return "".join(char if char.isprintable() else "\ufffd" for char in text)


def letters(position: int) -> str:
    """What a spreadsheet calls a column.

    >>> letters(2), letters(28)
    ('B', 'AB')
    """
    before, last = divmod(position - 1, 26)
    return (letters(before) if before else "") + chr(ord("A") + last)


def warn(message: str) -> None:
    """Tell the user of something in the data that deserves a look."""
    warnings.warn(message, DataWarning, stacklevel=3)


def no_effect(flag: str, reason: str) -> None:
    """Report an option that was given and changes nothing."""
    warn(f"{flag} has no effect: {reason}.")


def is_date(cell: Cell) -> bool:
    """Whether a cell is a date."""
    return isinstance(cell, str) and bool(_DATE.fullmatch(cell))


def is_figure(cell: Cell) -> bool:
    """Whether a cell is a number, a percentage, a duration or a date, and so hardly a name."""
    if not isinstance(cell, str) or parse_number(cell.removesuffix("%").rstrip()):
        return True
    return is_date(cell) or seconds_in(cell.strip("<>+ ")) is not None


def seconds_in(text: str) -> float | None:
    """The length of a duration. Two fields are hours and minutes.

    >>> seconds_in("1:30"), seconds_in("1 day, 0:00:05"), seconds_in("1h 30m"), seconds_in("PT2.5S")
    (5400.0, 86405.0, 5400.0, 2.5)
    """
    if isinstance(text, Measure) and not text.endswith("%"):
        return text.value
    for pattern in _DURATIONS if text[:1].isdigit() or text[:1] == "P" else ():
        if parts := re.fullmatch(pattern, text.lower()):
            fields = parts.groupdict("0").items()
            return sum(_SECONDS[unit] * float(field.replace(",", ".")) for unit, field in fields)
    return None


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty or says that there is no value."""
    return isinstance(cell, str) and cell.lower() in _MISSING


@functools.lru_cache(maxsize=4096)
def parse_number(cell: Cell) -> Number | None:
    """Both readings of a number, or None for anything else.

    >>> parse_number("28,617"), parse_number("1 600+").bound
    (Number(point=28617.0, comma=28.617, bound=''), '>')
    """
    if not isinstance(cell, str):
        return Number(cell, cell)
    if len(cell) > 60:
        return None
    if plain := _PLAIN.fullmatch(cell):
        return Number(float(cell), None if plain[1] else float(cell))
    if not cell.isascii():
        cell = _RAISED.sub(lambda raised: "^" + raised[0], cell)
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    text = cell.lower().removeprefix("'")  # A spreadsheet's mark for "keep as text".
    if text in ("inf", "+inf", "infinity", "∞"):
        return Number(math.inf, math.inf)
    if "^" in text or "**" in text:
        text = _POWER.sub(r"e\1", re.sub(r"^([<>]?\s*)(?=10[\^*])", r"\g<1>1x", text))
    parts = _PARTS.fullmatch(text)
    if not parts:
        return None
    before, sign, digits, exponent, after = parts.groups()
    point, comma = (_value(sign, digits, exponent, *marks) for marks in (".,", ",."))
    if (point is None and comma is None) or (before == "<" and after):
        return None
    return Number(point, comma, before or (">" if after else ""))


def _value(sign: str, digits: str, exponent: str | None, mark: str, other: str) -> float | None:
    whole, _, fraction = digits.partition(mark)
    if (fraction and not fraction.isdigit()) or not (whole or fraction):
        return None
    if whole and not whole.isdigit():
        # Groups of three, or the Indian 1,00,000; never beside an exponent.
        grouped = re.fullmatch(rf"[1-9]\d{{0,2}}([{other}' ])(?:\d{{3}}\1)*\d{{3}}", whole)
        if exponent or not (grouped or re.fullmatch(r"[1-9]\d?(,\d\d)+,\d{3}", whole)):
            return None
        whole = re.sub(r"\D", "", whole)
    return float(f"{sign}{whole or 0}.{fraction or 0}e{exponent or 0}")
