"""Forecasts from earlier dates, and the past counts beside a forecast. The data are synthetic."""

import json

import numpy as np
import pandas as pd
import pytest

import reliability_app
import reliability_core as rc
from benchmarks.calendar_fleets import COLUMNS, EVENTS, Fleet
from benchmarks.truths import weibull
from benchmarks.unlike_fleets import constant, warranty
from reliability_app.cli import main
from reliability_core import progress
from reliability_core.prediction.track_record import PastForecast, TrackRecord
from reliability_core.public.predictions import answers_of
from tests.app.pages import notice_boxes, opened, traces, widget, words

FLEET = Fleet(constant(700), units=30, years=4.5, installed_over=0.5)


@pytest.fixture(scope="module")
def log():
    return FLEET.log(np.random.default_rng(0))[0]


@pytest.fixture(scope="module")
def analysis(log):
    return rc.analyse(FLEET.read(log), method="profile")


@pytest.fixture(scope="module")
def tested(analysis):
    """With the steps of its progress."""
    steps = []
    token = progress.LISTENER.set(lambda _, step: steps.append(step))
    try:
        return rc.backtest(analysis, horizon=365), steps
    finally:
        progress.LISTENER.reset(token)


def test_the_counts_against_the_table(log, tested):
    table, steps = tested
    assert table["origin"].tolist() == ["2022-01-01", "2023-01-01", "2024-01-01"]
    assert steps == [(1, 3), (2, 3), (3, 3)]
    failures = log[log["event"] == "failure"]
    for row in table.itertuples():
        on_record = failures["unit"].isin(log.loc[log["date"] <= row.origin, "unit"])
        followed = failures["date"].between(row.origin, row.until, "right")
        year_before = str(np.datetime64(row.origin) - 365)
        before = failures["date"].between(year_before, row.origin, "right")
        assert (row.actual, row.naive) == ((followed & on_record).sum(), before.sum())
    assert table["held"].tolist() == table["actual"].between(table["low"], table["high"]).tolist()
    errors = [np.abs(np.log1p(table[k]) - np.log1p(table["actual"])) for k in ("expected", "naive")]
    assert [table.attrs["error"], table.attrs["naive_error"]] == pytest.approx(np.mean(errors, 1))


def test_each_forecast_is_that_of_a_shorter_file(log, tested):
    row = tested[0].iloc[0]
    then = rc.read_life_data(
        log[log["date"] <= row.origin],
        kind="events",
        columns=COLUMNS,
        events=EVENTS,
        repair="renews",
        as_of=row.origin,
    )
    found = rc.predict(rc.analyse(then, method="profile"), years=365 / 365.25).forecast
    assert (found.expected, found.low, found.high) == pytest.approx(
        (row.expected, row.low, row.high)
    )


def test_a_horizon_beyond_half_the_record_is_shortened_and_says_so(analysis):
    table = rc.backtest(analysis, years=10, model="geometric")
    assert len(table) == 3
    assert table.attrs["horizon"] != "3,652 days"
    assert "too short" in table.attrs["note"]


def test_dates_with_no_unit_running_are_no_credit():
    fleet = Fleet(constant(60), units=12, years=4.5)
    log = fleet.log(np.random.default_rng(0))[0]
    first_failures = log[log["event"] == "failure"].groupby("unit")["date"].min()
    assert len(first_failures) == 12
    assert first_failures.max() < "2022-01-01"
    data = rc.read_life_data(
        log, kind="events", columns=COLUMNS, events=EVENTS, repair="first", as_of="2024-12-31"
    )
    table = rc.backtest(rc.analyse(data, method="profile"), horizon=365)
    assert table.empty
    assert table.attrs["held"] == 0


