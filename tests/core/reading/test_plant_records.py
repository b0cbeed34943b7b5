"""Records as plants keep them: with their own words, shared names and stand-ins for blanks."""

import pytest

import reliability_core as rc
from reliability_app.render import exports
from tests.core.reading.helpers import (
    as_file,
    question,
    read,
    readings_offered,
    refusal,
    shorthand,
    suggested,
)


def dated_log(names, passed="Pass", failed="Fail"):
    """The four tests of a unit under these names, the last a failure, and four of another."""
    rows = [
        f"{name},2024-0{month}-13,{failed if month == 4 else passed}"
        for month, name in enumerate(names, 1)
    ]
    rows += [f"Other,2024-0{month}-14,{passed}" for month in range(1, 5)]
    return "|".join(["Unit,Date,Result", *rows])


@pytest.mark.parametrize(
    "spelling",
    ["Pump\u00a0é1", "Pump  é1", "Pump e\u03011", "\u200bPump é1", "Pump é1\0", " PUMP É1"],
)
def test_what_cannot_be_seen_makes_no_other_unit(spelling):
    data = read(dated_log(["Pump é1", spelling, "Pump é1", "Pump é1"]))
    assert shorthand(data) == "4 4+"
    assert not data.source.warnings


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_a_log_joined_from_two_encodings_keeps_its_units(mark):
    content = as_file(dated_log(["Pump é1"] * 4)).replace("é".encode(), b"\xe9", 2)
    data = rc.read_life_data(mark + content)
    assert shorthand(data) == "4 4+"
    assert "Pump é1," in exports.lives_csv(data).decode()


@pytest.mark.parametrize(
    ("one", "other", "warned"),
    [
        ("DG-1", "DG1", True),
        ("DG 01", "dg1", True),
        ("Pompé", "Pompe", True),
        ("007", "7", True),
        ("V1-12", "V11-2", False),
        ("DG10", "DG100", False),
        ("DG101", "DG11", False),
    ],
)
def test_names_that_look_alike_stay_apart_with_a_warning(one, other, warned):
    data = read(dated_log([one, one, other, other]))
    assert shorthand(data) == "2 2+ 4+"
    assert any(f"'{one}' and '{other}'" in text for text in data.source.warnings) == warned


@pytest.mark.parametrize(
    ("header", "passed", "failed"),
    [
        ("Unit,Date,Result", "Started", "Failed"),
        ("Unit,Date,Result", "Started", "No start"),
        ("Unit,Date,Event", "Start", "Fail to start"),
        ("Unit,Date,Outcome", "Go", "No go"),
        ("Unit,Date,Result", "✓", "✗"),
        ("Unit,Date,P/F", "P", "F"),
        ("Unit,Date,Failed", "", "X"),
        ("Unit,Date,Failure mode", "", "Governor"),
        ("Unit,Date,Status", "1", "0"),
        ("Unit,Date,Result", "TRUE", "FALSE"),
        ("Groupe,Date,Résultat", "Réussi", "Échec"),
        ("Equipo,Fecha,Resultado", "Correcto", "Fallo"),
    ],
)
def test_a_log_in_a_plants_own_words_is_one_question(header, passed, failed):
    text = dated_log(["DG1"] * 4, passed, failed).replace("Unit,Date,Result", header)
    assert shorthand(read(text, **suggested(question(text)))) == "4 4+"


def test_a_log_may_have_several_words_for_a_failure():
    text = dated_log(["DG1"] * 4, "Started", "FTS") + "|Other,2024-05-14,FTR"
    offered = readings_offered(as_file(text), question(text))
    assert list(map(shorthand, offered)) == ["4 5", "4 5+", "4+ 5"]


def test_one_start_for_each_unit_begins_its_record():
    text = "Unit,Date,Event|A,2024-01-13,Start|A,2024-01-23,Failure|B,2024-01-13,Start"
    text += "|C,2024-01-13,Start|D,2024-01-13,Start"
    assert shorthand(read(text, as_of="2024-01-28")) == "10 15+x3"


def test_a_row_entered_twice_brings_a_warning():
    data = read(dated_log(["DG1"] * 4) + "|Other,2024-02-14,Pass")
    assert shorthand(data) == "4 5+"
    assert "stand again on 1 row" in data.source.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Plant,Unit,Date,Result|N,DG1,2024-01-13,Pass|N,DG1,2024-02-13,Fail"
        "|S,DG1,2024-01-13,Pass|S,DG1,2024-02-13,Pass|S,DG1,2024-03-13,Pass",
        "Site,Unit,Cumulative starts,Event|N,DG1,2,Failure|S,DG1,3,End",
        "Station,Unit,Starts at failure,Current starts|N,DG1,2,2|S,DG1,,3|S,DG2,40,40",
    ],
)
def test_each_plant_has_its_own_unit_of_a_name(text):
    data = read(text)
    assert shorthand(data).split()[:2] == ["2", "3+"]
    assert "S DG1," in exports.lives_csv(data).decode()
    assert any("taken as another unit" in warning for warning in data.source.warnings)


