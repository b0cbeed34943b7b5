"""Failures, replacements and a register, joined by unit, against a day-by-day walk of the fleet."""

import io
import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from reliability_core.data.life_data import rows_of
from reliability_core.reading import attempt_reading
from tests.core.reading.helpers import as_file, refusal, shorthand, units_of

FIRST_DAY, DAYS = pd.Timestamp("2021-01-01"), 900
AS_OF = str((FIRST_DAY + pd.Timedelta(days=DAYS)).date())
DESCRIPTIONS = {
    "failures": {"kind": "events", "events": "failure", "columns": {"unit": "Tag", "date": "Day"}},
    "overhauls": {
        "kind": "events",
        "events": "replacement",
        "columns": {"unit": "Asset", "date": "Done"},
    },
    "assets": {"kind": "register", "columns": {"unit": "No", "installed_on": "Since"}},
}


def fleet(seed=0, parts=("pump",)):
    """Three tables. Some units have no event, and some failures have a replacement that day."""
    rng = np.random.default_rng(seed)
    failures, overhauls, assets = [], [], []
    for k in range(16):
        name, born = f"P{k:02}", int(rng.integers(0, 200))
        assets.append((name, born, ["North", "South"][k % 2]))
        for part in parts if k % 5 else ():
            days = rng.choice(np.arange(born + 1, DAYS), 5, replace=False).tolist()
            failed = days[: rng.integers(0, 4)]
            failures += [(name, day, part) for day in failed]
            overhauls += [(name, day, part) for day in days[3 : rng.integers(3, 6)] + failed[:1]]
    tables = {
        "failures": pd.DataFrame(failures, columns=["Tag", "Day", "Item"]),
        "overhauls": pd.DataFrame(overhauls, columns=["Asset", "Done", "What"]),
        "assets": pd.DataFrame(assets, columns=["No", "Since", "Site"]),
    }
    for table in tables.values():
        table[table.columns[1]] = FIRST_DAY + pd.to_timedelta(table.iloc[:, 1], "D")
    return {name: table.sample(frac=1, random_state=seed) for name, table in tables.items()}


def walked(tables, repair, part="pump", registered=True):
    """The number of lives for each (lower, upper, entry)."""
    failures, overhauls = (
        {(unit, (day - FIRST_DAY).days) for unit, day, own in tables[name].values if own == part}
        for name in ("failures", "overhauls")
    )
    lives = Counter()
    for unit, since, _ in tables["assets"].values:
        age, entry = 0 if registered else np.nan, 0
        for day in range((since - FIRST_DAY).days + 1, DAYS + 1):
            age += 1
            failed, replaced = (unit, day) in failures, (unit, day) in overhauls
            if (failed or replaced or day == DAYS) and age > 0:
                lives[age, age if failed else np.inf, entry] += 1
            if replaced or (failed and repair == "renews"):
                age = entry = 0
            elif failed:
                entry = age
    return lives


def as_workbook(tables):
    with pd.ExcelWriter(content := io.BytesIO()) as writer:
        for name, table in tables.items():
            table.to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


def records(tables, form="frames", **changes):
    workbook = as_workbook(tables) if form == "sheets" else None
    found = []
    for name, table in tables.items():
        own = DESCRIPTIONS[name] | changes.get(name, {})
        if workbook:
            found.append(rc.Records(workbook, sheet=name, **own))
        else:
            source = table.to_csv(index=False).encode() if form == "files" else table
            found.append(rc.Records(source, name=f"{name}.csv", **own))
    return found


def with_role(name, **roles):
    return {"columns": DESCRIPTIONS[name]["columns"] | roles}


@pytest.mark.parametrize("form", ["frames", "files", "sheets"])
@pytest.mark.parametrize("repair", ["renews", "continues"])
@pytest.mark.parametrize("seed", range(2))
def test_three_tables_give_the_lives_of_the_fleet(seed, repair, form):
    tables = fleet(seed)
    data = rc.read_life_data(records(tables, form), repair=repair, as_of=AS_OF)
    assert units_of(data) == walked(tables, repair)
    assert not data.source.warnings


def test_the_order_of_the_tables_does_not_matter():
    tables = fleet()
    data = rc.read_life_data(records(tables)[::-1], repair="renews", as_of=AS_OF)
    assert units_of(data) == walked(tables, "renews")


def test_with_no_register_a_life_starts_at_the_first_row():
    tables = fleet()
    data = rc.read_life_data(records(tables)[:2], repair="renews", as_of=AS_OF)
    assert units_of(data) == walked(tables, "renews", registered=False)
    assert "Units with no row are unseen" in " ".join(data.source.warnings)


