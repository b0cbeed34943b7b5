import numpy as np
import pytest

import reliability_core as rc
from reliability_core.reading.examples import EXAMPLES, FOLDER
from scripts import make_examples


def test_equal_rows_merge_into_counts():
    data = rc.LifeData([7, 3, 3, 3, 9], [0, 1, 1, 0, 0], count=[1, 1, 2, 5, 0])
    assert data == rc.LifeData([3, 3, 7], [1, 0, 0], count=[3, 5, 1])
    assert (data.units, data.failures, data.total_demands, data.largest) == (9, 3, 31, 7)


def test_the_unsorted_merge_of_large_files_equals_the_sorted_one():
    rng = np.random.default_rng(0)
    demands, failed = rng.integers(1, 300, 5000), rng.random(5000) < 0.3
    by_sorting = rc.LifeData(demands, failed, group=np.zeros(5000)).groups["0.0"]
    assert rc.LifeData(demands, failed) == by_sorting
    assert by_sorting.total_demands == demands.sum()


def test_data_cannot_be_changed():
    demands = np.array([3.0, 4.0])
    data = rc.LifeData(demands, [1, 0])
    demands[0] = 99
    assert data.lower[0] == 3
    with pytest.raises(AttributeError):
        data.count = None
    with pytest.raises(ValueError, match="read-only"):
        data.count[0] = 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([5, -3], [1, 1]), "Row 2, demands: -3"),
        (([5, np.nan], [1, 1]), "Row 2, demands: a missing value"),
        (([5, 2e12], [1, 1]), "Row 2, demands: 2000000000000"),
        (([0, 4], [1, 1]), "Row 1, demands: 0.*successes before the failure"),
        (([5, 6], [1, 2]), "Row 2, failed: 2"),
        (([5, 6], ["F", "S"]), "Row 1, failed: 'F' is not a number"),
        (([5, 6], [1]), "1 values for 2 rows"),
        (([5, 6], [1, 1], [1, 1.5]), "Row 2, count: 1.5"),
        (([5, 6], [1, 1], None, [0, 6]), "Row 2, entry: 6"),
        (([], []), "no units"),
        ((np.array(["2020-01-01"], dtype="datetime64[D]"), [1]), "dates"),
    ],
)
def test_bad_input_names_the_row_and_the_value(arguments, message):
    with pytest.raises(rc.DataError, match=message):
        rc.LifeData(*arguments)


def test_intervals():
    data = rc.LifeData.from_intervals([0, 4, 9, 6], [4, 9, None, 6])
    assert (data.failures, data.survivors, data.has_intervals) == (3, 1, True)
    with pytest.raises(rc.DataError, match="Row 1, first_failed: 3"):
        rc.LifeData.from_intervals([5], [3])


def test_the_synthetic_examples_are_what_their_script_writes(tmp_path):
    make_examples.main(tmp_path)
    written = {path.stem: path.read_bytes() for path in tmp_path.iterdir()}
    assert written == {path.stem: path.read_bytes() for path in FOLDER.glob("synthetic_*")}
    assert all("Synthetic" in EXAMPLES[key].title for key in written)


@pytest.mark.parametrize(
    ("key", "counts", "eta", "beta"),
    [
        ("synthetic_linings", (497, 18, 31_715), 306.814, 2.32),
        ("synthetic_sample_2", (48, 9, 16_058), 1530.139, 1.122),
    ],
)
def test_look_alikes_have_the_papers_counts_and_estimates(key, counts, eta, beta):
    data = rc.load_example(key)
    assert (data.units, data.failures, data.total_demands) == counts
    assert rc.fit(rc.Weibull1, data).model.params == pytest.approx({"eta": eta, "beta": beta}, 0.03)
