"""A described table gives the right lives, whatever its headers and status values are called.

The fits are those of tests/data/exports/README.md and of the field data's own README, which come
from a multi-start search that shares no code with this library.
"""

import json
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import reliability_core as rc
from reliability_app.render import documents
from reliability_app.render.blocks import Heading
from reliability_core.public.analysis import findings_of
from tests.cases import DATA
from tests.core.reading.helpers import question, read, refusal, shorthand, units_of

EXPORTS = DATA / "exports"


class Case(NamedTuple):
    kind: str
    columns: dict
    events: dict | None
    options: dict
    fits: dict
    """Failures, β and the log-likelihood of W1: for each part, or under "" for the whole."""

    @property
    def description(self):
        return {"kind": self.kind, "columns": self.columns, "events": self.events, **self.options}


FLAGS = {"1": "failure", "0": "running"}
WORK = {"Failure": "failure", "Replacement": "replacement"}
WINDOWS = {"Start": "start", "End": "end", "Fail": "failure"}
CONTINUES, RENEWS = {"repair": "continues"}, {"repair": "renews", "as_of": "2024-12-31"}
OF_PARTS = {
    "belt": (8, 3.0180, -51.01063),
    "fan": (9, 3.3969, -55.13139),
    "pump": (14, 2.2335, -84.03640),
}
CASES = {
    "failure_log": Case(
        "events",
        {"date": "date", "unit": "machine", "mode": "failure"},
        None,
        {"repair": "renews", "as_of": "2024-03-21"},
        {"": (40, 2.1709, -200.50589)},
    ),
    "parts": Case(
        "events",
        {"date": "date", "unit": "machineID", "part": "part", "status": "event"},
        WORK | {"Installation": "installation"},
        RENEWS,
        OF_PARTS,
    ),
    "replacements_first": Case(
        "events",
        {"date": "date", "unit": "machineID", "part": "component", "status": "event"},
        WORK,
        RENEWS,
        OF_PARTS,
    ),
    "observation_windows": Case(
        "events",
        {"unit": "unit", "cumulative": "cycles", "status": "event"},
        WINDOWS,
        CONTINUES,
        {"": (46, 2.4210, -283.08002)},
    ),
    "one_system": Case(
        "events",
        {"unit": "unit", "cumulative": "kilohours", "status": "event"},
        {"Failure": "failure", "End": "end"},
        CONTINUES,
        {"": (18, 0.80354, -134.56396)},
    ),
    "growth_test": Case(
        "events",
        {"cumulative": "cumulative test hours"},
        None,
        CONTINUES,
        {"": (33, 0.57295, -196.55048)},
    ),
    "start_stop": Case(
        "periods",
        {"unit": "ID", "start": "TIME0", "stop": "TIME1", "status": "FAILED"},
        FLAGS,
        CONTINUES,
        {"": (33, 2.0522, -147.20490)},
    ),
    "run_to_failure": Case(
        "readings", {"unit": "unit", "cumulative": "cycle"}, None, {}, {"": (8, 3.8291, -20.14186)}
    ),
    "daily_snapshots": Case(
        "readings",
        {"unit": "serial_number", "cumulative": "smart_9_raw", "status": "failure", "date": "date"},
        FLAGS,
        {},
        {"": (7, 10.4115, -42.31623)},
    ),
    "runouts": Case(
        "lives", {"lifetime": "cycles"}, None, {"run_out_at": 5e5}, {"": (15, 1.3745, -211.60336)}
    ),
    "column_per_cause": Case(
        "lives",
        {"lifetime": "cycles", "causes": ["cause_leak", "cause_crack", "cause_jam"]},
        None,
        {},
        {"": (22, 1.3668, -165.12562)},
    ),
    "claims_mileage": Case(
        "lives", {"lifetime": "dis", "status": "status"}, FLAGS, {}, {"": (11, 2.1186, -88.89109)}
    ),
    "lower_upper_entry": Case(
        "lives",
        {"last_ok": "L", "first_failed": "U", "entry": "T"},
        None,
        {},
        {"": (36, 6.4415, None)},
    ),
}
PUBLISHED = {
    "vehicle_windows": Case(
        "events",
        {"unit": "vehicle", "cumulative": "miles", "status": "event"},
        WINDOWS,
        CONTINUES,
        {"": (239, 2.5106, -1563.56686)},
    ),
    "musa_sys1": Case(
        "events", {"cumulative": "FT"}, None, CONTINUES, {"": (133, 0.47723, -950.82183)}
    ),
    "grampus": Case(
        "events",
        {"unit": "unit", "cumulative": "kilohours", "status": "event"},
        {"Repair": "failure", "End": "end"},
        CONTINUES,
        {"": (55, 1.1175, None)},
    ),
    "valve_seats": Case(
        "events",
        {"unit": "Engine Number", "cumulative": "Days", "status": "Event"},
        {"Replacement": "failure", "End": "end"},
        CONTINUES,
        {"": (46, 1.3968, -333.99456)},
    ),
}
SPELLINGS = {
    "letters": ("ABCDEFGH", "ABCD"),
    "Chinese": (
        ["日期", "设备", "部件", "类型", "读数", "备注"],
        ["故障", "更换", "安装", "结束"],
    ),
    "misleading": (
        ["Status", "Count", "Site", "Entry age", "Failure mode", "Cycles"],
        ["Running", "Failed", "End", "Installed"],
    ),
}


