"""Each layout alone: what it claims, and what the reader then makes of the table."""

import pytest

from reliability_core.reading.meaning.layouts import LAYOUTS
from reliability_core.reading.meaning.sheet import Claim, Sheet
from reliability_core.reading.options import Options
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.source import load
from tests.core.reading.helpers import (
    as_file,
    question,
    read,
    refusal,
    shorthand,
    suggested,
)

PLAIN = "Serial,cycles,status|a,5,F|b,9,S|c,7,F"
READ = [
    ("lifetimes", PLAIN, "5 7 9+"),
    ("lifetimes", "demands,failed,count|51,0,1|64,0,1|98,1,1", "51+ 64+ 98"),
    ("lifetimes", "demands,failed,count|51,1,3|64,1,2|98,1,1", "51x3 64x2 98"),
    ("lifetimes", "seconds,status|51,failed|64,ok", "51 64+"),
    ("lifetimes", "time,mode|5,Leak|9,Censored|7,Preventive", "5 7+ 9+"),
    ("marked_survivors", "100|200+|300", "100 200+ 300"),
    ("marked_survivors", "Hours in service|> 912|33|363*|<20", "0-20 33 363+ 912+"),
    ("marked_survivors", "Cycles;Crew|>25;a|>30;b|7;a|9;b", "7 9 25+ 30+"),
    ("two_lists", "Failures,Suspensions|50,90|70,", "50 70 90+"),
    ("numbers_at_ages", "Cycles,Failed,Suspended|10,2,3|20,1,8", "10x2 10+x3 20 20+x8"),
    ("numbers_at_ages", "km,Failed,Suspended|1-50,2,0|51-90,1,8", "0-50x2 50-90 90+x8"),
    ("numbers_at_ages", "km,Failed,Censored|1-5,2,0|6-9,3,0|>9,0,4", "0-5x2 5-9x3 9+x4"),
    ("banded_lives", "Starts,Status|0-100,F|100-200,F|100-200,S", "0-100 100-200 200+"),
    ("life_table", "time,n.risk,n.event|5,20,1|9,18,2", "5 5+ 9x2 9+x16"),
    ("life_table", "cycles,failures,survivors|1,1,9|2,2,7|3,1,6", "1 2x2 3 3+x6"),
    ("tested_at_ages", "Hours,Tested,Failed|4,9,0|8,7,2", "0-8x2 4+x9 8+x5"),
    ("seen_once", "Age at inspection,Result|3,Pass|3,Fail|5,Fail|5,Pass", "0-3 0-5 3+ 5+"),
    ("inspections", "Start,End,Frequency|*,5,1|5,9,3|9,*,1", "0-5 5-9x3 9+"),
    ("inspections", "Time left,Time right,Freq|9,9,1|20,.,5|.,5,2", "0-5x2 9 20+x5"),
    ("inspections", "left,right,qty|0,5,1|8,8,2|12,-1,14", "0-5 8x2 12+x14"),
    ("last_inspected", "Last Inspected,State F or S,State End Time|2,F,5|,S,9", "2-5 9+"),
    ("last_inspected", "Last Inspected,State End Time,Number in State|0,5,3|5,9,1", "0-5x3 5-9"),
    ("inspections", "L,R|5,9|9,NA|0,5", "0-5 5-9 9+"),
    ("side_by_side", "Line 1,Line 2|50,20|60,35", "20 35 50 60"),
    ("tested_at_ages", "Age,Checked,Found failed|3,9,0|6,7,4", "0-6x4 3+x9 6+x3"),
    ("surpyval", "x,c,n|10,0,2|20,1,7|5,-1,1", "0-5 10x2 20+x7"),
    ("lifelines", "T,E|6,1|13,0", "6 13+"),
    ("side_by_side", "Brand A,Brand B|50,20|60,35|70,", "20 35 50 60 70"),
    ("counter_readings", "Cycles at install,Cycles at removal,Status|10,14,F|14,20,S", "4 6+"),
    ("demand_log", "Unit,Demand,Result|a,1,Pass|a,2,Fail|b,1,Pass|b,2,Pass", "2 2+"),
    ("event_history", "Unit,Starts,Event|a,5,Replacement|a,9,Failure|b,7,End", "4 5+ 7+"),
    ("failed_or_current", "Valve,Cycles at failure,Current cycles|a,30,|b,,90", "30 90+"),
    ("dated_lives", "Installed,Failed|2020-01-01,2020-01-31|2020-02-01,2020-03-01", "29 30"),
    ("nevada", "Month,Shipped,Feb,Mar|Jan,100,3,5|Feb,140,,2", "1x5 1+x138 2x5 2+x92"),
]
ASKED = [
    ("negative_survivors", "Hours|-120|300", "120+ 300"),
    ("passed_at_ages", "Age,Passed,Failed|2,19,1|4,27,3", "0-2 0-4x3 2+x19 4+x27"),
    ("survivor_curve", "Cycles,Survivors|0,40|10,37|20,30", "0-10x3 10-20x7 20+x30"),
    ("cumulative_failures", "t,Cumulative failures,n|1,2,9|2,5,9|3,6,9", "0-1x2 1-2x3 2-3 3+x3"),
    ("life_table", "Cycles,Failed,Still running|1,5,45|2,5,38|3,4,34", "1x5 1+x2 2x5 3x4 3+x34"),
    ("worded_log", "Unit,Date,Result|a,2020-01-13,Go|a,2020-02-13,Go|a,2020-03-13,No go", "3"),
    ("column_for_each_cause", "Cycles,Leak,Crack|50,1,0|70,0,1|90,0,0|95,0,0", "50 70 90+ 95+"),
    ("column_for_each_unit", "DG1,DG2|Pass,Pass|Pass,Pass|Fail,Pass", "3 3+"),
    ("snapshots", "Unit,Cycle|a,1|a,2|a,3|b,1|b,2|b,3|b,4", "3 4"),
    ("unnamed_bounds", "p,q|20,30|70,|30,40|30,40|50,60", "20-30 30-40x2 50-60 70+"),
    (
        "start_and_stop",
        "Unit,T1,T2,Failed|a,0,5,0|a,5,9,1|b,0,4,0|b,4,6,0|b,6,8,0",
        "8+ 9",
    ),
]
REPAIRED = [
    (
        "dated_events",
        "Unit,Failure date|a,2020-06-01|a,2020-06-21|b,2020-06-11",
        {"as_of": "2020-06-26"},
        "5+ 15+ 20",
    ),
    ("one_system", "Cycles,Event|10,Failure|25,Failure|45,Failure|80,End", {}, "10 15 20 35+"),
]
REGISTER = ("register", "Machine,Age|M1,12|M2,7|M3,19", "a register")
NO_LIVES = [
    ("work_orders", "Ticket,Repair time (h)|T1,4|T2,6", "a list of repairs"),
    ("degradation", "Laser,Hours,Rise|1,25,0.4|1,50,0.9|2,25,0.7|2,50,1.2", "measurements"),
    ("timed_tests", "Seconds to start,Result|8.2,Pass|14.9,Fail", "how long each one took"),
    ("demand_counts", "Plant,Hours,Failures|a,212,3|b,140,0|c,90,5", "total of time"),
]
CASES = [*READ, *ASKED, *NO_LIVES, *((*case[:2], case[3]) for case in REPAIRED), REGISTER]


