import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest

import reliability_app as ra
import reliability_core as rc
from reliability_app.locations import SITE
from reliability_app.render import documents, life_analysis
from reliability_app.render.blocks import Chart, Section
from reliability_app.render.report import render_report
from reliability_core.analysis import population
from reliability_core.data.life_data import size_of, totals_of
from reliability_core.inference import fit
from reliability_core.models import FAMILIES
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.reading.examples import EXAMPLES
from tests.app.pages import (
    SECTIONS,
    choose,
    curves,
    expanded,
    notice_boxes,
    notices,
    opened,
    traces,
    visit,
    widget,
    words,
)
from tests.cases import AWKWARD, awkward, mixed_sample


def test_analyse_opens_on_an_example_with_the_verdict_first():
    app = opened()
    assert app.header[0].value == "It is ageing"
    assert "Synthetic: linings: 497 units, 18 failed" in words(app)
    assert curves(app) >= {
        "Kaplan-Meier",
        "Still running",
        "Discrete Weibull (W1)",
        "Inverse Pólya (IPD)",
    }
    assert "Extrapolation" not in app.get("plotly_chart")[0].proto.spec
    assert (
        "Extrapolation"
        in app.toggle("extrapolate").set_value(True).run().get("plotly_chart")[0].proto.spec
    )


def test_the_first_screen_is_short_and_names_the_fitted_model():
    text = words(app := opened())
    decision = "Decision: replace at 110 demands"
    reason = "At made-up costs: expected saving 52%, 89% likely to pay."
    assert re.search(rf"{decision}\W+{reason}", text)
    assert len(re.findall(r"[^\W\d]{2,}", text.replace(decision, "").replace(reason, ""))) <= 80
    assert "Shape β 2.35 (1.61 to 3.17)" in text
    assert "B10 123 demands 99 to 161" in text
    fitted = rc.fit(rc.Weibull, rc.load_example("synthetic_linings")).model
    assert f"η = {fitted.eta:.0f} demands, β = {fitted.beta:.2f}." in text
    assert not app.table


def test_the_best_estimate_is_the_boldest_line_and_has_a_filled_band():
    drawn = traces(opened())
    best = drawn.pop("Best estimate")
    assert best.line.width > max(trace.line.width or 0 for trace in drawn.values())
    assert drawn["Interval"].fill == "tonexty"


def check_every_page(data):
    app = expanded(opened(data=data))
    if data.parts:
        assert "parts are wearing out" in words(app)
        app.session_state["work"].open_part("Drive belt")
        app, data = expanded(app), data.parts["Drive belt"]
    assert size_of(data) in words(app)
    findings = app.session_state["work"].results.findings
    document = documents.of_analysis(findings)
    assert {block.key for block in document if isinstance(block, Section)} <= {*SECTIONS, "method"}
    for chart in [block for block in document if isinstance(block, Chart)][1:]:
        switches = [option == "extrapolate" for option in chart.options]
        assert go.Figure(chart.draw(findings, *switches).to_dict()).data
    app.switch_page(SITE / "pages" / "predict.py")
    if findings.recommendation.model or totals_of(data):
        assert re.search("Expect|No unit is still", words(expanded(app)))
    else:
        assert "To predict from what you already know, open" in words(expanded(app))
    assert "What do the parameters do?" in words(visit(app, "explore", overlay="true"))


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data(name):
    check_every_page(awkward(name))


@pytest.mark.parametrize("key", list(EXAMPLES)[1:])
def test_examples(key):
    check_every_page(rc.load_example(key))


@pytest.mark.parametrize("name", ["decimal_millions", "heat_exchanger", "zero_failures", "snubber"])
def test_published_files(field_data, name):
    check_every_page(rc.read_life_data(field_data / "as-published" / f"{name}.csv"))


def test_interval_data_get_turnbull():
    assert "Turnbull" in curves(opened(data=mixed_sample(rc.Weibull1(40, 2), 40)))


def test_that_no_model_fits_is_said_first():
    waves = np.concatenate([rc.Weibull1(eta, 12).rvs(40, eta) for eta in (100, 300, 900)])
    app = opened(data=rc.LifeData(waves, True))
    assert next(iter(notices(app))) == "figures_follow_the_data"
    assert notice_boxes(app)[0].label.startswith("No model fits these data")
    assert app.header[0].value.startswith("Unreliable verdict")
    assert "Lognormal" not in curves(app)
    assert "Lognormal" in curves(expanded(app, "fits").toggle("every_model").set_value(True).run())
    assert "so the figures follow the data" in words(visit(app, "predict"))


