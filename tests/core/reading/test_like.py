"""A description can be used again: on the same table, and with `like` on next month's export."""

import json
from itertools import islice
from string import ascii_letters

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from reliability_core.data.life_data import roster_of
from reliability_core.reading import attempt_reading
from reliability_core.reading.description import SAMPLES
from reliability_core.reading.examples import EXAMPLES, content_of
from reliability_core.reading.options import Options
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.source import load
from tests.cases import DATA
from tests.core.reading import test_each_layout as layouts
from tests.core.reading.helpers import as_file, codes, refusal, shorthand, suggested, units_of
from tests.core.reading.test_described import CASES, EXPORTS, described
from tests.core.reading.test_several_tables import AS_OF, as_workbook, fleet, records, walked

FILES = sorted(
    path
    for folder in ("awkward", "records", "exports")
    for path in (DATA / folder).iterdir()
    if path.suffix in (".csv", ".xlsx")
)


def readings_of(source, options=None, depth=4):
    """The data that each series of answers leads to."""
    reading = attempt_reading(source, "", options or {})
    if reading.data is not None:
        yield reading.data
    elif (asked := getattr(reading.error, "question", None)) and depth:
        ticked = [choice.value for choice in asked.choices if choice.suggested]
        values = [choice.value for choice in asked.choices[:3] if not choice.rejects_all]
        for value in [ticked or values[:1]] if asked.multiple else values:
            yield from readings_of(source, (options or {}) | {asked.option: value}, depth - 1)


def whole_of(data):
    """All that an analysis takes from the data."""
    return data.to_frame(names=True).to_dict("split"), data.unit


def replays(sources):
    """The number of readings whose descriptions, sent through JSON, give the same data again."""
    found = 0
    for source in sources:
        for data in readings_of(source):
            description = json.loads(json.dumps(data.source.description))
            again = rc.read_life_data(source, **description)
            np.testing.assert_equal(whole_of(again), whole_of(data), f"{source}: {description}")
            assert again.source.description == description, source
            found += 1
    return found


MISLEADING = (
    *("Installed", "Failure mode", "Starts per month", "Serial", "Site", "Cost", "Age", "tr"),
    *("Temperature", "Date removed", "Component", "Test interval", "Count", "Notes", "Group"),
)
HOLD_DATA_IN_HEADERS = {"returns", "units", "causes"}


def with_other_headers(source, description, headers):
    """The table as a DataFrame, and its description, with the columns under these headers."""
    options = Options(description.get("sheet"), kind="lives")
    table, _ = load(
        source if isinstance(source, bytes) else source.read_bytes(), options, Reading()
    )
    names = {c.name: header for c, header in zip(table.columns, headers, strict=False)}
    frame = pd.DataFrame({names[c.name]: c.cells.to_pylist() for c in table.columns})
    columns = {
        role: [names[name] for name in own] if isinstance(own, list) else names.get(own)
        for role, own in description["columns"].items()
    }
    return frame, {k: v for k, v in description.items() if k != "sheet"} | {"columns": columns}


def without_headers(frame, description):
    """What is read: the rows, what is tested and what is doubted."""
    data = rc.read_life_data(frame, **description)
    roster, places = roster_of(data), {name: k for k, name in enumerate(frame)}
    tested = data.source.description["columns"]
    return (
        data.to_frame(names=True).to_numpy().tolist(),
        [places[name] for role in ("conditions", "dating") for name in tested.get(role) or ()],
        roster and (roster.per_year, roster.dates and roster.dates.installed),
        codes(data),
    )


@pytest.mark.parametrize("conditions", ["named", "left open"])
def test_scrambled_headers_change_nothing_in_a_described_table(conditions):
    tried = 0
    for source in [
        *FILES,
        *map(content_of, EXAMPLES),
        *(as_file(text) for _, text, _ in layouts.READ),
    ]:
        for data in islice(readings_of(source), 1):
            description = data.source.description | {"age_unit": data.unit}
            columns = description["columns"]
            has_samples = any(isinstance(columns.get(role), list) for role in SAMPLES)
            if has_samples or columns.keys() & HOLD_DATA_IN_HEADERS or "(" in data.unit:
                continue
            if conditions == "left open":
                left = ("conditions", "dating", "unused")
                description["columns"] = {r: c for r, c in columns.items() if r not in left}
            plain = without_headers(*with_other_headers(source, description, ascii_letters))
            for turn in (0, 7):
                headers = (*MISLEADING[turn:], *MISLEADING[:turn], *ascii_letters)
                scrambled = without_headers(*with_other_headers(source, description, headers))
                np.testing.assert_equal(scrambled, plain, f"{str(source)[:80]}: {turn}")
            tried += 1
    assert tried >= 90


def test_the_description_of_a_file_gives_its_data():
    assert replays(FILES) >= 60


