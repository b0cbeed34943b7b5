"""Failures by date, and failures that arise while idle. All the data are synthetic."""

import pickle

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from benchmarks.truths import weibull
from benchmarks.unlike_fleets import calendar_step, dated_lives, every, standby_log, warranty
from reliability_core.analysis import checks, differences
from reliability_core.analysis.standby_risk import StandbyRisk
from tests.core.analysis.test_effects import analysed, findings

WEEKLY_AND_QUARTERLY = [every((7, 8))] * 10 + [every((91, 8))] * 10
LATE = (0.4, 0.3, 0.2, 0.1)


def rng(seed=0):
    return np.random.default_rng(seed)


def alarms(found):
    calendar = found.population.calendar
    return {name for name in ("change", "cluster", "shortfall") if getattr(calendar, name)}


@pytest.fixture(scope="module")
def idle():
    """0.5 failures a year while idle, and no wear."""
    return analysed(standby_log(rng(), WEEKLY_AND_QUARTERLY, idle=0.5).data)


def test_idle_failures_are_not_taken_for_a_falling_risk(idle):
    found = idle._findings
    assert found.pooled_ageing.verdict == "rejuvenation"
    assert idle.ageing.verdict == "no_evidence"
    assert found.idle_rate.low < 0.5 < found.idle_rate.high
    assert found.idle_rate.value == pytest.approx(idle.data.failures / 160, rel=0.15)
    for row in StandbyRisk.of(found).by_interval()[1:]:
        assert row.low < -np.expm1(-0.5 * row.days / 365.25) < row.high
        assert row.extrapolated == (row.days > 91)


def test_the_risk_at_a_chosen_test_interval(idle):
    """The observed rate is known to about 11%."""
    for days, outside in ((30, False), (200, True)):
        predictions = pickle.loads(
            pickle.dumps(rc.predict(idle, at={"test_interval": days}, age=9))
        )
        found = predictions.summary().loc["next_demand"]
        assert found["estimate"] == pytest.approx(-np.expm1(-0.5 * days / 365.25), rel=0.25)
        assert found["extrapolated"] == outside
    with pytest.raises(ValueError, match="test_interval must be from 0"):
        rc.predict(idle, at={"test_interval": -1})


def test_each_unit_is_forecast_at_its_own_interval(idle):
    predictions = rc.predict(idle, horizon=4)
    truth = 40 * -np.expm1(-0.5 * np.array([7, 91]) / 365.25).sum()
    assert predictions.forecast.expected == pytest.approx(truth, rel=0.25)
    first = predictions.watch_list().head(10)
    assert set(first["unit"]) == {f"DG{k}" for k in range(10, 20)}
    assert first["reason"].str.contains("its test interval").all()


def test_wear_shows_through_idle_failures():
    data = standby_log(rng(1), WEEKLY_AND_QUARTERLY, idle=0.1, cumhaz=weibull(300, 3)).data
    ageing = findings(data).ageing
    assert ageing.established
    assert ageing.beta.low < 3 < ageing.beta.high


def test_one_interval_cannot_tell_demands_from_time():
    found = findings(standby_log(rng(), [every((30, 8))] * 10, idle=0.3).data)
    assert "cannot be told" in differences.time_in_words(found)
    assert found.idle_rate is None
    assert not alarms(found)


@pytest.mark.parametrize("by_the_calendar", [False, True])
def test_which_time_scale_explains_the_failures(by_the_calendar):
    options = {"usage_spread": 0.8, "by_the_calendar": by_the_calendar}
    found = findings(dated_lives(rng(), weibull(800, 3), 300, **options).data)
    assert found.population.time_scales.favours == ("calendar" if by_the_calendar else "demands")


def test_a_step_in_the_calendar():
    found = findings(calendar_step(rng(), 2000, 3).data)
    change = found.population.calendar.change
    assert alarms(found) == {"change"}
    assert (change.kind, change.since[:4]) == ("step", "2022")
    assert change.ratio == pytest.approx(3, rel=0.25)
    assert "has risen in a step" in found.population.calendar.change_in_words
    assert not found.population.calendar.notices


