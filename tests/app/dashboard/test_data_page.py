"""Describing a table on the Data page gives what the same description gives in the library."""

import pytest

import reliability_core as rc
from reliability_core.reading.description import KINDS
from reliability_core.study import study_file
from tests.app.dashboard.visitor import Visitor
from tests.app.pages import opened, words
from tests.cases import DATA
from tests.core.reading.helpers import as_file, shorthand
from tests.core.reading.test_workbooks import workbook

EXPORTS = DATA / "exports"
CODED = "甲,乙,丙,丁|7,120,坏,北|8,300,好,北|9,210,坏,南|10,50,试,北|11,400,好,南"


@pytest.fixture
def visitor():
    return Visitor()


def describe_the_coded_table(visitor):
    visitor.upload(CODED)
    if KINDS["lives"].label in [button.label for button in visitor.app.button]:
        visitor.click(KINDS["lives"].label)
    visitor.choose("Lifetime", "乙")
    visitor.choose("Status", "丙")
    visitor.choose("坏 (2 rows)", "A failure")
    visitor.choose("试 (1 row)", "Nothing: ignore the row")
    visitor.choose("好 (2 rows)", "No failure")


def test_a_description_shows_its_outcome_and_waits_to_be_confirmed(visitor):
    before = visitor.data
    describe_the_coded_table(visitor)
    assert visitor.counts == {"Units": "4", "Failures": "2"}
    visitor.choose("Keep only rows where", "丁")
    visitor.set("multiselect", "is one of", ["北"])
    assert visitor.counts == {"Units": "2", "Failures": "1"}
    left_out = visitor.app.table[0].value.to_numpy().tolist()
    assert [(count, which) for count, _, which in left_out] == [("2", "4 and 6"), ("1", "5")]
    visitor.leave_and_return()
    assert visitor.data is before
    visitor.click("See the results")
    assert shorthand(visitor.data) == "120 300+"


@pytest.mark.parametrize("key", KINDS)
def test_every_form_offers_its_own_roles(visitor, key):
    visitor.upload(KINDS[key].example)
    if KINDS[key].label in [button.label for button in visitor.app.button]:
        visitor.click(KINDS[key].label)
    visitor.choose("What is one row?", KINDS[key].label)
    for form in list(KINDS[key].forms.values())[::-1]:
        if len(KINDS[key].forms) > 1:
            visitor.choose("Each row has", form.label)
        labels = {box.label for box in (*visitor.app.selectbox, *visitor.app.multiselect)}
        assert ("Lifetime" in labels) == ("lifetime" in form.roles)
        assert ("Status" in labels) == ("status" in form.roles)


def test_parts_are_asked_about_and_never_pooled(visitor):
    visitor.upload((EXPORTS / "parts.csv").read_bytes())
    visitor.answer("names parts")
    assert visitor.counts["Parts of units"] == "12"
    assert "Until you answer" in visitor.text("caption")
    visitor.click("Confirm")
    visitor.answer("as good as new")
    options = {"columns": {"part": "part"}, "as_of": "2024-12-21", "repair": "renews"}
    parts = rc.read_life_data(EXPORTS / "parts.csv", **options).parts
    assert visitor.data.parts == parts
    (picker,) = [box for box in visitor.app.sidebar.selectbox if box.label == "Part"]
    picker.set_value([label.split()[0] for label in picker.options].index("fan"))
    visitor.run()
    assert visitor.data == parts["fan"]


def test_a_role_that_two_columns_could_have_must_be_chosen(visitor):
    visitor.upload("cycles,status,revised status|5,F,F|9,S,F|12,F,S|20,S,S")
    assert "**Status**: it may be 'status' or 'revised status'" in visitor.text("info")
    assert "See the results" not in [button.label for button in visitor.app.button]
    visitor.choose("Status", "revised status")
    visitor.choose("F (2 rows)", "A failure")
    visitor.choose("S (2 rows)", "No failure")
    visitor.click("See the results")
    assert shorthand(visitor.data) == "5 9 12+ 20+"


def test_a_register_alone_gives_no_verdict(visitor):
    before = visitor.data
    visitor.upload((EXPORTS / "asset_register.csv").read_bytes())
    assert visitor.data is before
    assert "See the results" not in [button.label for button in visitor.app.button]


TABLES = {
    "Failures": [["Tag", "Day"], ["P1", "2024-01-11"], ["P1", "2024-01-31"], ["P2", "2024-01-16"]],
    "Overhauls": [["Tag", "Day"], ["P2", "2024-01-21"]],
    "Assets": [["Tag", "Since"], *([tag, "2024-01-01"] for tag in ("P1", "P2", "P3"))],
}


@pytest.mark.parametrize("as_sheets", [True, False])
def test_three_tables_are_joined(visitor, as_sheets):
    if as_sheets:
        visitor.upload(workbook(**TABLES), "plant.xlsx")
        visitor.click("Read them together")
    else:
        texts = {f"{name}.csv": "|".join(map(",".join, rows)) for name, rows in TABLES.items()}
        visitor.upload_together(texts)
    visitor.click("Confirm")
    visitor.answer("as good as new")
    visitor.click("See the results")
    assert sorted(shorthand(visitor.data).split()) == ["0+", "10", "10+", "15", "20", "30+", "5+"]


@pytest.mark.parametrize("with_the_study", [True, False])
def test_next_months_export_is_read_and_analysed_the_same_way(visitor, with_the_study):
    describe_the_coded_table(visitor)
    visitor.click("See the results")
    work = visitor.app.session_state["work"]
    work.choices.analysis["step"] = 10.0
    newer = as_file(CODED + "|12,90,新,南")
    if with_the_study:
        study, visitor = study_file(work.results.findings, None, {}), Visitor()
        visitor.upload_together({"june.csv": newer, "may.demandlife": study})
    else:
        visitor.upload(newer, "june.csv")
    assert "'新'" in visitor.app.radio[0].label.replace("\\", "")
    visitor.answer("A failure")
    assert shorthand(visitor.data) == "90 120 210 300+ 400+"
    assert visitor.app.session_state["work"].choices.analysis["step"] == 10


@pytest.mark.parametrize("page", ["analyse", "predict"])
def test_no_verdict_is_shown_while_a_question_is_open(page):
    app = opened(page)
    app.file_uploader[0].set_value([("open.csv", as_file("time,cens|5,1|9,0"), "text/csv")]).run()
    assert [header.value.replace("\\", "") for header in app.header] == ["open.csv"]
    assert "linings" not in words(app)
    assert "Save report" not in [button.label for button in app.button]
