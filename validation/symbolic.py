"""The priors and the table of limits in section 2 of He et al. (2021)."""

from collections.abc import Iterator
from pathlib import Path

import sympy as sp

from relbayes import symbolic
from relbayes.core.table import SUPERSCRIPT
from validation.row import Row

TITLE = "Derived priors: Jeffreys, ALI and the normal-inverse-gamma limits"
SOURCE = "He et al. 2021"

PRINTED = {
    "normal-sigma": ("σ", "1/σ", "1/σ³"),
    "normal-variance": ("σ²", "1/σ²", "1/σ⁴"),
    "normal": ("μ and σ", "1/σ²", "1/σ⁵"),
    "normal-mean-variance": ("μ and σ²", "1/σ³", "not printed"),
}
TABLE_1 = ("(n − k − 2)/2", "(n − k − 1)/2", "(n − k)/2", *(f"(n − k + {i})/2" for i in (1, 2, 3)))


def _in_sigma(expression: sp.Expr) -> str:
    """A multiple of a negative power of σ or σ², as the paper writes it."""
    sigma = sp.Symbol("sigma", positive=True)
    (symbol,) = expression.free_symbols
    in_sigma = expression.subs(symbol, sigma**2 if symbol.name == "sigma_sq" else sigma)
    factor, power = in_sigma.as_coeff_exponent(sigma)
    below = "σ" + str(-power).translate(SUPERSCRIPT) * (power != -1)
    return f"{factor.p}/{below}" if factor.q == 1 else f"{factor.p}/({factor.q}{below})"


def _count(expression: sp.Expr) -> str:
    """n − k and a whole number."""
    extra, rest = expression.as_coeff_Add()
    tail = f" {'+' if extra > 0 else '−'} {abs(extra)}" if extra else ""
    return str(rest).replace("-k + n", "n − k") + tail


def rows(data: Path | None) -> Iterator[Row]:
    matrix = symbolic.fisher_information("normal-mean-variance").expression
    yield Row("information for μ", f"{SOURCE}, eq. 10", "1/σ²", _in_sigma(matrix[0, 0]))
    slip = "A misprint. The Jeffreys prior, which drops constants, is unaffected."
    yield Row("information for σ²", f"{SOURCE}, eq. 10", "2/σ⁴", _in_sigma(matrix[1, 1]), slip)
    for name, (unknown, jeffreys, ali) in PRINTED.items():
        ours = _in_sigma(symbolic.jeffreys_prior(name).expression)
        yield Row(f"Jeffreys prior of {unknown}", SOURCE, jeffreys, ours)
        several = "Eq. 13 is for one parameter; we sum it over the inverse information matrix."
        ours = _in_sigma(symbolic.ali_prior(name).expression)
        yield Row(f"ALI prior of {unknown}", SOURCE, ali, ours, several * (name == "normal"))

    for q, printed in enumerate(TABLE_1):
        ours = f"({_count(2 * symbolic.nig_limit(q, measure='variance').posterior['alpha'])})/2"
        yield Row(f"α* for q = {q}, over σ²", f"{SOURCE}, table 1", printed, ours)
    yield Row(
        "degrees of freedom for q = 2",
        f"{SOURCE}, table 1",
        "n − k",
        f"{_count(symbolic.nig_limit(2, measure='sigma').expression)} over σ",
        "The table's priors are densities over σ². Eqs. 39 and 55 use the formula over σ.",
    )
    independence = symbolic.independence_jeffreys_prior("normal-mean-variance").expression
    yield Row(
        "“Jeffreys prior” of the coefficients and σ²",
        f"{SOURCE}, eq. 18",
        "1/σ²",
        _in_sigma(independence),
        "This is the independence Jeffreys prior. The joint one is that of eq. 11.",
    )
    yield Row(
        "power of 1/σ² in the joint posterior",
        f"{SOURCE}, eq. 21",
        "α* + 1",
        "α* + k/2 + 1",
        "A slip in one line: eq. A7 and the resulting t distribution are right.",
    )
