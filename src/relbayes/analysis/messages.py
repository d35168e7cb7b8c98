"""Warnings and errors: collecting them, and putting them in the words of the command line."""

import contextlib
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from relbayes.errors import RelbayesError, RelbayesWarning

_OPTIONS = {
    r"slope_sd=\[?([-+.\de, ]*\d)\]?": lambda values: " ".join(
        f"--slope-sd {value}" for value in values[1].split(", ")
    ),
    r"slope_sd": "--slope-sd",
    r"prior=\(a, b\)": "--beta-prior A B",
    r"Give guess": "Give --guess",
    r", or prior=\(shape, rate\), a gamma prior on the rate": "",
    r"Give the prior a guessed life or a range for a life quantile": "Give --guess",
    r"the prior drives the \w+ answer\. Justify that range, or vary it": (
        "the prior drives the answer. Justify that range, or vary it with --shape-range"
    ),
    r"^shape_range": "--shape-range",
    r"assumed scatter factor,": "assumed scatter factor (--scatter-factor),",
    r"similar parts \(ScatterPrior\)": "similar parts (--scatter-prior)",
    r", ([^,.]+), or (?:use )?a proper prior on [^.]*\(\w+Prior\)": r", or \1",
    r"Give those priors\.": "Give those priors with --prior, or use the kind life at one stress.",
    r"with your own priors": "with your own priors (--prior)",
    r"Leave out the ratio": "Leave out --at-ratio",
    r"relbayes\.life": "the kind life",
}


def in_options(message: str) -> str:
    """A message of another package, naming our options in place of its Python keywords."""
    for pattern, option in _OPTIONS.items():
        message = re.sub(pattern, option, message)  # type: ignore[call-overload]
    return message


@contextlib.contextmanager
def naming_options() -> Iterator[None]:
    """Apply `in_options` to the errors and warnings of a block."""
    try:
        with collected_warnings() as messages:
            yield
    except RelbayesError as error:
        raise type(error)(in_options(str(error))) from None
    for message in _merged(messages):
        warn(in_options(message))


def _merged(messages: list[str]) -> Iterator[str]:
    """One message for all the models of which the same is said, but for a figure in brackets."""
    groups: dict[Any, list[Any]] = {}
    for message in messages:
        parts = re.fullmatch(r"Model (\S+): ([^()]*)\(([^()]*)\)([^()]*)", message)
        groups.setdefault(parts.group(2, 4) if parts else message, []).append(parts)
    for key, group in groups.items():
        if isinstance(key, str):
            yield key
        else:
            models, figures = ("; ".join(parts[i] for parts in group) for i in (1, 3))
            named = f"Model{'s' * (len(group) > 1)} {models.replace(';', ',')}"
            yield f"{named}: {key[0]}({figures}){key[1]}"


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """A list that, after the block, holds each distinct relbayes warning raised in it."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RelbayesWarning)
        yield messages
    ours = [issubclass(warning.category, RelbayesWarning) for warning in caught]
    messages += dict.fromkeys(str(w.message) for w, own in zip(caught, ours, strict=True) if own)
    for warning, own in zip(caught, ours, strict=True):
        if not own:
            warnings.warn(warning.message, stacklevel=3)


def warn(message: str) -> None:
    """Add a warning to the analysis that is being made."""
    warnings.warn(message, RelbayesWarning, stacklevel=2)


def attempt(compute: Callable[..., Any], *args: Any, **options: Any) -> tuple[Any, str]:
    """A result and no reason, or no result and the reason: one failure must not stop the rest."""
    try:
        return compute(*args, **options), ""
    except RelbayesError as error:
        return None, str(error)