def described(name):
    return rc.read_life_data(EXPORTS / f"{name}.csv", **CASES[name].description)


@cache
def analysed(name):
    return rc.analyse(described(name))


def renamed(content, description, spelling):
    """The same table and its description, in other words."""
    table, (headers, words) = pd.read_csv(content, dtype=str), SPELLINGS[spelling]
    names, columns = dict(zip(table, headers, strict=False)), description["columns"]
    events = description.get("events")
    if events:
        values = dict(zip(events, words, strict=False))
        table[columns["status"]] = table[columns["status"]].map(values)
        events = {values[value]: meaning for value, meaning in events.items()}
    columns = {
        role: [names[n] for n in own] if isinstance(own, list) else names[own]
        for role, own in columns.items()
    }
    content = table.rename(columns=names).to_csv(index=False).encode()
    return content, description | {"columns": columns, "events": events}


def check_fits(data, case):
    found = data.parts or {"": data}
    assert found.keys() == case.fits.keys()
    for name, (failures, beta, loglik) in case.fits.items():
        fit = rc.fit(rc.Weibull1 if data.whole else rc.Weibull, found[name])
        assert found[name].failures == failures
        assert fit.model.beta == pytest.approx(beta, abs=6e-5)
        assert loglik is None or fit.loglik == pytest.approx(loglik, abs=1e-5)


@pytest.mark.parametrize("name", CASES)
def test_an_export_gives_its_reference_fit(name):
    check_fits(described(name), CASES[name])


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_record_gives_its_reference_fit(name, field_data):
    path = field_data / "as-published" / f"{name}.csv"
    check_fits(rc.read_life_data(path, **PUBLISHED[name].description), PUBLISHED[name])


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("name", CASES)
def test_no_word_of_an_export_is_interpreted(name, spelling):
    content, description = renamed(EXPORTS / f"{name}.csv", CASES[name].description, spelling)
    data, original = rc.read_life_data(content, **description), described(name)
    assert (data, data.parts) == (original, original.parts)
    assert len(data.modes) == len(original.modes)