BY_NAME = {layout.__name__: layout for layout in LAYOUTS}


def claim(layout, text):
    sheet = Sheet.of(load(as_file(text), Options(), Reading())[0], {})
    proposed = BY_NAME[layout](sheet)
    return max((meaning.claim for meaning in proposed), default=0)


def test_every_layout_has_a_case():
    assert BY_NAME.keys() == {case[0] for case in CASES}


@pytest.mark.parametrize(("layout", "text", "_"), CASES)
def test_a_layout_claims_its_own_table_and_not_a_plain_one(layout, text, _):
    assert claim(layout, text) >= Claim.LIKELY
    assert bool(claim(layout, PLAIN)) == (layout == "lifetimes")


@pytest.mark.parametrize(("_", "text", "units"), READ)
def test_read_with_no_question(_, text, units):
    assert shorthand(read(text)) == units


@pytest.mark.parametrize(("_", "text", "units"), ASKED)
def test_asked_once_with_the_right_reading_suggested(_, text, units):
    asked = question(text)
    assert asked.choices[-1].label == "None of these"
    assert shorthand(read(text, **suggested(asked))) == units


@pytest.mark.parametrize(("layout", "text", "options", "units"), REPAIRED)
def test_a_list_of_failures_gives_the_lives_between_them(layout, text, options, units):
    options = options | {"repair": "renews"}
    if layout == "one_system":
        options |= suggested(question(text, **options))
    assert shorthand(read(text, **options)) == units