def test_a_display_option_or_a_level_refits_nothing(monkeypatch):
    app = expanded(opened(data=rc.load_example("synthetic_short_lives")), "why", "fits")
    for module, name in ((population, "maximum_likelihood_fit"), (fit, "ParametricBootstrap")):
        monkeypatch.setattr(module, name, None)
    app.toggle("extrapolate").set_value(True).run()
    widget(expanded(app, "settings"), "number_input", "Confidence level (%)").set_value(90.0)
    choose(app, "Interval method", "Wald, to compare with other tools")
    assert "Its 90% interval" in words(expanded(app, "why", "fits"))
    assert "Method: Wald" in words(app)


def test_predict_recommends_no_replacement_without_ageing():
    app = opened("predict", rc.load_example("generator_fans"))
    assert "enter both costs" in words(app)
    assert "Ageing is not established" in words(priced(app, 1.0, 10.0))
    assert "Failed units are not replaced" in words(app)


def test_a_question_with_no_answer_is_explained():
    app = opened("predict", rc.load_example("synthetic_plant_counts"))
    app.session_state["work"].questions["costs"] = (1, 10)
    assert "There is no prediction for this Totals" in " ".join(
        [app.run().header[0].value, app.main.markdown[0].value]
    )


@pytest.mark.parametrize("step", ["__post_init__", "forecast_over"])
def test_a_fault_is_not_passed_off_as_a_question_with_no_answer(monkeypatch, step):
    def faulty(*_):
        raise ValueError("operands could not be broadcast together")

    monkeypatch.setattr(LifeAnswers, step, faulty)
    app = opened("predict", rc.load_example("generator_fans"))
    assert app.exception
    assert not app.header
    with pytest.raises(ValueError, match="broadcast"):
        render_report(app.session_state["work"].results.findings, None)


def priced(app, planned, unplanned):
    widget(app, "number_input", "Cost of a planned replacement").set_value(planned)
    return widget(app, "number_input", "Cost of a failure").set_value(unplanned).run()


def test_predict_leads_with_the_chart_and_counts_whole_demands():
    app = opened("predict")
    assert curves(app) == {"95% likely", "Spares for 95% service", "Expected"}
    assert traces(app)["Spares for 95% service"].y[-1] == 41
    assert [heading.value for heading in app.subheader] == [
        "Which units are most at risk?",
        "When to replace?",
    ]
    assert "Replace at 107 demands" in words(
        expanded(choose(app, "Model", "Continuous Weibull"), "unit_lives")
    )
    rows = [row for table in app.table for row in table.value.to_numpy()]
    lives = [row[1] for row in rows if re.match(r"B\d|MTTF|Mean rem|Further|Best", row[0])]
    assert len(lives) == 8
    assert not any("." in life for life in lives)
    assert "is most often the most cautious" in words(app)


def test_what_does_not_apply_is_said_once(field_data):
    app = expanded(
        opened(data=rc.read_life_data(field_data / "as-published" / "lfp1370.csv")), "fits"
    )
    assert words(app).count("this model counts demands") == 1
    assert "far beyond the data" in words(app)
    assert "10¹" not in words(app)
    findings = app.session_state["work"].results.findings
    assert life_analysis.risk_chart(findings).layout.yaxis.type == "log"


def test_the_inflection_is_marked_only_in_range():
    def marked(data):
        return "Inflection" in [trace.name for trace in ra.hazard_chart(rc.analyse(data)).data]

    assert marked(rc.LifeData(rc.Weibull1(8, 3).rvs(500), True))
    assert not marked(rc.load_example("synthetic_linings"))


def test_knowledge_is_used_only_when_it_is_whole_and_only_for_these_data():
    app = expanded(opened(data=awkward("no_failures")), "priors")
    assert "At most (95% bound)" in curves(app)
    for label, value in (("β from", 3.0), ("β to", 1.5), ("B10 from", 500.0), ("B10 to", 5000.0)):
        widget(app, "number_input", label).set_value(value)
    assert "Your knowledge is not used" in words(expanded(app, "priors"))
    widget(app, "number_input", "β from").set_value(1.0)
    assert "With your knowledge" in curves(expanded(app, "priors"))
    assert "At twice the age, the risk is 1 to 1.4 times as high" in words(app)
    assert "This uses your knowledge" in words(visit(app, "predict"))
    widget(app, "selectbox", "Example").set_value("generator_fans").run()
    assert "your knowledge" not in words(app)


