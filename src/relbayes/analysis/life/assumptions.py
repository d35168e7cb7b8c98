"""What an answer about lives takes for granted."""

from collections.abc import Iterator

from relbayes.analysis.life.conditions import ConditionFindings
from relbayes.analysis.life.findings import Findings
from relbayes.analysis.life.parts import Groups, Modes, Parts
from relbayes.analysis.lifetimes import title_of
from relbayes.analysis.wording import (
    number,
)
from relbayes.data.reader.cells import quoted
from relbayes.inference.evidence import PLAUSIBLE

_RELATIONS = {
    "linear": "The logarithm of the life is linear in {}",
    "log": "The life is a power of {}",
    "arrhenius": "The life follows the Arrhenius law in {}",
    "factor": "Each level of {} multiplies the life by its own factor",
}


def assumptions(found: Findings, parts: Parts | None = None) -> Iterator[str]:
    """What the answer takes for granted."""
    question, answer = found.question, found.answer
    alike = "Apart from their conditions, the" if question.conditions else "The"
    alike = "Within a group, the" if isinstance(parts, Groups) else alike
    yield f"{alike} units are alike, fail independently, and were run as future units will be."
    yield "Why a survivor was stopped has nothing to do with how near it was to failing."
    if found.data.late:
        yield "A unit that entered late (--entry) would not be in the file had it failed before."
    if isinstance(parts, Modes):
        yield (
            "The failure modes act independently, so that removing one leaves the others as they "
            "are. These data cannot check that. Each mode enters the whole by its cautious model."
        )
    if not found.fits_data and not parts:
        yield (
            f"No distribution of life is assumed. Bounds are one-sided, at {question.level} "
            "(--confidence)."
        )
        return
    for condition in question.conditions:
        belief = condition.slope_prior and " and ".join(map(number, condition.slope_prior))
        yield (
            f"{_RELATIONS[condition.relation].format(quoted(condition.name))}, and its scatter is "
            "the same at every level."
            + f" With 90% probability the slope lies between {belief} (--slope-prior)."
            * bool(belief)
        )
    if isinstance(found, ConditionFindings) and found.guarded:
        yield "With so few failures, no bound is put above the classical likelihood-ratio bound."
    titles = " or ".join(map(title_of, answer.posteriors or [found.model]))
    yield (
        f"The lives follow one {titles} distribution (--models). A mode of failure that the tests "
        "did not reach is not allowed for."
    )
    if len(answer.posteriors) > 1:
        yield (
            f"A model counts unless the data make another {PLAUSIBLE} times as probable. The "
            "answer is that of the one whose bound is lowest."
        )
    if question.models == ("exponential",):
        yield "The failure rate is constant: the units neither wear out nor fail young."
    else:
        yield (
            f"The prior (--shape, --shape-prior, --shape-range) is: {answer.prior}. Within a "
            "range, the shape is uniform in its logarithm. Other models get the same scatter."
        )
    if guess := question.prior.guess:
        yield (
            f"The guessed life of {number(guess, question.unit)} (--guess) counts as one more "
            "failure."
        )
    else:
        yield "Nothing is known beforehand about how long the units last (no --guess)."
    yield (
        f"Bounds are one-sided, at {question.level} (--confidence), given these models and this "
        "prior."
    )