OTHER_KINDS = [
    (
        "a,b,c|P,1,x|P,2,y|Q,1,x|Q,2,x|Q,3,x",
        "demands",
        {"unit": "a", "demand_number": "b", "status": "c"},
        {"x": "running", "y": "failure"},
        "2 3+",
    ),
    (
        "a,b,c|10,2,3|20,1,8",
        "numbers",
        {"lifetime": "a", "failures": "b", "survivors": "c"},
        None,
        "10x2 10+x3 20 20+x8",
    ),
    (
        "a,b,c,d|2024-01,100,3,5|2024-02,140,,2",
        "warranty",
        {"shipped_in": "a", "shipped": "b", "returns": ["c", "d"]},
        None,
        "1x5 1+x138 2x5 2+x92",
    ),
    (
        "a,b,c|2020-01-01,2020-01-31,x|2020-02-01,2020-03-01,y",
        "lives",
        {"installed_on": "a", "removed_on": "b", "status": "c"},
        {"x": "failure", "y": "removal"},
        "29+ 30",
    ),
]


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(("text", "kind", "columns", "events", "lives"), OTHER_KINDS)
def test_no_word_of_another_kind_is_interpreted(
    text, kind, columns, events, lives, spelling, tmp_path
):
    (path := tmp_path / "table.csv").write_text(text.replace("|", "\n"))
    description = {"kind": kind, "columns": columns, "events": events}
    content, description = renamed(path, description, spelling)
    assert shorthand(rc.read_life_data(content, **description)) == lives


@pytest.mark.parametrize("header", ["A,B,C", "电厂,需求,故障", "Count,Failures,Demands"])
def test_no_word_of_totals_is_interpreted(header):
    columns = {"name": 1, "exposure": 2, "failures": 3}
    data = read(f"{header}|North,410,2|South,220,0", kind="totals", columns=columns)
    assert (data.failures, data.total_demands) == (2, 630)


def test_a_register_alone_holds_no_failures():
    said = refusal(EXPORTS / "asset_register.csv", kind="register", columns={"unit": "machineID"})
    assert "holds no failures" in said


def test_ties_at_a_round_greatest_age_are_a_question_unless_every_row_is_said_to_fail():
    path, description = EXPORTS / "runouts.csv", {"kind": "lives", "columns": {"lifetime": 1}}
    with pytest.raises(rc.AmbiguousDataError) as caught:
        rc.read_life_data(path, **description)
    assert caught.value.question.option == "run_out_at"
    assert rc.read_life_data(path, events="failure", **description).failures == 24


def test_a_year_typed_into_a_date_cell_is_named():
    description = {"kind": "lives", "columns": {"installed_on": 2, "failed_on": 3}}
    assert "Row 2" in refusal(EXPORTS / "year_typed.xlsx", as_of="2023-12-31", **description)


def test_entry_ages_and_named_conditions_of_the_insulators(field_data):
    conditions = ["pHCl", "pH2SO4", "HNO3"]
    data = rc.read_life_data(
        field_data / "as-published" / "insulator_strings.csv",
        kind="lives",
        columns={"lifetime": "time", "status": "event", "entry": "entry", "conditions": conditions},
        events={1: "failure", 0: "running"},
    )
    table = pd.read_csv(field_data / "as-published" / "insulator_strings.csv")
    assert data == rc.LifeData(table.time, table.event == 1, entry=table.entry)
    assert data.source.description["columns"]["conditions"] == conditions


@pytest.mark.parametrize("name", ["parts", "observation_windows", "growth_test"])
def test_an_analysis_and_its_predictions_run(name):
    data, analysis = described(name), analysed(name)
    predictions = rc.predict(analysis, horizon=100)
    content = json.loads(json.dumps([analysis.to_dict(), predictions.to_dict()], allow_nan=False))
    assert content[0]["source"]["description"] == data.source.description
    assert list(analysis.groups) == list(data.parts)
    headline = content[0]["screen"]["headline"] if data.parts else analysis.ageing.headline
    assert documents.whole(findings_of(analysis), None)[0] == Heading(headline)
    assert analysis.ageing.reliability_grows == (name == "growth_test")


def test_ages_that_count_from_a_failure_are_not_taken_to_continue():
    content = rc.analyse(described("failure_log")).to_dict()["history"]
    assert (list(content["verdicts"]), content["favours"]) == (["renews"], None)


