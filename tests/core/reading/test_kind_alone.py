"""A kind of row with no columns narrows the guess, and settles nothing else."""

import pytest

import reliability_core as rc
from tests.cases import DATA
from tests.core.reading.helpers import read, shorthand


def test_a_plain_table_needs_no_columns():
    assert shorthand(read("cycles,status|5,F|9,S", kind="lives")) == "5 9+"


@pytest.mark.parametrize(
    ("name", "kind", "failures"),
    [
        ("start_stop", "periods", 33),
        ("one_system", "events", 18),
        ("daily_snapshots", "readings", 7),
    ],
)
def test_the_kind_settles_rival_readings(name, kind, failures):
    data = rc.read_life_data(DATA / "exports" / f"{name}.csv", kind=kind, repair="continues")
    assert (data.failures, data.source.description["kind"]) == (failures, kind)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("cycles,status|5,F|9,S", {"kind": "periods"}),
        ("cycles,hours,status|5,7,F|9,12,S", {"kind": "lives"}),
        ("cycles,status|5,F|9,S", {"kind": "lives", "columns": {"unused": None}}),
    ],
)
def test_otherwise_the_columns_are_asked_for(text, options):
    with pytest.raises(rc.DataError, match="needs a column for its"):
        read(text, **options)
