"""Warnings and errors: collecting them, and putting them in the words of the command line."""

import contextlib
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from relbayes.errors import Message, RelbayesError, RelbayesWarning


def for_command(message: Any) -> str:
    """An error, a warning or its text, with our options in place of Python's keywords."""
    return Message(str(message)).for_command()


def without_advice(reason: str) -> str:
    """Why there is no maximum likelihood fit, for one who already has the Bayesian answer."""
    return Message(reason).cause


def worded(messages: Iterable[str]) -> tuple[str, ...]:
    """The warnings of an analysis as it gives them: each once, in the words of the command."""
    return tuple(_merged(list(dict.fromkeys(map(for_command, messages)))))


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
