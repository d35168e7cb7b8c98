"""A judgement between stated options."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from relbayes.errors import InputError
from relbayes.practice.answers.base import Answer, Fit, UnreadableError
from relbayes.practice.text import sentence


@dataclass(frozen=True, eq=False)
class Choice(Answer):
    """One of the labels of `options`, which maps each label to what it stands for."""

    _: KW_ONLY
    options: Mapping[str, str]

    def __post_init__(self) -> None:
        for label in (self.value, *(wrong for wrong, _ in self.mistakes)):
            if label not in self.options:
                raise InputError(f"{label!r} is not among the options {list(self.options)}.")

    def request(self, name: str) -> str:
        items = [f'    - `"{label}"`: {sentence(text)}' for label, text in self.options.items()]
        return "\n".join([super().request(name), *items])

    def _read(self, response: Any) -> str:
        for label in self.options:
            if isinstance(response, str) and response.strip(" ().\"'").lower() == label.lower():
                return label
        labels = ", ".join(f'`"{label}"`' for label in self.options)
        raise UnreadableError(f"Answer with one of {labels}, in quotes.")

    def _fit(self, found: str, target: str) -> Fit:
        return Fit.EXACT if found == target else Fit.NONE

    def _explain(self, found: str) -> str:
        return "That is not the best of the options."
