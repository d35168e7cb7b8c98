"""Fatigue tests with run-outs: the options of ``analyze sn``, and the study that they call for."""

import dataclasses
import os
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from relbayes.analysis.kinds import analysis
from relbayes.analysis.sn_curve import SNStudy
from relbayes.analysis.sn_fits import Method
from relbayes.analysis.sn_groups import GroupedStudy
from relbayes.analysis.sn_priors import report_unused
from relbayes.analysis.sn_question import SNQuestion, specimen_counts
from relbayes.analysis.sn_strength import StrengthStudy
from relbayes.analysis.study import Confidence, Rng, Study, check_confidence, listed_models
from relbayes.core import checks
from relbayes.data import DataFile, read_sn
from relbayes.data.reader.cells import no_effect
from relbayes.data.reader.source import Source
from relbayes.errors import InputError
from relbayes.fatigue import DEFAULT_MODELS, SNModel, read_priors
from relbayes.options import Option

DRAWS = 6000
_CONFIDENCE = 0.95


@analysis("fatigue tests with run-outs", read_sn, echo=specimen_counts)
def analyze_sn(
    source: Source,
    *,
    models: Annotated[
        str | Sequence[str],
        Option("LIST", "Models", "From line, knee, Ia, Ib, IIa, IIb, IIc, IId.", str),
    ] = DEFAULT_MODELS,
    slope: Annotated[
        float | None,
        Option("K", "Fixed slope", "Fix the line's exponent k, above 0, such as 3 for welds."),
    ] = None,
    method: Annotated[
        str, Option("NAME", "Method", "ml or bayes.", str, choices=("ml", "bayes"))
    ] = "bayes",
    prior: Annotated[
        str | os.PathLike[str] | DataFile | None,
        Option(
            "FILE", "File of priors", "A TOML file with a table for each parameter's prior.", str
        ),
    ] = None,
    cycles: Annotated[
        float | None,
        Option(
            "N",
            "Life wanted",
            "The life at which to give the strength, above 0, in its column's unit. Default: the "
            "longest tested.",
        ),
    ] = None,
    at: Annotated[
        float | None,
        Option(
            "S",
            "Stress in service",
            "A stress above 0, in the terms of its column, at which to give the life.",
        ),
    ] = None,
    at_ratio: Annotated[
        float | None,
        Option(
            "R", "Its cycle ratio", "The cycle ratio to answer for, below 1. Default: the lowest."
        ),
    ] = None,
    fraction: Annotated[
        float, Option("P", "Share that may fail", "The share that may fail, between 0 and 1.")
    ] = 0.05,
    confidence: Confidence = _CONFIDENCE,
    draws: Annotated[
        int, Option("N", "Draws", "Posterior draws for each model, 100 or more.", int)
    ] = DRAWS,
    rng: Rng = 0,
    **reading: Any,
) -> Study:
    """The stress that all but `fraction` of specimens bear for `cycles`, and their life `at` one.

    The answer is the lowest among the `models` that the data support. `method` is ``"bayes"``
    for bounds, or ``"ml"`` for quick estimates. `prior` is a TOML file with a table for each
    parameter, and `draws` the size of each posterior sample. `slope` fixes the exponent k of the
    straight models, and makes the line alone the default. Tests without lives, such as a
    staircase, give the fatigue strength. Further keywords are those of `relbayes.data.read_sn`.

    `source` is a path, a `DataFile` or a DataFrame.

    >>> from relbayes.resources import EXAMPLES
    >>> quick = analyze_sn(EXAMPLES / "sn.csv", models="Ia", method="ml")
    >>> list(quick.to_dict()["models"]["Ia"]["mle"])
    ['A1', 'A2', 'A3', 'tau', 'loglik']
    """
    chosen = _models(models, slope)
    bayes = checks.choice(method, "--method", ("ml", "bayes")) == "bayes"
    if prior is not None and not bayes:
        raise InputError("--method ml uses no prior. Leave out --prior, or use --method bayes.")
    count = checks.count(draws, "--draws", minimum=100)
    priors = {} if prior is None else read_priors(prior)
    records = read_sn(source, **reading)
    question = SNQuestion(
        records,
        None if cycles is None else checks.positive(cycles, "--cycles"),
        None if at is None else checks.positive(at, "--at"),
        None if at_ratio is None else checks.finite(at_ratio, "--at-ratio"),
        checks.probability(fraction, "--fraction"),
        check_confidence(confidence),
    )
    if records.life is None:
        given = {"--models": models != DEFAULT_MODELS, "--slope": slope, "--method": not bayes}
        given |= {"--cycles": cycles, "--at-ratio": at_ratio is not None}
        for flag in filter(given.get, given):
            no_effect(flag, "tests without lives give a fatigue strength, and no curve")
        report_unused(priors, {"mu_f", "sigma_f"})
    elif bayes:
        with_q = records.ratio is not None and bool(np.ptp(records.ratio) > 1e-9)
        report_unused(
            priors, {n for m in chosen.values() for n in m.parameter_names(with_q=with_q)}
        )
    else:
        if draws != DRAWS:
            no_effect("--draws", "--method ml draws no posterior")
        if confidence != _CONFIDENCE:
            no_effect(
                "--confidence", "--method ml gives estimates. It sets only the classical bounds"
            )
        if rng:
            no_effect("--seed", "--method ml gives estimates. It sets only a report's bootstrap")
    how = Method(chosen, priors if bayes else None, slope, count, rng)
    if records.groups is not None:
        return GroupedStudy(question, how)
    return StrengthStudy(question, how) if records.life is None else SNStudy(question, how)


def _models(models: str | Sequence[str], slope: float | None) -> dict[str, SNModel]:
    named = {model.name: model for model in map(SNModel.named, listed_models(models))}
    if slope is None:
        return named
    if checks.finite(slope, "--slope") <= 0:
        raise InputError(f"--slope is the exponent k, which is above zero: not {slope:g}.")
    if models == DEFAULT_MODELS:
        named = {"line": named["line"]}
    if not any(model.straight for model in named.values()):
        raise InputError("--slope is for a straight model. Add line or knee to --models.")
    return {n: dataclasses.replace(m, slope=slope) if m.straight else m for n, m in named.items()}
