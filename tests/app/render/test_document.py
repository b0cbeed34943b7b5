"""One document: the page, the command, the report and the workbook give the same figures."""

import html
import io
import re
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest

import reliability_app as ra
import reliability_core as rc
from reliability_app.cli import main
from reliability_app.dashboard.views import questions
from reliability_app.render import documents, exports, key_figures, life_analysis
from reliability_app.render.blocks import Chart, Checks, Heading, KeyFigures, Section
from reliability_app.render.report import render_report
from reliability_app.render.terminal import as_text
from reliability_core.notices import Notice, Severity
from reliability_core.public.analysis import findings_of
from reliability_core.public.predictions import answers_of, answers_to
from reliability_core.reading.examples import EXAMPLES
from tests.app.pages import notice_boxes, opened, visit, widget, words
from tests.cases import DATA
from tests.default_paths.reports import text_of

CASES = DATA / "cases"


def flat(text):
    return " ".join(text.split())


def visible(markup):
    markup = re.sub(r"(?s)<(script|style)\b.*?</\1>", " ", markup)
    return flat(html.unescape(re.sub("<[^>]+>", " ", markup)))


def results_sheet(findings, answers):
    book = openpyxl.load_workbook(io.BytesIO(exports.workbook(findings, answers)))
    assert book.active.title == "Results"
    return list(book.active.values)


def of_kind(document, kind):
    return [block for block in document if isinstance(block, kind)]


def printed(capsys, *arguments):
    assert main(["fit", *map(str, arguments)]) == 0
    return flat(capsys.readouterr().out)


@pytest.mark.parametrize("key", EXAMPLES)
def test_every_output_has_every_headline_figure(key):
    app = opened(data=rc.load_example(key))
    work = app.session_state["work"]
    if work.parts:
        work.open_part("Drive belt")
    pages = f"{words(app.run())} {words(visit(app, 'predict'))}"
    findings = work.results.findings
    answers = answers_to(findings, questions.asked(work))
    document, sheet = documents.whole(findings, answers), results_sheet(findings, answers)
    outputs = {
        "pages": pages,
        "command": as_text("", document),
        "report": visible(render_report(findings, answers, spares=True)),
        "workbook": " ".join(str(cell) for row in sheet for cell in row[:3] if cell is not None),
    }
    figures = [f for block in of_kind(document, KeyFigures) for f in block.betas + block.figures]
    said = [heading.text for heading in of_kind(document, Heading)]
    said += [f"{f.label} {f.value} {f.unit} {f.interval}" for f in figures]
    assert len(said) >= 6
    for name, text in outputs.items():
        text = flat(re.sub("[()]", "", text))
        assert [own for own in said if flat(re.sub("[()]", "", own)) not in text] == [], name

    content = exports.as_dict(findings, answers)
    exact = {row[0]: list(row[3:6]) for row in sheet}
    forecast = content["predictions"]["fleet"][-1]["forecast"]
    ahead = [forecast["expected"], forecast["low"], forecast["high"]]
    assert exact["Failures expected"] == pytest.approx(ahead)
    assert exact["Spares to stock"][0] == forecast["spares"]
    if "B10" in exact:
        b10 = content["predictions"]["life"]["b10"]
        assert exact["B10"] == pytest.approx([b10["value"], *b10["interval"]])
    if work.choices.part:
        assert "Drive belt" in sheet[0][0]


@pytest.mark.parametrize("key", ["synthetic_linings", "synthetic_bad_lot", "synthetic_diesel_log"])
def test_the_key_figures_lie_on_the_curves_beside_them(key):
    findings = findings_of(rc.analyse(rc.load_example(key), method="profile"))
    charts = {"share": life_analysis.share_chart, "risk": life_analysis.risk_chart}
    points = [f.point for f in key_figures.of_lives(findings).figures if f.point and f.point.age]
    assert len(points) >= 2
    for point in points:
        traces = charts[point.curve](findings, extrapolate=True).data
        (curve,) = [trace for trace in traces if trace.name == "Best estimate"]
        drawn = np.interp(point.age.value, curve.x, curve.y)
        assert drawn == pytest.approx(point.height.value, rel=0.06)


def test_a_supplier_has_one_forecast():
    analysis = rc.analyse(rc.read_life_data(CASES / "suppliers.csv"))
    among_all = {row["group"]: row["forecast"] for row in rc.predict(analysis).to_dict()["fleet"]}
    for name in analysis.groups:
        (alone,) = rc.predict(analysis, for_group=name).to_dict()["fleet"]
        assert alone["forecast"] == pytest.approx(among_all[name])
    assert "Acme" in among_all


