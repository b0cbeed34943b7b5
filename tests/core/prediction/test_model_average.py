"""Predictions and verdicts when life may not be one Weibull."""

import numpy as np
import pytest

import reliability_core as rc
from benchmarks import truths
from benchmarks.truths import Truth
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.population import Population
from reliability_core.analysis.setup import Settings
from reliability_core.inference.confidence import Confidence
from tests.cases import awkward, censored_sample, load


def test_late_wear_out_is_allowed_for_unless_a_model_is_named():
    analysis = rc.analyse(awkward("late_wear_out"))
    default, named = (rc.predict(analysis, horizon=300, model=key) for key in (None, "weibull"))
    assert (named.forecast.low, named.forecast.high) == (5, 23)
    assert default.forecast.low < 41 < default.forecast.spares < default.forecast.high
    assert "alone gives 5 to 23" in default.to_dict()["shape_doubt"]
    assert named.to_dict()["shapes"] is named.to_dict()["shape_doubt"] is None
    assert "late rise" in analysis.ageing.detail


def test_on_a_weibull_no_interval_is_narrower_than_its_own():
    analysis = rc.analyse(censored_sample(rc.Weibull1(300, 2.3), 100, 150))
    default, named = (rc.predict(analysis, model=key).summary() for key in (None, "weibull"))
    assert (default["low"] <= np.ceil(named["low"])).all()
    assert (default["high"] >= np.floor(named["high"])).all()


def test_a_convex_hazard_is_not_called_slowing():
    content = rc.analyse(awkward("convex_hazard")).to_dict()
    assert 1 < content["ageing"]["interval"][0] < content["ageing"]["interval"][1] < 2
    assert (content["ageing"]["verdict"], content["recommendation"]["model"]) == (
        "ageing",
        "weibull",
    )


@pytest.mark.parametrize(
    ("cumhaz", "units", "verdict", "least", "most"),
    [
        (truths.weibull(1000, 1.5), 400, "decelerated", 13, 20),
        (truths.weibull(1000, 3), 400, "accelerated", 20, 20),
        (truths.convex, 400, "decelerated", 0, 1),
        (truths.lognormal(1000, 0.3), 100, "accelerated", 0, 1),
    ],
)
def test_the_pace_of_ageing_must_survive_its_rivals(cumhaz, units, verdict, least, most):
    fleets = (Truth("", cumhaz, units, None).fleet(seed)[0] for seed in range(20))
    settings = Settings(Confidence(method="profile"))
    reached = sum(LifeFindings(Population(d), settings).ageing.verdict == verdict for d in fleets)
    assert least <= reached <= most


def test_a_late_rise_overrules_a_beta_below_1():
    data = censored_sample(rc.TwoModes(9000, 0.4, 900, 9, whole=True), 900, 900)
    ageing = rc.analyse(data).ageing
    assert ageing.beta.high < 1
    assert (ageing.verdict, ageing.late_rise.status) == ("ageing", "found")


def test_the_ipd_does_not_rescue_a_risk_that_speeds_up():
    for seed in range(4):
        data, _ = Truth("", truths.convex, 400, 1500).fleet(seed)
        assert rc.analyse(data, method="profile").recommendation.model != "inverse_polya"


def test_a_weak_share_gets_its_story_and_a_forecast(field_data):
    analysis = rc.analyse(rc.read_life_data(field_data / "as-published" / "lfp1370.csv"))
    content = analysis.to_dict()
    assert (content["recommendation"]["model"], content["ageing"]["doubt"]) == ("weak_share", None)
    assert "About 0.67% of units are weak" in content["recommendation"]["reasons"][0]
    assert content["fits"]["weak_share"]["mttf"] is None
    predictions = rc.predict(analysis, horizon=1000, costs=(1, 10))
    assert 0 < predictions.forecast.expected < 1
    assert predictions.replacement.age is None
    assert "does not exist" in predictions._repr_html_()


def test_fatigue_gets_the_lognormal(field_data):
    analysis = rc.analyse(rc.read_life_data(field_data / "as-published" / "alloy_t7987.csv"))
    assert (analysis.recommendation.model, analysis.ageing.verdict) == ("lognormal", "ageing")
    assert rc.predict(analysis, horizon=50).forecast.units == 5


@pytest.mark.parametrize("model", [None, "weibull"])
def test_a_saving_that_is_not_established_is_advised_with_its_chance(field_data, model):
    analysis = rc.analyse(
        load(field_data / "clean" / "bearing_cage.csv"), level=0.9, ended="planned"
    )
    plan = rc.predict(analysis, costs=(100, 1000), model=model).replacement
    assert plan.age.value > 0
    assert plan.saving.low < 0 < plan.saving.value
    assert 0.5 < plan.chance_of_saving < 0.95
    assert f"the chance that it pays is {plan.chance_of_saving:.0%}" in plan.reason


@pytest.mark.parametrize(
    "truth",
    [rc.Lognormal(5, 0.6, whole=True), rc.TwoModes(3000, 0.8, 200, 5, whole=True)],
    ids=repr,
)
def test_replacement_against_the_truth_by_brute_force(truth):
    survival = truth.sf(np.arange(9000))
    costs = (10 - 9 * survival[1:]) / np.cumsum(survival)[:-1]
    analysis = rc.analyse(censored_sample(truth, 20_000, 600))
    for model in (None, truth.key):
        plan = rc.predict(analysis, costs=(1, 10), model=model).replacement
        assert plan.age.value == pytest.approx(costs.argmin() + 1, rel=0.04)
        assert plan.saving.value == pytest.approx(1 - costs.min() / costs[-1], abs=0.02)
        assert f"{plan.saving.value:.0%} less" in plan.reason
        near = 1 + np.flatnonzero(costs <= 1.05 * costs.min())
        assert plan.near_best == pytest.approx((near[0], near[-1]), rel=0.04)
        assert plan.chance_of_saving > 0.99


def test_no_sentence_contradicts_the_opening_verdict():
    content = rc.analyse(rc.load_example("synthetic_linings")).to_dict()
    said = " ".join([content["ageing"]["detail"], *content["recommendation"]["reasons"]])
    assert "cannot tell whether that growth speeds up" in said
    assert "does not reject" in said
    assert said.count("speeds up") == 1


def test_ageing_with_no_age_advised_says_which_shapes_count_against_it():
    lives = rc.Lognormal(7.5, 0.9).rvs(400, 3)
    data = rc.LifeData(np.minimum(lives, 1200), lives <= 1200)
    analysis = rc.analyse(data)
    plan = rc.predict(analysis, costs=(1, 2)).to_dict()["replacement"]
    assert analysis.ageing.established
    assert "levels off or falls" in plan["reason"]
