"""What sets units apart, and each unit's own predictions. All the data are synthetic."""

import pickle
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliability_core as rc
from benchmarks import unlike_fleets
from benchmarks.truths import weibull
from reliability_core.analysis.population_model import Regressed
from reliability_core.analysis.setup import Setup
from reliability_core.prediction.key_life import usual_answers
from reliability_core.public.analysis import _LifeAnalysis, findings_for, findings_of
from reliability_core.public.predictions import answers_of
from tests.cases import assert_same_figures

pytestmark = pytest.mark.xdist_group("effects")

ETA, BETA, HORIZON = 900, 3, 100
SITES = {"coast": 4.0, "inland": 1.0}


def true_cumhaz(ages, site, load):
    return np.vectorize(SITES.get)(site) * np.exp(0.3 * (load - 10)) * (ages / ETA) ** BETA


def fleet(units=200, seed=0, **columns):
    """`Site` and `Load` matter. Each further column is made from the table and a generator."""
    rng = np.random.default_rng(seed)
    site, load = rng.choice(list(SITES), units), rng.normal(10, 2, units).round(1)
    lives = np.ceil(
        ETA * (rng.exponential(size=units) / true_cumhaz(ETA, site, load)) ** (1 / BETA)
    )
    ages = rng.integers(1, 21, units) * 50
    table = pd.DataFrame({"demands": np.minimum(lives, ages), "failed": (lives <= ages) * 1})
    table = table.assign(Site=site, Load=load)
    return table.assign(**{name: make(table, rng) for name, make in columns.items()})


def findings(data, **keywords):
    """Without the further models or the bootstrap, and lazily, which keeps these tests quick."""
    data = rc.read_life_data(data) if isinstance(data, pd.DataFrame) else data
    return findings_for(data, Setup.of({"method": "profile"} | keywords))


def analysed(data, **keywords):
    return _LifeAnalysis(findings(data, **keywords))


def in_use(found):
    return {name for name, effect in found.population.effects.by_name.items() if effect.used}


def b10(analysis, **at):
    """From the Weibull shape alone, which is the true one."""
    answers = answers_of(rc.predict(analysis, model="weibull1", at=at))
    return next(figure for figure in answers.life if figure.key == "b10")


def true_b10(site, load):
    return ETA * (-np.log(0.9) / true_cumhaz(ETA, site, load)) ** (1 / BETA)


@pytest.fixture(scope="module")
def large():
    table = fleet(6000)
    table = table.assign(Serial=[f"S{k}" for k in table.index])
    analysis = analysed(table)
    running = table[table["failed"] == 0].set_index("Serial")
    now, later = (
        true_cumhaz(running["demands"] + ahead, running["Site"], running["Load"])
        for ahead in (0, HORIZON)
    )
    predictions = rc.predict(analysis, horizon=HORIZON, costs=(1, 10))
    return analysis, predictions, running.assign(truth=-np.expm1(now - later))


def test_a_large_sample_gives_the_true_ratios(large):
    """With 2,000 failures, a log ratio of two halves has a standard error of 0.045."""
    analysis, *_ = large
    sizes = analysis._findings.effect_sizes
    site, load = sizes["Site"].leading, sizes["Load"].leading
    assert (site.these, site.against) == ("coast", "inland")
    assert site.ratio.low < 4 < site.ratio.high < 1.25 * site.ratio.low
    assert load.ratio.low < np.exp(0.3) < load.ratio.high < 1.06 * load.ratio.low
    assert analysis.ageing.beta.low < BETA < analysis.ageing.beta.high


def test_each_units_risk_and_their_sum_against_the_truth(large):
    _, predictions, running = large
    listed = predictions.watch_list().set_index("unit").join(running)
    assert len(listed) == len(running) == predictions.forecast.units
    errors = np.log(listed["risk"] / listed["truth"])
    assert np.abs(errors[listed["age"] > 200]).max() < 0.25
    assert (listed["risk_low"] < listed["risk"]).all()
    assert (listed["risk"] < listed["risk_high"]).all()
    assert predictions.forecast.expected == pytest.approx(running["truth"].sum(), rel=0.06)
    assert predictions.forecast.expected == pytest.approx(listed["risk"].sum(), rel=0.02)


