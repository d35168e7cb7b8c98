"""Warnings and errors: collecting them, and putting them in the words of the command line."""

import contextlib
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from relbayes.errors import RelbayesError, RelbayesWarning

REWORDINGS = {
    r"or give slope_sd, the prior": "or give --slope-sd, the prior",
    r"For example, slope_sd=\[?([-+.\de, ]*\d)\]? expects": lambda found: (
        f"For example, --slope-sd {found[1].replace(', ', ' --slope-sd ')} expects"
    ),
    r"Only slope_sd limits": "Only --slope-sd limits",
    r"then need slope_sd too": "then need --slope-sd too",
    r"^slope_sd (needs|must)": r"--slope-sd \1",
    r"^shape_range must": "--shape-range must",
    r"Give prior=\(a, b\), a beta": "Give --beta-prior A B, a beta",
    r"Give guess, a guessed": "Give --guess, a guessed",
    r", or prior=\(shape, rate\), a gamma prior on the rate": "",
    r"Give the prior a guessed life or a range for a life quantile": "Give --guess",
    r"the prior drives the \w+ answer\. Justify that range, or vary it": (
        "the prior drives the answer. Justify that range, or vary it with --shape-range"
    ),
    r"an assumed scatter factor,": "an assumed scatter factor (--scatter-factor),",
    r"similar parts \(ScatterPrior\)": "similar parts (--scatter-prior)",
    r", ([^,.]+), or (?:use )?a proper prior on [^.]*\(\w+Prior\)": r", or \1",
    r"lack\. Give those priors\.": (
        "lack. Give those priors with --prior, or use the kind life at one stress."
    ),
    r"fit with your own priors": "fit with your own priors (--prior)",
    r"Leave out the ratio,": "Leave out --at-ratio,",
    r"as survivors with relbayes\.life": "as survivors with the kind life",
}
"""Phrases of other packages that name Python keywords. A test makes each of them occur."""


def in_options(message: str, keep: Sequence[str] = ()) -> str:
    """A message of another package, naming our options in place of its Python keywords.

    The user's own words in `keep`, such as headers, stay as they are.
    """
    at_risk = [text for text in keep if any(re.search(phrase, text) for phrase in REWORDINGS)]
    if at_risk:
        own = max(at_risk, key=len)
        rest = [text for text in at_risk if text != own]
        return own.join(in_options(piece, rest) for piece in message.split(own))
    for phrase, option in REWORDINGS.items():
        message = re.sub(phrase, option, message)  # type: ignore[call-overload]
    return message


def without_advice(reason: str) -> str:
    """Why there is no maximum likelihood fit, for one who already has the Bayesian answer."""
    return re.split(" A posterior exists| A Bayesian fit", reason)[0]


@contextlib.contextmanager
def naming_options(keep: Sequence[str] = ()) -> Iterator[None]:
    """Apply `in_options` to the errors and warnings of a block."""
    try:
        with collected_warnings() as messages:
            yield
    except RelbayesError as error:
        raise type(error)(in_options(str(error), keep)) from None
    for message in _merged(messages):
        warn(in_options(message, keep))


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
