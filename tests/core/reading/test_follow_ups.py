"""Second orders for one failure. The data are synthetic."""

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from benchmarks.calendar_fleets import Fleet, spells
from benchmarks.truths import weibull
from benchmarks.unlike_fleets import constant

FLEET = Fleet(weibull(800, 2.5), follow_ups=0.3)
ORDERS = pd.DataFrame(
    [
        ("A", "2024-01-01", 0, "new"),
        ("A", "2024-02-01", 310, "fail"),
        ("A", "2024-02-09", 390, "fail"),
        ("A", "2024-02-17", 470, "fail"),
        ("A", "2024-02-19", 490, "swap"),
        ("A", "2024-02-21", 510, "fail"),
        ("A", "2024-03-01", 600, "end"),
        ("B", "2024-01-01", 0, "new"),
        ("B", "2024-02-22", 520, "fail"),
        ("B", "2024-03-01", 600, "end"),
    ],
    columns=["unit", "date", "hours", "event"],
)
MEANINGS = {"new": "installation", "fail": "failure", "swap": "replacement", "end": "end"}


def asked(data):
    return next((notice for notice in data.source.notices if notice.code == "follow_ups"), None)


def read(table, counter=False, **options):
    columns = {"unit": "unit", "date": "date", "status": "event"}
    columns |= {"cumulative": "hours"} if counter else {"unused": "hours"}
    events = {value: MEANINGS[value] for value in set(table["event"])}
    return rc.read_life_data(
        table, kind="events", columns=columns, events=events, repair="renews", **options
    )


def test_the_question_and_its_answers():
    table, _ = FLEET.log(np.random.default_rng(1))
    unanswered = FLEET.read(table)
    same, separate = (FLEET.read(table, **remedy.options) for remedy in asked(unanswered).remedies)
    assert same.source.options["follow_up"] == 14
    assert (asked(same), asked(separate)) == (None, None)
    assert separate == unanswered
    assert rc.fit(rc.Weibull1, separate).model.beta < 1
    low, high = rc.fit(rc.Weibull1, same).interval("beta", method="profile")
    assert 2 < low < 2.5 < high


@pytest.mark.parametrize(
    "fleet",
    [Fleet(weibull(500, 0.8)), Fleet(constant(20), units=5), Fleet(constant(200), spells(0.5))],
)
def test_short_lives_by_chance_raise_no_question(fleet):
    assert [asked(fleet(np.random.default_rng(seed)).data) for seed in range(4)] == [None] * 4


@pytest.mark.parametrize("counter", [False, True])
def test_days_count_from_the_failure_that_is_kept_and_stop_at_a_replacement(counter):
    shuffled = ORDERS.sample(frac=1, random_state=0)
    assert read(shuffled, counter, follow_up=10) == read(ORDERS.drop(index=2), counter)
    assert read(shuffled, counter, follow_up=16) == read(ORDERS.drop(index=[2, 3]), counter)
    assert read(shuffled, counter, follow_up=7) == read(ORDERS, counter)


def test_the_failure_that_starts_a_first_life_has_its_follow_ups_too():
    orders = ORDERS[ORDERS["event"] != "new"]
    assert read(orders, follow_up=10) == read(orders.drop(index=2))


@pytest.mark.parametrize("days", [-1, 1.5, "14", True, float("nan")])
def test_it_takes_whole_days(days):
    with pytest.raises(rc.DataError, match="follow_up must be a whole number of days"):
        read(ORDERS, follow_up=days)


def test_where_nothing_depends_on_it_the_reader_says_so():
    data = rc.read_life_data(b"demands,status\n10,failed\n20,running\n", follow_up=14)
    assert [notice.values["options"] for notice in data.source.notices] == [["follow_up"]]
