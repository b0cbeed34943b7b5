"""The level by the calendar, in forecasts and in the verdict. All the data are synthetic."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from scipy.special import logsumexp

import reliability_core as rc
from benchmarks.calendar_fleets import Fleet, season, step
from benchmarks.field import late_wear
from benchmarks.truths import weibull
from benchmarks.unlike_fleets import constant
from reliability_core.inference import level
from reliability_core.prediction import statements
from reliability_core.public.analysis import findings_of
from reliability_core.public.predictions import answers_of
from reliability_core.wording import AS_THEY_WERE
from tests.cases import DATA

COUNTS = np.array([4.0, 7.0, 3.0, 9.0, 14.0, 11.0])
EXPECTED = np.array([6.0, 7.0, 8.0, 8.0, 9.0, 10.0])


def sample(fleet, seed=0):
    return fleet(np.random.default_rng(seed))


def analysed(data, **keywords):
    return rc.analyse(data, method="profile", **keywords)


def gain_of(regime):
    joint = level.LevelFilter(COUNTS, 0.5)._log_joint(EXPECTED[None], np.ones(1))
    return joint[level.REGIMES.index(regime), 0] - np.log(level._IF_NOT_STEADY[regime])


@pytest.mark.parametrize("scatter", [0.2, 0.6])
def test_scatter_alone_against_negative_binomials(scatter):
    def over_levels(log_chances):
        return integrate.quad(lambda x: np.exp(log_chances(np.exp(x) * EXPECTED).sum()), -4, 4)[0]

    k = scatter**-2
    scattered = over_levels(lambda means: stats.nbinom.logpmf(COUNTS, k, k / (k + means)))
    steady = over_levels(lambda means: stats.poisson.logpmf(COUNTS, means))
    found = gain_of(level.Regime(level.STILL, scatter))
    assert found == pytest.approx(np.log(scattered / steady), abs=0.03)


@pytest.mark.parametrize("drift", [level.Drift(0.3, 1.0), level.Drift(0.05, 0.2)])
def test_the_filter_against_simulated_paths(drift):
    """With a flat prior on its log, the scale of a path integrates out in closed form."""
    rng, size = np.random.default_rng(0), (400_000, len(COUNTS))
    variances = drift.wander**2 * 0.5 + 0.8**2 * rng.poisson(drift.jumps * 0.5, size)
    paths = np.exp(np.cumsum(rng.normal(0, np.sqrt(variances)), axis=1))
    paths *= rng.gamma(25, 1 / 25, size)
    logs = np.log(paths) @ COUNTS - COUNTS.sum() * np.log(paths @ EXPECTED / COUNTS.sum())
    found = gain_of(level.Regime(drift, 0.2))
    assert found == pytest.approx(logsumexp(logs) - np.log(size[0]), abs=0.08)


@pytest.fixture(scope="module")
def stepped():
    """200 units at a constant risk of 1 in 700 days, 2.5 times that for the last two years."""
    return analysed(sample(Fleet(constant(700), step(2.5, 2), units=200)).data)


@pytest.mark.parametrize(
    "asked", [{"years": 1}, {"horizon": 365}, {"years": 1, "model": "geometric"}]
)
def test_the_forecast_and_the_watch_list_start_from_todays_level(stepped, asked):
    predictions, truth = rc.predict(stepped, **asked), 365 * 2.5 / 700
    found = predictions.forecast
    assert found.expected == pytest.approx(200 * truth, rel=0.12)
    assert found.low < 200 * truth < found.spares <= found.high
    assert predictions.watch_list()["risk"].mean() == pytest.approx(-np.expm1(-truth), rel=0.08)


def test_a_change_is_allowed_for_and_no_longer_warned_of(stepped):
    predictions = pickle.loads(pickle.dumps(rc.predict(stepped, years=1)))
    found = predictions.to_dict()["level"]
    assert found["interval"][0] < 2.5 / (6 / 8 + 2.5 * 2 / 8) < found["interval"][1]
    assert found["chance_of_steady"] == 0
    assert stepped.to_dict()["calendar"]["change"]["ratio"] == pytest.approx(2.5, rel=0.15)
    codes = {notice.code for notice in statements.notices(answers_of(predictions))}
    assert codes <= {"repair_contradicted"}
    b10 = predictions.summary().loc["b10"]
    assert b10["low"] < -np.log(0.9) * 700 / 2.5 < b10["high"] < -np.log(0.9) * 700 / 1.4


def test_the_users_knowledge_is_at_todays_level_too(stepped):
    informed = analysed(stepped.data, prior_beta=(0.8, 1.3))
    predictions = rc.predict(informed, years=1)
    assert predictions.forecast.expected == pytest.approx(200 * 365 * 2.5 / 700, rel=0.12)
    b10 = predictions.summary().loc["b10", "estimate"]
    assert informed.posterior["b10"].value == pytest.approx(b10, abs=1)


def test_the_season_ahead():
    """The quarters ahead have 1.63, 1, 0.37 and 1 times the average risk."""
    data = sample(Fleet(constant(350), season(0.7, 0.125), units=100)).data
    content = rc.predict(analysed(data), years=1).to_dict()
    quarters = [period["expected"] for period in content["periods"]]
    assert quarters == pytest.approx(100 * 91.3 / 350 * np.array([1.63, 1, 0.37, 1]), rel=0.2)
    assert content["level"]["chance_of_season"] > 0.99


@pytest.mark.parametrize("years_ago", [0.6, 1.1])
def test_a_step_in_a_growing_fleet_is_not_taken_for_a_season(years_ago):
    fleet = Fleet(constant(200), step(4, years_ago), units=400, years=4, installed_over=1)
    assert not findings_of(analysed(sample(fleet).data)).population.level.season.is_shown


def test_a_low_season_is_not_taken_for_late_reports():
    data = sample(Fleet(constant(350), season(0.8, 0.4), units=150)).data
    assert analysed(data).to_dict()["calendar"]["shortfall"] is None


def test_a_steady_fleet_keeps_nearly_the_range_of_its_lives_without_dates():
    dated = sample(Fleet(weibull(4500, 2.5), units=1000, repair=None, installed_over=1)).data
    undated = rc.LifeData(dated.lower, dated.failed, dated.count)
    with_dates, without = (rc.predict(analysed(d), horizon=365) for d in (dated, undated))
    found, plain = with_dates.forecast, without.forecast
    assert found.expected == pytest.approx(plain.expected, rel=0.06)
    assert 1 <= (found.high - found.low) / (plain.high - plain.low) <= 1.4
    assert without.to_dict()["level"] is None
    assert statements.conditions_ahead(answers_of(without)) == AS_THEY_WERE
    assert statements.conditions_ahead(answers_of(with_dates)) != AS_THEY_WERE


def test_one_bad_month_is_not_carried_on_as_wear():
    """The mean rate gives 465 in a year, and the worst month repeated 840."""
    data = rc.read_life_data(
        DATA / "cases" / "one_bad_month.csv",
        kind="events",
        columns={"unit": "machine", "date": "date"},
        events="failure",
        repair="continues",
        ages_from="2023-12-31",
        as_of="2024-09-26",
    )
    assert 465 < rc.predict(analysed(data), horizon=365).forecast.expected < 840


def test_a_step_among_units_of_one_age_is_not_called_ageing():
    fleet = Fleet(constant(700), step(2.5, 2), units=60, repair="continues")
    analysis = analysed(sample(fleet).data)
    assert analysis.fits["weibull1"].interval("beta", method="profile")[0] > 1
    assert (analysis.ageing.verdict, analysis.ageing.may_be_the_calendar) == ("no_evidence", True)
    assert analysis.ageing.beta.low < 1
    assert findings_of(analysis).model.p_value_of_ageing() > 0.05
    assert rc.predict(analysis, costs=(1, 10)).replacement.age is None


def test_units_of_one_age_keep_the_life_on_record_and_are_forecast_at_todays_level():
    data = sample(Fleet(constant(200), step(0.25, 1.5), repair="continues")).data
    predictions = rc.predict(analysed(data), years=1)
    assert predictions.forecast.expected == pytest.approx(40 * 365 / 800, rel=0.35)
    b10 = predictions.summary().loc["b10"]
    assert 10 < b10["low"] < b10["estimate"] < b10["high"] < 2 * -np.log(0.9) * 200
    assert predictions.to_dict()["level"]["chance_of_steady"] < 0.5
    assert statements.todays_risk(answers_of(predictions)) == ""


def test_a_step_among_renewed_units_is_neither_a_bad_lot_nor_late_wear():
    fleet = Fleet(constant(70), step(3, 0.1), years=0.3)
    for seed in (0, 1, 2):
        analysis = analysed(sample(fleet, seed).data)
        assert not analysis.ageing.established
        assert not analysis.to_dict()["effects"]["installed"]["used"]


@pytest.mark.parametrize(
    "fleet",
    [
        Fleet(weibull(1400, 2), units=20, repair="continues"),
        Fleet(late_wear, units=1500, repair=None, installed_over=1),
        Fleet(weibull(800, 2.5), step(2, 2)),
    ],
)
def test_real_wear_is_still_shown(fleet):
    ageing = analysed(sample(fleet).data).ageing
    assert (ageing.established, ageing.may_be_the_calendar) == (True, False)


def test_a_record_that_ends_at_each_units_last_failure_shows_no_rise():
    """The last periods would hold only units that failed in them, at ten times the risk."""
    table, _ = Fleet(constant(700), units=150).log(np.random.default_rng(0))
    days = (pd.to_datetime(table["date"]) - pd.Timestamp(table["date"].min())).dt.days
    data = rc.read_life_data(
        table.assign(hours=24 * days),
        kind="events",
        columns={"unit": "unit", "date": "date", "cumulative": "hours", "status": "event"},
        events={"failure": "failure", "installation": "installation"},
        repair="renews",
        ends_at_last_row=True,
    )
    today = rc.predict(analysed(data), horizon=2400).to_dict()["level"]["today"]
    assert today < 1.25


def test_ages_that_are_not_whole_put_no_cap_on_a_count():
    def forecast(multiplier):
        data = rc.read_life_data(
            DATA / "cases" / "kilohours.csv",
            kind="events",
            columns={"unit": "unit", "cumulative": "kilohours", "status": "event"},
            events={"Failure": "failure", "End": "end"},
            repair="continues",
            multiplier=multiplier,
        )
        found = rc.predict(analysed(data), horizon=3 * multiplier).forecast
        return found.low, found.high, found.spares

    assert forecast(1) == forecast(1000) == (5, 26, 24)


def test_the_overview_of_a_plant_follows_a_part_whose_level_has_changed():
    rng, fleet = np.random.default_rng(1), Fleet(constant(700), step(3, 2))
    logs = [own.log(rng)[0] for own in (fleet, Fleet(constant(700)))]
    table = pd.concat([log.assign(part=name) for log, name in zip(logs, "AB", strict=True)])
    plant = rc.read_life_data(
        table,
        kind="events",
        columns={"unit": "unit", "date": "date", "status": "event", "part": "part"},
        events={"failure": "failure", "installation": "installation"},
        repair="renews",
        as_of="2024-12-31",
    )
    own = rc.predict(rc.analyse(plant.parts["A"]), years=1).forecast
    assert rc.screen(plant, years=1).loc["A", "expected"] == pytest.approx(own.expected)
