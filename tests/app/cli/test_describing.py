"""Describing tables by flags, and running the flags that an error gives."""

import argparse
import json
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import reliability_core as rc
from reliability_app.cli import fit_command, main
from reliability_app.cli.advice import as_flags
from reliability_app.cli.read_flags import read_from_flags
from reliability_app.cli.table_flags import files_of
from reliability_core.study import in_view
from tests.cases import DATA

EXPORTS = DATA / "exports"
TABLES = {
    "failures.csv": "Tag,Day|P1,2023-03-01|P1,2023-09-15|P2,2023-06-20|P2,2024-02-11",
    "overhauls.csv": "Tag,Day,Type|P1,2024-01-10,PM|P2,2023-11-05,PM|P3,2023-08-01,INSP",
    "assets.csv": "Tag,Installed,Site|P1,2022-01-01,North|P2,2022-05-01,North|P3,2022-07-01,South",
}
LOG = "--kind events --column unit=Tag --column date=Day"
OF_OVERHAULS = f"{LOG} --column status=Type --event PM=replacement --event INSP=ignore"
REGISTER = "--kind register --column unit=Tag --column installed_on=Installed"
THE_END = "--as-of 2024-06-30"
THREE = (
    f"failures.csv {LOG} --event failure overhauls.csv {OF_OVERHAULS} assets.csv {REGISTER} "
    f"--repair renews {THE_END}"
)


@pytest.fixture(autouse=True)
def _in_a_folder_of_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in TABLES.items():
        write(name, text)


def write(name, text):
    Path(name).write_text(text.replace("|", "\n"), encoding="utf-8")


def parse(line):
    parser = argparse.ArgumentParser(allow_abbrev=False)
    fit_command.configure(parser)
    return parser.parse_args(shlex.split(line))


def options(line):
    return [file.options for file in files_of(parse(line))[0]]


def read(line):
    return in_view(*read_from_flags(parse(line)))


def size(data):
    return data.units, data.failures


def message(line):
    with pytest.raises(rc.DataError) as caught:
        read(line)
    return str(caught.value)


def answers(text):
    """Each run of flags in a message, but for those with a placeholder."""
    word = r"""(?:"[^"]*"|'[^']*'|[^\s"'(])+"""
    flag = rf"--(?:far-dates|skip-bad-rows|ends-at-last-row|[a-z-]+[ =]{word})"
    runs = [run.rstrip(".,") for run in re.findall(rf"{flag}(?: {flag})*", text)]
    return [run for run in runs if not re.search(r"KIND|NAME|NUMBER", run)]


def command_in(text):
    return text.rpartition("\n  demandlife fit ")[2]


def fit(capsys, line):
    status = main(["fit", *shlex.split(line)])
    return status, *capsys.readouterr()


def save_as_a_study(line):
    rc.save_study(rc.analyse(read(line)), "last.demandlife")


def as_a_workbook(name):
    with pd.ExcelWriter(name) as book:
        for table in TABLES:
            pd.read_csv(table).to_excel(book, sheet_name=Path(table).stem, index=False)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--column unit=A --column unit=B", {"columns": {"unit": ["A", "B"]}}),
        ("--column date=A --column date=B", {"columns": {"date": "B"}}),
        ("--column unit=A --column unit= --column unit=B", {"columns": {"unit": "B"}}),
        ("--event a=b=failure --event =running", {"events": {"a=b": "failure", "": "running"}}),
        ("--event replacement", {"events": "replacement"}),
        ("--where A=x=1 --where A=y --where B=", {"where": {"A": ["x=1", "y"], "B": [""]}}),
    ],
)
def test_flags_become_keywords_on_either_side_of_one_file(flags, expected):
    assert options(f"a.csv {flags}") == options(f"{flags} a.csv") == [expected]


