"""With no description, a raw export is read rightly or asked about, and the right answer is there.

The fits are those in tests/data/exports/README.md, which come from a multi-start search.
"""

from pathlib import Path

import numpy as np
import pytest

import reliability_core as rc
from reliability_core.reading import attempt_reading
from tests.core.reading.helpers import as_file, question, read, refusal, shorthand, suggested

EXPORTS = Path(__file__).parents[2] / "data" / "exports"
START = np.datetime64("2022-01-03")


def answered(source, *labels, **options):
    """Each question is answered with the one choice whose label holds the next of `labels`."""
    for label in labels:
        with pytest.raises(rc.AmbiguousDataError) as caught:
            rc.read_life_data(source, **options)
        asked = caught.value.question
        (choice,) = (c for c in asked.choices if label in c.label)
        is_a_reading = asked.option == "columns"
        options[asked.option] = (
            options.get("columns", {}) | choice.value if is_a_reading else choice.value
        )
    return rc.read_life_data(source, **options)


def fitted(data, model=rc.Weibull1):
    result = rc.fit(model, data)
    return result.model.beta, result.loglik


def prefilled(source):
    return attempt_reading(source, "export.csv", {}).description


RENEWS, CONTINUES, ONE_SYSTEM = "as good as new", "as old as it was", "one system's history"


@pytest.mark.parametrize(
    ("name", "labels", "failures", "beta", "log_likelihood"),
    [
        ("observation_windows", [CONTINUES], 46, 2.421, -283.08002),
        ("one_system", [ONE_SYSTEM, CONTINUES], 18, 0.80354, -134.56396),
        ("growth_test", [ONE_SYSTEM, CONTINUES], 33, 0.57295, -196.55048),
        ("start_stop", ["a stretch of", CONTINUES], 33, 2.0522, -147.20490),
        ("run_to_failure", ["failed at its last"], 8, 3.8291, -20.14186),
        ("daily_snapshots", ["a look at"], 7, 10.411, -42.31623),
        ("runouts", ["had not failed"], 15, 1.3745, -211.60336),
        ("column_per_cause", ["a column for each cause"], 22, 1.3668, -165.12562),
        ("claims_mileage", ["lifetime 'dis'"], 11, 2.1186, -88.89109),
    ],
)
def test_the_right_reading_is_an_answer(name, labels, failures, beta, log_likelihood):
    data = answered(EXPORTS / f"{name}.csv", *labels)
    assert data.failures == failures
    assert fitted(data) == pytest.approx((beta, log_likelihood), abs=1e-3)


def test_a_log_of_failures():
    labels = ("a failure of its unit", "gives the failure mode", RENEWS)
    data = answered(EXPORTS / "failure_log.csv", *labels, as_of="2024-03-21")
    assert (data.units, data.failures) == (47, 40)
    assert fitted(data) == pytest.approx((2.1709, -200.50589), abs=1e-3)


@pytest.mark.parametrize("name", ["parts", "replacements_first"])
def test_each_part_has_its_own_life(name):
    data = answered(EXPORTS / f"{name}.csv", "names parts", RENEWS, as_of="2024-12-31")
    right = {"belt": (3.018, -51.01063), "fan": (3.3969, -55.13139), "pump": (2.2335, -84.03640)}
    assert {part: fitted(own) for part, own in data.parts.items()} == {
        part: pytest.approx(values, abs=1e-3) for part, values in right.items()
    }


def test_bounds_and_an_entry_age_under_bare_letters():
    data = answered(EXPORTS / "lower_upper_entry.csv", "entry age 'T'")
    assert fitted(data)[0] == pytest.approx(6.4415, abs=1e-3)


def test_a_register_holds_no_failures():
    with pytest.raises(rc.DataError, match="Give a table of the failures"):
        answered(EXPORTS / "asset_register.csv", "a register of")
    assert answered(EXPORTS / "asset_register.csv", "every unit failed").failures == 30


def test_a_typed_year_is_named():
    assert refusal(EXPORTS / "year_typed.xlsx").startswith("Row 2, column 'installation date'")


def test_run_outs_are_not_said_to_have_failed():
    source = answered(EXPORTS / "runouts.csv", "had not failed").source
    assert source.understood[0] == "24 units, 15 failed; all but the run-outs taken as failed"
    assert not source.warnings


@pytest.mark.parametrize(
    ("name", "kind", "columns"),
    [
        ("asset_register", "register", {"unit": "machineID", "current": "age"}),
        ("failure_log", "events", {"unit": "machine", "date": "date"}),
        ("growth_test", "events", {"cumulative": "cumulative test hours"}),
        ("lower_upper_entry", "lives", {"last_ok": "L", "first_failed": "U", "entry": "T"}),
        ("run_to_failure", "readings", {"unit": "unit", "cumulative": "cycle"}),
        ("claims_mileage", "lives", {"lifetime": "dis", "status": "status"}),
    ],
)
def test_the_description_that_is_suggested(name, kind, columns):
    found = prefilled((EXPORTS / f"{name}.csv").read_bytes())
    assert (found["kind"], found["columns"]) == (kind, columns)


