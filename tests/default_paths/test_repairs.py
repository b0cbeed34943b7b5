"""Units that are repaired and can fail again, under each answer about what a repair does."""

import contextlib
import functools
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from reliability_app.cli import main
from tests.default_paths import oracles, reports, synthetic
from tests.default_paths.agreement import (
    CENTRE,
    assert_figure,
    assert_forecast,
    assert_interval,
    quantiles,
)

pytestmark = pytest.mark.xdist_group("default_repairs")

DIESEL_LOG = next(Path(rc.__file__).parent.rglob("synthetic_diesel_log.csv"))
"""An example's file, which has a row for each test of each diesel."""


@functools.cache
def diesel_tests():
    return pd.read_csv(DIESEL_LOG, parse_dates=["Date"]).sort_values("Date").groupby("Diesel")


@functools.cache
def diesel_reference(repair):
    histories = [
        (1 + np.flatnonzero(tests["Result"] != "Pass"), len(tests)) for _, tests in diesel_tests()
    ]
    lives = oracles.lives_of(histories, repair)
    return lives, oracles.model_average(lives, repair=repair)


@functools.cache
def diesel_analysis(repair):
    """Without the dates, since the reference knows nothing of the calendar."""
    tests = diesel_tests().obj.assign(Demand=diesel_tests().cumcount() + 1).drop(columns="Date")
    return rc.analyse(rc.read_life_data(tests, repair=repair))


def assert_repaired_forecast(forecast, lives, laws, horizon, repair, step=1):
    futures, expected = oracles.simulate([laws], lives, horizon, repair, step), None
    if repair == "continues":
        expected = np.median(laws.minimal_repairs_ahead(lives.running, horizon))
    assert forecast["units"] == len(lives.running)
    assert_forecast(forecast, futures.counts, expected=expected)
    assert forecast["share_extrapolated"] == pytest.approx(
        futures.share_extrapolated, rel=0.08, abs=0.005
    )


@pytest.mark.parametrize(("repair", "horizon"), [("continues", 24), ("renews", 24), ("first", 48)])
def test_the_forecast_for_the_diesels(repair, horizon):
    forecast = rc.predict(diesel_analysis(repair), horizon=horizon).forecast
    assert_repaired_forecast(vars(forecast), *diesel_reference(repair), horizon, repair)


@pytest.fixture(scope="module")
def twenty_years():
    """Each renewed diesel has several lives in this horizon."""
    lives, laws = diesel_reference("renews")
    forecast = rc.predict(diesel_analysis("renews"), horizon=240).forecast
    return vars(forecast), oracles.simulate([laws], lives, 240, "renews")


def test_the_forecast_over_many_renewals(twenty_years):
    forecast, futures = twenty_years
    assert_forecast(forecast, futures.counts)


def test_the_share_extrapolated_over_many_renewals(twenty_years):
    forecast, futures = twenty_years
    assert forecast["share_extrapolated"] == pytest.approx(futures.share_extrapolated, rel=0.08)


@pytest.mark.parametrize(("repair", "horizon"), [("continues", 15), ("renews", 60)])
def test_the_forecast_on_decimal_ages(repair, horizon):
    histories, _ = synthetic.histories(20, [(70, 2.2)], 160, repair, seed=1, step=0.5)
    lives = oracles.lives_of(histories, repair)
    # These units are alike, though by chance those whose age continues differ at p = 0.02.
    analysis = rc.analyse(synthetic.history_data(histories, repair), effects={"frailty": False})
    forecast = vars(rc.predict(analysis, horizon=horizon).forecast)
    laws = oracles.model_average(lives, repair=repair)
    assert_repaired_forecast(forecast, lives, laws, horizon, repair, 0.5)


@pytest.mark.parametrize("repair", ["continues", "renews"])
def test_a_long_record_gives_the_forecast_of_the_true_law(repair):
    """This route needs no prior. Some 2,500 failures fix the rate within about 3%."""
    eta, beta = (40, 1.6) if repair == "continues" else (14, 2.5)
    histories, _ = synthetic.histories(100, [(eta, beta)], 400, repair, seed=2)
    truth = oracles.Laws(lambda ages: (ages[None, :] / eta) ** beta, whole=True)
    futures = oracles.simulate([truth], oracles.lives_of(histories, repair), 20, repair)
    analysis = rc.analyse(synthetic.history_data(histories, repair))
    found = rc.predict(analysis, horizon=20).forecast
    assert [found.expected, found.low, found.high, found.spares] == pytest.approx(
        [futures.counts.mean(), *quantiles(futures.counts, 0.025, 0.975, 0.95)], rel=0.07
    )