def test_with_no_register_the_origin_is_asked_if_age_continues():
    with pytest.raises(rc.AmbiguousDataError) as caught:
        rc.read_life_data(records(fleet(1))[:2], repair="continues", as_of=AS_OF)
    assert caught.value.question.option == "ages_from"


@pytest.mark.parametrize("repair", ["renews", "continues"])
def test_each_part_has_its_own_lives(repair):
    tables = fleet(parts=("belt", "pump"))
    given = records(
        tables,
        failures=with_role("failures", part="Item"),
        overhauls=with_role("overhauls", part="What"),
    )
    data = rc.read_life_data(given, repair=repair, as_of=AS_OF)
    assert {name: units_of(own) for name, own in data.parts.items()} == {
        name: walked(tables, repair, name) for name in ("belt", "pump")
    }
    assert rc.read_life_data(given, repair=repair, as_of=AS_OF, part="belt") == data.parts["belt"]


def test_a_table_of_overhauls_with_no_part_renews_every_part():
    tables = fleet(parts=("belt", "pump"))
    overhauls = with_role("overhauls", part=None)
    given = records(tables, failures=with_role("failures", part="Item"), overhauls=overhauls)
    data = rc.read_life_data(given, repair="renews", as_of=AS_OF)
    tables["overhauls"]["What"] = "belt"
    assert units_of(data.parts["belt"]) == walked(tables, "renews", "belt")


@pytest.mark.parametrize("roles", [{}, {"conditions": ["Site"]}, {"group": "Site"}])
def test_the_register_brings_conditions(roles):
    tables = fleet()
    given = records(tables, assets=with_role("assets", **roles))
    data = rc.read_life_data(given, repair="renews", as_of=AS_OF)
    rows = rows_of(data)
    (site,) = [rows.group] if "group" in roles else rows.conditions
    found = zip(
        rows.roster.names_of(rows.roster.unit), np.take(site.names, site.codes), strict=True
    )
    assert set(found) == set(map(tuple, tables["assets"].values[:, ::2]))


def test_a_condition_that_only_a_log_names_is_reported():
    given = records(fleet(), failures=with_role("failures", conditions=["Item"]))
    (said,) = rc.read_life_data(given, repair="renews", as_of=AS_OF).source.warnings
    assert said.startswith("Not tested for an effect on life: 'Item'")


@pytest.mark.parametrize("shared", [True, False])
def test_a_filter_on_the_register_takes_its_units_rows_with_it(shared):
    tables, where = fleet(), {"where": {"Site": ["North"]}}
    given = records(tables, assets={} if shared else where)
    data = rc.read_life_data(given, repair="renews", as_of=AS_OF, **where if shared else {})
    tables["assets"] = tables["assets"].query("Site == 'North'")
    assert units_of(data) == walked(tables, "renews")


def test_a_filter_may_leave_no_overhaul_but_not_take_every_table_of_failures():
    tables, options = fleet(), {"repair": "renews", "as_of": AS_OF}
    tables["failures"]["Crew"], tables["overhauls"]["Crew"] = "day", "night"
    given = records(tables)
    assert "No table is left" in refusal(given, where={"Crew": "night"}, **options)
    data = rc.read_life_data(given, where={"Crew": "day"}, **options)
    assert "In 'overhauls.csv': No row is used" in data.source.warnings[0]
    assert rc.read_life_data(list(tables.values()), like=data, as_of=AS_OF) == data
    tables = fleet()
    assert units_of(data) == walked(tables | {"overhauls": tables["overhauls"][:0]}, "renews")


def test_names_that_do_not_match_are_reported():
    tables = fleet()
    tables["failures"]["Tag"] = tables["failures"].Tag.replace({"P01": "P-1", "P02": "p02"})
    data = rc.read_life_data(records(tables), repair="renews", as_of=AS_OF)
    assert "The register does not list 1 unit ('P-1')" in " ".join(data.source.warnings)


def test_a_register_of_other_names_is_refused():
    tables = fleet()
    tables["assets"]["No"] = "X" + tables["assets"].No
    assert "is in the register" in refusal(records(tables), repair="renews", as_of=AS_OF)


def test_a_unit_listed_twice_is_refused():
    tables = fleet()
    tables["assets"] = pd.concat([tables["assets"], tables["assets"][:1]])
    assert "is listed again" in refusal(records(tables, "files"), repair="renews", as_of=AS_OF)


def test_a_bad_cell_is_named_with_its_table():
    tables = fleet()
    tables["overhauls"]["Done"] = ["soon", *tables["overhauls"].Done.astype(str)[1:]]
    said = refusal(records(tables, "files"), repair="renews", as_of=AS_OF)
    assert "Row 2 of 'overhauls.csv'" in said


