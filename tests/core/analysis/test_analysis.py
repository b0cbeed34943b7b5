import json

import numpy as np
import pytest
from scipy import stats

import reliability_core as rc
from reliability_core.ageing.verdict import verdict_for
from reliability_core.public.analysis import findings_of
from tests.cases import AWKWARD, awkward, censored_sample, load


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (0.5, 0.99, "rejuvenation"),
        (0.9, 1.1, "no_evidence"),
        (0.9, 5, "no_evidence"),
        (1.1, 1.9, "decelerated"),
        (1.1, np.inf, "ageing"),
        (2.1, 3, "accelerated"),
    ],
)
def test_verdicts_follow_the_interval(low, high, verdict):
    assert verdict_for(low, high) == verdict


@pytest.mark.parametrize(
    ("name", "verdict", "model", "adequate"),
    [
        ("aluminium_coupons", "accelerated", "weibull", True),
        ("snubber", "ageing", "weibull", True),
        ("diesel_fans", "no_evidence", "weibull", True),
        ("pregnancy_cycles", "rejuvenation", "weibull1", True),
        ("aarset", "ageing", "two_modes", True),
    ],
)
def test_published_data(field_data, name, verdict, model, adequate):
    analysis = rc.analyse(load(field_data / "clean" / f"{name}.csv"))
    chosen = analysis.recommendation
    assert (analysis.ageing.verdict, chosen.model, chosen.adequate) == (verdict, model, adequate)
    assert chosen.headline.startswith("No model fits") is not adequate
    assert len(chosen.why_not) == 9


@pytest.mark.parametrize(
    ("data", "model"),
    [
        (rc.load_example("synthetic_linings"), "weibull"),
        (rc.load_example("synthetic_short_lives"), "weibull1"),
        (rc.load_example("synthetic_maintained_valves"), "inverse_polya"),
        (rc.LifeData(rc.Geometric(0.002).rvs(1500, 1), True), "geometric"),
        (rc.LifeData(rc.Geometric(0.002).rvs(30, 1), True), "weibull"),
        (rc.LifeData(rc.PowerUrn(0.004, 1e-13, 6).rvs(300, 1), True), "power_urn"),
        (rc.LifeData(rc.Weibull(3, 2).rvs(40, 1), True), "weibull"),
    ],
)
def test_each_rule_of_the_choice(data, model):
    chosen = rc.analyse(data).recommendation
    assert (chosen.model, chosen.adequate) == (model, True)


def test_known_maintenance_counts_for_the_ipd():
    data = censored_sample(rc.InversePolya(0.002, 4e-5), 60, 200, seed=3)
    assert rc.analyse(data).recommendation.model != "inverse_polya"
    assert rc.analyse(data, maintained=True).recommendation.model == "inverse_polya"


def test_the_ipds_optimism_and_implausible_ratio_are_spelled_out():
    analysis = rc.analyse(rc.load_example("synthetic_linings"))
    age = analysis.fits["weibull1"].model.ppf(0.9)
    share = analysis.fits["inverse_polya"].model.cdf(age)
    reason = analysis.recommendation.why_not["inverse_polya"]
    assert f"by {age:.0f} demands it has {share:.0%} failed" in reason
    assert "implausible" in reason
    assert len(analysis.recommendation.caveats) == 3


def test_no_evidence_is_not_presented_as_no_ageing():
    ageing = rc.analyse(rc.load_example("generator_fans")).ageing
    assert "does not show that there is no ageing" in ageing.detail


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_strict_json(name):
    content = json.loads(json.dumps(rc.analyse(awkward(name)).to_dict(), allow_nan=False))
    assert not content["fits"].keys() & content["no_estimate"].keys()
    assert {"weibull1", "weibull", "inverse_polya", "geometric"} <= {
        *content["fits"],
        *content["no_estimate"],
    }
    # With late entries β can lack an estimate and still have a bound.
    undetermined = content["ageing"]["beta"] in (None, 0)
    assert undetermined or content["ageing"]["verdict"] != "undetermined"
    assert undetermined == ("weibull1" in content["no_estimate"])
    assert undetermined == (content["recommendation"]["model"] is None)


