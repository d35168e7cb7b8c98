"""Predictive criteria, against closed forms for a normal mean with unit variance."""

import math

import numpy as np
import pytest
from scipy import stats

from relbayes.errors import InputError
from relbayes.inference import cross_validate, predictive_criteria

N = 10
Y = np.random.default_rng(0).standard_normal(N)


def refit(training, held_out, rng):
    means = rng.normal(Y[training].mean(), training.size**-0.5, (100_000, 1))
    return stats.norm.logpdf(Y[held_out], means)


def test_lppd_dic_and_both_waics_match_their_closed_forms():
    pointwise = refit(np.arange(N), np.arange(N), np.random.default_rng(1))
    at_mean, squares = stats.norm.logpdf(Y, Y.mean()).sum(), np.sum((Y - Y.mean()) ** 2)
    lppd = stats.norm.logpdf(Y, Y.mean(), math.sqrt(1 + 1 / N)).sum()
    expected = {
        "lppd": lppd,
        "DIC": -2 * (at_mean - 1),
        "WAIC, difference form": -2 * (lppd - 2 * (lppd - at_mean + 0.5)),
        "WAIC, variance form": -2 * (lppd - squares / N - 0.5 / N),
    }
    table = predictive_criteria(pointwise, at_mean).summary()
    assert dict(table["value"]) == pytest.approx(expected, abs=0.03)


def test_dic_is_withheld_where_the_mean_is_impossible():
    criteria = predictive_criteria([[-1.0], [-2.0]], -math.inf)
    assert math.isnan(criteria.dic)
    assert "DIC means nothing" in repr(criteria)


def test_leaving_one_out_matches_its_closed_form():
    expected = stats.norm.logpdf(Y, (Y.sum() - Y) / (N - 1), math.sqrt(N / (N - 1)))
    result = cross_validate(refit, N, folds=N, rng=1)
    assert result.pointwise == pytest.approx(expected, abs=0.01)
    assert result.error == pytest.approx(math.sqrt(N) * expected.std(ddof=1), rel=0.02)


def test_each_observation_is_held_out_once_and_never_trained_on():
    splits = []

    def record(training, held_out, rng):
        splits.append((list(training), list(held_out)))
        return np.where(held_out == 3, -np.inf, 0.0)[None]

    result = cross_validate(record, N, folds=3, workers=1, rng=1)
    assert sorted(row for _, held_out in splits for row in held_out) == list(range(N))
    assert all(sorted(training + held_out) == list(range(N)) for training, held_out in splits)
    assert result.elpd == result.pointwise[3] == -math.inf


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: predictive_criteria([1, 2], 0), "a row for each"),
        (lambda: cross_validate(refit, N, folds=11), "cannot be split"),
        (lambda: cross_validate(lambda *_: [0.0], N), "refit must return shape"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
