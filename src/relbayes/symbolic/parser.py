"""Typed mathematics to SymPy. The text is read by a grammar and never run as Python."""

import re
import unicodedata
from collections.abc import Collection
from fractions import Fraction
from typing import Any, NoReturn

import sympy as sp

from relbayes.errors import InputError
from relbayes.symbolic.time_limit import OutOfTime, within

MAX_LENGTH = 1000
MAX_DEPTH = 25
MAX_POWER = 10_000
MAX_DIGITS = 100
_SECONDS = 3.0

NAME = re.compile(r"[A-Za-zΑ-Ωα-ω][A-Za-z0-9Α-Ωα-ω]*(?:_[A-Za-z0-9Α-Ωα-ω]+)*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "²": "^2", "³": "^3", "∞": "oo", "√": "sqrt"}
)
_CONSTANTS = {"pi": sp.pi, "π": sp.pi, "e": sp.E, "E": sp.E} | dict.fromkeys(
    ("oo", "inf", "Inf", "infinity"), sp.oo
)
_FUNCTIONS: dict[str, tuple[int, Any]] = {
    "exp": (1, sp.exp),
    "log": (1, sp.log),
    "ln": (1, sp.log),
    "log10": (1, lambda z: sp.log(z) / sp.log(10)),
    "sqrt": (1, sp.sqrt),
    "abs": (1, sp.Abs),
    "gamma": (1, sp.gamma),
    "factorial": (1, sp.factorial),
    "beta": (2, lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)),
    "binomial": (2, sp.binomial),
    "erf": (1, sp.erf),
    "erfc": (1, sp.erfc),
    "sin": (1, sp.sin),
    "cos": (1, sp.cos),
    "tan": (1, sp.tan),
    "atan": (1, sp.atan),
    "sinh": (1, sp.sinh),
    "cosh": (1, sp.cosh),
    "tanh": (1, sp.tanh),
    "sech": (1, lambda z: 1 / sp.cosh(z)),
}
_SYNONYMS = {"γ": "gamma", "b": "beta", "choose": "binomial", "arctan": "atan"}
_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|"}


