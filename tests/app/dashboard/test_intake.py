"""The ways to give data, and the questions and errors that follow."""

import gc
import weakref
from datetime import date

import pytest

from reliability_app.dashboard.intake import typed_table
from reliability_core import LifeData
from reliability_core.reading import attempt_reading, read_life_data
from reliability_core.reading.examples import EXAMPLES, load_example
from tests.app.dashboard.visitor import Visitor
from tests.cases import DATA
from tests.core.reading.helpers import read, shorthand
from tests.core.reading.test_records import RECORDS
from tests.core.reading.test_workbooks import workbook

GOOD = "cycles,status|5,F|9,S"


@pytest.fixture
def visitor():
    return Visitor()


def test_it_opens_on_the_first_example_and_offers_the_others(visitor):
    first, *_, last = EXAMPLES
    assert visitor.data == load_example(first)
    assert "Upload failure records" in visitor.app.main.markdown[0].value
    visitor.set("selectbox", "Example", last)
    visitor.leave_and_return()
    assert visitor.data == load_example(last)
    assert visitor.widget("selectbox", "Example").value == last


def test_an_upload_is_read_once_and_described(visitor):
    visitor.upload(GOOD)
    data = visitor.data
    assert shorthand(data) == "5 9+"
    visitor.leave_and_return()
    visitor.upload(GOOD)
    assert visitor.data is data
    assert "2 units, 1 failed**; 'F' read as failed; 'S' read as still" in visitor.text("markdown")
    assert visitor.widget("selectbox", "Example").value is None


def test_a_question_waits_for_its_answer(visitor):
    before = visitor.data
    visitor.upload("time,cens|5,1|9,0")
    assert visitor.app.radio[0].value == 1
    visitor.app.radio[0].set_value(0)
    visitor.run()
    visitor.leave_and_return()
    assert visitor.data is before
    assert visitor.app.radio[0].value == 0
    visitor.click("Confirm")
    assert shorthand(visitor.data) == "5+ 9"
    assert not visitor.app.radio


@pytest.mark.parametrize(
    ("row", "button", "units"),
    [
        ("-3,F", "Skip this row", "5 9+"),
        ("0,F", "Read the lifetimes as the successes before the failure", "1 6 9+"),
        ("7,Faild", "Skip this row", "5 9+"),
    ],
)
def test_an_error_leaves_the_data_and_offers_its_remedy(visitor, row, button, units):
    before = visitor.data
    visitor.upload(f"{GOOD}|{row}")
    assert visitor.data is before
    assert "Row 4" in visitor.text("error")
    assert "=" not in visitor.text("error")
    visitor.click(button)
    assert shorthand(visitor.data) == units


def test_a_failed_upload_can_be_dismissed(visitor):
    visitor.upload(GOOD)
    visitor.upload(b"PK\x03\x04 broken", "broken.xlsx")
    assert "damaged" in visitor.text("error")
    visitor.click("Keep the previous data")
    visitor.set("number_input", "Multiply ages by", 10.0)
    assert shorthand(visitor.data) == "50 90+"


def test_corrections(visitor):
    visitor.upload("kcycles,other,mode|1.5,40,Leak|2.25,50,Stuck|3,60,Censored")
    visitor.set("number_input", "Multiply ages by", 1000.0)
    visitor.choose("Leak (1 row)", "No failure")
    visitor.leave_and_return()
    assert (shorthand(visitor.data), visitor.data.unit) == ("1500+ 2250 3000+", "cycles")
    assert visitor.widget("number_input", "Multiply ages by").value == 1000
    visitor.choose("Lifetime", "other")
    assert shorthand(visitor.data) == "40000+ 50000 60000+"
    visitor.choose("Status", "None")
    assert visitor.data.failures == 3
    visitor.click("Start again")
    assert shorthand(visitor.data) == "1.5 2.25 3+"


def test_sheets(visitor):
    visitor.upload(workbook(A=[["cycles"], [5]], B=[["cycles"], [7], [9]]), "two.xlsx")
    visitor.click("Confirm")
    assert shorthand(visitor.data) == "7 9"
    visitor.set("multiselect", "Sheets to read", ["A"])
    assert shorthand(visitor.data) == "5"


def test_pasting(visitor):
    visitor.set("text_area", "Cells copied from a spreadsheet", "5\tF\n9\tS")
    visitor.leave_and_return()
    visitor.click("Use pasted cells")
    assert shorthand(visitor.data) == "5 9+"


def test_the_editor_starts_from_the_data_in_use(visitor):
    visitor.upload(GOOD)
    visitor.click("Type or edit a table")
    visitor.click("Use this table")
    assert (shorthand(visitor.data), visitor.data.source.name) == ("5 9+", "valves.csv, edited")


def test_data_set_by_another_page_stay(visitor):
    visitor.upload(GOOD)
    visitor.upload("time,cens|5,1|9,0")
    intake, simulated = visitor.app.session_state["intake"], LifeData([1, 2, 3], [1, 1, 0])
    intake.request(intake.use, simulated)
    visitor.leave_and_return()
    assert visitor.data is simulated
    assert not visitor.app.radio