@pytest.mark.parametrize("repair", ["continues", "renews"])
def test_a_prior_carries_into_the_forecast(repair):
    histories, _ = synthetic.histories(8, [(90, 2.5)], 140, repair, seed=3)
    lives = oracles.lives_of(histories, repair)
    analysis = rc.analyse(synthetic.history_data(histories, repair), prior_beta=(2, 3))
    forecast = vars(rc.predict(analysis, horizon=60).forecast)
    assert_repaired_forecast(forecast, lives, oracles.informed_weibull(lives, (2, 3)), 60, repair)


@pytest.fixture(scope="module")
def diesel_run(tmp_path_factory):
    """The JSON and the report of a whole command."""
    report = tmp_path_factory.mktemp("diesel_run") / "diesels.html"
    flags = ["--repair", "continues", "--horizon", "24", "--costs", "3000", "2000"]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        main(["fit", str(DIESEL_LOG), *flags, "--json", "--report", str(report)])
    return json.loads(printed.getvalue()), reports.text_of(report)


def periodic_costs(laws, last):
    """Per demand, for replacement at each age from 1 to `last`."""
    return (3000 + 2000 * laws.minimal_repairs(last)[:, 1:]) / np.arange(1, last + 1)


def expected_of(costs):
    """No law's cost at an age counts for more than the 97.5% point of them all."""
    return np.minimum(costs, np.quantile(costs, 0.975, axis=0)).mean(axis=0)


def test_periodic_replacement(diesel_run):
    plan = diesel_run[0]["predictions"]["replacement"]
    costs = periodic_costs(diesel_reference("continues")[1], 600)
    expected, at = expected_of(costs), round(plan["age"]["value"]) - 1
    assert [plan["age"]["value"], plan["age"]["interval"][0]] == pytest.approx(
        [1 + expected.argmin(), *quantiles(1 + costs.argmin(axis=1), 0.025)], rel=CENTRE
    )
    assert plan["cost"]["value"] == pytest.approx(expected[at], rel=CENTRE)
    assert_interval(plan["cost"]["interval"], costs[:, at])
    near = 1 + np.flatnonzero(expected <= 1.05 * expected.min())
    assert plan["near_best"] == pytest.approx([near[0], near[-1]], rel=CENTRE)
    assert plan["chance_of_saving"] == pytest.approx(np.mean(costs[:, at] < costs[:, -1]), abs=0.02)


def test_the_life_of_a_new_diesel(diesel_run):
    life, (_, laws) = diesel_run[0]["predictions"]["life"], diesel_reference("continues")
    assert_figure(life["b50"], laws.b_life(0.5), whole=True)
    means = laws.mean_life()
    assert_figure(life["mttf"], means[means < np.inf])


def test_each_diesel_has_its_own_age_risk_and_usage(diesel_run):
    listed = {row["unit"]: row for row in diesel_run[0]["predictions"]["watch_list"]}
    laws = diesel_reference("continues")[1]
    assert len(listed) == 14
    for name, tests in diesel_tests():
        years = (tests["Date"].max() - tests["Date"].min()).days / 365.25
        assert listed[name]["age"] == len(tests)
        assert listed[name]["risk"] == pytest.approx(laws.risk(len(tests), 24).mean(), rel=CENTRE)
        assert listed[name]["horizon_years"] == pytest.approx(24 * years / len(tests), rel=0.03)


def test_the_decision_as_the_report_prints_it(diesel_run):
    text, (lives, laws) = diesel_run[1], diesel_reference("continues")
    printed, steady = reports.forecast_in(text), oracles.simulate([laws], lives, 24, "continues", 1)
    expected = np.median(laws.minimal_repairs_ahead(lives.running, 24))
    assert printed["expected"] == pytest.approx(expected, rel=CENTRE)
    # These records are dated, so the range also allows for a level that may change.
    low, high = quantiles(steady.counts, 0.025, 0.975)
    assert printed["low"] <= low < high <= printed["high"] <= printed["low"] + 1.4 * (high - low)
    age = 1 + expected_of(periodic_costs(laws, 600)).argmin()
    assert reports.numbers(text, "replace the unit at # demands") == pytest.approx(
        [age], rel=CENTRE
    )
    # The diesels are tested monthly.
    assert reports.numbers(text, "reached in about # years") == pytest.approx(
        [age / 12], rel=CENTRE
    )
    assert "next 24 demands (about 2 years)" in text