def test_the_list_says_why_a_unit_is_high(large):
    _, predictions, running = large
    listed = predictions.watch_list().set_index("unit").join(running)
    assert listed["reason"].iloc[:50].str.contains(" and ").all()
    assert listed.loc[listed["reason"].str.contains("its age"), "age"].min() > listed[
        "age"
    ].quantile(0.4)
    assert set(listed.loc[listed["reason"].str.contains("site"), "Site"]) == {"coast"}
    assert listed.loc[listed["reason"].str.contains("load"), "Load"].min() > 10
    ordinary = listed.query("age <= 100 and Site == 'inland' and Load < 10")
    assert set(ordinary["reason"]) == {""}


def test_each_units_replacement_age_costs_little_more_than_its_best(large):
    """The cost of each age is that of renewal and reward, under the unit's true law."""
    _, predictions, running = large
    listed = predictions.watch_list().set_index("unit").join(running).iloc[::20]
    site, load = (listed[[name]].to_numpy() for name in ("Site", "Load"))
    survival = np.exp(-true_cumhaz(np.arange(1500), site, load))
    costs = (10 - 9 * survival[:, 1:]) / np.cumsum(survival[:, :-1], axis=1)
    advised = costs[np.arange(len(listed)), listed["replace_at"].astype(int) - 1]
    excess = advised / costs.min(axis=1) - 1
    assert excess.mean() < 0.03
    assert excess.max() < 0.25


@pytest.mark.parametrize(
    ("site", "load", "outside"), [("inland", 8, False), ("COAST", 13, False), ("inland", 20, True)]
)
def test_life_under_chosen_conditions(large, site, load, outside):
    found = b10(large[0], Site=site, Load=load)
    assert found.estimate.value == pytest.approx(true_b10(site.lower(), load), rel=0.06)
    assert found.extrapolated == outside


def test_without_conditions_life_is_of_the_weakest_group_at_the_median(large):
    assert b10(large[0]).estimate.value == pytest.approx(true_b10("coast", 10), rel=0.04)


@pytest.mark.parametrize(
    ("at", "message"),
    [
        ({"Colour": "red"}, "cannot use 'Colour'. Choose from 'Load', 'Site'"),
        ({"Site": "moon"}, "Choose from 'coast', 'inland'"),
        ({"Load": "heavy"}, "needs a number"),
        ({"test_interval": 30}, "cannot use 'test_interval'"),
    ],
)
def test_conditions_that_cannot_be_used(large, at, message):
    with pytest.raises(ValueError, match=message):
        rc.predict(large[0], at=at)


def test_one_group_and_the_users_ranges(large):
    analysis, _, running = large
    coast = running.loc[running["Site"] == "coast", "truth"]
    found = rc.predict(analysis, horizon=HORIZON, for_group="coast", model="weibull1").forecast
    assert found.units == len(coast)
    assert found.expected == pytest.approx(coast.sum(), rel=0.08)

    data = rc.read_life_data(fleet(120))
    steep, gentle = (
        b10(analysed(data, prior_beta=ends), Site="inland", Load=10).estimate.value
        for ends in ((5.9, 6.1), (1.45, 1.55))
    )
    assert gentle < true_b10("inland", 10) < steep


def test_an_analysis_and_its_predictions_survive_pickling():
    analysis = analysed(fleet(120))
    predictions = rc.predict(analysis, horizon=HORIZON, model="weibull1", at={"Load": 12})
    content = predictions.to_dict()
    assert pickle.loads(pickle.dumps(predictions)).to_dict() == content
    assert pickle.loads(pickle.dumps(analysis)).ageing == analysis.ageing


def test_levels_that_are_numbers_are_interpolated():
    rng = np.random.default_rng(1)
    volts = np.repeat([100, 200, 300], 300)
    lives = np.ceil(1000 * np.exp(-volts / 200) * rng.weibull(3, 900))
    table = pd.DataFrame({"demands": lives, "failed": 1, "Voltage": volts})
    analysis = analysed(table)
    for value, outside in ((200, False), (150, False), (50, True)):
        found = b10(analysis, Voltage=value)
        truth = 1000 * np.exp(-value / 200) * (-np.log(0.9)) ** (1 / 3)
        assert found.estimate.value == pytest.approx(truth, rel=0.07)
        assert found.extrapolated == outside


