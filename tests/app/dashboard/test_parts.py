"""Several kinds of part, on the pages and from the command line."""

import io
import json
import shlex

import openpyxl
import pytest

import reliability_core as rc
from reliability_app.cli import main
from reliability_app.dashboard.state import Work
from reliability_app.locations import SITE
from reliability_app.render import files
from reliability_core.reading.examples import FOLDER
from reliability_core.study import Choices
from tests.app.dashboard.visitor import Visitor
from tests.app.pages import choose, opened, traces, visit, widget, words
from tests.cases import assert_same_figures

PLANT = str(FOLDER / "synthetic_plant.csv")
HOSTILE = "=1+1 <img src=x> *belt*"


def test_analyse_opens_on_all_parts_and_one_can_be_opened():
    app = opened(data=rc.load_example("synthetic_plant"))
    assert "4 of 48 parts are wearing out" in words(app)
    assert "borrow a rate" in words(app)
    assert len(traces(app)["Wearing out"].x) == 4
    widget(app, "number_input", "Look ahead by (starts)").set_value(300).run()
    expected = app.dataframe[0].value.set_index("Part")["Failures ahead"]["Fuel injector"]

    assert "Without costs, every part goes on as now" in words(visit(app, "predict"))
    choose(app, "Part", "Fuel injector (15 failures)").run()
    assert float(words(app).split()[1]) == pytest.approx(expected, rel=0.003)
    assert "in the next 300 starts" in words(app)

    assert "It is ageing" in words(visit(app, "analyse"))
    widget(app, "button", "← All parts").click().run()
    assert "4 of 48 parts are wearing out" in words(app)
    assert "These data" not in words(visit(app, "ageing_map"))
    choose(visit(app, "analyse"), "Part", "Drive belt (33 failures)").run()
    assert "Drive belt: 111 units" in words(app)


def test_a_study_keeps_every_part_with_its_own_choices():
    work = Work(data := rc.load_example("synthetic_plant"))
    work.questions["horizon"] = 300
    work.open_part("Drive belt")
    work.choose(work.choices.analysis, ended="planned")
    work.open_part("Fuel injector")
    assert "ended" not in work.choices.analysis
    content = files.study(work.results.findings, None, work.choices, work.all_data)

    assert rc.read_life_data(content).parts == data.parts
    assert rc.open_study(content)[0].data == data.parts["Fuel injector"]
    visitor = Visitor()
    visitor.upload(content, "plant.demandlife")
    again = visitor.app.session_state["work"]
    again.open_part("Drive belt")
    assert (again.setup.recording.ended, again.questions["horizon"]) == ("planned", 300)


def test_a_part_follows_the_overview_until_it_is_told_otherwise():
    belt = Choices({"level": 0.9}, {"horizon": 10}).for_part("belt")
    belt.analysis["level"] = 0.99
    overview = belt.for_part(None)
    assert overview.analysis == {"level": 0.9}
    overview.questions["horizon"] = 20
    belt = overview.for_part("belt")
    assert (belt.analysis, belt.questions) == ({"level": 0.99}, {"horizon": 20})


def test_a_column_headed_like_parts_is_a_question_on_the_page():
    visitor = Visitor()
    rows = [f"{'belt' if k % 2 else 'pump'},{10 + k},{'F' if k % 3 else 'S'}" for k in range(20)]
    visitor.upload("Component,Cycles,Status|" + "|".join(rows))
    visitor.answer("each kind has a life of its own")
    assert list(visitor.data.parts) == ["belt", "pump"]


def test_the_command_writes_every_form_of_the_overview(tmp_path, capsys):
    text = (FOLDER / "synthetic_plant.csv").read_text().replace("Drive belt", HOSTILE)
    (source := tmp_path / "plant.csv").write_text(text)
    report, book, study = (tmp_path / name for name in ("a.html", "a.xlsx", "a.demandlife"))
    outputs = ["--report", str(report), "--xlsx", str(book), "--save", str(study)]
    assert main(["screen", str(source), "--horizon", "300", *outputs]) == 0
    assert "4 of 48 parts are wearing out" in capsys.readouterr().out

    first_page = report.read_text().partition('class="first-page"')[2].partition("<h2>When will")[0]
    assert "4 of 48 parts are wearing out" in first_page
    assert "&lt;img src=x&gt;" in first_page
    sheet = openpyxl.load_workbook(io.BytesIO(book.read_bytes()))["Parts"]
    assert (sheet.max_row, sheet["A2"].value, sheet["A2"].data_type) == (49, HOSTILE, "s")

    table = rc.screen(rc.read_life_data(source), horizon=300)
    for command in ("screen", "fit"):
        assert main([command, str(study), "--json"]) == 0
        parts = json.loads(capsys.readouterr().out)["screen"]["parts"]
        assert [(own["part"], own["flagged"]) for own in parts] == list(table.flagged.items())
        assert_same_figures(parts[0]["expected"], table.expected.iloc[0])


def test_the_tutorial_comes_to_its_decision(tmp_path, monkeypatch, capsys):
    tutorial = (SITE / "docs" / "tutorial.md").read_text(encoding="utf-8")
    script = tutorial.partition("```sh\n")[2].partition("```")[0].replace("\\\n", "")
    monkeypatch.chdir(tmp_path)
    for command in script.replace("reliability_core/data/example_files", str(FOLDER)).splitlines():
        assert main(shlex.split(command)[2:]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for said in (
        "2 of 6 parts are wearing out",
        "β is 3.68",
        "Spares to stock 9",
        "68%",
        "The plan costs about 32,400 in the next 12 months, against 44,700 as now",
    ):
        assert said in printed
        assert said in " ".join(tutorial.replace("*", "").split())


def test_codes_of_work_orders_are_offered_as_the_status():
    visitor = Visitor()
    visitor.upload((FOLDER / "synthetic_work_orders.csv").read_bytes())
    assert "CM (94 rows)" in [box.label.replace("\\", "") for box in visitor.app.selectbox]


def test_the_study_of_one_part_holds_the_others(tmp_path, capsys):
    study = str(tmp_path / "belt.demandlife")
    assert main(["fit", PLANT, "--part", "drive belt", "--save", study]) == 0
    assert len(rc.read_life_data(study).parts) == 48
    capsys.readouterr()
    assert main(["fit", study]) == 0
    assert "Drive belt: 111 units" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["screen", str(FOLDER / "generator_fans.csv")], "--column part=NAME"),
        (["screen", PLANT, "--part", "Drive belt"], "demandlife fit"),
        (["screen", PLANT, "--horizon", "2.5"], "whole number"),
        (["fit", PLANT, "--model", "weibull"], "Choose a part"),
        (["plan", PLANT, "--costs", "1"], "two numbers"),
        (["plan", PLANT, "--costs", "0", "9"], "above 0"),
        (["fit", PLANT, "--watch-list", "units.csv"], "--part"),
    ],
)
def test_what_an_overview_cannot_give_is_refused(arguments, remedy, capsys):
    assert main(arguments) == 2
    assert remedy in capsys.readouterr().err
