"""Logs, event histories and counters: the lives worked out, and the faults reported."""

from collections import Counter

import numpy as np
import pytest

import reliability_core as rc
from reliability_app.render import exports, templates
from reliability_core.data.life_data import size_of
from tests.core.reading.helpers import (
    question,
    read,
    refusal,
    shorthand,
    still_running,
    units_of,
)
from tests.core.reading.test_records import RECORDS

EVENTS = (
    "Unit,Cumulative "
    "demands,Event|A,100,Failure|A,300,Replacement|A,450,Failure|A,500,End|B,400,End"
)


def w1(data):
    result = rc.fit(rc.Weibull1, data)
    return result.model.eta, result.model.beta, result.loglik


@pytest.mark.parametrize(
    ("name", "repair", "size", "expected"),
    [
        ("test_log", None, "16 units, 10 failed", (15.799, 1.1187)),
        ("stroke_tests", None, "8 units, 5 failed", (12.128, 2.9227)),
        ("repairs", "renews", "4 units, 24 failures", (338.49, 1.0605, -163.31925)),
        ("repairs", "continues", "4 units, 24 failures", (643.58, 1.5818, -161.20368)),
    ],
)
def test_records_in_any_order_of_rows(name, repair, size, expected):
    header, *rows = (RECORDS / f"{name}.csv").read_text().splitlines()
    orders = [rows, rows[::-1], *(np.random.default_rng(k).permutation(rows) for k in range(8))]
    for order in orders:
        data = read("|".join([header, *order]), repair=repair)
        assert size_of(data) == size
        assert w1(data)[: len(expected)] == pytest.approx(expected, rel=5e-5)


@pytest.mark.parametrize(
    ("repair", "expected"),
    [
        ("renews", (542.24, 1.0607, -336.21879)),
        ("continues", (570.24, 1.3968, -333.99456)),
        ("first", (671.25, 1.1439)),
    ],
)
def test_nelsons_valve_seats(field_data, repair, expected):
    data = rc.read_life_data(field_data / "as-published" / "valve_seats.csv", repair=repair)
    assert w1(data)[: len(expected)] == pytest.approx(expected, rel=5e-5)
    assert data.failures == (24 if repair == "first" else 46)


def test_repairs_are_one_question():
    asked = question((RECORDS / "repairs.csv").read_text())
    assert [choice.value for choice in asked.choices] == ["renews", "continues", "first"]
    assert not any(choice.suggested for choice in asked.choices)


@pytest.mark.parametrize(
    ("repair", "lives", "running"),
    [
        ("renews", "50+ 100 150 200+ 400+", "50+ 400+"),
        ("continues", "100 150 200+@150 300+@100 400+", "200+ 400+"),
        ("first", "100 400+", "400+"),
    ],
)
def test_a_replacement_ends_one_life_and_starts_another(repair, lives, running):
    data = read(EVENTS, repair=repair)
    assert shorthand(data) == lives
    assert shorthand(still_running(data)) == running


def simulated(rng, repair):
    """A log, its events, and the lives found by walking through each unit's demands."""
    log, events, lives = [], [], Counter()
    for unit in range(int(rng.integers(2, 7))):
        age = entry = 0
        counting, end = True, int(rng.integers(8, 40))
        for demand in range(1, end + 1):
            age += 1
            failed = rng.random() < 0.15 or (unit, demand) == (0, 3)
            log.append((f"U{unit}", demand, np.datetime64("2020-01-01") + 9 * demand, failed))
            if failed:
                events.append((f"U{unit}", demand, "Failure"))
                lives[age, age, entry] += counting
                counting &= repair != "first"
                age = entry = age * (repair == "continues")
        events.append((f"U{unit}", end, "End"))
        lives[age, np.inf, entry] += counting
    return log, events, +lives


@pytest.mark.parametrize("repair", ["renews", "continues", "first"])
def test_each_form_of_the_same_histories_gives_the_same_lives(repair):
    for seed in range(12):
        log, events, lives = simulated(rng := np.random.default_rng(seed), repair)
        words = ["Pass", "Fail"]
        forms = [
            ("Unit,Demand,Result", [f"{u},{n},{words[f]}" for u, n, _, f in log]),
            ("Date;Pump;Failed", [f"{day};{u};{int(f)}" for u, _, day, f in log]),
            ("Event,Asset,Starts", [f"{kind},{u},{n}" for u, n, kind in events]),
        ]
        for header, rows in forms:
            text = "|".join([header, *rng.permutation(rows)])
            assert units_of(read(text, repair=repair)) == lives, text


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        ("Unit,Result|A,Pass|A,Pass|A,Fail|B,Pass|B,Pass", "2+ 3"),
        ("Unit,Failed|A,no|A,no|A,yes|B,no|B,no|B,no", "3 3+"),
        ("Test no,Unit,Result|1,A,P|2,A,P|3,A,F|4,B,P|5,B,P|6,B,P", "3 3+"),
        ("Unit,Start no,Failed|1,5,0|1,6,0|1,7,1|2,1,0|2,2,0|2,3,0", "3+ 7@4"),
        ("Unit,Demand,Result|A,0,Pass|A,1,Fail|B,0,Pass|B,1,Pass", "2 2+"),
        ("Unit,Result|007,Pass|7,Pass|007,Fail|7,Pass|7 ,Pass", "2 3+"),
        ("Unit,Counter,Event|A,50,Installed|A,53,Failure|A,53,Replaced|A,59,End", "3 6+"),
        ("Part,Counter at install,Counter at removal,Current counter|a,10,50,|b,50,,80", "30+ 40"),
        ("Valve,Reading at fitting,Reading at failure,Current reading|a,1,3,|b,2,,9", "2 7+"),
    ],
)
def test_read_with_no_question(text, lives):
    assert shorthand(read(text)) == lives


