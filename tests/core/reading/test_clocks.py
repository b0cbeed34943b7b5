"""Dates and clocks, against synthetic records whose truth is known."""

import json
import pickle

import numpy as np
import pytest

from reliability_core.data.life_data import conditions_of, roster_of, rows_of
from reliability_core.reading import read_life_data, studies
from reliability_core.reading.studies import packed
from tests.core.reading.helpers import as_file, read

REPAIRS = ("renews", "continues", "first")


def day(text):
    return float(np.datetime64(text, "D").astype(float))


def iso(number):
    return str(np.datetime64(int(number), "D"))


def table(header, rows):
    return "|".join([header, *(",".join(map(str, row)) for row in rows)])


def checked(data, within=0.5):
    """The dates, once the clock is seen to give each exit age, also in a study and a pickle."""
    found = []
    for own in (pickle.loads(pickle.dumps(data)), read_life_data(packed(data, {})), data):
        rows = rows_of(own)
        dates, exits = rows.roster.dates, np.where(np.isfinite(rows.upper), rows.upper, rows.lower)
        assert dates.clock.runs_forwards
        ages = dates.clock.age_at(rows.roster.unit, dates.ended) - dates.origin
        np.testing.assert_allclose(ages, exits, rtol=0, atol=within + 1e-9)
        found.append([dates.installed, dates.ended, dates.origin])
    np.testing.assert_array_equal(found[1], found[2])
    return dates


def histories():
    """Unit, day, kind, and when the part that served until then was new and last repaired."""
    rng, events = np.random.default_rng(1), []
    for unit in range(8):
        now = new = repaired = 18_000 + int(rng.integers(300))
        events.append((f"P{unit}", now, "Installed", None, None))
        for kind in [*rng.choice(["Failure", "Failure", "Replacement"], 5), "End"]:
            now += int(rng.integers(20, 200))
            events.append((f"P{unit}", now, kind, new, repaired))
            new, repaired = now if kind == "Replacement" else new, now
    return events


@pytest.mark.parametrize("repair", REPAIRS)
@pytest.mark.parametrize("form", ["days", "usage", "counter", "window"])
def test_events(form, repair):
    events = histories()
    born = {unit: when for unit, when, kind, *_ in events if kind == "Installed"}
    text = table("Unit,Date,Event,N", [(u, iso(t), k, 3 * (t - born[u])) for u, t, k, *_ in events])
    columns = {"unit": "Unit", "date": "Date", "status": "Event", "conditions": None}
    columns |= {"cumulative": "N"} if form == "counter" else {}
    options = {"usage": {"per_year": 100}, "window": {"records_from": iso(18_000)}}.get(form, {})
    meanings = {kind: kind.lower() for kind in ("Failure", "Replacement", "End")}
    meanings["Installed"] = "installation"
    data = read(text, kind="events", columns=columns, events=meanings, repair=repair, **options)
    dates = checked(data, within=1 if form == "usage" else 0)
    truth = [events[line - 2] for line in roster_of(data).line]
    assert dates.ended.tolist() == [event[1] for event in truth]
    assert dates.installed.tolist() == [event[4 if repair == "renews" else 3] for event in truth]


@pytest.mark.parametrize("repair", REPAIRS)
def test_periods_with_a_gap(repair):
    spans = [(0, 50, 1), (50, 90, 0), (200, 260, 1), (260, 300, 1), (300, 340, 0)]
    text = table("U,A,B,F", [("P", iso(18_000 + a), iso(18_000 + b), f) for a, b, f in spans])
    columns = {"unit": "U", "start": "A", "stop": "B", "status": "F"}
    dates = checked(read(text, kind="periods", columns=columns, failed="1", repair=repair), 0)
    assert (dates.installed == 18_000 + dates.origin).all()


def test_lives_with_a_bad_row_and_parts():
    text = (
        "Part,In,Out,F|a,2020-01-01,2020-03-01,1|a,junk,2020-03-01,1|b,2020-02-01,2021-01-01,0|"
        "b,2020-03-01,2020-07-01,1"
    )
    columns = {"part": "Part", "installed_on": "In", "removed_on": "Out", "status": "F"}
    data = read(text, kind="lives", columns=columns, failed="1", skip_bad_rows=True, per_year=50)
    assert checked(data).column == "In"
    assert checked(data.parts["b"]).installed.tolist() == [day("2020-02-01"), day("2020-03-01")]


def test_lives_in_months():
    dates = checked(read("Installed,Failed on|2020-01,2020-05|2020-03,2021-01|2020-04,2020-09"), 0)
    assert (dates.period, dates.in_words(dates.ended[1])) == ("month", "2021-01")