def test_a_bad_lot_is_found_by_its_date():
    """The units of the last two years have 25 times the risk, and so a fifth of the life."""
    rng = np.random.default_rng(2)
    data = unlike_fleets.dated_lives(rng, weibull(1500, 2), 3000, lot=(0, 2, 25)).data
    analysis = analysed(data)
    (bands,) = analysis._findings.population.effects.structure.terms
    (cut,) = np.array(bands.cuts).astype("datetime64[D]")
    assert abs(cut - np.datetime64("2023-01-01")) < np.timedelta64(60, "D")
    old, new, latest, future = (
        b10(analysis, **at)
        for at in (
            {"Installed": "2018-06-01"},
            {"Installed": "2024-01-01"},
            {},
            {"Installed": "2031"},
        )
    )
    assert [old.estimate.value, new.estimate.value] == pytest.approx([487, 97], rel=0.12)
    assert_same_figures([latest.estimate.value, future.estimate.value], [new.estimate.value] * 2)
    assert (new.extrapolated, future.extrapolated) == (False, True)
    with pytest.raises(ValueError, match="needs a date"):
        rc.predict(analysis, at={"Installed": "spring"})


def test_an_old_lot_is_not_taken_for_ageing():
    rng = np.random.default_rng(0)
    data = unlike_fleets.dated_lives(rng, weibull(8000, 1), 3000, lot=(7, 10, 5)).data
    found = findings(data)
    assert found.pooled_ageing.established
    assert found.ageing.verdict == "no_evidence"


def blank_at_random(table, rng):
    return table["Load"].where(rng.random(len(table)) > 0.2)


def with_an_outlier(table, rng):
    return table["Load"].mask(table.index == 5, 99999)


@pytest.mark.parametrize(("column", "note"), [(blank_at_random, "blank"), (with_an_outlier, "far")])
def test_a_flawed_column_gives_a_note_and_a_sound_estimate(column, note):
    found = findings(fleet(400, Load=column))
    assert note in found.population.effects.by_name["Load"].note
    ratio = found.effect_sizes["Load"].leading.ratio
    assert ratio.low < np.exp(0.3) < ratio.high < 1.3 * ratio.low


@pytest.mark.parametrize(
    ("twin", "column"),
    [
        ("Load", lambda table, rng: (table["Load"] * 1.8 + 32).round(2)),
        ("Site", lambda table, rng: table["Site"].map({"coast": "p", "inland": "q"})),
    ],
)
def test_of_two_collinear_columns_one_is_used(twin, column):
    found = findings(fleet(Temperature=column))
    (left_out,) = {"Site", "Load", "Temperature"} - in_use(found)
    assert left_out in (twin, "Temperature")
    assert "cannot be told apart" in found.population.effects.by_name[left_out].note
    assert found.population.regression.loglik == pytest.approx(
        findings(fleet()).population.regression.loglik
    )


@pytest.mark.parametrize(
    "column",
    [
        lambda table, rng: 7.5,
        lambda table, rng: rng.normal(50, 5, len(table)).round(1) * table["failed"],
        lambda table, rng: (
            table["Load"].sample(frac=1, random_state=0).values
            * np.where(table["failed"] | (rng.random(len(table)) < 0.3), 1, np.nan)
        ),
    ],
    ids=["constant", "zero unless failed", "filled in on failing"],
)
def test_a_column_that_cannot_be_a_cause_is_left_out_with_a_note(column):
    found = findings(fleet(Pressure=column))
    assert in_use(found) == {"Site", "Load"}
    assert found.population.effects.by_name["Pressure"].note


def test_one_mistyped_value_does_not_hide_an_effect():
    table = fleet()
    table.loc[table.query("failed == 0")["demands"].idxmax(), "Load"] = 60
    found = findings(table)
    ratio = found.effect_sizes["Load"].leading.ratio
    assert "far from the rest" in found.population.effects.by_name["Load"].note
    assert ratio.low < np.exp(0.3) < ratio.high


@pytest.fixture(scope="module")
def usual_b10():
    return b10(analysed(fleet(120), effects={"Load": True})).estimate.value


