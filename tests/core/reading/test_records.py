"""Synthetic files in the layouts of plant logs and other tools. Each β is from R's survreg."""

import csv
from collections import Counter
from pathlib import Path

import pytest

import reliability_core as rc
from reliability_core.reading import AmbiguousDataError, ReadError
from tests.core.reading.helpers import as_file, read, readings_offered, refusal, shorthand

RECORDS = Path(__file__).parents[2] / "data" / "records"


def beta(data):
    return rc.fit(rc.Weibull, data).model.beta


@pytest.mark.parametrize(
    ("name", "units", "failures", "expected"),
    [
        ("count_header", 88, 11, 2.36),
        ("interval_counts", 53, 23, 1.91),
        ("age_bands", 138, 93, 1.97),
        ("tested_and_failed", 170, 13, 2.91),
        ("found_at_inspection", 60, 15, 1.15),
        ("removal_reasons", 18, 5, 1.02),
        ("plus_sign", 18, 8, 2.26),
        ("last_inspected", 60, 24, 2.07),
        ("x_c_n", 90, 13, 1.43),
        ("counter_readings", 18, 8, 2.26),
    ],
)
def test_read_with_no_question(name, units, failures, expected):
    data = rc.read_life_data(RECORDS / f"{name}.csv")
    assert (data.units, data.failures) == (units, failures)
    assert beta(data) == pytest.approx(expected, abs=0.005)


def offered(name):
    with pytest.raises(AmbiguousDataError) as caught:
        rc.read_life_data(RECORDS / name)
    return readings_offered(RECORDS / name, caught.value.question)


def test_questions_offer_the_right_reading():
    assert (offered("life_table.csv")[0].units, offered("life_table.csv")[0].failures) == (50, 20)
    assert beta(offered("negative_survivors.csv")[0]) == pytest.approx(2.26, abs=0.005)
    assert beta(offered("two_ages.csv")[1]) == pytest.approx(2.89, abs=0.005)


def test_subsets_are_groups():
    assert rc.read_life_data(RECORDS / "subset_id.csv").group_names == ("A", "B")


def test_a_merged_number_holds_for_each_of_its_rows():
    assert rc.read_life_data(RECORDS / "merged_numbers.xlsx").failures == 4


def test_refused_with_what_is_needed():
    assert "Open the workbook" in refusal(RECORDS / "uncalculated.xlsx")


def test_work_orders_give_the_lives_between_them_and_never_their_durations():
    path = RECORDS / "work_orders.csv"
    with pytest.raises(rc.AmbiguousDataError) as caught:
        rc.read_life_data(path)
    by_date, no_lives, _ = caught.value.question.choices
    assert by_date.suggested
    data = rc.read_life_data(path, columns=by_date.value, repair="renews", as_of="2024-01-01")
    assert (data.unit, data.source.description["kind"]) == ("days", "events")
    assert "Add each unit's age" in refusal(path, columns=no_lives.value)


def small_tables():
    """Synthetic, with a bar for each line's end. The units are blank where there are no lives."""
    with open(RECORDS / "small_tables.csv", encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def outcome(text, units):
    def is_right(data):
        return sorted(shorthand(data).split()) == sorted(units.split())

    try:
        return "read" if is_right(read(text)) else f"misread: {text}"
    except AmbiguousDataError as error:
        offered = any(map(is_right, readings_offered(as_file(text), error.question)))
        right = offered if units else "No lifetimes" in str(error)
        return "asked" if right else f"asked wrongly: {text}"
    except ReadError:
        return f"refused: {text}" if units else "no lives"


def test_small_tables_are_never_misread_and_under_a_third_need_a_question():
    found = Counter(outcome(*case) for case in small_tables())
    assert set(found) == {"read", "asked", "no lives"}
    assert found["asked"] < found.total() / 3