def test_records_by_the_month():
    data = warranty(np.random.default_rng(0), weibull(60, 1.5), lots=9, size=400).data
    analysis = rc.analyse(data, method="profile")
    table, periods = rc.backtest(analysis, horizon=3), analysis.to_dict()["calendar"]["periods"]
    assert table["origin"].tolist() == ["2023-04", "2023-07"]
    assert table["naive"].iloc[-1] == sum(period["observed"] for period in periods[3:6])
    timeline = answers_of(rc.predict(analysis, horizon=3)).timeline
    assert timeline.past == [period["observed"] for period in periods]
    assert timeline.edges[-4:] == ["2023-10-31", "2023-11-30", "2023-12-31", "2024-01-31"]


@pytest.mark.parametrize("name", ["generator_fans", "synthetic_plant_counts", "synthetic_plant"])
def test_records_that_cannot_be_tested_say_why(name):
    with pytest.raises(ValueError, match="one kind of part, with the date of each failure"):
        rc.backtest(rc.analyse(rc.load_example(name)))


@pytest.mark.parametrize(("misses", "tried", "poor"), [(1, 2, 0), (2, 8, 0), (2, 4, 1), (3, 8, 1)])
def test_a_record_is_poor_only_beyond_chance(misses, tried, poor):
    past = [PastForecast("", "", 5, 1, 9, 20 if k < misses else 5, 5) for k in range(tried)]
    record = TrackRecord(past, "7 days", 0.95)
    assert [notice.code for notice in record.notices] == ["poor_track_record"] * poor


def test_the_past_counts_run_into_the_forecast(log, analysis):
    predictions = rc.predict(analysis, years=1)
    timeline = answers_of(predictions).timeline
    days = pd.to_datetime(log.loc[log["event"] == "failure", "date"])
    past = pd.to_datetime(timeline.edges[: len(timeline.past) + 1])
    assert timeline.past == pd.cut(days, past).value_counts(sort=False).tolist()
    assert (str(past[-1].date()), timeline.edges[-1]) == ("2024-12-31", "2025-12-31")
    total = sum(period.expected for period in timeline.ahead)
    assert total == pytest.approx(predictions.forecast.expected)


def test_the_command_and_the_report_give_the_same_record(analysis, tested, tmp_path, capsys):
    study, report = rc.save_study(analysis, tmp_path / "a.demandlife"), tmp_path / "report.html"
    main(["fit", str(study), "--horizon", "365", "--backtest", "--json", "--report", str(report)])
    found = json.loads(capsys.readouterr().out)["predictions"]["backtest"]
    pd.testing.assert_frame_equal(pd.DataFrame(found.pop("forecasts")), tested[0])
    assert found == tested[0].attrs
    text = report.read_text(encoding="utf-8")
    assert f"range held {found['held']} of 3 times" in text
    assert all(origin in text for origin in tested[0]["origin"])


def test_a_report_of_records_without_dates_has_no_track_record(tmp_path):
    analysis = rc.analyse(rc.load_example("generator_fans"), method="profile")
    reliability_app.write_report(analysis, path := tmp_path / "report.html")
    text = path.read_text(encoding="utf-8")
    assert "range held" not in text
    assert "conditions stay as they were" in text


def test_a_poor_record_is_the_pages_one_alert_until_the_question_changes():
    """After three steady years the risk is 30 times as high for one, and then nearly ends."""
    levels = np.array([1, 1, 1, 30, 0.3, 0.3, 0.3])
    fleet = Fleet(
        constant(1500),
        lambda years, _: levels[np.ceil(years).astype(int) + 4],
        years=4.9,
        follow_ups=0.5,
    )
    app = opened("predict", fleet(np.random.default_rng(0)).data)
    labels = [box.label for box in notice_boxes(app)]
    assert labels[0].startswith("Earlier forecasts of these records missed")
    assert any("the same failure" in label for label in labels[1:])
    assert {"So far", "Expected"} <= traces(app).keys()
    assert "Would it have been right?" in words(app)
    widget(app, "number_input", "Look ahead by (months)").set_value(24).run()
    assert "Each looks 730 days ahead" in words(app)
    assert not any(box.label.startswith("Earlier") for box in notice_boxes(app))