def test_units_that_have_seen_no_service_change_no_life(usual_b10):
    table = fleet(120)
    new = table.head(40).assign(demands=0, failed=0, Load=table["Load"] + 0.05)
    analysis = analysed(pd.concat([table, new], ignore_index=True))
    found = b10(analysis, Load=table["Load"].median())
    assert found.estimate.value == pytest.approx(usual_b10, rel=0.02)


def test_the_origin_of_a_measure_changes_no_life(usual_b10):
    table = fleet(120, Load=lambda table, rng: table["Load"] + 101_320)
    found = b10(analysed(table, effects={"Load": True}))
    assert found.estimate.value == pytest.approx(usual_b10, rel=0.02)


def test_a_column_may_have_a_name_that_the_product_also_uses(usual_b10):
    table = fleet(120).rename(columns={"Load": "test_interval"})
    analysis = analysed(table, effects={"test_interval": True})
    found = b10(analysis, test_interval=table["test_interval"].median())
    assert found.estimate.value == pytest.approx(usual_b10, rel=0.02)


def test_units_that_are_sure_to_fail_head_the_list():
    dead = {"demands": [1] * 6 + [0] * 10, "failed": [1] * 6 + [0] * 10, "Site": "island"}
    table = pd.concat([fleet(120).drop(columns="Load"), pd.DataFrame(dead)], ignore_index=True)
    listed = rc.predict(analysed(table), model="weibull1").watch_list()
    assert listed["risk"].between(0, 1).all()
    assert (listed.loc[0, "group"], listed.loc[0, "risk"]) == ("island", pytest.approx(1))


def test_the_user_adds_and_removes_effects():
    table = fleet(Pressure=lambda table, rng: rng.normal(50, 5, len(table)).round(1))
    assert in_use(findings(table)) == {"Site", "Load"}
    chosen = findings(table, effects={"Pressure": True, "Load": False})
    assert in_use(chosen) == {"Site", "Pressure"}
    assert chosen.population.effects.by_name["Load"].ignored
    pooled = findings(table, effects={"Site": False, "Load": False})
    assert_same_figures(pooled.ageing, findings(table[["demands", "failed"]]).ageing)
    with pytest.raises(ValueError, match="effects cannot use 'Colour'"):
        findings(table, effects={"Colour": True})


def test_a_count_of_three_is_three_rows():
    table = fleet(100)
    counted, repeated = (
        analysed(own)
        for own in (table.assign(count=3), table.loc[table.index.repeat(3)].reset_index(drop=True))
    )
    one, other = (astuple(own.ageing.beta)[:3] for own in (counted, repeated))
    assert one == pytest.approx(other, rel=1e-4)
    one, other = (rc.predict(own, model="weibull1").forecast for own in (counted, repeated))
    assert (one.units, one.expected) == pytest.approx((other.units, other.expected), rel=0.01)


def test_a_step_is_the_same_as_inspections():
    table = fleet()
    table["demands"] = np.ceil(table["demands"] / 50) * 50
    inspected = table[["Site", "Load"]].assign(
        last_ok=table["demands"] - 50 * table["failed"],
        first_failed=table["demands"].where(table["failed"] == 1),
    )
    stepped, direct = findings(table, step=50), findings(inspected)
    assert in_use(stepped) == in_use(direct) == {"Site", "Load"}
    assert stepped.population.regression.loglik == pytest.approx(
        direct.population.regression.loglik
    )


def test_modes_of_different_shapes_each_keep_the_effects():
    table, rng = fleet(1500), np.random.default_rng(7)
    surges = np.ceil(rng.exponential(3000, len(table)))
    first = surges < table["demands"]
    table = table.assign(
        demands=table["demands"].mask(first, surges), failed=table["failed"] | first
    )
    table["Failure mode"] = np.where(first, "Surge", np.where(table["failed"], "Wear", ""))
    analysis = analysed(table)
    assert analysis.ageing.about == "Wear"
    assert analysis.ageing.beta.low < BETA < analysis.ageing.beta.high
    running = table[table["failed"] == 0]
    now, later = (
        true_cumhaz(running["demands"] + ahead, running["Site"], running["Load"])
        for ahead in (0, HORIZON)
    )
    found = rc.predict(analysis, horizon=HORIZON, eliminate="Surge", model="weibull1").forecast
    assert found.expected == pytest.approx(-np.expm1(now - later).sum(), rel=0.12)


