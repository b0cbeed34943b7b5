"""Published files, as their publishers store them, against their clean forms."""

import pandas as pd
import pytest

from reliability_core import LifeData
from reliability_core.reading import AmbiguousDataError, read_life_data
from tests.core.reading.helpers import suggested


def clean(path):
    table = pd.read_csv(path)
    build = LifeData.from_intervals if "last_ok" in table else LifeData
    first, second = table.iloc[:, 0], table.iloc[:, 1]
    return build(first, second, table["count"], table.get("entry"), group=table.get("group"))


def test_clean_files(field_data):
    paths = list((field_data / "clean").glob("*.csv"))
    assert paths
    assert [path.name for path in paths if read_life_data(path) != clean(path)] == []


@pytest.mark.parametrize(
    ("name", "unit", "groups"),
    [
        ("aluminium_coupons.dat", "units of age", 0),
        ("bearing_cage.csv", "hours", 0),
        ("bleed_system.csv", "hours", 2),
        ("circuit_breaker.csv", "time units", 0),
        ("device_h.csv", "thousands of cycles", 0),
        ("excavator_teeth.csv", "time units", 0),
        ("snubber.csv", "cycles", 2),
    ],
)
def test_files_that_need_no_setting(field_data, name, unit, groups):
    data = read_life_data(field_data / "as-published" / name)
    assert data == clean((field_data / "clean" / name).with_suffix(".csv"))
    assert (data.unit, len(data.group_names)) == (unit, groups)


def test_inspections(field_data):
    path = field_data / "as-published" / "heat_exchanger.csv"
    assert read_life_data(path).group_names == ("1", "2", "3")
    pooled = read_life_data(path, columns={"group": None})
    assert pooled == clean(field_data / "clean" / "heat_exchanger.csv")


def answered(path):
    with pytest.raises(AmbiguousDataError) as caught:
        read_life_data(path)
    return read_life_data(path, **suggested(caught.value.question))


def test_files_that_need_one_answer(field_data):
    folder = field_data / "as-published"
    assert answered(folder / "diesel_fans.dat") == clean(field_data / "clean" / "diesel_fans.csv")
    table = pd.read_csv(folder / "cens_column.csv")
    assert answered(folder / "cens_column.csv") == LifeData(table["time"], table["cens"])
    table = pd.read_csv(folder / "two_status_columns.csv")
    expected = LifeData(table["Pages Printed"], table.iloc[:, 0] == "Fail", group=table["Ink Type"])
    assert answered(folder / "two_status_columns.csv") == expected


def test_decimal_lifetimes_with_failure_modes(field_data):
    path = field_data / "as-published" / "decimal_millions.csv"
    table = pd.read_csv(path)
    assert read_life_data(path) == LifeData(table.iloc[:, 0], table.iloc[:, 1] != "Censored")
    scaled = read_life_data(path, multiplier=1000)
    assert (scaled.whole, scaled.lower[0], scaled.unit) == (True, 1151, "thousands of operations")


def test_no_failures(field_data):
    data = read_life_data(field_data / "as-published" / "zero_failures.csv")
    assert (data.units, data.failures) == (64, 0)
