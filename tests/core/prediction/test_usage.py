"""A unit's present rate, from its dated demands or dated counter. The logs are synthetic."""

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from reliability_core.data.life_data import rows_of, running_mask
from reliability_core.prediction.usage import present_rates

YEAR = 365.25


def rates_after(*waits_of_units):
    """Each unit has its days between tests, and fails its tenth."""
    logs = [
        pd.DataFrame(
            {
                "Unit": f"U{k:03}",
                "Date": pd.Timestamp("2024-01-01")
                - pd.to_timedelta(np.round(np.sum(waits) - np.cumsum(waits)), "D"),
                "Result": np.where(np.arange(len(waits)) == 9, "Fail", "Pass"),
            }
        )
        for k, waits in enumerate(waits_of_units)
    ]
    data = rc.read_life_data(pd.concat(logs), repair="continues")
    return present_rates(data, np.flatnonzero(running_mask(rows_of(data))), None)


def test_a_dated_counter_has_the_rate_of_its_last_year():
    # Over their whole records, A makes 300 demands a year, B 820 and the new unit C 600.
    log = b"""Unit,Date,Counter,Event
A,2019-01-01,0,Installed
A,2022-01-01,300,Failure
A,2023-01-01,400,Failure
A,2024-01-01,1500,End
B,2019-01-01,0,Installed
B,2022-01-01,3900,Failure
B,2024-01-01,4100,End
C,2023-07-02,0,Installed
C,2024-01-01,300,End
"""
    data = rc.read_life_data(
        log,
        kind="events",
        columns={"unit": "Unit", "date": "Date", "cumulative": "Counter", "status": "Event"},
        events={"Installed": "installation", "Failure": "failure", "End": "end"},
        repair="continues",
    )
    watch_list = rc.predict(rc.analyse(data), years=1, model="geometric").to_dict()["watch_list"]
    rates = {unit["unit"]: unit["per_year"] for unit in watch_list}
    assert rates == pytest.approx({"A": 1100, "B": 100, "C": 600}, rel=0.005)


@pytest.mark.parametrize(("before", "now", "tests_since"), [(7, 91, 4), (91, 30, 8), (30, 14, 26)])
def test_a_unit_whose_testing_changed_has_its_recent_rate(before, now, tests_since):
    changed, steady = rates_after([before] * 60 + [now] * tests_since, [before] * 60)
    assert changed == pytest.approx(YEAR / now, rel=0.01)
    assert steady == pytest.approx(YEAR / before, rel=0.01)


def test_a_change_shows_through_jitter():
    jitter = np.random.default_rng(0).uniform(0.8, 1.2, (20, 72))
    rates = rates_after(*(jitter * np.repeat([30, 91], [60, 12])))
    assert rates == pytest.approx(YEAR / (91 * jitter[:, 60:].mean(axis=1)), rel=0.06)


def test_jitter_is_seldom_taken_for_a_change():
    waits = np.random.default_rng(1).integers(20, 41, (100, 60))
    unchanged = np.isclose(rates_after(*waits), YEAR / waits.mean(axis=1), rtol=0.02)
    assert unchanged.sum() >= 98


@pytest.mark.parametrize("tests_since", [0, 1, 2, 3, 10])
def test_one_outage_is_no_change(tests_since):
    waits = [30] * 80 + [200] + [30] * tests_since
    rate, _ = rates_after(waits, [30] * 20)
    assert YEAR / np.mean(waits) * 0.99 <= rate <= YEAR / 30 * 1.01