def test_awkward_names_come_back_from_their_flags():
    description = {
        "columns": {"unit": ["Plant no.", "-tag"], "part": None, "date": 'the "day" $1'},
        "events": {"": "running", "-1": "failure", "a=b c": "ignore", "故障": "failure"},
        "where": {"Cost centre": ["-", "it's"]},
    }
    assert options(f"a.csv {as_flags(description)}") == [description]


def test_flags_hold_for_the_run_of_files_before_them():
    found = options("--kind events --column unit=U a b --column date=D --json c --kind register")
    log = {"kind": "events", "columns": {"unit": "U", "date": "D"}}
    assert found == [log, log, {"kind": "register", "columns": {"unit": "U"}}]


def test_a_file_whose_name_begins_with_a_dash():
    write("-a.csv", "cycles,failed|5,1|9,0")
    assert size(read("--json -- -a.csv")) == (2, 1)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("failures.csv --event failure --event CM=failure", "every row"),
        ("failures.csv --failed CM --event PM=running", "--event or --failed"),
        ("failures.csv --like assets.csv", "no saved study"),
        (f"{THREE} --lives assets.csv", "overwrite"),
    ],
)
def test_bad_flags_exit_with_a_message(capsys, line, said):
    status, out, err = fit(capsys, line)
    assert (status, out) == (2, "")
    assert said in err


def test_several_files_are_joined():
    # P1 and P2 each fail twice and are overhauled once, which makes four lives. P3 has one.
    assert size(read(THREE)) == (9, 4)
    assert size(read(f"--where Site=North {THREE}")) == (8, 4)


def test_a_workbook_is_named_once_for_each_sheet():
    as_a_workbook("book.xlsx")
    assert size(read(re.sub(r"(\w+)\.csv", r"book.xlsx --sheet \1", THREE))) == (9, 4)


def test_undescribed_files_get_a_whole_command():
    command = command_in(message(f"{' '.join(TABLES)} --repair renews {THE_END} --costs 1 20"))
    assert parse(command).costs == [1, 20]
    assert [own["kind"] for own in options(command)] == ["events", "events", "register"]
    meanings = "--event PM=replacement --event INSP=ignore"
    assert size(read(command.replace("assets.csv", f"{meanings} assets.csv"))) == (9, 4)


def test_new_files_are_read_and_analysed_like_a_study(capsys):
    settings = "--level 0.8 --horizon 90 --model weibull --title Pumps"
    assert fit(capsys, f"{THREE} {settings} --save last.demandlife")[0] == 0
    write("failures.csv", TABLES["failures.csv"] + "|P3,2024-07-15")
    again = "assets.csv overhauls.csv failures.csv --like last.demandlife --as-of 2024-07-31"
    status, out, _ = fit(capsys, f"{again} --horizon 30 --json --save next.demandlife")
    found = json.loads(out)
    assert (status, found["data"]["failures"], found["settings"]["level"]) == (0, 5, 0.8)
    choices = read_from_flags(parse("next.demandlife"))[1]
    assert (choices.questions["horizon"], choices.questions["model"]) == (30, "weibull")
    assert choices.cover == {"title": "Pumps"}
    assert "overwrite" in fit(capsys, f"{again} --report last.demandlife")[2]


@pytest.mark.parametrize("in_a_workbook", [False, True])
def test_a_question_about_one_of_several_tables_gives_the_whole_command(in_a_workbook):
    as_a_workbook("book.xlsx")
    sheets = re.sub(r"(\w+)\.csv", r"book.xlsx --sheet \1", THREE)
    save_as_a_study(sheets if in_a_workbook else THREE)
    write("overhauls.csv", TABLES["overhauls.csv"] + "|P3,2024-03-03,CM")
    write("assets.csv", TABLES["assets.csv"].replace("Installed", "Since"))
    as_a_workbook("book.xlsx")
    files = "book.xlsx" if in_a_workbook else "assets.csv overhauls.csv failures.csv"
    first = message(f"{files} --like last.demandlife {THE_END}")
    assert "--event CM=failure" in first
    assert f"goes after {'book.xlsx' if in_a_workbook else 'overhauls.csv'}" in first
    second = message(command_in(first))
    assert "--column installed_on=Since" in second
    assert size(read(command_in(second))) == (10, 5)