def test_a_register_with_records_from():
    log = as_file("Unit,Date|A,2021-03-01|A,2021-09-01|B,2021-05-01")
    register = as_file("Unit,Since|A,2019-01-01|B,2021-02-01|C,2020-01-01")
    tables = [
        {"kind": "events", "columns": {"unit": "Unit", "date": "Date"}, "events": "failure"},
        {"kind": "register", "columns": {"unit": "Unit", "installed_on": "Since"}},
    ]
    options = {"as_of": "2022-01-01", "records_from": "2021-01-01", "repair": "continues"}
    dates = checked(read_life_data([log, register], like={"tables": tables}, **options), 0)
    assert set(map(iso, dates.installed)) == {"2019-01-01", "2021-02-01", "2020-01-01"}


def test_a_demand_log_has_a_reading_for_each_demand():
    rows = [("A", 0, "Pass"), ("A", 7, "Fail"), ("A", 14, "Pass"), ("A", 15, "Replaced")]
    rows += [("A", 28, "Pass"), ("B", 3, "Fail")]
    text = table("Unit,Date,Result", [(u, f"{iso(18_000 + t)} 12:00:00", r) for u, t, r in rows])
    columns = {"unit": "Unit", "date": "Date", "status": "Result"}
    events = {"Pass": "running", "Fail": "failure", "Replaced": "replacement"}
    dates = checked(read(text, kind="demands", columns=columns, events=events, repair="continues"))
    assert dates.clock.lists_demands
    assert dates.clock.age.tolist() == [0, 1, 2, 3, 4, 0, 1]
    assert (dates.clock.time - 18_000.5).tolist() == [-7, 0, 7, 14, 28, -4, 3]
    assert (dates.installed - 18_000.5).tolist()[:4] == [0, 0, 15, 3]


def test_a_log_that_begins_late_has_no_installation():
    text = table(
        "N,D,R", [(40 + k, iso(18_000 + 7 * k), "Fail" if k == 4 else "Pass") for k in range(5)]
    )
    dates = checked(
        read(
            text,
            kind="demands",
            columns={"demand_number": "N", "date": "D", "status": "R"},
            failed="Fail",
        ),
        0,
    )
    assert np.isnan(dates.installed).all()
    assert (dates.clock.age[0], dates.clock.time[0]) == (39, 17_993)


@pytest.mark.parametrize(
    ("text", "first_lot", "first_return"),
    [
        ("Month,Shipped,2024-02,2024-03|2024-01,100,3,5|2024-02,120,,2", "2024-01", "2024-02"),
        ("Month,Shipped,2024-01,2024-02|2024-01,100,3,5|2024-02,120,,2", "2024-01", "2024-01"),
        ("Month,Shipped,Feb,Mar|Jan,100,3,5|Feb,120,,2|Mar,90,,", "month 1", "month 2"),
        (
            "Month,Shipped,1,2,3|2024-01,100,3,5,1|2024-02,120,1,2,|2024-03,90,1,,",
            "2024-01",
            "2024-02",
        ),
        ("Lot,Shipped,Q2 2024,Q3 2024|Q1 2024,100,3,5|Q2 2024,120,,2", "2024 Q1", "2024 Q2"),
        ("Lot,Shipped,2024-04,2024-07|2024-01,100,3,5|2024-04,120,,2", "2024 Q1", "2024 Q2"),
        ("Year,Shipped,2021,2022|2020,100,3,5|2021,120,,2", "2020", "2021"),
        ("Lot,Shipped,1,2,3|1,100,3,5,1|2,120,1,2,|3,90,1,,", "period 1", "period 2"),
    ],
)
def test_warranty(text, first_lot, first_return):
    lot, shipped, *returns = text.split("|")[0].split(",")
    columns = {"shipped_in": lot, "shipped": shipped, "returns": returns}
    dates = checked(read(text, kind="warranty", columns=columns), 0)
    assert [dates.in_words(t[0]) for t in (dates.installed, dates.ended)] == [
        first_lot,
        first_return,
    ]


def lives(header, cells):
    """Forty lives, every third a failure, with these further cells."""
    rows = [(100 + 37 * k % 90, "Running" if k % 3 else "Failed", cells(k)) for k in range(40)]
    return table(f"Cycles,Status,{header}", rows)


def test_installations_beside_ages():
    text = lives("Installed", lambda k: iso(18_000 + 9 * k) if k != 5 else "")
    data = read(text)
    assert "Tested for an effect on life: 'Installed'" in data.source.understood
    for own in (data, read(text, **data.source.description), read_life_data(packed(data, {}))):
        dates = roster_of(own).dates
        assert (dates.clock, dates.column, dates.installed[1]) == (None, "Installed", 18_009)
        assert np.isnan(dates.installed).sum() == 1
    assert roster_of(read(lives("Colour", lambda k: "ab"[k % 2]))) is None