def test_a_register_is_asked_about():
    _, text, kind = REGISTER
    assert kind in refusal(text, **suggested(question(text)))


@pytest.mark.parametrize(("_", "text", "kind"), NO_LIVES)
def test_no_lifetimes(_, text, kind):
    assert "holds no lifetimes" in refusal(text)
    assert kind in refusal(text)


@pytest.mark.parametrize("header", ["Population", "Batch size", "#", "No.", "Total", "obs", "Xyz"])
def test_an_unknown_count_is_asked_about_with_its_consequences(header):
    asked = question(f"Hours,Status,{header}|100,F,1|500,S,40|300,F,2|800,S,12")
    sizes = [choice.label.split(", ages")[0] for choice in asked.choices]
    assert sizes[:2] == ["55 units, 3 failed", "4 units, 2 failed"]


@pytest.mark.parametrize("header", ["V1,V2", "x,y", "Column1,Column2"])
def test_two_columns_without_names_are_not_taken_for_samples(header):
    assert question(f"{header}|10,3|20,5|30,9").option == "columns"


def test_two_measures_with_a_status_each_are_not_taken_for_samples():
    assert question("Hours,Status,Starts,Result|50,F,5,F|90,S,9,F").option == "columns"


def test_sorted_lives_with_a_covariate_are_no_measurements():
    rows = "|1,50,3.1|1,70,3.4|1,90,2.9|2,20,3.3|2,50,3.6|2,60,2.7"
    assert read("Stress level,Cycles,Hardness" + rows).failures == 6


def test_small_numbers_beside_the_names_of_units_bring_a_warning():
    data = read("Part,Cycles,Failed,Shift|a,100,1,2|b,400,0,1|c,250,1,3|d,800,0,2")
    assert data.units == 4
    assert "'Shift' holds small whole numbers" in data.source.warnings[0]


def test_an_empty_number_of_units_is_said_to_be_zero():
    understood = read("Cycles,Failed,Suspended|10,,3|20,4,8|30,5,1").source.understood
    assert "1 empty cell in 'Failed' read as 0" in understood


def test_repeated_names_are_noticed():
    data = read("Serial,cycles,status|a,50,F|b,9,S|a,7,F|c,8,S")
    assert "stands again on 1 row" in data.source.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Life|(120)|300|90",
        "Life|300|120 R|90",
        "t,status|5,F|x,S|9,S",
        "t,Failed,Censored|5,x,3|7,3,4|9,5,1",
    ],
)
def test_no_offer_to_skip_what_looks_like_a_survivor(text):
    assert "still running" in refusal(text)
    assert "skip" not in refusal(text)


@pytest.mark.parametrize(
    ("header", "unit"), [("Strength (ksi)", "ksi"), ("Age", "units of age"), ("Starts", "starts")]
)
def test_a_quantity_is_named_by_its_header(header, unit):
    assert read(f"{header},status|55,F|70,S").source.unit == unit