def test_users_text_stays_text(visitor):
    visitor.upload("cycles,status,=A1|5,F,@B|![a](b),F,x|9,S,y", "*a*.csv")
    assert "![a](b)" not in visitor.app.error[0].value
    assert r"\*a\*" in visitor.app.header[0].value
    preview = visitor.app.main.dataframe[0].value
    assert (preview.columns[2], preview.iloc[0, 2]) == ("\u2060=A1", "\u2060@B")


def test_earlier_uploads_are_let_go(visitor):
    visitor.upload(GOOD)
    first = weakref.ref(visitor.app.session_state["intake"].accepted)
    visitor.upload(GOOD + "|12,S")
    visitor.run()
    gc.collect()
    assert first() is None


@pytest.mark.parametrize(
    "text",
    [
        "Thousands of cycles,status,count,entry,group|5.5,F,2,1,=a|9,S,1,0,=a|7,F,1,0,b",
        "Hours lower,Hours upper|0,5|5,5|9,",
        "Cycles x10^4,status|5,F|9,F",
    ],
)
def test_an_editable_table_reads_back_unchanged(text):
    data = read(text)
    again = read_life_data(typed_table.filled_in(typed_table.as_table(data)))
    assert (again, again.unit) == (data, data.unit)


@pytest.mark.parametrize("key", EXAMPLES)
def test_an_example_is_edited_whole_or_not_at_all(key):
    data = load_example(key)
    assert typed_table.can_be_edited(data) == (EXAMPLES[key].options is None)
    if typed_table.can_be_edited(data):
        assert read_life_data(typed_table.as_table(data)) == data


def test_untouched_rows_of_a_new_table_are_not_units():
    table, name = typed_table.blank()
    table.loc[2, ["Demands", "Status"]] = [5, "Failed"]
    assert shorthand(attempt_reading(typed_table.filled_in(table), name, {}).data) == "5"


def test_the_question_about_repairs_is_advised_and_can_be_answered_again(visitor):
    visitor.upload((RECORDS / "repairs.csv").read_bytes())
    assert "lean towards an age that continues" in visitor.app.radio[0].label
    assert visitor.widget("button", "Confirm").disabled
    visitor.app.radio[0].set_value(1)
    visitor.run()
    visitor.click("Confirm")
    assert visitor.data.entry.any()
    visitor.set("selectbox", "What a repair does", 0)
    assert not visitor.data.entry.any()


def test_dates_take_a_day_and_a_usage_rate(visitor):
    visitor.upload("Installed,Failed|2020-01-01,2020-01-11|2020-01-01,|2020-01-06,")
    visitor.app.date_input[0].set_value(date(2020, 1, 31))
    visitor.click("Confirm")
    assert shorthand(visitor.data) == "10 25+ 30+"
    visitor.set("number_input", "Demands a unit sees in a year", 730.5)
    assert shorthand(visitor.data) == "20 50+ 60+"


def test_an_early_end_offers_the_cut_which_can_be_moved_and_undone(visitor):
    visitor.upload("Installed,Failed|2020-01-01,2020-01-11|2020-01-01,2020-03-01|2020-01-06,")
    visitor.app.date_input[0].set_value(date(2020, 1, 31))
    visitor.click("Confirm")
    visitor.click("Use the records as they stood on 2020-01-31")
    assert shorthand(visitor.data) == "10 25+ 30+"
    visitor.set("date_input", "The records end on", date(2020, 3, 6))
    assert shorthand(visitor.data) == "10 60 60+"
    visitor.set("date_input", "Cut the records at", date(2020, 1, 21))
    assert shorthand(visitor.data) == "10 15+ 20+"
    visitor.set("date_input", "Cut the records at", date(2019, 1, 1))
    assert "No service had been recorded" in visitor.text("error")
    visitor.click("Undo the cut at 2019-01-01")
    assert shorthand(visitor.data) == "10 60 60+"


def test_a_study_can_be_cut_on_the_data_page(visitor):
    visitor.upload((DATA / "studies" / "version_5.demandlife").read_bytes(), "a.demandlife")
    visitor.set("date_input", "Cut the records at", date(2024, 1, 31))
    assert shorthand(visitor.data) == "10 20+"


def test_a_study_brings_its_choices_and_a_damaged_one_changes_nothing(visitor):
    content = (DATA / "studies" / "version_1.demandlife").read_bytes()
    visitor.upload(content.replace(b'"level":0.9', b'"level":0.8'), "a.demandlife")
    assert "damaged" in visitor.text("error")
    assert visitor.data.units == 497
    visitor.upload(content, "a.demandlife")
    work = visitor.app.session_state["work"]
    assert (work.setup.settings.prior.beta, work.questions["horizon"]) == ((1.2, 2.5), 250)
    visitor.set("selectbox", "What a repair does", 0)
    assert not visitor.data.entry.any()
    assert work.setup.settings.confidence.level == 0.9