@pytest.mark.parametrize(("_", "text", "__"), layouts.READ + layouts.ASKED)
def test_every_layout_can_be_written_as_a_description(_, text, __):
    assert replays([as_file(text)])


def test_the_description_of_a_published_file_gives_its_data(field_data):
    files = [path for path in sorted(field_data.glob("*/*.*")) if path.stat().st_size < 100_000]
    assert replays(files) >= 25


def test_the_description_of_an_example_gives_its_data():
    assert replays(map(content_of, EXAMPLES)) >= len(EXAMPLES)


@pytest.mark.parametrize("name", CASES)
def test_a_given_description_is_completed_and_gives_the_same_data(name):
    data = described(name)
    again = rc.read_life_data(EXPORTS / f"{name}.csv", **data.source.description)
    np.testing.assert_equal(whole_of(again), whole_of(data))


JANUARY = "Tag,Raised,Type,Note|a,2024-01-01,NEW,x|a,2024-01-11,CM,y|b,2024-01-02,NEW,z"
FEBRUARY = f"{JANUARY}|b,2024-02-01,CM,w"
AT_THE_END = {"as_of": "2024-02-10"}
LIVES = "9+ 10 30 30+"


@pytest.fixture(scope="module")
def january():
    return rc.read_life_data(
        as_file(JANUARY),
        kind="events",
        columns={"unit": 1, "date": "Raised", "status": "Type"},
        events={"NEW": "installation", "CM": "failure"},
        repair="renews",
        as_of="2024-01-31",
    )


def asked_of(source, **options):
    with pytest.raises(rc.AmbiguousDataError) as caught:
        rc.read_life_data(as_file(source) if isinstance(source, str) else source, **options)
    return caught.value.question


def test_a_study_its_bytes_and_its_data_all_serve(january, tmp_path):
    analysis = rc.analyse(january)
    path = rc.save_study(analysis, tmp_path / "january.demandlife")
    for like in (path, str(path), path.read_bytes(), january, analysis):
        assert shorthand(rc.read_life_data(as_file(FEBRUARY), like=like, **AT_THE_END)) == LIVES


def test_the_day_the_records_end_is_asked_again(january):
    assert asked_of(FEBRUARY, like=january).option == "as_of"


def test_columns_may_move_and_unused_ones_may_go(january):
    table = pd.DataFrame([row.split(",") for row in FEBRUARY.split("|")])[[2, 0, 1]]
    content = table.to_csv(index=False, header=False).encode()
    assert shorthand(rc.read_life_data(content, like=january, **AT_THE_END)) == LIVES


def with_column(text, header):
    first, *rows = text.split("|")
    return "|".join([f"{first},{header}", *(f"{row},{row[0] * 2}" for row in rows)])


@pytest.mark.parametrize(
    ("text", "words", "label"),
    [
        (FEBRUARY.replace("Raised", "Opened"), "no longer a column 'Raised'", "'Opened'"),
        (with_column(FEBRUARY, "Crew"), "'Crew' is new", "It is not used"),
        (with_column(FEBRUARY, "Crew"), "'Crew' is new", "A condition to test"),
        (with_column(FEBRUARY, "Crew"), "'Crew' is new", "It names parts"),
        (FEBRUARY.replace("CM,w", "EM,w"), "What does 'EM'", "A failure"),
    ],
)
def test_a_change_is_a_question_whose_answer_works(january, text, words, label):
    asked = asked_of(text, like=january, **AT_THE_END)
    assert words in asked.text
    (choice,) = (choice for choice in asked.choices if choice.label == label)
    for value in (choice.value, choice.added):
        data = rc.read_life_data(as_file(text), like=january, **AT_THE_END, **{asked.option: value})
        assert shorthand(data) == LIVES
        assert rc.read_life_data(as_file(text), like=data, **AT_THE_END) == data


def test_several_changes_are_asked_in_turn(january):
    text = with_column(with_column(FEBRUARY.replace("Raised", "Opened"), "Crew"), "Bay")
    source, options, questions = as_file(text.replace("CM,w", "EM,w")), dict(AT_THE_END), 0
    while error := (reading := attempt_reading(source, "", options | {"like": january})).error:
        options[error.question.option] = error.question.choices[0].value
        questions += 1
        assert questions <= 4
    assert (questions, shorthand(reading.data)) == (4, LIVES)


def test_an_answer_may_give_a_position(january):
    source = as_file(FEBRUARY.replace("Raised", "Opened"))
    data = rc.read_life_data(source, like=january, columns={"date": 2}, **AT_THE_END)
    assert shorthand(data) == LIVES