def test_a_serial_number_stays_one_unit_when_it_moves():
    text = "Site,Serial,Date,Result|N,7,2024-01-13,Pass|S,7,2024-02-13,Pass|S,7,2024-03-13,Fail"
    assert shorthand(read(text + "|N,8,2024-01-13,Pass|N,8,2024-02-13,Pass")) == "2+ 3"


def test_each_unit_has_its_own_valve_of_a_name():
    results = {"1,V1": "Pass Pass Fail", "1,V2": "Pass", "2,V1": "Pass Pass", "2,V9": "Fail"}
    rows = [
        f"{name},2024-0{month}-15,{result}"
        for name, words in results.items()
        for month, result in enumerate(words.split(), 1)
    ]
    data = read("|".join(["Unit,Valve,Date,Result", *rows]))
    assert shorthand(data) == "1 1+ 2+ 3"
    assert "2 V9," in exports.lives_csv(data).decode()


def test_the_part_that_broke_is_not_a_unit():
    text = "Unit,Component,Cumulative starts,Event|A,Governor,100,Failure|A,All,400,End"
    text += "|B,Starter,150,Failure|B,All,500,End"
    data = read(text, columns={"unit": "Unit"}, repair="renews")
    assert shorthand(data) == "100 150 300+ 350+"


@pytest.mark.parametrize(
    ("word", "warned"),
    [("Replaced oil filter", True), ("PM", True), ("Preventive replacement", False)],
)
def test_work_that_may_not_renew_the_unit_brings_a_warning(word, warned):
    text = f"Unit,Cumulative starts,Event|A,50,{word}|A,120,Failure|B,500,End"
    data = read(text)
    assert shorthand(data) == "50+ 70 500+"
    assert any("whole unit new" in warning for warning in data.source.warnings) == warned


def test_ages_between_failures_do_not_add_up():
    text = "Unit,Starts between failures,Event|A,100,Failure|A,200,Failure|A,300,End|B,500,End"
    assert shorthand(read(text)) == "100 200 300+ 500+"


def test_a_counter_beside_dates_gives_the_ages():
    text = (
        "Unit,Date,Start counter,Event|A,2020-01-15,1000,Installed|A,2021-01-15,1100,Failure"
        "|B,2020-01-15,0,Installed|B,2024-01-15,500,End"
    )
    assert shorthand(read(text)) == "100 500+"


def test_a_part_still_in_place_needs_no_reason_for_removal():
    text = "Serial,Counter at install,Counter at removal,Counter now,Reason"
    text += "|a,100,400,,Leak|b,200,,700,|c,0,200,,Scheduled"
    assert shorthand(read(text)) == "200+ 300 500+"


@pytest.mark.parametrize("stand_in", ["9999-12-31", "2099-12-31", "1900-01-01"])
def test_a_stand_in_for_no_date_is_no_failure(stand_in):
    text = f"Tag,Install date,Failure date|a,2020-01-13,2020-02-13|b,2020-01-23,{stand_in}"
    data = read(text, **suggested(question(text)))
    assert shorthand(data) == "21+ 31"
    assert stand_in in data.source.warnings[0]


def test_a_stand_in_is_no_date_of_installation():
    text = "Tag,Install date,Failure date|a,2020-01-13,2020-02-13|b,1900-01-01,2021-01-15"
    assert "Row 3, column 'Install date': '1900-01-01' looks like a stand-in" in refusal(text)


def test_a_reading_of_0_at_failure_is_reported():
    message = refusal("Unit,Cycles at failure,Current cycles|A,100,100|B,0,500|D,230,230")
    assert "Row 3" in message
    assert "leave the cell empty" in message
    assert "skip" not in message


def test_a_last_row_that_adds_up_the_totals_is_pointed_out():
    data = read("Plant,Failures,Demands|A,2,200|B,0,340|C,3,90|Fleet,5,630")
    assert "is the sum of those above it" in data.source.warnings[0]


def three_tests(header, row):
    """Unit A fails its third test, and B passes three. Newest rows first."""
    rows = [
        row.format(unit=unit, k=k, back=9 - k, result="Fail" if (unit, k) == ("A", 3) else "Pass")
        for unit in "AB"
        for k in (3, 2, 1)
    ]
    return "|".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Unit,Next due date,Test date,Result", "{unit},2025-0{back}-15,2024-0{k}-15,{result}"),
        ("Unit,Date entered,Date,Result", "{unit},2025-01-15,2024-0{k}-15,{result}"),
        ("WO,Tag,Date,Result", "650{k},{unit},2024-0{k}-15,{result}"),
        ("Operator ID,Unit,Date,Result", "X{k},{unit},2024-0{k}-15,{result}"),
        ("Unit,Train,Date,Result", "1,{unit},2024-0{k}-15,{result}"),
    ],
)
def test_the_paperwork_of_a_log_changes_nothing(header, row):
    assert shorthand(read(three_tests(header, row))) == "3 3+"


