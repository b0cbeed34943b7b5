"""The one screen that `demandlife fit` prints, and its tables."""

import json
import re

import pytest
from reliability_app.render.screens import present
from reliability_app.render.text import aligned, as_text

import reliability_core as rc
from reliability_app.cli import main
from reliability_app.render import key_figures
from reliability_app.render.tables import TextTable
from reliability_core.public.analysis import findings_of
from reliability_core.public.predictions import answers_of
from reliability_core.reading.examples import FOLDER
from tests.cases import DATA, HOSTILE_NAMES, hostile_csv
from tests.core.analysis.test_removals import MEANINGS, removed_on_condition

SMALL = DATA / "records" / "removal_reasons.csv"


def printed(capsys, *arguments):
    assert main(["fit", *map(str, arguments)]) == 0
    return capsys.readouterr().out


def in_one_line(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "name", ["synthetic_diesel_log", "synthetic_bad_lot", "synthetic_plant_counts", "groups"]
)
def test_one_screen_has_the_verdict_the_figures_the_decision_and_every_warning(name):
    data = rc.read_life_data(hostile_csv()) if name == "groups" else rc.load_example(name)
    analysis, is_of_lives = rc.analyse(data, method="profile"), "counts" not in name
    findings = findings_of(analysis)
    answers = answers_of(rc.predict(analysis, costs=(1, 10) if is_of_lives else None))
    text = as_text(findings, answers)
    assert len(text.splitlines()) <= 40
    assert max(map(len, text.splitlines())) <= 100

    said = [present(findings).overview().headline, present(answers).decision()[0]]
    said += present(findings).warnings() + present(answers).prospect().warnings
    if is_of_lives:
        whose, figures = key_figures.of_lives(findings)
        said += [whose, answers.replacement.reason]
        said += [f"{own.label} {own.value} {own.unit} {own.interval}" for own in figures]
    assert [own for own in said if in_one_line(own) not in in_one_line(text)] == []


def test_full_adds_every_table_to_the_same_screen(capsys):
    screen, full = (printed(capsys, SMALL, "--method=wald", *flag) for flag in ([], ["--full"]))
    assert full.startswith(screen.rpartition("\n\n")[0])
    assert "No --costs were given" in screen
    for title in ("Read as:", "Estimates", "Why not the others", "Life of a new unit"):
        assert f"\n{title}" in full
        assert title not in screen


def test_cells_wrap_within_their_columns():
    rows = [["泵站", "1\n(0 to 2)", "one two three four"], ["Gene\u0300ve", "30", "x" * 10]]
    assert aligned(TextTable("", ["Plant", "Value", "Note"], rows), 28) == [
        "Plant   Value     Note",
        "------  --------  ----------",
        "泵站    1         one two",
        "        (0 to 2)  three four",
        "Gene\u0300ve  30        xxxxxxxxxx",
    ]
    assert aligned(TextTable("", ["", ""], [["a", "x" * 14]]), 13) == ["a  " + "x" * 10, "   xxxx"]


def test_names_stay_text(capsys, tmp_path):
    file = tmp_path / "plants.csv"
    file.write_text(f"plant,failures,demands\n{HOSTILE_NAMES[0]},3,500\na\x1b[2Jb,4,600\n")
    text = printed(capsys, file, "--full")
    assert "\x1b" not in text
    assert re.search(r"\n  =1\+1 +3 +500 ", text)


def test_years_and_a_horizon_each_replace_the_other_in_a_study(capsys, tmp_path):
    def ahead(*flags):
        asked = json.loads(printed(capsys, *flags, "--json"))["predictions"]["questions"]
        return asked["horizon"], asked["years"]

    study, counts = tmp_path / "a.demandlife", FOLDER / "synthetic_plant_counts.csv"
    assert ahead(counts, "--per-year", 400, "--years", 2, "--save", study) == (800, 2)
    assert ahead(study) == (800, 2)
    assert ahead(study, "--horizon", 50, "--save", study) == (50, None)
    assert ahead(study, "--years", 0.5) == (200, 0.5)


def test_b10_is_shown_both_ways_until_the_removals_are_explained(capsys, tmp_path):
    removed_on_condition(40).to_csv(file := tmp_path / "valves.csv", index=False)
    flags = [file, "--method=profile", *(f"--event={k}={v}" for k, v in MEANINGS.items())]
    asked = in_one_line(printed(capsys, *flags)).partition("Warnings")[2]
    assert "Answer with --removals worn or --removals planned." in asked
    for answer in ("worn", "planned"):
        text = in_one_line(printed(capsys, *flags, "--removals", answer))
        b10, interval = re.search(r"B10 ([\d,]+ demands) ([\d,]+ to [\d,]+)", text).groups()
        assert f"{b10} ({interval})" in asked
        assert "looked worn?" not in text
