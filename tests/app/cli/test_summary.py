"""The one screen that `demandlife fit` prints, and its tables."""

import json
import re

import pytest
from rich.cells import cell_len

import reliability_core as rc
from reliability_app.cli import main
from reliability_app.render import documents
from reliability_app.render.blocks import (
    Checks,
    Heading,
    KeyFigures,
    TextTable,
    summary_and_sections,
)
from reliability_app.render.terminal import WIDTH, as_text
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
    document = documents.whole(findings, answers)
    text = as_text("Data", document)
    assert len(text.splitlines()) <= 40
    assert max(map(len, text.splitlines())) <= 100

    said = [answers.replacement.reason] if is_of_lives else []
    for block in summary_and_sections(document)[0]:
        if isinstance(block, Heading):
            said.append(block.text)
        elif isinstance(block, Checks):
            said += [notice.text for notice in block.notices]
        elif isinstance(block, KeyFigures):
            said += [f"{f.label} {f.value} {f.unit} {f.interval}" for f in block.figures]
    assert len(said) > 4
    assert [own for own in said if in_one_line(own) not in in_one_line(text)] == []


def test_full_adds_every_table_to_the_same_screen(capsys):
    screen, full = (printed(capsys, SMALL, "--method=wald", *flag) for flag in ([], ["--full"]))
    assert full.startswith(screen.rpartition("\n\n")[0])
    assert "To get the cheapest age, pass --costs." in in_one_line(screen)
    for title in ("Estimates", "The models compared", "Life of a new unit"):
        assert title in full
        assert title not in screen


def test_cells_wrap_within_their_columns():
    rows = [["泵站", "1", "one two three four " * 8], ["Gene\u0300ve", "30", "x" * 150]]
    lines = as_text("", [TextTable("", ["Plant", "Value", "Note"], rows)]).splitlines()
    assert max(map(cell_len, lines)) <= WIDTH
    starts = [re.search(r"Note|one|two|three|four|x", line) for line in lines]
    assert len({cell_len(found.string[: found.start()]) for found in starts if found}) == 1
    assert "".join(lines).count("x") == 150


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
    asked = in_one_line(printed(capsys, *flags)).partition("Checks")[2]
    assert "pass --removals worn." in asked
    assert "pass --removals planned." in asked
    for answer in ("worn", "planned"):
        text = in_one_line(printed(capsys, *flags, "--removals", answer))
        b10, interval = re.search(r"B10 ([\d,]+ demands) ([\d,]+ to [\d,]+)", text).groups()
        assert f"{b10} ({interval})" in asked
        assert "looked worn?" not in text