def test_a_repair_that_would_leave_no_life_is_not_offered():
    description = CASES["observation_windows"].description | {"repair": None}
    with pytest.raises(rc.AmbiguousDataError) as caught:
        rc.read_life_data(EXPORTS / "observation_windows.csv", **description)
    assert [choice.value for choice in caught.value.question.choices] == ["renews", "continues"]


def present_mean(analysis):
    system = analysis.to_dict()["history"]["one_system"]
    assert system["reliability_grows"]
    assert system["interval"][0] < system["mean_between_failures"] < system["interval"][1]
    return system["mean_between_failures"]


def test_the_present_mean_between_failures_is_that_of_the_power_law_process():
    """Crow (1974): β = n / Σ ln(T/t), and the mean is T / (n β)."""
    ages = pd.read_csv(EXPORTS / "growth_test.csv").iloc[:, 1] + 0.5
    data = rc.read_life_data(ages.to_frame(), **CASES["growth_test"].description)
    beta = len(ages) / np.log(ages.max() / ages).sum()
    assert present_mean(rc.analyse(data)) == pytest.approx(
        ages.max() / (len(ages) * beta), rel=1e-6
    )


def test_in_whole_demands_the_present_mean_is_one_over_the_risk_of_the_next():
    ages = pd.read_csv(EXPORTS / "growth_test.csv").iloc[:, 1].to_numpy()
    demands = np.arange(1, ages[-1] + 2)

    def risks(logs):
        eta, beta = np.exp(logs)
        return -np.expm1(((demands - 1) / eta) ** beta - (demands / eta) ** beta)

    def misfit(logs):
        risk = risks(logs)[:-1]
        return -np.log(np.where(np.isin(demands[:-1], ages), risk, 1 - risk)).sum()

    best = optimize.minimize(misfit, [2.5, -0.5], method="Nelder-Mead", options={"xatol": 1e-9})
    assert present_mean(analysed("growth_test")) == pytest.approx(1 / risks(best.x)[-1], rel=1e-5)


LOG = {"kind": "events", "columns": {"unit": 1, "date": 2, "status": 3}}
MEANINGS = {"F": "failure", "R": "replacement", "I": "installation", "X": "ignore"}


def log(rows, **options):
    """A unit, a day of January 2024 and a status, such as "a05F", for each row."""
    lines = [f"{row[0]},2024-01-{row[1:3]},{row[3:]}" for row in rows.split()]
    return "|".join(["u,d,s", *lines]), LOG | {"events": MEANINGS, "as_of": "2024-01-31"} | options


@pytest.mark.parametrize(
    ("rows", "options", "lives"),
    [
        ("a05F a12F", {"repair": "renews"}, "7 19+"),
        ("a05R a12F a12R a20R", {"repair": "renews"}, "7 8+ 11+"),
        ("a05R a12R a12F a20R", {"repair": "renews"}, "7 8+ 11+"),
        ("a01I a05X a12F", {"repair": "continues"}, "11 30+@11"),
        ("a05F a12F", {"repair": "continues", "ages_from": "2024-01-01"}, "4 11@4 30+@11"),
        ("a05F a12F", {"repair": "first", "ages_from": "2024-01-01"}, "4"),
        ("a01I a12F a20F", {"repair": "renews", "records_from": "2024-01-10"}, "8 11+"),
        (
            "a01I a12F a20F",
            {"repair": "continues", "records_from": "2024-01-10"},
            "11@9 19@11 30+@19",
        ),
    ],
)
def test_logs_worked_out_on_paper(rows, options, lives):
    text, description = log(rows, **options)
    assert shorthand(read(text, **description)) == lives


