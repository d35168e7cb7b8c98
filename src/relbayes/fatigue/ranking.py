"""Several models fitted by maximum likelihood, and ranked by information criteria."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from relbayes.core import Result
from relbayes.errors import ConvergenceWarning, InputError, Message, RelbayesError
from relbayes.fatigue.maximum_likelihood import SNFit, fit_sn
from relbayes.fatigue.model import PAPER_MODELS, SNModel
from relbayes.fatigue.specimens import SNData, check_data
from relbayes.inference.evidence import PLAUSIBLE
from relbayes.inference.parallel import parallel_map

T = TypeVar("T")

DEFAULT_MODELS = ("line", "knee", "Ia", "IIa", "IIb")
"""The models of ``relbayes analyze sn``."""

_WITH_RANDOM_LIMIT = {"Ia": "IIa", "Ib": "IIc"}
"""A fixed limit is a special case of a random one, whose evidence a wide prior lowers whatever
the data. That alone must not leave the answer to the bolder model."""


@dataclass(frozen=True, repr=False, eq=False)
class SNFitComparison(Result):
    """Maximum-likelihood fits of several models to the same tests."""

    fits: Mapping[str, SNFit]
    failed: Mapping[str, str]
    """Why each model that has no fit has none."""

    @property
    def best(self) -> SNFit:
        """The fit with the lowest AICc, or AIC where those tie."""
        return min(self.fits.values(), key=lambda fit: (fit.aicc, fit.aic))

    @property
    def plausible(self) -> tuple[str, ...]:
        """The models that no other beats 20-fold by AIC. IIa counts with Ia, and IIc with Ib."""
        return plausible_models({name: -fit.aic / 2 for name, fit in self.fits.items()})

    def summary(self) -> pd.DataFrame:
        """The log-likelihood and three criteria of each model."""
        rows = {
            name: (len(fit.parameters), fit.loglik, fit.aic, fit.bic, fit.aicc)
            for name, fit in self.fits.items()
        }
        columns = ["parameters", "log-likelihood", "AIC", "BIC", "AICc"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("model")

    def _caption(self) -> str:
        return "Maximum-likelihood fits. A lower criterion is better"

    def _notes(self) -> Sequence[str]:
        edges = ", ".join(name for name, fit in self.fits.items() if fit.on_boundary)
        return [f"Maximum on a boundary: {edges}."] * bool(edges) + failure_notes(self.failed)


def compare_sn_fits(
    data: SNData, models: Iterable[str | SNModel] = PAPER_MODELS, *, workers: int | None = None
) -> SNFitComparison:
    """Fit each of the `models`, by name or as an `SNModel`, to the `data`.

    One that fails is reported with a warning, and does not stop the rest. `workers` is the number
    of processes, by default all cores for long work.
    """
    check_data(data)
    named = by_name(models)
    outcomes = parallel_map(
        lambda name, _: attempt(lambda: fit_sn(data, named[name])),
        named,
        description="Fitting models",
        workers=workers,
    )
    return SNFitComparison(*separate(dict(zip(named, outcomes, strict=True))))


def plausible_models(log_support: Mapping[str, float]) -> tuple[str, ...]:
    """The models that count, in the order given."""
    least = max(log_support.values()) - math.log(PLAUSIBLE)
    found = {name for name, support in log_support.items() if support > least}
    found |= {wider for fixed, wider in _WITH_RANDOM_LIMIT.items() if fixed in found}
    return tuple(name for name in log_support if name in found)


def by_name(models: Iterable[str | SNModel]) -> dict[str, SNModel]:
    """One or more models, each once under its name."""
    listed = [models] if isinstance(models, str | SNModel) else list(models)
    if not listed:
        raise InputError("Name at least one model, such as 'Ia'.")
    distinct = list(dict.fromkeys(map(SNModel.named, listed)))
    if len({model.name for model in distinct}) < len(distinct):
        raise InputError("Two models differ only in their slope. Fit those one at a time.")
    return {model.name: model for model in distinct}


def attempt(work: Callable[[], T]) -> T | RelbayesError:
    """The answer, or the error that says why there is none."""
    try:
        return work()
    except RelbayesError as error:
        return error


def separate(outcomes: Mapping[str, T | RelbayesError]) -> tuple[dict[str, T], dict[str, str]]:
    """The answers, and the reasons for the failures. If all failed, raise the first error."""
    answers = {name: one for name, one in outcomes.items() if not isinstance(one, RelbayesError)}
    errors = {name: one for name, one in outcomes.items() if isinstance(one, RelbayesError)}
    if not answers:
        raise next(iter(errors.values()))
    failed = {name: str(error) for name, error in errors.items()}
    for note in failure_notes(failed):
        warnings.warn(note, ConvergenceWarning, stacklevel=3)
    return answers, failed


def failure_notes(failed: Mapping[str, str]) -> list[str]:
    """A sentence for each model left out of a comparison."""
    return [Message(reason).about(f"Model {name} is left out. ") for name, reason in failed.items()]
