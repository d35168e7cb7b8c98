"""Where a table comes from, and how large it may be."""

import hashlib
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from relbayes.errors import InputError
from relbayes.resources import EXAMPLES

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 20_000_000

FRAME_NAME, PASTED_NAME = "DataFrame.csv", "pasted.txt"


@dataclass(frozen=True)
class DataFile:
    """A file held in memory, such as an upload or pasted text.

    `name` is what messages call it, `content` its bytes, and `path` its place on a disk, if any.
    """

    name: str
    content: bytes = field(repr=False)
    path: Path | None = None
    """Where it was read from, if from a disk."""

    @property
    def sha256(self) -> str:
        """The checksum of the content."""
        return hashlib.sha256(self.content).hexdigest()


Source: TypeAlias = str | os.PathLike[str] | DataFile | pd.DataFrame


def load(source: Source) -> DataFile:
    """The bytes of a path, or of a DataFrame written as comma-separated text."""
    if isinstance(source, pd.DataFrame):
        source = _from_frame(source)
    elif isinstance(source, str | os.PathLike):
        source = _from_path(Path(source))
    elif not isinstance(source, DataFile):
        raise InputError(
            f"The data must be a path, a DataFrame or a DataFile, not {type(source).__name__}."
        )
    if len(source.content) > MAX_BYTES:
        raise InputError(f"{source.name} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    return source


def check_size(rows: int, columns: int) -> None:
    """Refuse a table beyond the limits. A few rows are allowed for a title and a header."""
    if rows > MAX_ROWS + 100:
        raise InputError(
            f"The table has more than the limit of {MAX_ROWS:,} rows. "
            "Put equal rows together, with a count column."
        )
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has more than the limit of {MAX_COLUMNS:,} columns. "
            "Each unit or test belongs on a row of its own."
        )
    if rows * columns > MAX_CELLS:
        raise InputError(f"The table has more than the limit of {MAX_CELLS:,} cells.")


def _from_path(path: Path) -> DataFile:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.")
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        example = path.parent.name == EXAMPLES.name and (EXAMPLES / path.name).is_file()
        hint = (
            " The command relbayes lab copies the examples to relbayes-course/examples." * example
        )
        raise InputError(f"There is no file called {path}.{hint}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    return DataFile(os.fsencode(path.name).decode(errors="replace"), content, path.absolute())


def _from_frame(frame: pd.DataFrame) -> DataFile:
    check_size(*frame.shape)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    numbered = pd.api.types.is_integer_dtype(frame.columns)
    header = [f"column {i + 1}" if numbered else str(name) for i, name in enumerate(frame.columns)]
    text = frame.to_csv(index=False, header=header, float_format=_spell, lineterminator="\n")
    return DataFile(FRAME_NAME, text.encode(errors="replace"))


def _spell(number: float) -> str:
    """Every digit, and never three decimals, which could pass for a group of thousands."""
    text = repr(float(number))
    return text + "0" if text[-4:-3] == "." else text
