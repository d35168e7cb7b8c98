"""The options that set the prior of ``counts --by`` and ``trials --by``."""

from typing import Annotated, Any

from scipy import stats

from relbayes.core import checks
from relbayes.data.reader.cells import no_effect
from relbayes.data.reader.responses import Responses
from relbayes.errors import InputError
from relbayes.fleet import BUGS_HYPERPRIOR
from relbayes.fleet.hyperprior import SPREAD_SCALE
from relbayes.options import Option

SpreadPrior = Annotated[
    float | None,
    Option(
        "S",
        "Prior on the spread",
        "With --by: the scale, above 0, of a half-normal prior on the units' sd over their mean. "
        f"Default: {SPREAD_SCALE:g}.",
    ),
]
Hyperprior = Annotated[
    str | None,
    Option(
        "NAME",
        "Hyperprior",
        "With --by: bugs, for that of the BUGS example, which depends on the unit of exposure.",
        str,
        choices=("bugs",),
    ),
]


def hyperprior_of(
    data: Responses, scale: float | None, name: str | None, others: dict[str, Any]
) -> Any:
    """The hyperprior that the options ask for. `others` are those that --by rules out."""
    if data.groups is None:
        for flag, value in (("--spread-prior", scale), ("--hyperprior", name)):
            if value is not None:
                no_effect(flag, "it is for --by")
        return None
    others = others | {"--x": data.x_names or None}
    if clash := [flag for flag, value in others.items() if value is not None]:
        raise InputError(
            f"{clash[0]} cannot be combined with --by, under which each unit has one constant "
            "value and the fleet supplies the prior. Leave out one of them."
        )
    if name is None:
        return (
            None if scale is None else stats.halfnorm(0, checks.positive(scale, "--spread-prior"))
        )
    checks.choice(str(name).lower(), "--hyperprior", ("bugs",))
    if scale is not None:
        raise InputError("Give --hyperprior or --spread-prior, but not both.")
    return BUGS_HYPERPRIOR