def test_without_failures_the_risk_and_the_life_are_bounded():
    found = rc.analyse(awkward("no_failures"), assumed_beta=3).to_dict()["no_failures"]
    assert found["risk_at_most"] == pytest.approx(1 - 0.05 ** (1 / 3000))
    at_bound = rc.Weibull(found["eta_at_least"], 3)
    assert at_bound.sf(150) ** 10 * at_bound.sf(300) ** 5 == pytest.approx(0.05)
    assert at_bound.cdf(found["b10_at_least"]) == pytest.approx(0.1)


def test_a_lower_bound_on_life_is_an_upper_bound_on_risk():
    fit = rc.analyse(rc.load_example("generator_fans"), sides="lower").to_dict()["fits"][
        "geometric"
    ]
    (_, most_risk), (least_life, open_end) = fit["intervals"]["p"], fit["intervals"]["mttf"]
    assert (least_life, open_end) == (pytest.approx(1 / most_risk), None)


@pytest.mark.parametrize(
    ("name", "statistic", "verdicts"),
    [
        # Twice the gain in the log-likelihoods of R's survreg.
        ("snubber", 2.51397, {"New": "no_evidence", "Old": "ageing"}),
        ("bleed_system", 28.6861, {"D": "ageing", "Other": "no_evidence"}),
    ],
)
def test_published_groups(field_data, name, statistic, verdicts):
    content = (analysis := rc.analyse(load(field_data / "clean" / f"{name}.csv"))).to_dict()
    assert {name: part["ageing"]["verdict"] for name, part in content["groups"].items()} == verdicts
    findings = findings_of(analysis)
    common = findings.population.common_to_groups
    shapes = 2 * (sum(own.shape_fit.loglik for own in findings.groups.values()) - common.fit.loglik)
    levels = 2 * (common.fit.loglik - findings.shape_fit.loglik)
    assert levels + shapes == pytest.approx(statistic, abs=1e-3)
    corrected = stats.chi2.isf(content["common_shape"]["p_value"], 1)
    assert shapes / 1.25 < corrected <= shapes + 1e-3
    assert content["group_test"]["differ"] == bool(content["warnings"]) == (name == "bleed_system")


@pytest.mark.parametrize(("sound_units", "differ"), [(1, False), (200, True)])
def test_a_group_without_failures_breaks_nothing_and_still_counts(sound_units, differ):
    demands, failed = [12, 25, 31, 44, 58, 60, 60], [1, 1, 1, 1, 1, 0, 0]
    data = rc.LifeData(demands, failed, [1] * 5 + [20, sound_units], group=[*"aaaaaa", "b"])
    content = rc.analyse(data).to_dict()
    assert content["groups"]["b"]["ageing"]["verdict"] == "undetermined"
    assert content["groups"]["a"]["ageing"]["verdict"] == "no_evidence"
    assert content["group_test"]["differ"] is differ


def test_the_public_names_stay():
    assert set(rc.__all__) >= {
        *("Weibull1", "Weibull", "InversePolya", "Geometric"),
        *("PowerUrn", "LinearUrn", "ExponentialUrn"),
        *("LifeData", "read_life_data", "load_example", "DataError", "NoEstimateError"),
        *("fit", "fit_many", "FitResult", "analyse", "Analysis"),
        *("forecast", "outlook", "replacement", "demonstration_test"),
    }


def test_one_decimal_age_among_whole_failures_is_pointed_out():
    data = rc.LifeData([*rc.Geometric(0.3).rvs(60, 3), 2.5], [1] * 60 + [0])
    assert "ageing that is not there" in rc.analyse(data).to_dict()["warnings"][0]