def test_a_question_says_which_table_it_is_about():
    given = records(fleet(), overhauls={"events": None})
    error = attempt_reading(given, "", {"repair": "renews", "as_of": AS_OF}).error
    assert (error.table, error.question.option) == (1, "events")


def table(text, kind, events=None, **columns):
    return rc.Records(as_file(text), kind=kind, events=events, columns=columns)


FAILED_AT = table("u,n|a,5|a,12", "events", "failure", unit=1, cumulative=2)
FAILED_ON = table("u,d|a,2024-01-06|a,2024-01-13", "events", "failure", unit=1, date=2)


@pytest.mark.parametrize(
    ("given", "lives"),
    [
        ([FAILED_AT, table("u,n|a,20|b,30", "register", unit=1, current=2)], "5 7 8+ 30+"),
        (
            [
                FAILED_ON,
                table(
                    "u,i,r|a,2024-01-01,2024-01-21|b,2024-01-01,2024-01-04|c,2024-01-02,",
                    "register",
                    unit=1,
                    installed_on=2,
                    removed_on=3,
                ),
            ],
            "3+ 5 7 8+ 29+",
        ),
        (
            [
                table("s,t,d|N,1,2024-01-06", "events", "failure", unit=[1, 2], date=3),
                table(
                    "s,t,i|N,1,2024-01-01|S,1,2024-01-02", "register", unit=[1, 2], installed_on=3
                ),
            ],
            "5 25+ 29+",
        ),
        (
            [
                table(
                    "n,k|5,F|9,S", "lives", {"F": "failure", "S": "running"}, lifetime=1, status=2
                ),
                table(
                    "k,n|S,6|F,8", "lives", {"S": "failure", "F": "running"}, lifetime=2, status=1
                ),
            ],
            "5 6 8+ 9+",
        ),
    ],
    ids=["present readings", "removals", "two columns of names", "words that clash"],
)
def test_tables_worked_out_on_paper(given, lives):
    assert shorthand(rc.read_life_data(given, repair="renews", as_of="2024-01-31")) == lives


def test_a_role_of_the_register_that_has_no_use_is_reported():
    assets = table("u,n,r|a,20,2024-01-05", "register", unit=1, current=2, removed_on=3)
    (said,) = rc.read_life_data([FAILED_AT, assets], repair="renews").source.warnings
    assert "date of removal, 'r', is not used" in said


def test_a_register_gives_lives_their_groups():
    lives = table("u,n|a,5|b,7|c,9", "lives", "failure", name=1, lifetime=2)
    data = rc.read_life_data([lives, table("u,g|c,N|a,N|b,W", "register", unit=1, group=2)])
    assert {name: shorthand(own) for name, own in data.groups.items()} == {"N": "5 9", "W": "7"}


def register(rows):
    return table(f"u,i,r|{rows}", "register", unit=1, installed_on=2, removed_on=3)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (
            [FAILED_ON, register("b,2024-01-01,|a,later,")],
            "^Row 3 of 'table 2', column 'i'.* this row",
        ),
        ([FAILED_ON, register("a,2024-01-10,")], "^Row 2 of 'table 1'.* before the unit's inst"),
        (
            [FAILED_ON, register("a,2024-01-01,2024-01-10")],
            "^Row 3 of 'table 1'.* after the unit's rem",
        ),
        (
            [
                table("u,d|a,2024-01-05|a,", "events", "failure", unit=1, date=2),
                register("a,2024-01-01,"),
            ],
            "^Row 3 of 'table 1', column 'd'",
        ),
        (
            [FAILED_AT, table("u,n|b,30|a,10", "register", unit=1, current=2)],
            "Row 3 of 'table 2'.* is below a reading",
        ),
    ],
)
def test_a_row_that_contradicts_another_table_is_named(given, words):
    assert re.search(words, refusal(given, repair="renews", as_of="2024-01-31"))


@pytest.mark.parametrize(("name", "lives"), [("7.0", "4x2 22+"), ("X7", "4 22+ 30+")])
def test_with_no_register_names_that_match_no_failure_are_reported(name, lives):
    failures = table("u,d|7,2024-01-05|7,2024-01-09", "events", "failure", unit=1, date=2)
    overhauls = table(f"u,d|{name},2024-01-01", "events", "replacement", unit=1, date=2)
    data = rc.read_life_data([failures, overhauls], repair="renews", as_of="2024-01-31")
    assert shorthand(data) == lives
    assert ("No table of failures names 1 unit" in data.source.warnings[0]) == (name == "X7")


def test_tables_on_different_clocks_are_refused():
    assert "cannot be joined" in refusal([FAILED_AT, FAILED_ON], repair="renews")
