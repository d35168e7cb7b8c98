"""The errors and warnings relbayes raises. Each message says what the user can do."""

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


class RelbayesError(Exception):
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


class RelbayesWarning(UserWarning):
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