def test_fitting_by_eye():
    app = opened(
        "explore",
        overlay="true",
        models="weibull1",
        **{"weibull1.eta": "300", "weibull1.beta": "2"},
    )
    assert {"Kaplan-Meier", "Observed risk"} <= curves(app)
    data, tried = rc.load_example("synthetic_linings"), rc.Weibull1(300, 2)
    score = data.count @ np.where(data.failed, tried.logpmf(data.lower), tried.logsf(data.lower))
    assert f"{rc.fit(rc.Weibull1, data).loglik - score:.1f} below the best" in words(app)
    assert "the best fit" in words(widget(app, "button", "Jump to the best fit").click().run())
    assert float(app.query_params["weibull1.beta"]) == pytest.approx(2.3545, abs=1e-4)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"models": "weibull1", "weibull1.eta": "10", "weibull1.beta": "2.5"}, "at demand 14"),
        ({"models": "power_urn,nonsense"}, "There is no model 'nonsense'"),
        ({"weibull1.eta": "-4"}, "eta must be above 0"),
        ({"view": "Discrete or continuous"}, "The largest gap"),
        ({"view": "The urn", "demand": "11", "inverse_polya.zeta": "0.03"}, "can only slow down"),
    ],
)
def test_explore_opens_from_a_link(query, expected):
    assert expected in words(opened("explore", **query))


def test_only_one_model_is_the_best_fit():
    app = opened("explore", overlay="true", models="weibull1,weibull,geometric")
    assert "the example “Synthetic: linings”" in app.info[0].value.replace("\\", "")
    said = words(widget(app, "button", "Jump to the best fit").click().run())
    data = rc.load_example("synthetic_linings")
    gap = rc.fit(rc.Weibull1, data).loglik - rc.fit(rc.Geometric, data).loglik
    assert said.count(": the best fit") == said.count("the best continuous fit") == 1
    assert f"{gap:.1f} below the best, and can do no better" in said


def test_a_bad_value_in_a_link_spares_the_others_and_stays_said():
    app = opened("explore", **{"weibull1.eta": "-4", "weibull1.beta": "3.3"}).run()
    assert "eta must be above 0" in words(app)
    assert app.query_params["weibull1.beta"] == "3.3"


def test_an_address_holds_its_axes():
    def end(app):
        return json.loads(app.main.get("plotly_chart")[0].proto.spec)["layout"]["xaxis"]["range"]

    app = opened("explore", models="weibull1", **{"weibull1.eta": "300"})
    app.session_state["scenario"].update({"weibull1.eta": "150"})
    app.run()
    assert end(opened("explore", **app.query_params)) == end(app)
    assert end(opened("explore", models="weibull1", **{"weibull1.eta": "150"})) != end(app)


def test_the_tour_goes_forward_and_back():
    app, claims = opened("tour"), []
    for step in "12345":
        assert app.query_params["step"] == step
        assert len(app.main.get("plotly_chart")) == len(app.header) == 1
        claims.append(words(app))
        if step != "5":
            widget(app, "button", "Next →").click().run()
    assert "η₀ is 2.71" in claims[2]
    assert "Recommended model: Continuous Weibull" in claims[4]
    assert words(widget(app, "button", "← Back").click().run()) == claims[3]
    assert words(opened("tour", step="2")) == claims[1]


def test_a_unit_of_the_urn_fails_and_is_renewed():
    app = opened("tour")
    assert "the unit failed on demand" in words(widget(app, "button", "Draw 100").click().run())
    assert widget(app, "button", "Draw a ball").disabled
    assert "The unit is new" in words(widget(app, "button", "New unit").click().run())


def test_a_test_that_tells_nothing_is_called_so():
    app = opened("plan_a_test", eta="1000", units="20", samples="400")
    assert "Such a test tells nothing" in words(app)
    assert "assumes a planned end" in words(app)
    assert {"eta": "1000.0", "beta": "2.3", "target": "80"}.items() <= app.query_params.items()


def test_a_link_to_the_planner_says_that_it_uses_the_model_of_the_data():
    app = opened("plan_a_test", eta="1000", units="20", samples="50", from_data="yes")
    assert app.checkbox("plan_from_data").value
    planned = app.session_state["runs_finished"]["planning"][0]
    assert planned.model == app.session_state["work"].results.findings.recommended_fit.model
    app.checkbox("plan_from_data").uncheck()
    widget(app, "button", "Run").click().run()
    assert "from_data" not in app.query_params


