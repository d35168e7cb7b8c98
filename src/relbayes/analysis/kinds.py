"""A kind of analysis: its options, its reader, and the call that answers it."""

import functools
import importlib
import inspect
from collections.abc import Callable, Collection, Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, ParamSpec

import numpy as np

from relbayes.analysis.messages import collected_warnings, worded
from relbayes.analysis.study import Analysis, Study, unused_sentence
from relbayes.core import checks
from relbayes.data.reader.cells import no_effect
from relbayes.data.reader.source import load
from relbayes.data.reader.table import Layout
from relbayes.errors import InputError, Message, RelbayesError
from relbayes.options import Option, options_of

P = ParamSpec("P")


class Kind(NamedTuple):
    """The data that a kind takes, its analysis, its reader, and the echo of what that read."""

    data: str
    analyze: Callable[..., Analysis]
    read: Callable[..., Any]
    echo: Callable[[Any], str]
    questions: Mapping[str, Option]
    reading: Mapping[str, Option]


class _Kinds(Mapping[str, Kind]):
    """The kinds by name. Each is declared by the module of its name, on first use."""

    def __init__(self, *names: str) -> None:
        self.names = names
        self.declared: dict[str, Kind] = {}

    def __getitem__(self, name: str) -> Kind:
        if name in self.names:
            importlib.import_module(f"relbayes.analysis.{name.replace('-', '_')}")
        return self.declared[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)


KINDS = _Kinds("life", "sn", "regression", "safe-life", "trials", "counts", "renewal", "repairs")


def analysis(
    data: str,
    *readers: Callable[..., Any],
    echo: Callable[[Any], str],
    without: Collection[str] = (),
) -> Callable[[Callable[P, Study]], Callable[P, Analysis]]:
    """Turn ``analyze_KIND``, which makes a `Study`, into a call that returns its `Analysis`.

    It takes the options of its `readers` too, less those named in `without`. The first reader
    is the one that it calls, and the others are those to which that one passes keywords.
    """

    def declare(function: Callable[P, Study]) -> Callable[P, Analysis]:
        reading = {k: o for r in readers for k, o in options_of(r).items() if k not in without}
        questions = {k: o for k, o in options_of(function).items() if k not in reading}
        declared = questions | reading

        @functools.wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> Analysis:
            if unknown := [
                k for k in kwargs if k not in (*declared, *Layout.__annotations__, "source")
            ]:
                raise TypeError(f"{function.__name__}() got an unexpected keyword {unknown[0]!r}.")
            try:
                return _answer(function, args, kwargs, declared)
            except RelbayesError as error:
                error.args = (Message(str(error)).for_command(),)
                if isinstance(error, InputError) and "--" in str(error):
                    error.add_note("In Python an option such as --runout-at is runout_at=.")
                raise

        run.__doc__ = f"{inspect.getdoc(function)}\n\n{_keywords(questions, reading)}"
        signature = inspect.signature(function).replace(return_annotation=Analysis)
        run.__signature__ = signature  # type: ignore[attr-defined]
        name = function.__name__.removeprefix("analyze_").replace("_", "-")
        KINDS.declared[name] = Kind(data, run, readers[0], echo, questions, reading)
        return run

    return declare


def _keywords(questions: Mapping[str, Option], reading: Mapping[str, Option]) -> str:
    """The help of each option, for the docstring."""

    def line(keyword: str, option: Option) -> str:
        value = ", ".join(option.metavar.split()) or "True"
        return f"  {keyword}={f'({value})' if option.size > 1 else value}: {option.help}"

    groups = {"Keywords:": questions, "Keywords for `reading` the table:": reading}
    return "\n\n".join(
        "\n".join([title, *map(line, options, options.values())])
        for title, options in groups.items()
    )


def _answer(
    function: Callable[..., Study], args: Any, kwargs: dict[str, Any], declared: dict[str, Option]
) -> Analysis:
    kwargs["rng"] = seed = _seed(kwargs.get("rng", 0))
    for keyword, value in kwargs.items():
        if keyword in declared and declared[keyword].metavar == "FILE" and value is not None:
            kwargs[keyword] = load(value)  # Kept, since the report must repeat it.
    with collected_warnings() as messages:
        study = function(*args, **kwargs)
        answer = tuple(
            filter(None, map(str.strip, [*study.answer(), unused_sentence(study.reading)]))
        )
        assumptions, headline = tuple(study.assumptions()), study.headline()
        values = functools.cache(study.values)
        if not study.defers_values:
            values()
        if seed and not study.random:
            no_effect("--seed", "no figure here depends on random numbers")
    given = {name: _plain(value) for name, value in kwargs.items() if name not in ("rng", "source")}
    options = {name: value for name, value in given.items() if value is not None and value != ()}
    return Analysis(
        study.kind,
        answer,
        assumptions,
        worded(messages),
        study.reading,
        MappingProxyType(study.results()),
        MappingProxyType(options),
        seed,
        study,
        values,
        headline,
        declared,
    )


def _seed(rng: Any) -> int:
    """A seed that can be written down, whatever kind of `rng` was given."""
    if isinstance(rng, int | np.integer):
        checks.count(rng, "The seed")
        return int(rng)
    return int(np.random.default_rng(rng).integers(2**31))


def _plain(value: Any) -> Any:
    """An option in built-in types, so that it can be written into a notebook."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return tuple(map(_plain, value)) if isinstance(value, list | tuple | range) else value
