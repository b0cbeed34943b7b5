"""What else affects life, on the pages, in the command and in the exports."""

import csv
import io
import json
import math
from functools import cache

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from reliability_app.cli import main
from reliability_app.dashboard.state import Work
from reliability_app.render import audit, documents, exports
from reliability_app.render.blocks import Chart, Section
from reliability_app.render.charts.effects import RatioRow, ratio_chart
from reliability_core.analysis.setup import Setup
from reliability_core.inference.quantities import Estimate
from reliability_core.prediction.questions import Questions
from reliability_core.public.analysis import findings_for
from reliability_core.public.predictions import answers_to
from reliability_core.study import Choices
from tests.app.pages import expanded, notices, opened, visit, widget, words

LOAD = "=*Load*"


@cache
def loaded_csv():
    rng = np.random.default_rng(1)
    load, ages = rng.uniform(1, 3, 36).round(2), rng.integers(50, 900, 36)
    lives = np.ceil(4000 * np.exp(-load) * rng.weibull(3, 36))
    table = {"demands": np.minimum(lives, ages), "failed": (lives <= ages) * 1, LOAD: load}
    return pd.DataFrame(table).to_csv(index=False).encode()


def late_reports():
    """Failures are reported up to four months late."""
    rng, end = np.random.default_rng(1), np.datetime64("2024-12-31")
    ages, lives = rng.integers(1, 1100, 500), np.ceil(700 * rng.weibull(1.5, 500)).astype(int)
    known = ages - lives > rng.integers(60, 120, 500)
    failed_on = np.where(known, (end - ages + lives).astype(str), "")
    table = pd.DataFrame({"Installed": end - ages, "Failed on": failed_on})
    return rc.read_life_data(table, as_of=str(end))


def test_a_plain_table_has_no_section_on_effects():
    document = documents.of_analysis(findings_for(rc.load_example("generator_fans"), Setup()))
    assert "effects" not in [block.key for block in document if isinstance(block, Section)]
    assert not any(block.note for block in document if isinstance(block, Chart))


def test_an_effect_leads_the_page_and_can_be_removed_and_put_at_a_value():
    app = expanded(opened(data=rc.read_life_data(loaded_csv())), "effects")
    work, first_screen = app.session_state["work"], words(app)
    usual = answers_to(work.results.findings, Questions.usual(work.results.findings))
    b10 = next(figure for figure in usual.life if figure.key == "b10").in_words
    assert f"unit with {usual.conditions.in_words} B10 {b10[0]} demands {b10[1]}" in first_screen
    assert f"allow for '{LOAD}'" in first_screen

    expanded(visit(app, "predict"), "unit_lives")
    assert "Why" in words(app).split("Risk of failing in the next")[1][:80]
    (load,) = [field for field in app.number_input if "Load" in field.label]
    load.set_value(9.0)
    assert "No unit on record has =*Load* 9" in words(expanded(app, "unit_lives"))

    work.questions["at"] = {LOAD: 2.0, "Gone": "x"}
    work.revision += 1
    assert "no prediction at Gone = x" in words(app.run())
    assert work.questions["at"] == {LOAD: 2.0}

    expanded(visit(app, "analyse"), "effects").main.checkbox[0].uncheck()
    assert notices(expanded(app, "effects"))["effect_left_out"].values == {"effect": LOAD}
    widget(app, "button", "Let the tests decide").click().run()
    assert work.results.findings.population.effects.structure.has(LOAD)


def test_late_reports_are_a_question_whose_answer_is_recorded():
    app = opened(data=late_reports())
    (button,) = [own for own in app.button if own.label.startswith("Leave out the last")]
    periods = button.label.removeprefix("Leave out ")
    assert f"The fits leave out {periods}" in words(button.click().run())
    findings = app.session_state["work"].results.findings
    assert ["Left out of the fits", periods] in audit.audit(findings, None).rows


@pytest.mark.parametrize("example", ["generator_fans", "synthetic_plant_counts"])
def test_choices_that_the_data_cannot_take_are_undone_and_said(example):
    stale = {"effects": {"Load": True}, "leave_out_last": 3, "level": 0.9}
    work = Work(rc.load_example(example), Choices(stale))
    assert work.results.findings.setup == Setup.of({"level": 0.9})
    (notice,) = work.notices
    assert "no effect 'Load'" in notice.text
    assert "the last 3" in notice.text


def test_every_kind_of_ratio_is_drawn_within_the_axis():
    ratios = [(0, 0, 0.4), (math.nan, 0, math.inf), (3, 1.5, math.inf), (1e9, 1e-3, 1e21)]
    rows = [RatioRow("<b>Lot", "a", Estimate(*own), k % 2 == 0) for k, own in enumerate(ratios)]
    figure = ratio_chart(rows, "95% interval")
    low, high = figure.layout.xaxis.range
    drawn = [x for trace in figure.data for x in trace.x if x is not None]
    assert all(low <= math.log10(x) <= high for x in drawn)
    assert {y for trace in figure.data for y in trace.y} == {0, 1, 2, 3}
    assert "&lt;b&gt;Lot" in figure.layout.yaxis.ticktext[0]


def test_the_exports_have_the_effects_and_the_conditions():
    findings = findings_for(rc.read_life_data(loaded_csv()), Setup())
    asked = Questions.usual(findings).changed({"at": {LOAD: 2}, "costs": (1, 10)})
    answers = answers_to(findings, asked)

    def rows(name):
        text = exports.table_csv(findings, answers, name).decode("utf-8-sig")
        return list(csv.reader(io.StringIO(text)))

    assert "effects" in exports.table_names(findings, answers)
    assert rows("effects")[1][:2] == [f"'{LOAD}", "True"]
    assert ["at", f"'{LOAD}", "2.0", "", "", ""] in rows("predictions")
    assert exports.workbook(findings, answers)


def test_flags_add_to_a_studys_choices_and_errors_name_them(capsys, tmp_path):
    (data := tmp_path / "data.csv").write_bytes(loaded_csv().replace(LOAD.encode(), b"Load"))
    study = tmp_path / "load.demandlife"
    analysis = rc.analyse(rc.read_life_data(data), effects={"Load": True})
    rc.save_study(analysis, study, rc.predict(analysis, at={"Load": 2}))
    assert main(["fit", str(study), "--json", "--no-effect", "Load", "--at", "Load=2.5"]) == 0
    content = json.loads(capsys.readouterr().out)
    assert content["effects"]["Load"]["used"] is False
    assert content["predictions"]["questions"]["at"] == {"Load": 2.5}
    for flags, message in (
        ("--effect Lode", "--effect or --no-effect cannot use 'Lode'. Choose from 'Load'"),
        ("--effect Load --no-effect Load", "both name 'Load'"),
        ("--leave-out-last 2", "--leave-out-last needs the dates"),
        ("--at Load", "--at takes NAME=VALUE"),
        ("--at Load=high", "--at needs a number"),
    ):
        assert main(["fit", str(data), *flags.split()]) == 2
        assert message in capsys.readouterr().err