def test_a_renamed_column_of_the_filter_is_a_question():
    text = "Cycles,Status,Site|5,F,North|6,S,North|7,F,West"
    earlier = rc.read_life_data(as_file(text), where={"Site": "North"})
    source = as_file(text.replace("Site", "Plant"))
    asked = asked_of(source, like=earlier)
    data = rc.read_life_data(source, like=earlier, **{asked.option: asked.choices[0].value})
    assert shorthand(data) == "5 6+"


def test_a_renamed_sheet_is_a_question_and_a_text_file_needs_none():
    lives, notes = (
        pd.DataFrame({"Cycles": [5, 6], "Status": ["F", "S"]}),
        pd.DataFrame({"a": ["x"]}),
    )
    earlier = rc.read_life_data(as_workbook({"May": lives, "Notes": notes}), sheet="May")
    source = as_workbook({"June": lives, "Notes": notes})
    asked = asked_of(source, like=earlier)
    assert (asked.option, asked.choices[0].value) == ("sheet", "June")
    assert rc.read_life_data(source, like=earlier, sheet="June") == earlier
    assert rc.read_life_data(lives.to_csv(index=False).encode(), like=earlier) == earlier


def test_a_guessed_reading_is_not_guessed_again():
    earlier = rc.read_life_data(as_file("Cycles,Status|5,Failed|9,Running"))
    assert "'Broken'" in asked_of("Cycles,Status|5,Failed|9,Broken", like=earlier).text


def test_like_one_part_reads_that_part():
    belt = described("parts").parts["belt"]
    assert rc.read_life_data(EXPORTS / "parts.csv", like=belt, as_of="2024-12-31") == belt


def test_a_study_of_version_1_has_only_its_answers():
    study = DATA / "studies" / "version_1.demandlife"
    data = rc.read_life_data(DATA / "records" / "repairs.csv", like=study)
    assert data == rc.read_life_data(DATA / "records" / "repairs.csv", repair="continues")
    assert "holds no description" in data.source.warnings[0]


def test_only_a_study_or_data_that_were_read_can_be_followed():
    assert "no saved study" in refusal(FEBRUARY, like=as_file(JANUARY))
    assert "not read from a table" in refusal(FEBRUARY, like=rc.LifeData([5], [1]))


def earlier_fleet(form):
    return rc.read_life_data(records(fleet(), form), repair="renews", as_of=AS_OF)


def as_files(tables, folder):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}_june.csv", index=False)
    return sorted(folder.glob("*.csv"))


@pytest.mark.parametrize("form", ["files", "sheets"])
def test_new_files_are_paired_with_the_earlier_tables_by_name(form, tmp_path):
    tables = fleet(1)
    data = rc.read_life_data(as_files(tables, tmp_path), like=earlier_fleet(form), as_of=AS_OF)
    assert units_of(data) == walked(tables, "renews")


def test_a_new_workbook_brings_every_sheet():
    tables = fleet(1)
    data = rc.read_life_data(as_workbook(tables), like=earlier_fleet("sheets"), as_of=AS_OF)
    assert units_of(data) == walked(tables, "renews")


def test_a_missing_file_is_refused(tmp_path):
    files = as_files(fleet(1), tmp_path)[:2]
    assert "came from 3 files" in refusal(files, like=earlier_fleet("files"), as_of=AS_OF)


@pytest.mark.parametrize("form", ["files", "sheets"])
def test_changes_in_several_tables_are_asked_in_turn(form, tmp_path):
    tables = fleet(1)
    changed = {
        "failures": tables["failures"].rename(columns={"Day": "Raised"}),
        "overhauls": tables["overhauls"].assign(Cost=5),
        "assets": tables["assets"].rename(columns={"No": "Number"}),
    }
    source = as_files(changed, tmp_path) if form == "files" else as_workbook(changed)
    options = {"like": earlier_fleet(form), "as_of": AS_OF}
    assert "its own columns" in refusal(source, columns={"date": "Raised"}, **options)
    for words in ("no longer a column 'Day'", "'Cost' is new", "no longer a column 'No'"):
        asked = asked_of(source, **options)
        assert words in asked.text
        options[asked.option] = asked.choices[0].value
    data = rc.read_life_data(source, **options)
    assert units_of(data) == walked(tables, "renews")
    assert rc.read_life_data(source, like=data, as_of=AS_OF) == data


def test_tables_with_no_description_are_offered_one(tmp_path):
    tables = fleet()
    tables["failures"].columns = ["Unit", "Failure date", "Item"]
    tables["overhauls"].columns = ["Unit", "Replacement date", "Item"]
    tables["assets"].columns = ["Unit", "Installation date", "Site"]
    files, options = as_files(tables, tmp_path), {"repair": "renews", "as_of": AS_OF}
    data = rc.read_life_data(files, **options, **suggested(asked_of(files, **options)))
    assert units_of(data) == walked(tables, "renews")
