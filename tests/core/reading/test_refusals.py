"""Bad input is reported with its row in the file, its column and a remedy."""

import pytest

from reliability_core.reading import limits
from tests.cases import DATA
from tests.core.reading.helpers import read, refusal, shorthand

AWKWARD = DATA / "awkward"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("-3,F,1,0", "column 'cycles': '-3' is negative"),
        (",F,1,0", "column 'cycles': the value is missing"),
        ("n/a,F,1,0", "column 'cycles': 'n/a' is not a number"),
        ("inf,S,1,0", "column 'cycles': 'inf' is not a number"),
        ("0x10,S,1,0", "column 'cycles': '0x10' is not a number"),
        ("10³,S,1,0", "column 'cycles': '10³' is not a number"),
        ("about 7,F,1,0", "column 'cycles': 'about 7' is not a number"),
        ("1e13,F,1,0", "column 'cycles': '1e13' gives an age above the limit of 1e12"),
        ("0,F,1,0", "column 'cycles': '0' is a failure before the first demand"),
        ("7,Faild,1,0", "column 'status': 'Faild' is not a known status"),
        ("7,Failed?,1,0", "column 'status': 'Failed?' is not a known status"),
        ("7,,1,0", "column 'status': the value is missing"),
        ("7,Interval,1,0", "column 'status': 'Interval' needs two columns"),
        ("7,F,1.5,0", "column 'count': '1.5' is not a whole number"),
        ("7,F,,0", "column 'count': the value is missing"),
        ("7,F,1,8", "column 'entry': '8' is an entry age past the lifetime"),
        ("7,F,1,7", "column 'entry': '7' is an entry age past the lifetime"),
    ],
)
@pytest.mark.parametrize("first", [True, False])
def test_a_bad_row_is_named_and_skipped_only_on_request(row, message, first):
    good = "5,F,1,0||9,S,1,0"
    text = "Title||cycles,status,count,entry|" + (f"{row}|{good}" if first else f"{good}|{row}")
    message = f"Row {4 if first else 7}, {message}"
    assert message in refusal(text)
    assert ("skip_bad_rows=True" in refusal(text)) == (",S," not in row)
    data = read(text, skip_bad_rows=True)
    assert shorthand(data) == "5 9+"
    assert data.source.warnings[0].startswith(f"Skipped 1 row. {message}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("cycles,status", "no numbers"),
        ("Serial,Year,status|1001,2019,F|1045,2020,S", "No column of lifetimes"),
        ("n/a,F|200,S|300,F", "Row 1, column 1: 'n/a' is not a number"),
        ("Cycles|about 120|200|300", "Row 2, column 'Cycles': 'about 120' is not a number"),
        ("100|200?|300", "Row 2, column 1: '200?' is not a number"),
        ("cycles,count|1,200,3|300,2|400,1", "Row 2 has more fields"),
        ("100,F|cycles,status|200,S|300,F", "Row 1 looks like data"),
        ('cycles,status,note|1,F,"5 inch|2,S,ok|3,S,', "Row 2, column 3: a quotation mark"),
        ("100|200|300|400|550|1550", "Row 6, column 1: '1550' is the sum"),
        ("unit,cycles|a,5|b,7|Subtotal,12|c,9", "Row 4, column 'unit': 'Subtotal' marks a total"),
        ("Failures,Suspensions|5,9|,9|7,9", "Row 2, column 'Suspensions': '9' is on the same row"),
        ("lower,upper|5,3|1,2", "Row 2, column 'upper': '3' comes before 'lower'"),
        ("lower,upper|5,#N/A|1,2", "Row 2, column 'upper': '#N/A' is not a number"),
        (
            "lower,upper,status|1,5,Right|1,2,Interval",
            "Row 2, column 'status': 'Right' contradicts",
        ),
        ("lower,upper,status|,5,Interval|1,2,Interval", "Row 2, column 'lower': the value is"),
        ("cycles,failed,count|5,1,0", "no units"),
        ("%PDF-1.7|1 0 obj", "neither a table"),
    ],
)
def test_refusals(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"failed": ["Broken"]}, "no value 'Broken'"),
        ({"columns": {"lifetime": "age"}}, "no column 'age'"),
        ({"columns": {"life": "cycles"}}, "not a role"),
        ({"columns": {"lifetime": 1, "count": 1}}, "two roles"),
        ({"columns": {"status": None}, "failed": "F"}, "no status column"),
        ({"multiplier": 0}, "above 0"),
        ({"multiplier": float("nan")}, "above 0"),
        ({"decimal": ";"}, "decimal mark"),
        ({"encoding": "klingon"}, "not a known encoding"),
        ({"sheet": "Data"}, "not a workbook"),
    ],
)
def test_bad_options(options, message):
    assert message in refusal("cycles,status|5,F|9,S", **options)


def test_a_described_table_with_no_rows():
    description = {"kind": "events", "columns": {"unit": "Tag", "date": "Day"}}
    assert "a header and no rows" in refusal("Tag,Day|", **description)


def test_awkward_files():
    message = refusal(AWKWARD / "failure_at_zero.csv")
    assert "Row 2" in message
    assert "successes_before_failure=True" in message
    assert "Row 3, column 'demands': '-3'" in refusal(AWKWARD / "negative.csv")


def test_a_missing_file(tmp_path):
    assert "'none.csv' cannot be opened" in refusal(tmp_path / "none.csv")


def test_limits(tmp_path):
    with (tmp_path / "large.csv").open("wb") as sparse:
        sparse.truncate(limits.MAX_BYTES + 1)
    assert "200 MB" in refusal(tmp_path / "large.csv")
    assert "5,000,000" in refusal(b"1\n" * 5_001_000)
    assert "more columns" in refusal(b"1," * 2000)