def test_a_renamed_sheet_is_not_taken_for_one_that_is_read_already():
    as_a_workbook("book.xlsx")
    save_as_a_study(re.sub(r"(\w+)\.csv", r"book.xlsx --sheet \1", THREE))
    book = openpyxl.load_workbook("book.xlsx")
    book["overhauls"].title = "Planned work"
    book.save("book.xlsx")
    said = message(f"book.xlsx --like last.demandlife {THE_END}")
    assert size(read(command_in(said))) == (9, 4)


def test_an_answer_overrides_an_earlier_list():
    write("old.csv", "Site,Tag,Starts,Event|N,1,50,F|N,1,80,E|S,1,70,E")
    roles = "--column unit=Site --column unit=Tag --column cumulative=Starts --column status=Event"
    save_as_a_study(f"old.csv --kind events {roles} --event F=failure --event E=end --repair first")
    write("new.csv", "Site,No,Starts,Event|N,1,50,F|N,1,80,E|S,1,70,E")
    line = f"new.csv --like last.demandlife {roles}"
    assert size(read(f"{line} {answers(message(line))[0]}")) == (2, 1)


def test_an_answer_that_takes_the_place_of_failed():
    write("lives.csv", "A,B|5,x|7,y|9,")
    line = "lives.csv --kind lives --column lifetime=A --column status=B"
    said = message(f"{line} --failed x")
    assert "Leave out --failed" in said
    assert size(read(f"{line} {answers(said)[1]}")) == (3, 1)


def outcomes(line, questions_left=5):
    """The failures that come of following the flags which the errors give, in every way."""
    try:
        return {read(line).failures}
    except rc.DataError as error:
        said = str(error)
    assert questions_left, f"{line}: {said}"
    return {n for flags in answers(said) for n in outcomes(f"{line} {flags}", questions_left - 1)}


@pytest.mark.parametrize(
    ("name", "failures"),
    [
        ("asset_register.csv", 30),
        ("claims_mileage.csv", 11),
        ("column_per_cause.csv", 22),
        ("daily_snapshots.csv", 7),
        ("failure_log.csv", 40),
        ("growth_test.csv", 33),
        ("lower_upper_entry.csv", 40),
        ("observation_windows.csv", 46),
        ("one_system.csv", 18),
        ("parts.csv", 31),
        ("replacements_first.csv", 31),
        ("run_to_failure.csv", 8),
        ("runouts.csv", 15),
        ("start_stop.csv", 33),
        ("year_typed.xlsx", 156),
    ],
)
def test_the_flags_in_the_errors_lead_to_a_result(name, failures):
    shutil.copy(EXPORTS / name, name)
    assert failures in outcomes(name)


def test_parts_give_text_and_json(capsys):
    shutil.copy(EXPORTS / "parts.csv", "parts.csv")
    line = "parts.csv --column part=part --repair renews --as-of 2024-12-31"
    status, out, _ = fit(capsys, line + " --full")
    assert status == 0
    assert all(part in out for part in ("belt", "fan", "pump"))
    rows = json.loads(fit(capsys, f"{line} --json")[1])["screen"]["parts"]
    assert {row["part"] for row in rows} == {"belt", "fan", "pump"}
    belt = rc.fit(rc.Weibull1, read(f"{line} --part belt"))
    assert belt.model.beta == pytest.approx(3.018, abs=1e-3)  # From the README of the exports.


def test_many_parts_give_the_overview_and_name_the_flag(capsys):
    write("many.csv", "Item,Cycles|" + "|".join(f"item {k % 31},{k + 7}" for k in range(93)))
    line = "many.csv --kind lives --column part=Item --column lifetime=Cycles"
    status, out, _ = fit(capsys, line)
    assert status == 0
    assert "--part NAME" in out
    assert size(read(f"{line} --part 'item 3'")) == (3, 3)