def test_rigs_stopped_at_their_first_failure_do_not_differ():
    """The sudden-death test: six like rigs of four units. β is that of the pooled W1 fit."""
    ages = np.repeat([3026, 1991, 3051, 3793, 3750, 5161], 4)
    found = findings(rc.LifeData(ages, [1, 0, 0, 0] * 6, group=np.repeat(list("PQRSTU"), 4)))
    assert not found.model.groups_differ
    assert found.ageing.established
    assert found.ageing.beta.value == pytest.approx(3.897, abs=1e-3)


@pytest.mark.parametrize("scales", [(1, 1, 1), (1, 30, 1000)])
def test_groups_with_no_finite_beta_leave_the_verdict_standing(scales):
    """Each supplier's failures fall on two neighbouring demands."""
    rows = [
        (age, failed, name)
        for name, first, scale in zip("NSW", (48, 61, 75), scales, strict=True)
        for age, failed in [*[(first * scale + k % 2, 1) for k in range(10)], (20 * scale, 0)]
    ]
    ages, failed, group = zip(*rows, strict=True)
    assert findings(rc.LifeData(ages, failed, group=group)).ageing.established


@pytest.mark.parametrize("repair", ["continues", "renews"])
def test_a_repaired_units_own_record_sets_its_risk(repair):
    sample = unlike_fleets.repaired(np.random.default_rng(3), weibull(150, 1.3), 20, 1, repair)
    analysis = analysed(sample.data)
    variance = analysis._findings.effect_sizes["frailty"].variance
    assert variance.low < 1 < variance.high
    listed = rc.predict(analysis, horizon=100, model="weibull1").watch_list()
    truth = listed["unit"].map(sample.risks)
    assert listed["risk"].corr(truth, method="spearman") > 0.9
    assert truth.between(listed["risk_low"], listed["risk_high"]).sum() >= 17
    assert "its record" in listed.loc[0, "reason"]


def test_first_failures_alone_have_no_frailty():
    sample = unlike_fleets.repaired(np.random.default_rng(3), weibull(150, 1.3), 20, 1, "first")
    assert "frailty" not in findings(sample.data).population.effects.by_name


def test_an_effect_that_changes_within_frail_units_is_predicted_as_it_was_fitted():
    """Five renewed units of very different risk, whose new parts are 3 times as bad from 2022."""
    rng, rows = np.random.default_rng(1), []
    for unit, frailty in enumerate([0.3, 0.6, 1.0, 1.4, 1.7]):
        day = np.datetime64("2018-01-01")
        while day < np.datetime64("2024-01-01"):
            rows.append((f"P{unit}", str(day), "Failure"))
            ratio = frailty * (3 if day >= np.datetime64("2022-01-01") else 1)
            day += int(np.ceil(60 * (rng.exponential() / ratio) ** 0.5))
    data = rc.read_life_data(
        pd.DataFrame(rows, columns=["Pump", "Date", "Event"]),
        kind="events",
        columns={"unit": "Pump", "date": "Date"},
        events="failure",
        repair="renews",
        as_of="2024-01-01",
    )
    found = findings(data, effects={"installed": True})
    assert found.population.effects.by_name["installed"].p_value < 0.001
    assert found.population.effects.choices == {"installed": True, "frailty": True}
    b10, truth = usual_answers(found).b_life(0.1).estimate, 60 * np.sqrt(-np.log(0.9) / 3)
    assert truth / 1.6 < b10.low <= truth <= b10.high < truth * 1.6


def test_numbered_groups_on_a_slope_keep_their_one_shape():
    """The scatter of their levels about the slope is no difference in shape."""
    groups = np.repeat(np.arange(20), 25)
    lives = np.ceil(300 * np.exp(groups / 12) * np.random.default_rng(1).weibull(2, 500))
    findings = findings_of(rc.analyse(rc.LifeData(lives, np.ones(500), group=groups)))
    common = findings.population.common_to_groups
    own = sum(group.shape_fit.loglik for group in findings.groups.values())
    assert common.p_value >= stats.chi2.sf(2 * (own - common.fit.loglik), 19) > 0.05
    assert (type(findings.model), findings.model.doubt) == (Regressed, None)
