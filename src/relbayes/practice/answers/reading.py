"""Numbers out of whatever a student hands in."""

import contextlib
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbayes.practice.answers.base import BlankError, UnreadableError, kind_of
from relbayes.practice.text import code


def read_numbers(response: Any, wanted: str) -> NDArray[np.float64]:
    """Any nest of Python, NumPy, pandas or SymPy numbers as an array. NaN is let through."""
    if isinstance(response, Mapping | set | frozenset):
        raise UnreadableError(f"This should be {wanted}, and yours is {kind_of(response)}.")
    try:
        items = np.array(response.tolist() if hasattr(response, "tolist") else response, object)
    except (TypeError, ValueError):
        raise UnreadableError(f"This should be {wanted}; yours is {kind_of(response)}.") from None
    if items.size and all(item is ... for item in items.flat):
        raise BlankError
    return np.array([_number(item, wanted) for item in items.flat]).reshape(items.shape)


def _number(item: Any, wanted: str) -> float:
    if item is ...:
        raise UnreadableError("One of its entries is still `...`.")
    if symbols := sorted(map(str, getattr(item, "free_symbols", ()))):
        raise UnreadableError(
            f"This should be {wanted}, and yours still holds the symbol {code(symbols[0])}. "
            "Put numbers in with `.subs`."
        )
    if isinstance(item, str):
        if re.fullmatch(r"\s*-?\d+(,\d+)+(\.\d+)?\s*", item):
            raise UnreadableError("Write decimals with a point, and thousands without a comma.")
        with contextlib.suppress(ValueError, ArithmeticError):
            text = item.replace("−", "-").strip()
            return float(Fraction(text.removesuffix("%")) / (100 if text.endswith("%") else 1))
    elif not isinstance(item, bool | np.bool_):
        try:
            number = complex(item)
        except OverflowError:
            return np.inf if item > 0 else -np.inf
        except (TypeError, ValueError):
            pass
        else:
            if abs(number.imag) > 1e-12 * abs(number.real):
                raise UnreadableError(
                    "Yours is complex. Look for a root or a logarithm of a negative number."
                )
            return number.real
    raise UnreadableError(f"This should be {wanted}, and yours is {kind_of(item)}.")
