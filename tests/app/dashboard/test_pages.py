import logging

import numpy as np
import pytest

import reliability_core as rc
from reliability_app.server.lifespan import without_message
from reliability_core.analysis import population
from reliability_core.data.examples import EXAMPLES
from reliability_core.inference import fit
from tests.app.pages import curves, opened, visit, words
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


def check_every_page(data):
    app = opened(data=data)
    app.session_state["show_contours"] = app.session_state["show_note"] = True
    app.toggle("extrapolate").set_value(True).run()
    assert f"{data.units:,} units" in words(app)
    assert "demonstration test" in words(visit(app, "predict"))
    assert "At η = 10" in words(visit(app, "ageing_map"))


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
    assert app.error[0].proto.title == "No model fits these data"
    assert not app.header
    assert "Lognormal" not in curves(app)
    assert "Lognormal" in curves(app.toggle("show_urns").set_value(True).run())
    assert "these figures are unreliable" in words(visit(app, "predict"))


def test_a_display_option_or_a_level_refits_nothing(monkeypatch):
    app = opened(data=rc.load_example("synthetic_short_lives"))
    for module, name in ((population, "fit_family"), (fit, "Bootstrap")):
        monkeypatch.setattr(module, name, None)
    app.toggle("extrapolate").set_value(True).run()
    assert "Its 90% interval" in words(app.number_input("level").set_value(90.0).run())
    assert "Method: Wald" in words(app.selectbox("method").set_value("wald").run())


def test_predict_recommends_no_replacement_without_ageing():
    text = words(opened("predict", rc.load_example("generator_fans")))
    assert "Ageing is not established" in text
    assert "Failed units are not replaced" in text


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


def test_explore_takes_the_current_fit():
    app = opened("explore")
    app.selectbox("preset").set_value("The current fit from Analyse").run()
    assert (
        float(app.query_params["weibull1.beta"])
        == app.session_state["findings"].fits["weibull1"].model.beta
    )


def test_the_map_marks_the_fit():
    app = opened("ageing_map", eta="2", beta="3", colour="Survival to it")
    assert "concave from the start" in words(app)
    assert curves(app) >= {"Your fit", "Picked", "η₀(β)", "Always concave"}


@pytest.mark.parametrize(
    ("experiment", "expected"),
    [
        ("Discrete or continuous", "75% asked"),
        ("Table 1", "on an edge"),
        ("Hazard recovery", "urn model follows it best"),
    ],
)
def test_experiments_open_on_a_result(experiment, expected):
    assert expected in words(opened("simulate", experiment=experiment))


def test_the_guide_states_the_rules():
    assert "within 5% of W1's" in words(opened("guide"))


def test_the_log_keeps_the_place_of_a_fault_and_not_its_message():
    try:
        raise KeyError("".join(["plant", "7"]))
    except KeyError as error:
        record = logging.makeLogRecord({"msg": "Uncaught", "exc_info": (KeyError, error, None)})
    without_message(record)
    logged = logging.Formatter().format(record)
    assert "test_pages.py" in logged
    assert "plant7" not in logged


def test_predict_for_one_group(field_data):
    app = opened("predict", rc.read_life_data(field_data / "as-published" / "bleed_system.csv"))
    assert "the groups, combined" in words(app)
    app.selectbox("group_0").set_value("D")
    app.number_input("planned_0").set_value(1.0)
    app.number_input("unplanned_0").set_value(10.0).run()
    assert "for the group 'D' alone" in words(app)
    assert "A saving is not established" in words(app)


def test_records_that_begin_when_nearly_all_have_failed():
    check_every_page(rc.LifeData([4, 10], [1, 1], [2, 2], [3, 4]))


def test_a_model_is_fitted_on_request():
    app = opened()
    assert "Weibull-3" not in curves(app)
    assert "Weibull-3" in curves(app.multiselect("also").set_value(["weibull3"]).run())
    assert "takes no part in the choice" in words(app)


@pytest.mark.parametrize(("name", "story"), [("lfp1370", "are weak"), ("alloy_t7987", "fatigue")])
def test_a_further_shape_tells_its_story(field_data, name, story):
    data = rc.read_life_data(field_data / "as-published" / f"{name}.csv")
    check_every_page(data)
    assert story in words(app := opened(data=data))
    assert "Expect" in words(visit(app, "predict"))


def test_the_opening_page_does_not_contradict_itself():
    text = words(opened())
    assert "cannot tell whether that growth speeds up" in text
    assert "only speeds up" not in text


def test_the_question_on_rounding_holds_nothing_up_and_is_asked_once():
    app = opened(data=awkward("coarse_ages"))
    assert "How were the ages rounded?" in words(app)
    assert "cannot tell" in app.header[0].value
    next(button for button in app.button if button.label == "Rounded up").click().run()
    assert "The shape β is 1.16" in words(app)
    assert "How were" not in words(app)


def test_modes_on_both_pages(field_data):
    app = opened(data=rc.read_life_data(field_data / "as-published" / "device_g.csv"))
    assert app.header[0].value == "The Wearout mode is ageing"
    assert curves(app, 1) == {"Surge", "Wearout", "All modes"}
    visit(app, "predict").multiselect("dangerous_0").set_value(["Wearout"]).run()
    assert "The Wearout mode will cause the largest share" in words(app)
    assert "B10d" in words(app)
    assert "no B10d" in words(app.multiselect("eliminate_0").set_value(["Wearout"]).run())