def test_the_demonstration_test_starts_from_the_data_and_travels_in_a_link():
    app = opened("plan_a_test", planner="Demonstration test")
    assert "if β = 2.35" in words(app)
    widget(app, "number_input", "Failures allowed").set_value(2)
    widget(app, "selectbox", "Solve for").set_value("units").run()
    assert "Test 61 units for 100 demands each, with at most 2" in words(app)
    other = opened("plan_a_test", rc.load_example("generator_fans"), **app.query_params)
    assert "Test 61 units for 100 hours" in words(other)
    assert "if β = 2.35" in words(other)
    widget(app, "selectbox", "Solve for").set_value("demands").run()
    assert "below the units" in words(
        widget(app, "number_input", "Units on test").set_value(2).run()
    )


def test_explore_takes_the_current_fit():
    app = opened("explore")
    app.selectbox("preset").set_value("The current fit from Analyse").run()
    assert (
        float(app.query_params["weibull1.beta"])
        == app.session_state["work"].results.findings.fits["weibull1"].model.beta
    )


def test_the_map_marks_the_fit():
    app = opened("ageing_map", eta="2", beta="3", colour="Survival to it")
    assert "concave from the start" in words(app)
    assert curves(app) >= {"The example's fit", "Picked", "η₀(β)", "Always concave"}


@pytest.mark.parametrize(
    ("experiment", "expected"),
    [
        ("Discrete or continuous", "75% asked"),
        ("Hazard recovery", "urn model follows it best"),
    ],
)
def test_experiments_open_on_a_result(experiment, expected):
    assert expected in words(opened("simulate", experiment=experiment))


def test_the_guide_states_the_rules():
    app = opened("guide")
    assert "within 5% of W1's" in words(app)
    assert all(family.formula.replace("\\", "") in words(app) for family in FAMILIES.values())
    assert len(app.get("page_link")) == len(FAMILIES) + 1


def test_predict_for_one_group(field_data):
    app = opened("predict", rc.read_life_data(field_data / "as-published" / "bleed_system.csv"))
    assert "the groups, combined" in words(expanded(app, "grounds"))
    priced(choose(app, "For", "D"), 1.0, 10.0)
    assert "failures in group D" in app.header[0].value
    assert "Expected saving 44% against running to failure Chance that it pays 76%" in words(app)


def test_records_that_begin_when_nearly_all_have_failed():
    check_every_page(rc.LifeData([4, 10], [1, 1], [2, 2], [3, 4]))


def test_a_model_is_fitted_on_request():
    app = opened()
    assert "Weibull-3" not in curves(app)
    assert "Weibull-3" in curves(
        widget(expanded(app, "settings"), "multiselect", "Also fit").set_value(["weibull3"]).run()
    )
    assert "takes no part in the choice" in words(expanded(app, "fits"))


@pytest.mark.parametrize(("name", "story"), [("lfp1370", "are weak"), ("alloy_t7987", "fatigue")])
def test_a_further_shape_tells_its_story(field_data, name, story):
    data = rc.read_life_data(field_data / "as-published" / f"{name}.csv")
    check_every_page(data)
    assert story in words(app := expanded(opened(data=data), "why"))
    assert "Expect" in words(visit(app, "predict"))


def test_the_opening_page_does_not_contradict_itself():
    text = words(expanded(opened()))
    assert "cannot tell whether that growth speeds up" in text
    assert "only speeds up" not in text


def test_the_question_on_rounding_holds_nothing_up_and_is_asked_once():
    app = opened(data=awkward("coarse_ages"))
    assert "How were the ages rounded?" in words(app)
    assert "cannot tell" in app.header[0].value
    next(button for button in app.button if button.label.endswith("rounded up")).click().run()
    assert "Shape β 1.16" in words(app)
    assert "How were" not in words(app)


def test_modes_on_both_pages(field_data):
    app = opened(data=rc.read_life_data(field_data / "as-published" / "device_g.csv"))
    assert app.header[0].value == "The Wearout mode is ageing"
    app.button_group[0].set_value("By mode").run()
    assert curves(app) == {"Surge", "Wearout", "All modes"}
    widget(visit(app, "predict"), "multiselect", "Dangerous modes").set_value(["Wearout"]).run()
    assert "The Wearout mode will cause the largest share" in words(app)
    assert "B10d" in words(expanded(app, "unit_lives"))
    assert "no B10d" in words(
        widget(app, "multiselect", "What if we eliminate").set_value(["Wearout"]).run()
    )
