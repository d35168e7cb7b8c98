from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import stats

from relbayes.errors import InputError
from relbayes.updating import bayes_table, binomial_likelihood

RATES = ["0.01", "0.05", "0.10", "0.25"]


def test_one_at_a_time_equals_batch_exactly():
    batch = bayes_table(RATES, [60, 30, 8, 2], binomial_likelihood(RATES, events=2, trials=5))
    table = bayes_table(RATES, [60, 30, 8, 2], [1] * 4)
    for outcome in (0, 1, 0, 0, 1):
        table = table.update(binomial_likelihood(RATES, events=outcome, trials=1))
    assert table.posterior == batch.posterior
    assert sum(table.posterior) == 1
    assert isinstance(table.mean(), Fraction)


def test_numpy_integers_and_sympy_rationals_are_exact():
    table = bayes_table("ab", np.array([1, 2]), [sympy.Rational(1, 3), 1])
    assert table.posterior == (Fraction(1, 7), Fraction(6, 7))


def test_one_float_makes_the_whole_table_float():
    table = bayes_table("ab", [1, 3], [0.5, "1/2"])
    assert table.summary().dtypes.eq(float).all()


def test_log_likelihood_survives_underflow():
    logs = stats.binom.logpmf(30_000, 100_000, [0.1, 0.2])
    table = bayes_table([0.1, 0.2], [1, 1], log_likelihood=logs)
    assert table.posterior == (0, 1)
    assert table.log_evidence == pytest.approx(logs[1] - np.log(2))


@pytest.mark.parametrize(
    ("prior", "likelihood", "message"),
    [
        ([1, -1], [1, 1], "prior cannot be negative"),
        ([0, 0], [1, 1], "weight above zero"),
        ([1], [1, 1], "1 entries for 2 values"),
        ([1, 0], [0, 1], "impossible under every value"),
        ([1, 1], ["x", 1], "not a number"),
        ([1, 1], [np.nan, 1], "finite"),
        ([1, 1], 0.5, "one entry for each value"),
        ([1, 1], None, "either likelihood or log_likelihood"),
    ],
)
def test_bad_input_names_its_cause(prior, likelihood, message):
    with pytest.raises(InputError, match=message):
        bayes_table("ab", prior, likelihood)
