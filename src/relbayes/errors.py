"""The errors and warnings relbayes raises. Each message says what the user can do."""

from typing import NamedTuple, Self

__all__ = [
    "ApproximationWarning",
    "BoundaryWarning",
    "ConvergenceError",
    "ConvergenceWarning",
    "DataWarning",
    "ImproperPosteriorError",
    "InputError",
    "NoMaximumError",
    "NotIdentifiedError",
    "NotIdentifiedWarning",
    "PriorSensitivityWarning",
    "RelbayesError",
    "RelbayesWarning",
    "ReportError",
    "ReportWarning",
]


class Remedy(NamedTuple):
    """A sentence of `advice` with ``{}`` for what to give, as Python and as the command write it.

    A remedy that only one of the two offers has an empty string for the other.
    """

    advice: str
    python: str
    command: str = ""


class Message(str):
    """Text for a Python user that keeps its parts, so that an analysis can word it for its own.

    >>> message = Message("No unit failed.", Remedy("Give {}.", "a guess", "--guess"))
    >>> print(message, message.for_command())
    No unit failed. Give a guess. No unit failed. Give --guess.
    """

    cause: str
    remedies: tuple[Remedy, ...]

    def __new__(cls, cause: str, *remedies: Remedy) -> Self:
        if isinstance(cause, Message):
            remedies = (*cause.remedies, *remedies)
            cause = cause.cause
        advice = [
            remedy.advice.replace("{}", remedy.python) for remedy in remedies if remedy.python
        ]
        message = super().__new__(cls, " ".join([cause, *advice]))
        message.cause, message.remedies = cause, remedies
        return message

    def __str__(self) -> str:
        return self  # So that str(error) keeps the parts.

    def about(self, subject: str) -> "Message":
        """The same with some words in front."""
        return Message(subject + self.cause, *self.remedies)

    def for_command(self) -> "Message":
        """The cause, and the remedies that ``relbayes analyze`` offers, in its words."""
        offered = (r._replace(python=r.command) for r in self.remedies if r.command)
        return Message(self.cause, *offered)


class _Explained:
    @property
    def cause(self) -> str:
        """What is wrong, without the advice that names an argument."""
        return Message(str(self)).cause

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """That advice."""
        return Message(str(self)).remedies


class RelbayesError(_Explained, Exception):
    """Base of every error whose message is written for the user."""


class InputError(RelbayesError, ValueError):
    """The input cannot give an answer. The command line exits with status 2."""


class ImproperPosteriorError(InputError):
    """Prior times likelihood has no finite integral."""


class NoMaximumError(InputError):
    """The likelihood has no maximum at finite parameter values."""


class NotIdentifiedError(InputError):
    """The design of the tests cannot tell some parameters apart."""


class ConvergenceError(RelbayesError):
    """A numerical method did not reach an answer that it could verify."""


class ReportError(RelbayesError):
    """A notebook could not be executed or exported."""


class RelbayesWarning(_Explained, UserWarning):
    """Base of every warning whose message is written for the user."""


class ApproximationWarning(RelbayesWarning):
    """The result is an approximation whose error may matter."""


class BoundaryWarning(RelbayesWarning):
    """An estimate sits on the edge of its parameter's range."""


class ConvergenceWarning(RelbayesWarning):
    """A sampler or an optimiser failed one of its checks."""


class DataWarning(RelbayesWarning):
    """Part of the data was dropped or looks unusual."""


class NotIdentifiedWarning(RelbayesWarning):
    """The data say little or nothing about a parameter."""


class PriorSensitivityWarning(RelbayesWarning):
    """The prior or one of its bounds, not the data, drives the answer."""


class ReportWarning(RelbayesWarning):
    """Something in a notebook could not be shown as written."""
