"""One line of the validation page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """A published figure beside the one relbayes computes now."""

    quantity: str
    source: str
    published: str
    """As the source prints it; ours is shown to one more digit."""
    ours: float | str
    difference: str = ""
    """Why the two differ, where they do beyond rounding."""
