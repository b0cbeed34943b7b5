"""One cell must not change the answer in silence. Ages were counted with Python's calendar."""

from datetime import date

import pytest

from tests.core.reading.helpers import question, read, refusal, shorthand

END = "2022-01-01"


def lives(installed="2021-01-05", failed="2021-06-01"):
    """These cells stand on rows 3 and 4."""
    rows = f"2021-01-13,2021-03-14|{installed},|2021-01-20,{failed}|2020-01-20,2021-05-21"
    return f"Installed,Failure date|{rows}"


def events(day):
    rows = f"2021-01-13,a,Installation|{day},a,Failure|2021-01-20,b,Installation"
    return f"Date,Unit,Event|{rows}|2021-05-21,b,Failure"


def demands(day):
    return f"Unit,Date,Result|a,2021-01-13,Pass|a,{day},Fail|a,2021-02-13,Pass|b,2021-01-14,Pass"


ON_ROW_3 = (lives, events, demands)


@pytest.mark.parametrize("table", ON_ROW_3)
def test_a_year_that_a_spreadsheet_took_for_a_day_is_named(table):
    message = refusal(table("1905-07-13"), as_of=END)
    assert message.startswith("Row 3,")
    assert "a year that is typed into a cell" in message


@pytest.mark.parametrize(
    ("cells", "row"),
    [
        ({"installed": "1970-01-01"}, 3),
        ({"installed": "1921-01-05"}, 3),
        ({"failed": "2061-06-01"}, 4),
        ({"failed": "2201-06-01"}, 4),
    ],
)
def test_a_date_decades_from_the_rest_is_named(cells, row):
    message = refusal(lives(**cells))
    assert message.startswith(f"Row {row},")
    assert "decades from the other dates" in message


def test_a_far_date_can_be_accepted():
    age = (date(2022, 1, 1) - date(1970, 1, 1)).days
    assert shorthand(read(lives("1970-01-01"), as_of=END, far_dates=True)) == f"60 132 487 {age}+"


def test_a_fleet_that_was_installed_over_decades_has_no_far_date():
    rows = "|".join(f"{year}-03-01,2021-05-{year % 28 + 1:02}" for year in range(1950, 2020, 9))
    assert read(f"Installed,Failure date|{rows}").failures == 8


@pytest.mark.parametrize("table", ON_ROW_3)
@pytest.mark.parametrize("cell", ["2021", "2021-03"])
def test_a_year_or_a_month_among_whole_dates_is_asked_about(table, cell):
    asked = question(table(cell), as_of=END)
    assert asked.option == "partial_dates"
    assert f"'{cell}' (row 3," in asked.text


@pytest.mark.parametrize(
    ("answer", "units", "unit"),
    [("middle", "60 132 487 550+", "days"), ("coarsen", "1x3 2+", "years")],
)
def test_the_answers_about_a_lone_year(answer, units, unit):
    data = read(lives("2020"), as_of=END, partial_dates=answer)
    assert (shorthand(data), data.unit) == (units, unit)


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d"])
@pytest.mark.parametrize(
    "stand_in",
    [
        "9999-12-31",
        "31/12/9999",
        "12/31/9999",
        "99991231",
        "0000-00-00",
        "0001-01-01",
        "00/01/1900",
    ],
)
@pytest.mark.parametrize("beside_a_blank", [True, False])
def test_a_stand_in_counts_as_blank(form, stand_in, beside_a_blank):
    def day(month, number):
        return f"{date(2021, month, number):{form}}"

    rows = f"a,{day(1, 13)},{day(3, 14)}|b,{day(2, 13)},{stand_in}|d,{day(1, 21)},{day(5, 21)}"
    rows += f"|c,{day(1, 20)},{'' if beside_a_blank else stand_in}"
    data = read(f"Unit,Installed,Failure date|{rows}", as_of=END)
    assert shorthand(data) == "60 120 322+ 346+"
    assert (
        f"'{stand_in}' in 'Failure date' is taken to stand for no date" in data.source.warnings[0]
    )


def test_a_stand_in_is_no_whole_date_among_months():
    data = read("Installed,Failure date|2021-01,2021-03|2021-02,9999-12-31", as_of=END)
    assert (shorthand(data), data.unit) == ("2 11+", "months")


@pytest.mark.parametrize("mark", "/.-")
def test_a_short_year_can_come_first(mark):
    text = "Installed,Failure date|21/01/03,21/03/04|21/02/13,|21/01/30,21/05/21".replace("/", mark)
    assert shorthand(read(text, as_of=END, date_order="ymd")) == "60 111 322+"
    assert "ymd" in [choice.value for choice in question(text, as_of=END).choices]
