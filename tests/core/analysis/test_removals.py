"""Survivors that were taken out at scattered ages. All the data are synthetic."""

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from reliability_core.analysis import checks
from reliability_core.data.recording import WORN, removals_in_doubt
from reliability_core.prediction import key_life
from reliability_core.public.analysis import findings_of

TRUE_B10 = 1000 * (-np.log(0.9)) ** (1 / 3)
MEANINGS = {"Failed": "failure", "Running": "running", "Removed": "removal"}


def removed_on_condition(units=200):
    """Seven in ten are taken out at 90 to 99% of their life."""
    rng = np.random.default_rng(0)
    lives, ends = 1000 * rng.weibull(3, units), rng.uniform(0, 2000, units)
    caught = rng.random(units) < 0.7
    lives = np.where(caught, lives * rng.uniform(0.9, 0.99, units), lives)
    status = np.where(lives > ends, "Running", np.where(caught, "Removed", "Failed"))
    return pd.DataFrame({"Demands": np.ceil(np.minimum(lives, ends)), "Status": status})


def analysed(table, **settings):
    meanings = {status: MEANINGS[status] for status in set(table["Status"])}
    return rc.analyse(rc.read_life_data(table, events=meanings), method="profile", **settings)


def notices_of(analysis):
    return {notice.code: notice for notice in checks.of_the_records(findings_of(analysis))}


def question_in(analysis):
    return notices_of(analysis).get("removals")


@pytest.fixture(scope="module")
def table():
    return removed_on_condition()


def test_b10_is_given_both_ways_until_the_question_is_answered(table):
    analysis, removed = analysed(table), (table["Status"] == "Removed").sum()
    assert question_in(analysis).values == {"units": removed}
    assert question_in(analysis).text in analysis.to_dict()["warnings"]
    found = key_life.to_dict(findings_of(analysis))["removals"]
    assert (found["units"], found["answer"]) == (removed, "unknown")
    (low, high), too_long = found["b10_if_worn"]["interval"], found["b10_if_planned"]["interval"]
    assert low < TRUE_B10 < high
    assert too_long[0] > TRUE_B10
    assert not question_in(analysed(table, removals="planned"))


def test_worn_units_count_as_if_the_table_called_them_failed(table):
    worn = analysed(table, removals="worn")
    relabelled = analysed(table.replace("Removed", "Failed"))
    assert findings_of(worn).shape_fit.model.params == pytest.approx(
        findings_of(relabelled).shape_fit.model.params
    )
    removed = (table["Status"] == "Removed").sum()
    assert notices_of(worn)["worn_are_failures"].values == {"units": removed}


@pytest.mark.parametrize("schedules", [[800], [500, 900], [400, 650, 900]])
def test_removals_by_schedule_raise_no_question_and_stay_survivors(schedules):
    rng = np.random.default_rng(1)
    lives = np.ceil(1000 * rng.weibull(3, 120))
    due = np.ceil(np.resize(schedules, 120) * rng.uniform(0.98, 1.02, 120))
    status = np.where(lives <= due, "Failed", "Removed")
    table = pd.DataFrame({"Demands": np.minimum(lives, due), "Status": status})
    assert not question_in(analysed(table))
    assert findings_of(analysed(table, removals="worn")).data.failures == (lives <= due).sum()


def test_a_few_removals_raise_no_question(table):
    few = table.drop(table.index[table["Status"] == "Removed"][4:])
    assert not question_in(analysed(few))


def test_worn_units_are_a_failure_mode_of_their_own(table):
    modes = np.where(table["Status"] == "Failed", np.resize(["Leak", "Stuck"], len(table)), "")
    found = findings_of(analysed(table.assign(**{"Failure mode": modes}), removals="worn"))
    assert {name: own.data.failures for name, own in found.modes.items()} == {
        "Leak": (modes == "Leak").sum(),
        "Stuck": (modes == "Stuck").sum(),
        WORN: (table["Status"] == "Removed").sum(),
    }


@pytest.mark.parametrize("repair", ["renews", "continues"])
def test_replacements_in_a_history(table, repair):
    """Each position has five lives, and its last is still running."""
    ended = table[table["Status"] != "Running"].head(60)
    events = ended["Status"].map({"Failed": "Failure", "Removed": "Replacement"}).to_numpy()
    log = pd.DataFrame(
        {
            "Unit": np.repeat([f"P{k}" for k in range(12)], 5),
            "Age": ended["Demands"].to_numpy().reshape(12, 5).cumsum(axis=1).ravel(),
            "Event": np.where(np.arange(60) % 5 == 4, "End", events),
        }
    )
    data = rc.read_life_data(log, repair=repair)
    assert removals_in_doubt(data) == (log["Event"] == "Replacement").sum()
    worn = rc.analyse(data, removals="worn", method="profile")
    assert findings_of(worn).data.failures == 48
    assert rc.predict(worn, model="weibull").forecast.units == 12
