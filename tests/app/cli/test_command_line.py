import csv
import hashlib
import io
import json
import re
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

import reliability_core as rc
from reliability_app.cli import main
from reliability_app.render import escape, exports
from reliability_app.render.report import render_report
from reliability_core.reading.examples import FOLDER
from tests.cases import AWKWARD, DATA, HOSTILE_NAMES, answered, hostile_csv, usual_questions
from tests.live import ROOT

FANS = FOLDER / "generator_fans.csv"


def run(capsys, *arguments):
    status = main([str(argument) for argument in arguments])
    return status, *capsys.readouterr()


def test_json_is_the_librarys_analysis(capsys):
    status, out, err = run(capsys, "fit", FANS, "--json", "--level", 0.9, "--seed", 3)
    assert (status, err) == (0, "")
    assert json.loads(out) == rc.analyse(rc.read_life_data(FANS), level=0.9, seed=3).to_dict()


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_files_give_text_and_a_report(capsys, tmp_path, name):
    report = tmp_path / "report.html"
    file = DATA / "awkward" / f"{name}.csv"
    status, out, _ = run(capsys, "fit", file, "--report", report)
    assert max(map(len, out.splitlines())) <= 100
    visible = report.read_text(encoding="utf-8").split("<script>")[0]
    assert status == 0
    assert "<h2>" in visible
    assert not re.search(r"\bnan\b|\binf\b|\de-\d\d\b", out + visible)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", DATA / "awkward" / "negative.csv"], "-3"),
        (["fit", DATA / "awkward" / "failure_at_zero.csv"], "--successes-before-failure"),
        (["fit", DATA / "missing.csv"], "missing.csv"),
        (["fit", FANS, "--level", 95], "level must be"),
        (["fit", FANS, "--horizon", -5], "horizon must be"),
        (["fit", FANS, "--horizon", 5, "--years", 1], "--horizon and --years both"),
        (["fit", FANS, "--years", 0], "--years must be above 0"),
        (["fit", DATA / "awkward" / "huge_scale.csv", "--years", 1], "Give --per-year too"),
        (["fit", FOLDER / "synthetic_plant_counts.csv", "--years", 1], "(--per-year)"),
        (["fit", FANS, "--model", "power_urn"], "need 20 failures"),
        (["fit", FANS, "--report", FANS], "overwrite the data"),
        (["fit", DATA / "awkward" / "no_failures.csv", "--horizon", 5], "No model is recommended"),
        (["simulate", "table1", "--samples", 0], "samples must be"),
        (["--port", 70000], "--port must be"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(capsys, arguments, message):
    status, out, err = run(capsys, *arguments)
    assert (status, out) == (2, "")
    assert err.count("demandlife:") == 1
    assert message in err


def test_per_year_lets_plain_lives_look_ahead_in_years(capsys):
    flags = ["--per-year", 100, "--years", 2, "--method", "wald"]
    status, out, _ = run(capsys, "fit", DATA / "records" / "removal_reasons.csv", *flags)
    assert status == 0
    assert "in the next 2 years, likely" in out


def test_the_report_has_what_an_auditor_needs(capsys, tmp_path):
    report = tmp_path / "report.html"
    _, out, _ = run(
        capsys, "fit", FANS, "--json", "--horizon", 500, "--seed", 7, "--report", report
    )
    expected = json.loads(out)["predictions"]["fleet"][0]["forecast"]["expected"]
    page = report.read_text(encoding="utf-8")
    digest = hashlib.sha256(FANS.read_bytes()).hexdigest()
    for needed in (digest, FANS.name, "<td>Seed</td><td>7<", rc.__version__, f"<td>{expected:.2f}"):
        assert needed in page
    assert "read as failed" in page


def test_simulate_writes_csv(capsys, tmp_path):
    out = tmp_path / "plan.csv"
    out.write_text("an older and much longer result\n" * 500)
    flags = [
        "--eta",
        300,
        "--beta",
        2,
        "--units",
        80,
        "--length",
        150,
        "--samples",
        50,
        "--workers",
        1,
    ]
    status, _, err = run(capsys, "simulate", "planning", *flags, "--out", out)
    assert (status, pd.read_csv(out)["units"].tolist()) == (0, [20, 40, 80, 160, 320])
    assert "5 of 5 cells" in err


def test_names_stay_text_in_every_export():
    analysis = rc.analyse(rc.read_life_data(hostile_csv()))
    answers = answered(analysis, replace(usual_questions(analysis.data), costs=(1, 9)))
    both = answers.findings, answers
    assert set(json.loads(exports.as_json(*both))["groups"]) == set(HOSTILE_NAMES)

    book = openpyxl.load_workbook(io.BytesIO(exports.workbook(*both)))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.value for cell in cells} >= set(HOSTILE_NAMES)
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert book["Forecast"]["E2"].value == pytest.approx(both[1].fleet[0].forecast.expected, 1e-15)

    for name in exports.table_names(*both):
        rows = list(csv.reader(exports.table_csv(*both, name).decode("utf-8-sig").splitlines()))
        assert len({len(row) for row in rows}) == 1
        assert not any(cell.startswith(("=", "@", "+")) for row in rows for cell in row)
    assert "<img src=x" not in render_report(*both)
    assert escape.terminal("a\x1b[2Jb") == "a\\x1b[2Jb"


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_documented_code_runs(page, capsys):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    exec("\n".join(blocks), {})
    promised = re.findall(r"^print\(.*\)  # (.*)$", "\n".join(blocks), re.M)
    assert promised
    assert capsys.readouterr().out.splitlines() == promised
