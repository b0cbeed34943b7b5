"""One value for each figure, and what the pages and the report tell an engineer to do."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from reliability_app.render import audit, documents, files, forecasts, key_figures, menus, pictures
from reliability_app.render.blocks import Paragraph
from reliability_app.render.charts import ahead
from reliability_app.render.report import render_report
from reliability_core.analysis.setup import Setup
from reliability_core.public.analysis import findings_for
from reliability_core.public.predictions import answers_to
from tests.app.pages import choose, expanded, opened, traces, widget, words

UNCALIBRATED = {"method": "profile"}
"""It spares the bootstrap, which nothing here depends on."""


@cache
def diesels():
    return findings_for(rc.load_example("synthetic_diesel_log"), Setup.of(UNCALIBRATED))


def answered(findings, **given):
    offered = menus.menu(findings, None)
    return answers_to(findings, menus.questions_of(findings, given, offered))


def published(field_data, name):
    data = rc.read_life_data(field_data / "as-published" / f"{name}.csv")
    return findings_for(data, Setup.of(UNCALIBRATED))


def test_the_life_of_a_unit_leads_where_modes_differ_even_with_a_prior(field_data):
    findings = published(field_data, "device_g")
    shown = key_figures.of_lives(findings)
    b10 = shown.figures[0]
    assert "whichever mode" in shown.whose
    assert (b10.value, b10.interval) == answered(findings).b_life(0.1).in_words
    assert f"B10 17 {b10.unit} {b10.interval}" in " ".join(files.note(findings).split())

    informed = findings.under(Setup.of(UNCALIBRATED | {"prior_beta": (1.5, 4)}).settings)
    alone, known = key_figures.of_lives(informed).figures
    assert (alone.value, alone.interval) == (b10.value, b10.interval)
    assert known.label.endswith("modes pooled")


def test_the_weakest_group_leads_with_true_labels(field_data):
    picture = pictures.key_figures(key_figures.of_lives(published(field_data, "bleed_system")))
    assert "β of base D, at 97.5% confidence" in picture
    assert picture.index("B10 of base D") < picture.index("B10 of base Other")
    assert "Average risk" not in picture


@pytest.mark.parametrize(("given", "years"), [({}, 1), ({"horizon": 24}, None), ({"years": 5}, 5)])
def test_a_year_is_the_horizon_unless_another_was_given(given, years):
    assert answered(diesels(), **given).questions.years == years


def test_predict_counts_in_months_years_or_demands():
    app = opened("predict", rc.LifeData([4, 6, 7, 9, 10, 3, 5], [1, 1, 1, 1, 1, 0, 0]))
    text = words(widget(app, "number_input", "Demands a year").set_value(20.0).run())
    assert "in the next 12 months" in app.header[0].value
    assert "Months 10 to 12" in text
    drawn = traces(app)
    assert drawn["Expected"].x[-1] == 12

    (stock,) = drawn["Spares for 95% service"].y
    assert stock > drawn["With failures of spares"].y[0] > 2 >= drawn["Expected"].y[-1]
    assert f"Spares to stock {stock} " in text
    assert "If spares never failed 2 spares" in text

    choose(app, "Counted in", "years").run()
    widget(app, "number_input", "Look ahead by (years)").set_value(0.5).run()
    assert "in the next 6 months" in app.header[0].value
    assert "in the next 10 demands" in choose(app, "Counted in", "demands").run().header[0].value


def test_the_watch_list_has_no_idle_column_and_no_idle_digit():
    table = forecasts.watch_list(answered(diesels(), horizon=60))
    ahead = "in the next 60 demands (about 5 years)"
    assert table.columns[3:] == [f"Risk {ahead}", f"Failures expected {ahead}"]
    assert table.rows[0][0] == "DG-13"
    assert table.rows[0][2:4] == ["37% (20% to 61%)", "99%, extrapolated"]
    assert not re.search(r"99\.\d", str(table.rows))
    assert "over the risk limit" in table.note
    table.rows[0][0] = table.columns[1] = '"><img src=x>'
    assert "<img" not in pictures.table_with_bars(table)


def test_the_first_page_of_the_report_ends_in_a_decision():
    report = render_report(diesels(), answered(diesels(), years=1, costs=(3000, 2000)))
    first_page = report.partition('<div class="first-page">')[2].partition("<h3>")[0]
    assert "in the next 12 months" in first_page
    assert re.search(r"(?s)replace the unit at.*units due now\..*made-up costs", first_page)
    assert '<table class="bars">' in report
    (own,) = documents.decision(diesels(), answered(diesels(), costs=(3000, 2500)).questions)
    assert isinstance(own, Paragraph)
    assert own.text.startswith("At your costs")


def test_the_cost_curve_shades_the_ages_that_are_nearly_as_cheap():
    answers = answered(diesels(), costs=(3000, 2000))
    (shade,) = [own for own in ahead.cost_chart(answers).data if own.fill]
    assert shade.x == answers.replacement.near_best


def test_removals_are_a_question_whose_answer_is_recorded():
    rng = np.random.default_rng(0)
    lives = np.ceil(1000 * rng.weibull(3, 24))
    status = np.where(np.arange(24) < 8, "Failed", "Removed")
    table = pd.DataFrame({"Cycles": lives, "Status": status})
    app = opened(data=rc.read_life_data(table, failed=["Failed"]))
    (worn,) = re.findall(r"by plan, B10 is .* If they were worn, B10 is (\d+)", words(app))

    text = words(widget(app, "button", "Say that they looked worn").click().run())
    assert f"B10 {worn} cycles" in text
    assert "Was that because" not in text
    rows = dict(audit.audit(app.session_state["work"].results.findings, None).rows)
    assert rows["Why units were removed"].startswith("worn")
    assert widget(expanded(app, "settings"), "selectbox", "Why units were removed").value == 1
