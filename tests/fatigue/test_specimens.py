import numpy as np
import pytest

from relbayes.data import DataFile, read_sn, simulated_sn_specimens
from relbayes.errors import InputError
from relbayes.fatigue import SNData, equivalent_stress, fit_sn


def test_equivalent_stress_with_q_one_is_the_stress_range():
    assert equivalent_stress([100, 100], [-1, 0.25], q=1) == pytest.approx([200, 75])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stress": [300, -1]}, "stress must be greater than zero, but value 2"),
        ({"cycles": [1e5, np.nan]}, "cycles must be finite"),
        ({"cycles": [1e5]}, "2 stresses but 1 values of cycles"),
        ({"runout": [0, 2]}, r"0 \(failed\) or 1"),
        ({"ratio": [0, 1]}, "below 1"),
        ({"stress": [], "cycles": []}, "at least 1"),
    ],
)
def test_bad_columns_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        SNData(**{"stress": [300, 250], "cycles": [1e5, 1e6], **changes})


def test_a_table_is_not_mistaken_for_data(small):
    with pytest.raises(InputError, match="SNData"):
        fit_sn(small.to_frame())


def test_data_survive_a_file(specimens):
    text = specimens.to_frame().to_csv(index=False)
    again = SNData.from_records(read_sn(DataFile("tests.csv", text.encode())))
    assert again.to_frame().equals(specimens.to_frame())


def test_summary_counts_each_ratio(specimens):
    table = specimens.summary()
    assert list(table["specimens"]) == [17] * 5
    assert table["run-outs"].sum() == specimens.runouts == np.sum(specimens.cycles == 2e7)


def test_another_seed_repeats_the_plan_with_new_specimens(specimens):
    other = simulated_sn_specimens(rng=1)
    assert np.array_equal(other.stress, specimens.stress)
    assert not np.array_equal(other.cycles, specimens.cycles)