@pytest.mark.parametrize(
    ("name", "labels", "failures", "beta"),
    [
        ("vehicle_windows", [CONTINUES], 239, 2.5106),
        ("musa_sys1", [ONE_SYSTEM, CONTINUES], 133, 0.47723),
    ],
)
def test_published_histories(field_data, name, labels, failures, beta):
    data = answered(field_data / "as-published" / f"{name}.csv", *labels)
    assert (data.failures, fitted(data)[0]) == (failures, pytest.approx(beta, abs=1e-3))


def test_a_published_engine_in_thousands_of_hours(field_data):
    data = answered(field_data / "as-published" / "grampus.csv", ONE_SYSTEM, CONTINUES)
    assert (data.failures, fitted(data, rc.Weibull)[0]) == (55, pytest.approx(1.1175, abs=1e-3))


def test_published_entry_ages_need_no_question(field_data):
    data = rc.read_life_data(field_data / "as-published" / "insulator_strings.csv")
    columns = data.source.description["columns"]
    assert (columns["entry"], columns["conditions"]) == ("entry", ["pHCl", "pH2SO4", "HNO3"])


def test_real_work_orders(field_data):
    content = (field_data / "as-published" / "excavator_work_orders.csv").read_bytes()
    reading = attempt_reading(content, "orders.csv", {})
    columns = {"unit": "Asset", "date": "BscStartDate"}
    assert reading.description == {"kind": "events", "columns": columns}
    about_parts = attempt_reading(content, "orders.csv", suggested(reading.error.question)).error
    offered = [choice.added["part"] for choice in about_parts.question.choices]
    assert offered[0] == "Part"
    assert offered.index("MajorSystem") < offered.index("PMType")


def table(header, rows):
    return "|".join([header, *(",".join(map(str, row)) for row in rows)])


def failure_times(random, scale, end):
    times = np.cumsum(np.ceil(scale * random.weibull(2, 50)).astype(int))
    return times[times < end].tolist()


def work_orders(random):
    return [
        (START + day, f"P-{unit}", random.choice(["bearing", "seal", "impeller"]))
        for unit in range(6)
        for day in failure_times(random, 90, 700)
    ]


def periods(random):
    rows = []
    for unit in range(1, 9):
        age, stops = random.integers(20, 60), [*failure_times(random, 50, 150), 150]
        for start, stop in zip([0, *stops], stops, strict=False):
            rows.append((unit, age, start, stop, int(stop < 150)))
    return [rows[k] for k in random.permutation(len(rows))]


def snapshots(random):
    rows = []
    for unit in range(20):
        hours, days = random.integers(9000, 30000), random.integers(3, 9)
        last = days - 1 if unit % 3 == 0 else None
        rows += [(START + k, f"S{unit}", int(k == last), hours + 24 * k) for k in range(days)]
    return sorted(rows, reverse=True)


def causes(random, marks):
    found = random.permutation(np.arange(40) % 4)
    return [(random.integers(50, 900), *(marks[int(k == own)] for k in range(3))) for own in found]


def timed_work(random):
    return [(day, unit, random.integers(1, 9)) for day, unit, _ in work_orders(random)]


def kinds_of_work(random):
    return [(*row, random.choice(["Breakdown", "Preventive"])) for row in timed_work(random)]


def outages(random):
    return [(day, day + days, unit) for day, unit, days in timed_work(random)]


