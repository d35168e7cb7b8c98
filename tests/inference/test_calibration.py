import numpy as np
import pytest
from scipy import stats

from relbayes.errors import InputError
from relbayes.inference import simulate_coverage


def four_normals(rng):
    return rng.normal(size=4)


@pytest.mark.parametrize(
    ("side", "bound", "exact"),
    [
        ("lower", lambda x: x.min(axis=-1), 15 / 16),
        ("upper", lambda x: x.mean(axis=-1) + 0.5, stats.norm.cdf(1)),
        ("both", lambda x: (x.min(axis=-1), x.max(axis=-1)), 7 / 8),
    ],
)
def test_known_coverages_one_by_one_and_vectorised(side, bound, exact):
    slow, fast = (
        simulate_coverage(bound, four_normals, truth=0, side=side, vectorized=flag, rng=1)
        for flag in (False, True)
    )
    assert np.array_equal(slow.held, fast.held)
    low, high = slow.interval(0.999)
    assert low < exact < high
    assert slow.standard_error == pytest.approx(np.sqrt(exact * (1 - exact) / 10_000), rel=0.05)


def test_a_truth_that_varies_such_as_the_next_observation():
    found = simulate_coverage(min, lambda rng: (four_normals(rng), rng.normal()), truth=None, rng=2)
    assert abs(found.estimate - 4 / 5) < 3 * found.standard_error


def test_experiments_without_an_answer_are_counted_as_misses():
    def choosy(x):
        if x[0] > 0:
            raise InputError("No answer.")
        return None if x[1] > 0 else -100

    found = simulate_coverage(choosy, four_normals, truth=0, repeats=2000, rng=3)
    assert found.unanswered == 2000 - found.held.sum()
    assert abs(found.estimate - 1 / 4) < 3 * found.standard_error
    assert "gave no bound" in repr(found)
    with pytest.raises(InputError, match="No answer"):
        simulate_coverage(choosy, lambda rng: [1], truth=0, repeats=5)


def test_a_perfect_record_still_has_an_uncertain_coverage():
    found = simulate_coverage(lambda x: -100, four_normals, truth=0, repeats=50, rng=4)
    assert found.interval() == pytest.approx((0.025 ** (1 / 50), 1))


def test_bad_functions_are_named():
    with pytest.raises(InputError, match="must return shape"):
        simulate_coverage(min, four_normals, truth=0, side="both", repeats=3)
    with pytest.raises(InputError, match="must return numbers"):
        simulate_coverage(lambda x: object(), four_normals, truth=0, repeats=3)
    with pytest.raises(InputError, match="must return a pair"):
        simulate_coverage(min, four_normals, truth=None, repeats=3)