def parse(text: str, names: Collection[str] = ()) -> Any:
    """Read `text` as a formula. Any of `names` is a symbol, even if it is ``e`` or ``pi``.

    A name followed by a bracket is a function, and any other is a symbol, so that
    ``gamma`` can be a parameter and ``Gamma(gamma)`` its gamma function.

    >>> parse("lambda^x * e^-lambda / x!")
    lambda**x*exp(-lambda)/factorial(x)
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"The formula is longer than {MAX_LENGTH} characters.")
    try:
        return within(_SECONDS, _Parser(text, names).formula)
    except OutOfTime:
        raise InputError("The formula is too complicated to read. Simplify it.") from None


def normalize(text: str) -> str:
    """Replace the signs of typeset mathematics, as pasted from a paper, by typed ones."""
    return unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY))


class _Parser:
    """Recursive descent, one method for each level of precedence."""

    def __init__(self, text: str, names: Collection[str]) -> None:
        self.text = normalize(text)
        self.tokens = [(m.group(), m.start()) for m in _TOKEN.finditer(self.text)]
        self.tokens.append(("", len(self.text)))
        self.names = names
        self.position = 0
        self.depth = 0

    @property
    def token(self) -> str:
        return self.tokens[self.position][0]

    def take(self, *options: str) -> str:
        token = self.token
        if token not in options:
            return ""
        self.position += 1
        return token

    def fail(self, expected: str) -> NoReturn:
        token, start = self.tokens[self.position]
        if not token:
            raise InputError(f"The formula ends where {expected} should follow.")
        adjacent = self.position and (token in "([{" or token[0].isalnum())
        hint = " Write products with *, as in 2*x." if adjacent else ""
        raise InputError(
            f"Cannot read the formula at character {start + 1}: "
            f"found {token[:20]!r} where {expected} should be.{hint}"
        )

    def formula(self) -> Any:
        value = self.sum()
        if self.token:
            self.fail("an operator")
        return value

    def sum(self) -> Any:
        value = self.product()
        while sign := self.take("+", "-"):
            value = _modest(value + self.product() if sign == "+" else value - self.product())
        return value

    def product(self) -> Any:
        value = self.power()
        while sign := self.take("*", "/"):
            value = _modest(value * self.power() if sign == "*" else value / self.power())
        return value

    def power(self) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise InputError(f"The formula is nested more than {MAX_DEPTH} levels deep.")
        if sign := self.take("+", "-"):
            value = self.power() if sign == "+" else -self.power()
        else:
            value = self.atom()
            if self.take("!"):
                value = _apply(sp.factorial, [value])
            if self.take("^", "**"):
                value = _modest(value ** _small(self.power()))
        self.depth -= 1
        return value

    def atom(self) -> Any:
        token = self.token
        if self.take(*_CLOSING):
            value = self.sum()
            self.close(token)
            return sp.Abs(value) if token == "|" else value
        if _NUMBER.fullmatch(token):
            self.position += 1
            if abs(int(token.lower().partition("e")[2] or 0)) > MAX_DIGITS:
                _refuse()
            return _modest(sp.Rational(*Fraction(token).as_integer_ratio()))
        if not NAME.fullmatch(token):
            self.fail("a number, a name or a bracket")
        self.position += 1
        if bracket := self.take("(", "["):
            return self.call(token, bracket)
        if token in _CONSTANTS and token not in self.names:
            return _CONSTANTS[token]
        return sp.Symbol(token)

    def call(self, name: str, bracket: str) -> Any:
        key = _SYNONYMS.get(name.lower(), name.lower())
        product = f" For a product, write {name}*(...)."
        if key not in _FUNCTIONS:
            raise InputError(
                f"{name} is not a known function.{product} The functions are: "
                f"{', '.join(_FUNCTIONS)}."
            )
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close(bracket)
        count, function = _FUNCTIONS[key]
        if len(arguments) != count:
            hint = product if name in self.names else ""
            raise InputError(f"{name}() takes {count} argument(s), not {len(arguments)}.{hint}")
        if key in ("gamma", "factorial", "beta", "binomial"):
            return _apply(function, arguments)
        if key == "exp" and arguments[0].has(sp.log):  # exp(n*log(2)) is a power in disguise.
            for term in sp.Add.make_args(arguments[0]):
                _small(term.as_coeff_Mul()[0])
        return _modest(function(*arguments))

    def close(self, bracket: str) -> None:
        if not self.take(_CLOSING[bracket]):
            self.fail(repr(_CLOSING[bracket]))


def _apply(function: Any, arguments: list[Any]) -> Any:
    return _modest(function(*map(_small, arguments)))


def _small(value: Any) -> Any:
    """An exponent, or the argument of a factorial, that SymPy can work out exactly."""
    if any(abs(number) > MAX_POWER for number in value.atoms(sp.Rational)):
        _refuse()
    return value


def _modest(value: Any) -> Any:
    """A value that is defined and whose numbers are safe to compute with."""
    if value.has(sp.nan, sp.zoo):
        raise InputError("The formula divides by zero, or is otherwise undefined.")
    largest = 10**MAX_DIGITS
    if any(max(abs(number.p), number.q) > largest for number in value.atoms(sp.Rational)):
        _refuse()
    for power in value.atoms(sp.Pow):
        _small(power.exp)
    if value.is_number and value.is_finite and abs(value.evalf(3)) > largest:
        _refuse()
    return value


def _refuse() -> NoReturn:
    raise InputError(
        f"The formula holds a number that is too large: at most {MAX_DIGITS} digits, and "
        f"powers and factorials up to {MAX_POWER:,}, are allowed. Use a symbol in its place."
    )
