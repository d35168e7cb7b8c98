"""The command line that repeats a Python call."""

import shlex
from collections.abc import Mapping
from typing import Any

from relbayes.data import DataFile
from relbayes.data.reader.cells import printable

_FLAGS = {"time_from": "--from", "time_to": "--to", "skip_rows": "--skip-row"}
_SEVERAL_AFTER_ONE_FLAG = {"shape_range", "scatter_prior", "beta_prior"}


def flag(keyword: str) -> str:
    """The option of the command line that a Python keyword stands for."""
    return _FLAGS.get(keyword, "--" + keyword.replace("_", "-"))


def command_line(kind: str, file: str, options: Mapping[str, Any], seed: int) -> str:
    """The options, given by their Python keywords, as a POSIX shell takes them."""
    words = ["relbayes", "analyze", kind, f"./{file}" if file.startswith("-") else file]
    for keyword, value in options.items():
        name = flag(keyword)
        values = [_word(item) for item in (value if isinstance(value, tuple) else [value])]
        if isinstance(value, bool) and keyword not in ("failed", "survived"):
            words += [name] * value
        elif keyword in _SEVERAL_AFTER_ONE_FLAG:
            words += [name, *values]
        elif keyword == "models":
            words += [name, ",".join(values)]
        else:
            words += [word for item in values for word in (name, item)]
    return printable(shlex.join([*words, "--seed", str(seed)]))


def _word(value: Any) -> str:
    if value == "\t":
        return "tab"
    if isinstance(value, DataFile):
        return value.name
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
