"""Ages from dates and from warranty tables. Python's own calendar gives the right answers."""

from datetime import date, datetime

import pandas as pd
import pytest

import reliability_core as rc
from tests.core.reading.helpers import question, read, refusal, shorthand, still_running

FITTED, FAILED, TODAY = date(2019, 3, 25), date(2021, 11, 2), date(2024, 2, 29)
LIFE, AGE = (FAILED - FITTED).days, (TODAY - FITTED).days
TABLE = f"Serial,Install date,Failure date|a,{FITTED},{FAILED}|b,{FITTED},"


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y"),
        *("%d %B %Y", "%b %d, %Y", "%Y-%m-%dT23:59:00Z", "%m/%d/%Y 11:30 PM", "%d.%m.%Y 08:00"),
    ],
)
def test_forms_of_a_date(form):
    text = f"Serial;Install date;Failure date|a;{FITTED:{form}};{FAILED:{form}}|b;{FITTED:{form}};"
    data = read(text, as_of=TODAY)
    assert (shorthand(data), data.unit) == (f"{LIFE} {AGE}+", "days")


def test_typed_dates_and_a_spreadsheets_day_numbers():
    frame = pd.DataFrame({"Installed": [FITTED] * 2, "Failed": [FAILED, None]}).apply(
        pd.to_datetime
    )
    assert shorthand(rc.read_life_data(frame, as_of=datetime(2024, 2, 29, 9))) == f"{LIFE} {AGE}+"
    assert (
        shorthand(read("Install date,Failure date|43549,44502|43549,", as_of=TODAY))
        == f"{LIFE} {AGE}+"
    )


def test_the_end_of_the_records_is_asked_only_if_it_matters():
    asked = question(TABLE)
    assert (asked.option, asked.choices[0].value) == ("as_of", str(FAILED))
    assert shorthand(read(TABLE + str(TODAY))) == f"{LIFE} {AGE}"


def test_day_and_month_are_asked_when_they_could_be_swapped():
    text = "Installed,Failed|01/02/2020,03/04/2020|01/01/2020,02/02/2020"
    assert [c.label for c in question(text).choices] == [
        "Day first: 1 February 2020",
        "Month first: 2 January 2020",
    ]
    assert shorthand(read(text, date_order="dmy")) == "32 62"
    assert shorthand(read(text.replace("03/04", "03/05"), date_order="mdy")) == "32 63"


def test_a_usage_rate_gives_demands():
    data = read(TABLE, as_of=TODAY, per_year=52)
    assert shorthand(data) == f"{round(LIFE * 52 / 365.25)} {round(AGE * 52 / 365.25)}+"
    assert data.unit == "demands"
    text = f"Installed,Failed,Starts/month|{FITTED},{FAILED},10|{FITTED},,"
    data = read(text, as_of=TODAY, per_year=52)
    assert shorthand(data) == f"{round(AGE * 52 / 365.25)}+ {round(LIFE * 120 / 365.25)}"
    assert data.unit == "starts"
    assert "per_year" in refusal(text, as_of=TODAY)


def test_a_unit_that_was_removed_is_not_running():
    text = (
        "Fitted,Failure date,Removal "
        "date|2020-01-01,2020-01-11,|2020-01-01,,2020-01-21|2020-01-01,,"
    )
    data = read(text, as_of="2020-01-31")
    assert (shorthand(data), shorthand(still_running(data))) == ("10 20+ 30+", "30+")


def test_years_alone_give_ages_in_years():
    data = read("Tag,Year installed,Year failed|a,1990,2005|b,1995,", as_of="2022-06-01")
    assert (shorthand(data), data.unit) == ("15 27+", "years")


@pytest.mark.parametrize(
    "text",
    [
        "Unit,Date,Event|A,2020-01-01,Installed|A,2020-01-11,Failure|A,2020-01-16,Failure|"
        "B,2020-01-21,Installed",
        "Unit,Commissioned,Failure "
        "date|A,2020-01-01,2020-01-11|A,2020-01-01,2020-01-16|B,2020-01-21,",
    ],
)
def test_dated_histories(text):
    assert shorthand(read(text, as_of="2020-01-31", repair="renews")) == "5 10 10+ 15+"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TABLE.replace("2021", "2018"), "Row 2.*before the installation.*Check both"),
        (TABLE.replace("2021", "2025"), "said to end on 2024-02-29.*row 2"),
        (TABLE.replace("11-02", "02-30"), "Row 2.*not a date"),
        (
            "Installed,Removed,Status|2020-01-01,,Failed|2020-01-01,2020-02-01,Failed",
            "Row 2.*no date",
        ),
    ],
)
def test_faults(text, words):
    with pytest.raises(rc.DataError, match=words):
        read(text, as_of=TODAY)


@pytest.mark.parametrize(
    "text",
    [
        "Month,Shipped,Jul 2010,Aug 2010,Sep 2010|Jun 2010,100,3,3,5|Jul 2010,140,,2,4|Aug "
        "2010,150,,,4",
        "Ship month,Qty,2024-01,2024-02,2024-03|2024-01,100,3,3,5|2024-02,140,,2,4|2024-03,150,,,4",
        "Month,Sold,Dec,Jan,Feb,Total|Nov,100,3,3,5,11|Dec,140,0,2,4,6|Jan,150,0,0,4,4|Total,390,3,5,13,21",
        "Month,Shipped,1,2,3|Jan,100,3,3,5|Feb,140,2,4,|Mar,150,4,,",
        "Month,Shipped,MIS 1,MIS 2,MIS 3|2024-11,100,3,3,5|2024-12,140,2,4,0|2025-01,150,4,0,0",
        "Month,Shipped,2,3,4|1,100,3,3,5|2,140,,2,4|3,150,,,4",
        "Lot,Shipped,Nov-23,Dec-23,Jan-24|Oct-23,100,3,3,5|Nov-23,140,-,2,4|Dec-23,150,-,-,4",
    ],
)
def test_a_nevada_chart(text):
    data = read(text)
    assert (shorthand(data), data.unit) == ("1x9 1+x146 2x7 2+x134 3x5 3+x89", "months")


@pytest.mark.parametrize(
    ("row", "words"),
    [("Feb,140,1,,2", "before the units were shipped"), ("Feb,4,,3,2", "fewer than")],
)
def test_faults_in_a_nevada_chart(row, words):
    assert words in refusal(f"Month,Shipped,Jan,Feb,Mar|Jan,100,1,3,5|{row}")