def test_two_dates_that_give_other_orders_are_a_question():
    text = three_tests("Unit,Date 1,Date 2,Result", "{unit},2024-0{k}-15,2024-0{back}-15,{result}")
    assert shorthand(read(text, **suggested(question(text)))) == "3 3+"


def test_a_second_column_of_results_is_not_ignored():
    text = "Valve,Date,Open,Close|A,2024-01-15,Pass,Pass|A,2024-02-15,Fail,Pass"
    text += "|B,2024-01-15,Pass,Pass|B,2024-02-15,Pass,Pass|B,2024-03-15,Pass,Fail"
    opening, closing = readings_offered(as_file(text), question(text))
    assert (shorthand(opening), shorthand(closing)) == ("2 3+", "2+ 3")
    assert "The failures in 'Close' are not counted" in opening.source.warnings[0]


def test_a_second_date_of_failure_is_not_ignored():
    text = "Tag,Install date,Failure date 1,Failure date 2|a,2020-01-13,2020-02-13,2020-04-13"
    text += "|c,2020-01-13,2020-03-13,"
    data = read(text, columns={"failed_on": "Failure date 1"})
    assert shorthand(data) == "31 60"
    assert "'Failure date 2' are not counted" in data.source.warnings[0]


def test_a_row_that_may_be_no_demand_brings_a_warning():
    data = read(dated_log(["DG1"] * 4) + "|Other,2024-05-14,Not tested")
    assert shorthand(data) == "4 5+"
    assert "Each row with 'Not tested' counts" in data.source.warnings[0]


def test_the_interval_between_tests_is_no_age():
    text = "Tag,Installed,Failure date,Test interval (days)"
    text += "|a,2020-01-13,2020-02-13,30|c,2020-01-13,2020-03-13,7"
    assert shorthand(read(text)) == "31 60"


def test_beside_a_serial_for_each_row_a_repeated_name_is_a_kind_of_unit():
    text = "Serial,Component,Cycles,Result|S0,Stem,1406,Fail|S1,Stem,678,Fail|S2,Seal,2696,Pass"
    assert shorthand(read(text + "|S3,Seal,900,Pass")) == "678 900+ 1406 2696+"


def by_rig(first, second, names=("East", "West")):
    rows = [f"{age},F,{names[k]}" for k, ages in enumerate((first, second)) for age in ages]
    return read("|".join(["Cycles,Status,Rig", *rows]))


@pytest.mark.parametrize("names", [("East", "West"), ("20-40", "60-80")])
def test_a_condition_may_part_the_ages_completely(names):
    analysis = rc.analyse(by_rig(range(100, 260, 8), [450, *range(1200, 4000, 150)], names))
    assert tuple(analysis.groups) == names
    assert analysis.ageing.beta.value > 2


def test_a_column_that_only_cuts_the_ages_is_left_aside_with_a_warning():
    data = by_rig(range(100, 260, 8), range(264, 420, 8))
    assert not rc.analyse(data).groups
    assert "'Rig' cuts the ages into bands" in data.source.warnings[0]


@pytest.mark.parametrize("names", [("0-1000", "1000+"), ("<1k", ">1k"), ("0-1.000", "1.001-5.000")])
def test_bands_that_name_their_ages_need_no_warning(names):
    data = by_rig(range(100, 260, 40), range(1200, 4000, 600), names)
    assert "Not used: 'Rig' (it follows from the age)" in data.source.understood
    assert not data.source.warnings


@pytest.mark.parametrize("header", ["Temperature", "Operating mode"])
def test_a_named_condition_is_neither_a_band_nor_a_failure_mode(header):
    rows = [f"{age},F,{'High' if age < 260 else 'Low'}" for age in range(100, 420, 8)]
    analysis = rc.analyse(read("|".join([f"Cycles,Status,{header}", *rows])))
    assert list(analysis.groups) == ["High", "Low"]


def test_marks_under_pass_and_fail():
    text = three_tests("Unit,Date,Pass,Fail", "{unit},2024-0{k}-15,<{result}>")
    text = text.replace("<Pass>", "x,").replace("<Fail>", ",x")
    assert shorthand(read(text, **suggested(question(text)))) == "3 3+"


def test_fts_is_a_failure_to_start():
    text = three_tests("Diesel,Start #,FTS", "{unit},{k},{result}")
    assert shorthand(read(text.replace("Pass", "0").replace("Fail", "1"))) == "3 3+"


def test_rising_ages_with_a_serial_each_may_be_separate_lives():
    rows = ["1,100,F", "1,250,F", "1,300,S", "2,90,F", "2,400,S", "3,50,F", "3,150,F", "3,420,S"]
    numbered = (f"s{k},V{row}".replace("S", "Running") for k, row in enumerate(rows))
    text = "|".join(["Serial,Valve,Cycles,Status", *numbered])
    lives = [choice for choice in question(text).choices if "each row a life" in choice.label]
    assert shorthand(read(text, columns=lives[0].value)) == "50 90 100 150 250 300+ 400+ 420+"