@pytest.mark.parametrize(
    ("days", "dating"),
    [
        (lambda age: [18_900 - 3 * age], ["a"]),
        (lambda age: [18_000 + age % 41 + 2 * age, 18_000 + age % 41], ["b", "a"]),
        (lambda age: [18_000 + 3 * age], None),
    ],
)
def test_the_ages_show_which_dates_of_a_described_table_are_installations(days, dating):
    def cells(k):
        return ",".join(map(iso, days(100 + 37 * k % 90)))

    text = lives("a,b"[: 2 * len(days(0)) - 1], cells)
    data = read(text, kind="lives", columns={"lifetime": 1, "status": 2}, failed="Failed")
    assert data.source.description["columns"].get("dating") == dating


def test_conditions_of_an_earlier_description_may_be_the_dates():
    text = lives("End date,Installed", lambda k: f"{iso(18_500 + 2 * k)},{iso(18_000 + k)}")
    columns = {"lifetime": "Cycles", "status": "Status", "conditions": ["Installed", "End date"]}
    assert checked(read(text, kind="lives", columns=columns, failed="Failed"), 0).ended[1] == 18_502


def test_ends_or_a_usage_rate_give_ages_a_clock():
    text = lives("Installed,End date", lambda k: f"{iso(18_000 + k)},{iso(18_500 + 2 * k)}")
    columns = {"lifetime": "Cycles", "status": "Status", "dating": ["Installed", "End date"]}
    data = read(text, kind="lives", columns=columns, failed="Failed")
    assert read(text).source.description["columns"]["dating"] == columns["dating"]
    assert checked(data, 0).ended[1] == 18_502
    assert checked(read(text, **data.source.description), 0).ended[1] == 18_502
    by_rate = read(lives("Installed", lambda k: iso(18_000 + k)), per_year=365.25 / 2)
    assert checked(by_rate, 0).ended[0] == 18_200


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        (lambda k: f"{k % 12 + 1}/{k % 11 + 1}/2020", "order of day and month"),
        (lambda k: iso(18_000 + k) if k != 20 else "soon", "row 22"),
        (lambda k: iso(18_000 + k) if k != 20 else "2019", "only a month or a year"),
        (lambda k: "2020-01-01", "one value"),
    ],
)
def test_unclear_installations_are_set_aside(cells, why):
    data = read(lives("Installed", cells))
    assert roster_of(data) is None
    assert why in data.source.set_aside["Installed"]


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(
    ("cells", "why"),
    [
        (lambda k: "x", "one value"),
        (lambda k: "" if k % 3 else 5.5 + k, "only after a failure"),
        (lambda k: "up" if k % 3 else "down", "mirrors the status"),
        (lambda k: 1.5 + k * 7 % 40 + (0 if k % 3 else 50), "mirrors the status"),
        (lambda k: (100 + 37 * k % 90) / 7, "follows from the age"),
    ],
)
def test_conditions_that_are_set_aside(cells, why, named):
    columns = {"lifetime": "Cycles", "status": "Status"} | ({"conditions": "Z"} if named else {})
    data = read(lives("Z", cells), kind="lives", columns=columns, failed="Failed")
    assert not conditions_of(data)
    assert why in data.source.set_aside["Z"]
    assert read_life_data(packed(data, {})).source.set_aside == data.source.set_aside


def test_a_strong_effect_stays_a_condition():
    rng = np.random.default_rng(2)
    load, age = rng.normal(size=300), rng.uniform(1, 1200, 300)
    life = 1500 * np.exp(-0.6 * load) * rng.weibull(3, 300)
    rows = zip(np.ceil(np.minimum(life, age)), 1 * (life < age), load.round(3), strict=True)
    assert [c.column for c in conditions_of(read(table("Cycles,Failed,Load", rows)))] == ["Load"]


@pytest.mark.parametrize(
    ("of_clock", "key", "value"),
    [
        (False, "period", "fortnight"),
        (False, "ended", [np.nan, 1]),
        (False, "installed", [np.inf, 1]),
        (False, "origin", [0]),
        (False, "origin", "AAAA"),
        (True, "size", 10**12),
        (True, "unit", [0, 0, 0, 0]),
        (True, "time", [2, 1, 1, 2]),
        (True, "age", [0, np.nan, 0, 1]),
    ],
)
def test_stored_dates_are_checked(of_clock, key, value):
    data = read("Installed,Failed on|2020-01-01,2020-05-01|2020-03-01,2021-01-01")
    plain = json.loads(json.dumps(studies.to_plain(data)))
    dates = plain["rows"]["roster"]["dates"]
    changed = studies._packed(np.array(value)) if isinstance(value, list) else value
    (dates["clock"] if of_clock else dates)[key] = changed
    with pytest.raises(ValueError, match=r"cannot be right|age"):
        studies.from_plain(plain)