def test_a_trend_in_the_calendar():
    """The risk of every unit grows by a factor of e in four years."""
    generator, end = rng(), np.datetime64("2024-12-31")
    start = -generator.integers(1, 3653, 3000)
    failed = 1461 * np.log(np.exp(start / 1461) + generator.exponential(1.5, 3000))
    failed_on = np.where(failed <= 0, (end + np.ceil(failed).astype(int)).astype(str), "")
    table = pd.DataFrame({"Installed": (end + start).astype(str), "Failed on": failed_on})
    data = rc.read_life_data(table, as_of=str(end), per_year=100)
    change = findings(data, effects={"Installed": False}).population.calendar.change
    assert change.kind == "trend"
    assert change.ratio > 1


def test_several_units_failing_on_one_date():
    sample = standby_log(rng(), [every((30, 10))] * 12, cumhaz=weibull(250, 1), together=4)
    found = findings(sample.data)
    assert alarms(found) == {"cluster"}
    assert found.population.calendar.cluster.units == 4
    assert "cluster" in [notice.code for notice in checks.of_the_records(found)]


def test_a_cluster_is_not_excused_by_its_own_failures():
    """All three failures in eight years fall on one of some 2,000 working days."""
    installed = np.datetime64("2016-10-01") + 100 * np.arange(30)
    table = {"Installed": installed.astype(str), "Failed on": ["2023-05-05"] * 3 + [""] * 27}
    data = rc.read_life_data(pd.DataFrame(table), as_of="2024-12-31", per_year=100)
    assert alarms(findings(data)) == {"cluster"}


def test_observed_and_expected_failures_by_period():
    """The lots are of every age up to m, so month m should bring one lot's losses by that age.

    The fit must be closer to that than the counts themselves need be.
    """
    found = findings(warranty(rng(), weibull(60, 1.5), lots=10, size=20_000).data)
    periods = found.population.calendar.periods
    truth = 20_000 * -np.expm1(-((np.arange(1, 11) / 60) ** 1.5))
    expected = np.array([row.expected for row in periods])
    assert (np.abs(expected - truth) < 2 * np.sqrt(truth)).all()
    assert sum(row.observed for row in periods) == found.data.failures
    assert not alarms(found)


def test_late_reports_are_found_and_can_be_left_out():
    sample = warranty(rng(), weibull(60, 1.5), LATE, lots=12, size=4000)
    short = findings(sample.data).population.calendar.shortfall
    assert short.ratio < 0.75
    assert short.leave_out_last >= 3
    low, mended = (
        rc.predict(analysed(sample.data, leave_out_last=n), horizon=3, model="weibull1").forecast
        for n in (0, short.leave_out_last)
    )
    assert low.expected < mended.low
    assert sample.following <= low.high
    assert mended.low <= sample.following <= mended.high
    assert mended.units == low.units


def test_leaving_out_months_is_reading_an_earlier_file():
    generator, end = rng(), np.datetime64("2024-12-31")
    installed = end - generator.integers(1, 1500, 300)
    failed = installed + np.ceil(900 * generator.weibull(2, 300)).astype(int)

    def as_of(day):
        table = {
            "Installed": installed.astype(str),
            "Failed on": np.where(failed <= day, failed.astype(str), ""),
        }
        return rc.read_life_data(pd.DataFrame(table)[installed < day], as_of=str(day))

    cut, earlier = (
        findings(as_of(end), leave_out_last=5),
        findings(as_of(np.datetime64("2024-07-31"))),
    )
    assert cut.data.failures == earlier.data.failures < as_of(end).failures
    assert cut.shape_fit.loglik == pytest.approx(earlier.shape_fit.loglik, rel=1e-9)
    with pytest.raises(ValueError, match="leave_out_last must be below"):
        findings(as_of(end), leave_out_last=60)
    with pytest.raises(ValueError, match="needs the dates"):
        findings(rc.LifeData([5, 9], [1, 0]), leave_out_last=1)


@pytest.mark.parametrize("repair", ["continues", "renews", "first"])
def test_leaving_out_months_is_reading_an_earlier_log(repair):
    dates = np.datetime64("2020-01-06") + 14 * np.arange(60)
    log = pd.DataFrame({"Unit": np.repeat(list("ABCDEFGH"), 60), "Date": np.tile(dates, 8)})
    log["Result"] = np.where(rng().random(len(log)) < 0.03, "Fail", "Pass")
    assert str(dates[-1]) == "2022-04-11"
    cut = findings(rc.read_life_data(log, repair=repair), leave_out_last=10)
    earlier = findings(rc.read_life_data(log[log["Date"] < "2021-07-01"], repair=repair))
    assert cut.data.failures == earlier.data.failures
    assert cut.shape_fit.loglik == pytest.approx(earlier.shape_fit.loglik, rel=1e-9)