def one_system(random):
    return [(START + hours // 10, hours) for hours in failure_times(random, 100, 2000)]


def register(random):
    return [(f"TX{unit}", random.integers(1, 40)) for unit in range(30)]


def claims(random):
    days = random.integers(30, 700, 40)
    return [(day, 50 * day * (k % 3 == 0), int(k % 3 == 0)) for k, day in enumerate(days)]


CAUSES = ["Leak", "Crack", "Failed seal"]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("header", "rows", "kind", "columns"),
    [
        ("日期,设备,部件", work_orders, "events", {"date": "日期", "unit": "设备"}),
        ("Date,Unit,Failure mode", work_orders, "events", {"date": "Date", "unit": "Unit"}),
        ("Date,Pump,Duration", timed_work, "events", {"date": "Date", "unit": "Pump"}),
        ("Date,Pump,Labour hours", timed_work, "events", {"date": "Date", "unit": "Pump"}),
        ("Date,Pump,Hours,Type", kinds_of_work, "events", {"date": "Date", "status": "Type"}),
        ("Start date,End date,Pump", outages, "events", {"date": "Start date", "unit": "Pump"}),
        ("Date,Operating hours", one_system, "events", {"cumulative": "Operating hours"}),
        ("ID,AGE,T0,T1,FAILED", periods, "periods", {"start": "T0", "stop": "T1"}),
        ("day,disk,failed,hours", snapshots, "readings", {"unit": "disk", "cumulative": "hours"}),
        ("date,serial,failure,poh", snapshots, "readings", {"cumulative": "poh"}),
        ("Transformer,Age (years)", register, "register", {"unit": "Transformer"}),
        ("mis,km,failed", claims, "lives", {"lifetime": "mis"}),
        *(
            (f"Hours,{','.join(CAUSES)}", lambda r, m=m: causes(r, m), "lives", {"causes": CAUSES})
            for m in ("01", ("", "x"), ("No", "Yes"))
        ),
    ],
)
def test_other_files_of_those_kinds_are_asked_about(header, rows, kind, columns, seed):
    text = table(header, rows(np.random.default_rng([24, seed])))
    assert question(text).of_readings
    found = prefilled(as_file(text))
    assert found["kind"] == kind
    assert columns.items() <= found["columns"].items()


@pytest.mark.parametrize(
    ("ages", "limit"),
    [
        ("0.41|1.27|0.93|2|1.66|2", 2),
        ("31|77|90|104|131|152|168|168|168", 168),
        ("410|977|1250|388|1250|702|1250|1103|655", 1250),
    ],
)
def test_ties_at_the_greatest_age_are_asked_about(ages, limit):
    assert suggested(question(f"Cycles|{ages}")) == {"run_out_at": limit}


@pytest.mark.parametrize("ages", ["31|77|90|104|131|168|168", "100|200|200|300|400|400", "1|2|3|3"])
def test_ordinary_ties_are_failures(ages):
    assert read(f"Cycles|{ages}").survivors == 0


@pytest.mark.parametrize(("header", "names"), [("Cyl", "12"), ("Description", ("belt", "fan"))])
def test_parts_under_any_header_are_asked_about(header, names):
    rows = [(START, unit, name, "Installation") for unit in "ab" for name in names]
    rows += [(START + 10, "a", names[0], "Failure"), (START + 30, "a", names[1], "Failure")]
    text = table(f"Date,Unit,{header},Event", rows)
    data = answered(as_file(text), "names parts", as_of=str(START + 40))
    assert [shorthand(own) for own in data.parts.values()] == ["10 40+", "30 40+"]


@pytest.mark.parametrize(
    "text",
    [
        "Specimen,Age|q1,14|q2,9|q3,31|q4,22",
        "Serial,Supplier,Hours|S1,Acme,90|S2,Bolt,140|S3,Acme,310|S4,Bolt,420",
        "Life,Date|48,2022-03-11|81,2022-01-27|90,2021-05-14|120,2022-08-30|150,2021-02-19"
        "|158,2022-04-22",
    ],
)
def test_a_plain_list_of_failures_is_no_register_and_no_history(text):
    assert read(text).failures == text.count("|")


def test_bounds_with_the_survivors_last_do_not_pass_for_two_samples():
    text = "L,U|20,30|30,40|30,40|50,60|70,"
    assert shorthand(read(text, **suggested(question(text)))) == "20-30 30-40x2 50-60 70+"


def test_a_log_among_several_tables_keeps_its_status_if_one_word_is_known():
    tables = {
        "failures.csv": "Tag,Day|P1,2021-03-14|P2,2021-04-15|P1,2021-06-16",
        "overhauls.csv": "Tag,Day,Type|P1,2021-01-14,PM|P2,2021-01-15,PM|P1,2021-02-16,XQ",
    }
    records = [rc.Records(as_file(text), name=name) for name, text in tables.items()]
    overhauls = attempt_reading(records, "", {}).description["tables"][1]
    assert overhauls["columns"]["status"] == "Type"
    assert "events" not in overhauls


def test_windows_in_unknown_words_are_asked_about():
    events = [(100, "In"), (150, "Fail"), (200, "Out"), (400, "In"), (480, "Fail"), (500, "Out")]
    text = table("Truck,km,Event", [(unit, *event) for unit in "ab" for event in events])
    options = {"columns": {"unit": "Truck", "cumulative": "km", "status": "Event=Fail"}}
    asked = question(text, **options)
    windows = asked.choices[0].value
    assert windows == {"In": "start", "Fail": "failure", "Out": "end"}
    data = read(text, **options, events=windows, repair="continues")
    assert shorthand(data) == "150x2@100 200+x2@150 480x2@400 500+x2@480"