def test_readings_at_several_failures_are_a_history():
    text = "Pump,Failure 1,Failure 2,Current cycles|a,300,500,800|b,,,900"
    assert shorthand(read(text, repair="renews")) == "200 300 300+ 900+"


def test_periodic_tests_of_a_counter_may_be_inspections():
    text = "Unit,Cycles,Result|A,100,Pass|A,200,Pass|A,300,Fail|B,100,Pass|B,200,Pass"
    offered = [shorthand(read(text, columns=c.value)) for c in question(text).choices[:-1]]
    assert {"200+ 300", "200-300 200+"} <= set(offered)


@pytest.mark.parametrize(
    "text",
    [
        "Coating,Cycles,Status|a,1,F|a,3,F|a,7,F|a,9,F|a,20,F|b,2,F|b,4,F|b,8,F|b,15,F|b,30,F",
        "Pump,Hours,Status|a,10,F|a,30,F|a,70,S|a,90,S|b,20,F|b,40,S|b,80,F|b,95,S",
    ],
)
def test_lives_sorted_within_a_name_are_no_history(text):
    assert read(text).units == text.count("|")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (EVENTS.replace("B,400,End", "B,400,Failure"), "Row 6.*no end of record.*ends_at_last_row"),
        (EVENTS.replace("A,450", "A,250"), "Row 4.*ran backwards.*reset"),
        (EVENTS.replace("A,500", "A,420"), "Row 5.*ran backwards"),
        (EVENTS + "|B,450,Installed", "Row 6.*before the unit's installation"),
        (EVENTS.replace("A,100", ",100"), "Row 2.*name is missing"),
        ("Unit,Demand,Result|A,1,Pass|A,2,Pass|A,3,Pass|A,4,Fail|A,1,Pass", "Row 6.*backwards"),
        (
            "Unit,Demand,Date,Result|A,1,2020-01-05,Pass|A,2,2020-03-05,Pass|A,3,2020-02-05,Fail",
            "Row 4.*backwards",
        ),
        ("Valve,Cycles at failure,Current cycles|a,300,200|b,,900", "Row 2.*backwards"),
        ("Valve,Cycles at failure,Current cycles|a,300,|b,,|c,,50", "Row 3.*no end of record"),
        ("Cycles at install,Cycles at removal,Status|1,5,F|5,,S|0,4,F", "Row 3.*no end of record"),
    ],
)
def test_a_fault_is_reported_with_its_row_and_a_remedy(text, words):
    with pytest.raises(rc.DataError, match=words):
        read(text, repair="renews")


def test_records_may_end_at_their_last_row_on_request():
    text = EVENTS.replace("B,400,End", "B,400,Failure")
    assert shorthand(read(text, repair="renews", ends_at_last_row=True)).startswith("0+ 50+")


def test_a_skipped_row_takes_its_unit_with_it():
    data = read(
        EVENTS.replace("A,450", "A,x") + "|C,70,Failure|C,90,End",
        repair="renews",
        skip_bad_rows=True,
    )
    assert shorthand(data) == "20+ 70 400+"
    assert "'A'" in " ".join(data.source.warnings)


def test_what_is_measured_at_each_test_is_no_condition():
    understood = " ".join(rc.read_life_data(RECORDS / "stroke_tests.csv").source.understood)
    assert "'Stroke time (s)' (it changes within a unit's history)" in understood


def test_an_answer_that_nothing_depends_on_is_not_dropped_in_silence():
    assert "what a repair does" in read("Cycles,Status|5,F|9,S", repair="renews").source.warnings[0]


def test_planned_removals_are_survivors_but_no_longer_running():
    data = read("Cycles,Status|5,Failed|9,Running|7,Time expired")
    assert (shorthand(data), shorthand(still_running(data))) == ("5 7+ 9+", "9+")


def test_a_log_takes_no_multiplier():
    assert "no multiplier" in refusal(RECORDS / "test_log.csv", multiplier=10)


@pytest.mark.parametrize("repair", ["renews", "continues", "first"])
def test_the_lives_download_reads_back_and_keeps_names_as_text(repair):
    data = read(EVENTS.replace("B,", "=1+1,"), repair=repair)
    content = exports.lives_csv(data)
    assert b"'=1+1" in content
    again = rc.read_life_data(content)
    assert again == data
    assert still_running(again) == still_running(data)


@pytest.mark.parametrize(
    ("key", "size"),
    [
        ("lives", "21 units, 4 failed"),
        ("test-log", "2 units, 1 failed"),
        ("history", "3 units, 3 failures"),
        ("counters", "4 units, 2 failed"),
        ("failure-readings", "4 units, 2 failed"),
        ("dates", "4 units, 2 failed"),
        ("warranty", "3,100 units, 30 failed"),
    ],
)
def test_each_template_is_read(key, size):
    answers = {"history": {"repair": "renews"}, "dates": {"as_of": "2024-01-01"}}.get(key, {})
    data = rc.read_life_data(templates.workbook(key), **answers)
    assert (size_of(data), data.source.warnings) == (size, ())