def seen_in_windows(seed, repair):
    """The rows of a synthetic log, and its lives from a walk through each unit's demands."""
    rng, rows, lives = np.random.default_rng(seed), [], Counter()
    for unit in "abcdef":
        edges = np.sort(rng.choice(30, 4, replace=False)).tolist()
        rows += [(unit, at, mark) for at, mark in zip(edges, "OEOE", strict=True)]
        age, entry, known = 0, 0, True
        for demand in range(1, edges[-1] + 1):
            age += 1
            seen = np.searchsorted(edges, demand) % 2 == 1
            failed, replaced = seen and rng.random() < 0.25, rng.random() < 0.1
            rows += [(unit, demand, "F")] * int(failed) + [(unit, demand, "R")] * int(replaced)
            known &= seen or repair == "continues"
            if seen and known and (failed or replaced or demand in edges):
                lives[age, age if failed else np.inf, entry] += 1
            if replaced or (failed and repair == "renews"):
                age, entry, known = 0, 0, True
            elif failed or not seen:
                entry = age
    return pd.DataFrame(rows, columns=["u", "n", "k"]).sample(frac=1, random_state=seed), lives


@pytest.mark.parametrize("repair", ["renews", "continues"])
@pytest.mark.parametrize("dated", [False, True])
def test_windows_of_observation_against_a_walk(dated, repair):
    events = {"O": "start", "E": "end", "F": "failure", "R": "replacement"}
    for seed in range(10):
        table, lives = seen_in_windows(seed, repair)
        if dated:
            table["n"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(table.n, "D")
        data = rc.read_life_data(
            table,
            kind="events",
            columns={"unit": "u", "date" if dated else "cumulative": "n", "status": "k"},
            events=events,
            repair=repair,
            ages_from="2024-01-01" if dated else None,
        )
        assert {key: n for key, n in units_of(data).items() if key[0] > key[2]} == lives, seed


def test_a_log_with_no_installation_says_what_it_cannot_see():
    text, description = log("a05F a12F", repair="renews")
    said = " ".join(read(text, **description).source.warnings)
    assert "The service before that is left out" in said
    assert "Units with no row are unseen" in said


def test_the_origin_of_ages_is_asked_if_age_continues():
    text, description = log("a05F a12F b07F", repair="continues")
    assert question(text, **description).option == "ages_from"


def test_a_status_value_with_no_meaning_is_a_question():
    text, description = log("a01I a05Failure a12F", repair="renews")
    asked = question(text, **description)
    assert "'Failure'" in asked.text
    assert shorthand(read(text, **description | {"events": asked.choices[0].value})) == "4 7 19+"


def test_a_new_spelling_takes_a_meaning_only_if_its_other_spellings_agree():
    text, description = (
        "n,k|5,pm|7,PM|9,Pm",
        {"kind": "lives", "columns": {"lifetime": 1, "status": 2}},
    )
    assert shorthand(read(text, events={"pm": "failure"}, **description)) == "5 7 9"
    assert "'Pm'" in question(text, events={"pm": "failure", "PM": "running"}, **description).text


def test_events_and_failed_may_both_be_given_only_if_they_agree():
    text, description = log("a01I a12F", repair="renews")
    assert shorthand(read(text, failed="F", **description)) == "11 19+"
    assert "not both" in refusal(text, failed="I", **description)


def test_a_column_that_tells_installations_apart_is_a_question():
    description = CASES["parts"].description
    columns = {role: name for role, name in description["columns"].items() if role != "part"}
    with pytest.raises(rc.AmbiguousDataError) as caught:
        rc.read_life_data(EXPORTS / "parts.csv", **description | {"columns": columns})
    assert caught.value.question.choices[0].value == description["columns"]


def test_several_columns_name_a_unit_and_a_filter_keeps_rows():
    text = "s,t,n,e|N,P1,5,F|N,P1,9,E|S,P1,7,F|S,P1,8,E|W,P1,2,F|W,P1,3,E"
    data = read(
        text,
        kind="events",
        columns={"unit": ["s", "t"], "cumulative": "n", "status": "e"},
        events={"F": "failure", "E": "end"},
        where={"s": ["N", "S"]},
        repair="renews",
    )
    assert shorthand(data) == "1+ 4+ 5 7"
    assert set(data.to_frame(names=True).unit) == {"N P1", "S P1"}


def test_the_time_of_day_puts_a_days_demands_in_order():
    text = "u,d,t,r|a,2024-01-02,15:00,F|a,2024-01-02,09:30,P|a,2024-01-01,23:00,P"
    columns = {"unit": "u", "date": "d", "time": "t", "status": "r"}
    assert shorthand(read(text, kind="demands", columns=columns, failed="F")) == "3"


def test_the_time_of_day_does_not_part_a_failure_from_its_repair():
    rows = ["01,08:00,I", "12,09:00,F", "12,17:30,R", "20,17:00,F", "20,06:00,R"]
    text = "|".join(["d,t,s", *(f"2024-01-{row}" for row in rows)])
    columns = {"date": "d", "time": "t", "status": "s"}
    data = read(text, **log("", repair="renews")[1] | {"columns": columns})
    assert shorthand(data) == "8 11 11+"


@pytest.mark.parametrize(
    ("text", "kind", "columns", "events", "lives"),
    [
        ("A,B|5,7|9,|", "events", {}, None, "0+x2 4 5 7"),
        ("A,B|2024-01-05,2024-01-07|2024-01-09,", "events", {}, None, "4 22+ 24+"),
        ("A,B|1,1|2,2|3,", "readings", {}, None, "2 3"),
        ("n,A,B|1,P,P|2,F,P|3,,P", "demands", {"demand_number": "n"}, "FP", "2 3+"),
        ("n,A,B|4,F,|6,,F|9,E,E", "events", {"cumulative": "n"}, "FE", "3+ 4 5+ 6"),
    ],
)
def test_a_column_for_each_unit(text, kind, columns, events, lives):
    meanings = {"F": "failure", "P": "running", "E": "end"}
    data = read(
        text,
        kind=kind,
        columns=columns | {"units": ["A", "B"]},
        events=events and {value: meanings[value] for value in events},
        repair="renews" if kind == "events" else None,
        ends_at_last_row=True,
        as_of="2024-01-31",
    )
    assert shorthand(data) == lives


def work_orders(field_data, **options):
    columns = {"date": "BscStartDate", "unit": "Asset", "status": "PMType"}
    path = field_data / "as-published" / "excavator_work_orders.csv"
    table = pd.read_csv(path, parse_dates=["BscStartDate"])
    events = dict.fromkeys(table.PMType, "ignore") | {"PM01": "failure"}
    description = {"kind": "events", "events": events, "as_of": "2012-12-31", **options}
    description["columns"] = columns | options["columns"]
    return rc.read_life_data(path, **description), table[table.PMType == "PM01"]


def test_work_orders_by_system_give_the_gaps_between_its_failures(field_data):
    options = {"columns": {"part": "MajorSystem"}, "part": "Bucket", "repair": "renews"}
    data, failures = work_orders(field_data, **options)
    days = failures[failures.MajorSystem == "Bucket"].groupby("Asset").BscStartDate.unique()
    ends = [np.diff(np.sort([*own, pd.Timestamp("2012-12-31")])) for own in days]
    ages = [gap.days for own in ends for gap in own]
    failed = [k < len(own) for own in ends for k in range(1, len(own) + 1)]
    assert data == rc.LifeData(ages, failed)


def test_work_orders_of_one_asset_are_one_system(field_data):
    options = {"where": {"Asset": "A"}, "repair": "continues", "ages_from": "2002-01-01"}
    data, failures = work_orders(field_data, columns={"part": None}, **options)
    days = np.unique((failures[failures.Asset == "A"].BscStartDate - pd.Timestamp("2002")).dt.days)
    assert data.upper[data.failed].tolist() == days.tolist()
    assert rc.analyse(data).to_dict()["history"]["one_system"]["age"] == 4017