def test_the_workbook_has_the_figures_of_the_model_in_use_and_not_the_pooled_ones():
    findings = findings_of(rc.analyse(rc.read_life_data(CASES / "suppliers.csv")))
    exact = {row[0]: row[3] for row in results_sheet(findings, None)}
    assert exact["Shape β"] == pytest.approx(2.10, abs=0.005)
    assert exact["B10 of supplier Borg"] == pytest.approx(642, abs=1)


def test_the_command_prints_what_was_asked(capsys):
    flags = ["--at", "TempC=25", "--mission", 20000, "--age", 700, "--b-life", 0.02]
    text = printed(capsys, CASES / "oven.csv", *flags)
    analysis = rc.analyse(rc.read_life_data(CASES / "oven.csv"))
    asked = rc.predict(analysis, at={"TempC": 25}, mission=20000, age=700, b_life=0.02)
    answers = answers_of(asked)
    assert "TempC = 25" in text
    for figure in (*answers.life, *answers.unit):
        assert flat(f"{figure.label} {figure.in_words[0].splitlines()[0]}") in text
    assert {"b2", "reliability"} <= {figure.key for figure in answers.life}


def test_the_decision_on_analyse_is_of_the_real_fleet():
    app = opened("predict", rc.read_life_data(CASES / "modes.csv"))
    app.session_state["work"].questions["costs"] = (100, 1500)
    widget(app, "multiselect", "What if we eliminate").set_value(["Seal"]).run()
    assert "Ageing is not established" in words(app)
    assert "Decision: replace at 332 cycles" in words(visit(app, "analyse"))


def test_a_probability_that_rests_on_a_prior_says_so():
    data = rc.LifeData.from_counts([3], [1200])
    document = documents.of_analysis(findings_of(rc.analyse(data, prior_risk=(0.5, 1000))))
    assert "prior" in document[0].text
    exact = {figure.label: figure.exact.value for figure in document[1].figures}
    assert exact["Pooled, data alone"] == pytest.approx(3.5 / 1201)


def test_b10_if_worn_is_of_the_same_units_and_so_is_shorter():
    rng = np.random.default_rng(3)
    site = np.repeat(["Harsh", "Mild"], [60, 140])
    lives = np.ceil(np.where(site == "Harsh", 400, 1500) * rng.weibull(3, 200))
    status = np.where(rng.random(200) < 0.5, "Removed", "Failed")
    table = pd.DataFrame({"Cycles": lives, "Status": status, "Site": site})
    analysis = rc.analyse(rc.read_life_data(table, failed=["Failed"]), method="profile")
    document = documents.of_analysis(findings_of(analysis))
    (question,) = [n for n in of_kind(document, Checks)[0].notices if n.code == "removals"]
    b10 = document[1].figures[0].exact
    assert question.values["b10_if_planned"] == b10
    truth = 400 * (-np.log(0.9)) ** (1 / 3)
    assert question.values["b10_if_worn"].low < truth < question.values["b10_if_worn"].high
    assert question.values["b10_if_worn"].value < b10.value


def test_the_report_is_dated_and_advises_on_spares_only_if_asked(tmp_path):
    analysis = rc.analyse(rc.load_example("synthetic_work_orders").parts["Drive belt"])

    def report(**asked):
        predictions = rc.predict(analysis, **asked) if asked else None
        return text_of(ra.write_report(analysis, tmp_path / "report.html", predictions))

    plain = report()
    assert f"Report of {date.today()}." in plain
    assert re.search(r"2014-06-23 to 2024-12-31.{1,60}ahead from", plain)
    assert "Spares to stock" not in plain + report(costs=(1, 10))
    assert "Spares to stock" in report(years=1)


def test_a_page_has_one_alert_and_ranks_the_other_notices():
    data = rc.load_example("generator_fans")
    given = [
        Notice(code, code, f"All about {code}.", severity)
        for code, severity in (
            ("a note", Severity.NOTE),
            ("an alert", Severity.ALERT),
            ("a check", Severity.CHECK),
            ("another alert", Severity.ALERT),
        )
    ]
    app = opened(data=data.with_source(data.source.with_notices(given)))
    labels = [box.label for box in notice_boxes(app)]
    assert labels == ["an alert", "another alert", "a check", "a note"]
    assert Checks(given).alert.code == "an alert"
    document = app.session_state["work"].results.get(documents.first_screen)
    kinds = [type(block) for block in document]
    assert kinds[:2] == [Heading, KeyFigures]
    assert kinds.index(Chart) < kinds.index(Checks) < kinds.index(Section)
