import json

import pytest

from tests.core.reading.helpers import read, shorthand


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("demands,failed,count,entry|5,1,2,1|9,0,3,0|7,0,0,0", "5x2@1 9+x3"),
        ("cycles,failed|5,T|9,F", "5 9+"),
        ("cycles,censored|5,TRUE|9,FALSE", "5+ 9"),
        ("cycles,survived|5,1|9,0", "5+ 9"),
        ("cycles,In service|5,yes|9,no", "5+ 9"),
        ("Running hours,Failed|5,1|9,0", "5 9+"),
        ("cycles,Type|5,F|9,S", "5 9+"),
        ("cycles,failure mode|5,Leak|9,None|7,Stuck", "5 7 9+"),
        ("cycles,status,failure mode|5,F,Leak|9,S,", "5 9+"),
        ("Stress,Load cycles,status|100,5,F|200,9,S", "5 9+"),
        ("Number in State,State F or S,State End Time|1,F,5|3,S,9", "5 9+x3"),
        ("cycles,status|5,Left|9,Right", "0-5 9+"),
        ("cycles,status,entry|5,Left,2|9,Right,0", "2-5@2 9+"),
        ("Failures,Suspensions|5,9|7,12|,15", "5 7 9+ 12+ 15+"),
        ("Unit,Cycles to failure,Cycles at suspension|1,5,|2,,9|3,7,", "5 7 9+"),
        ("Failures Suspensions|5        9|         12", "5 9+ 12+"),
        ("cycles,number failed,number suspended|5,1,|7,3,2|9,,5", "5 7x3 7+x2 9+x5"),
        ("cycles,failed,censored|5,1,0|9,0,1", "5 9+"),
        ("last_ok,first_failed,count|0,5,2|5,5,1|9,,4|12,inf,1", "0-5x2 5 9+x4 12+"),
        ("lower,upper|0,5|5|10|12", "0-5 5+ 10+ 12+"),
        ("lower,upper,status|5,5,Left|9,9,Right|3,7,Interval|,4,Left", "0-4 0-5 3-7 9+"),
    ],
)
def test_layouts(text, units):
    assert shorthand(read(text)) == units


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("cycles|5|9", "every unit is taken as failed"),
        ("cycles,failed|5.5,1|9,0", "not whole numbers"),
        ("cycles,status|5,1|9,0", "1 in 'status' is taken as failed"),
        ("5,1|9,0", "1 in column 2 is taken as failed"),
        ("cycles,failed,count|5,1,|9,0,", "'count' is empty"),
        ("lower,upper|,5|9,", "found failed at the first inspection"),
        ("1,198,F|2,107,F|3,55,S", "Column 1 is taken for row numbers"),
        ("cycles|1|2|4|7", "is the sum of those above"),
    ],
)
def test_assumptions_come_with_a_warning(text, warning):
    assert warning in " ".join(read(text).source.warnings)


def test_a_clear_file_says_what_was_understood_and_warns_of_nothing():
    source = read("serial,cycles,status|a,5,F|b,9,S|Total,14,").source
    assert source.understood == (
        "2 units, 1 failed; 'F' read as failed; 'S' read as still running",
        "Columns: lifetime 'cycles', status 'status', unit's name 'serial'",
        "Left out as totals or notes: row 4 ('Total')",
    )
    assert (source.warnings, source.options) == ((), {})


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("unit,cycles|a,5|b,9|Total cycles,14|Mean,7|Max,9", "5 9"),
        ("cycles,failed|5,1|9,0||Mean,7|Std dev,2", "5 9+"),
        ("unit,cycles,failed|a,5,1|b,9,0|Total,14,1", "5 9+"),
        ("Plant,cycles,failed|North,5,1|Total,9,0|Total,7,1", "5 7 9+"),
        ("Mode,cycles|Leak,5|Censored,9|Total blockage,7", "5 7 9+"),
        ("Fitter,cycles,failed,note|Ana,9,0,|Max,5,1,", "5 9+"),
        ("Name,cycles|Total Gabon,5|Average valve,9", "5 9"),
    ],
)
def test_totals_are_left_out_but_not_units_with_such_names(text, units):
    assert shorthand(read(text)) == units


def test_groups_are_found_but_never_a_serial_number():
    rows = "|5,F,A|6,S,a|7,F,B|8,S,B|9,S,|9,S,A"
    assert read("cycles,status,Design" + rows).group_names == ("(blank)", "A", "B")
    assert read("cycles,status,Plant serial" + rows).group_names == ()
    assert read("cycles,status,Model|5,F,x1|6,S,x2|7,F,x3").group_names == ()
    assert read("cycles,status,Design" + rows, columns={"group": None}).group_names == ()


def test_choosing_failure_modes():
    data = read("cycles,mode|5,Leak|7,Stuck|9,Censored", failed="leak")
    assert shorthand(data) == "5 7+ 9+"
    assert json.dumps(data.source.options) == '{"failed": ["leak"]}'


@pytest.mark.parametrize(
    ("status", "warning"), [("Faild", "as not having failed"), ("Broken", "against its usual")]
)
def test_a_surprising_choice_of_failures_is_pointed_out(status, warning):
    data = read(f"cycles,status|5,Failed|7,{status}|9,Censored", failed="Failed")
    assert warning in data.source.warnings[0]


def test_the_multiplier_is_exact_and_never_rounds():
    text = "hours,failed,entry|1.151,1,0.07|4.35,0,0|8.0005,0,0"
    assert 4.35 * 100 != 435
    assert shorthand(read(text, multiplier=100)) == "115.1@7 435+ 800.05+"
    data = read(text, multiplier=1000)
    assert shorthand(data) == "1151@70 4350+ 8000.5+"
    assert "not whole numbers" in data.source.warnings[0]


def test_successes_before_failure_adds_one_to_failures_only():
    data = read("demands,failed|0,1|4,1|4,0", successes_before_failure=True)
    assert shorthand(data) == "1 4+ 5"


@pytest.mark.parametrize(
    ("header", "multiplier", "unit"),
    [
        ("Hours", 1, "hours"),
        ("Betriebsstunden", 1, "hours"),
        ("<b>time</b>", 1, "time units"),
        ("Thousands of Cycles", 1, "thousands of cycles"),
        ("Miles de ciclos", 1, "thousands of cycles"),
        ("kcycles", 1000, "cycles"),
        ("Cycles (x1000)", 1000, "cycles"),
        ("Cycles (10³)", 1, "thousands of cycles"),
        ("Cycles x10^4", 1, "units of 10,000 cycles"),
        ("Valve 103 cycles at 300 K", 1, "cycles"),
        ("Cycles at 100 bar", 1, "cycles"),
        ("Millions of Operations", 1000, "thousands of operations"),
        ("Millions of Operations", 1e6, "operations"),
        ("Cycles", 1000, "cycles"),
        ("Hours", 12, "demands"),
    ],
)
def test_units(header, multiplier, unit):
    assert read(f"{header},failed|5,1|9,0", multiplier=multiplier).unit == unit
