"""The kinds of answer that a problem can ask for. Each judges a response by its value."""

from relbayes.practice.answers.base import Answer, Verdict
from relbayes.practice.answers.choice import Choice
from relbayes.practice.answers.distribution import Distribution
from relbayes.practice.answers.formula import Formula
from relbayes.practice.answers.function import Function
from relbayes.practice.answers.numeric import Count, Number, Numbers, Probability

__all__ = [
    "Answer",
    "Choice",
    "Count",
    "Distribution",
    "Formula",
    "Function",
    "Number",
    "Numbers",
    "Probability",
    "Verdict",
]
