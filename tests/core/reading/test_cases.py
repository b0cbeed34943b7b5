"""Small files of kinds that were once misread or refused, each with its right result."""

import io

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from reliability_core.data.life_data import units_in
from reliability_core.reading import attempt_reading
from tests.cases import DATA

CASES = DATA / "cases"
ORDERS = {
    "kind": "events",
    "columns": {"date": "Completed", "unit": "Asset", "part": "Component", "status": "Job Type"},
    "events": {"BRK": "failure", "PMR": "replacement", "NEW": "installation", "INS": "ignore"},
    "repair": "renews",
    "as_of": "2025-06-30",
}


def read(name, **options):
    return rc.read_life_data(CASES / name, **options)


def question_of(name, **options):
    with pytest.raises(rc.AmbiguousDataError) as error:
        read(name, **options)
    return error.value.question


def beta_of(data):
    return rc.analyse(data, method="profile").ageing.beta.value


def log_and_register(log, register, unit, date, laid, **options):
    tables = [
        rc.Records(
            CASES / log, kind="events", columns={"unit": unit, "date": date}, events="failure"
        ),
        rc.Records(CASES / register, kind="register", columns={"unit": unit, "installed_on": laid}),
    ]
    return rc.read_life_data(tables, repair="continues", as_of="2022-12-31", **options)


def test_failures_at_different_times_of_one_day_all_count():
    options = {"repair": "continues", "ages_from": "2023-12-31", "as_of": "2024-04-29"}
    roles = {"unit": "line", "date": "stopped"}
    data = read("times_of_day.csv", kind="events", columns=roles, events="failure", **options)
    assert data.failures == 257
    (row,) = rc.predict(rc.analyse(data), horizon=30).to_dict()["fleet"]
    assert row["forecast"]["expected"] == pytest.approx(64, rel=0.1)


def test_times_of_day_leave_whole_days_where_nothing_would_be_merged():
    log = b"line,stopped\nL1,2024-01-02 02:51\nL1,2024-01-03 08:27\nL2,2024-01-03 09:00\n"
    options = {"repair": "continues", "ages_from": "2023-12-31", "as_of": "2024-01-09"}
    assert rc.read_life_data(log, columns={"unit": "line", "date": "stopped"}, **options).whole


@pytest.mark.parametrize("site", [{"group": "Site"}, {}])
def test_one_tag_at_two_sites_is_a_question(site):
    options = ORDERS | {"columns": ORDERS["columns"] | site}
    apart, moving = (choice.value for choice in question_of("same_tags.csv", **options).choices)
    data = read("same_tags.csv", **options | {"columns": apart})
    assert units_in(data.parts["Seal"]) == 10
    assert beta_of(data.parts["Seal"]) == pytest.approx(3.42, abs=0.01)
    one = read("same_tags.csv", **options | {"columns": moving})
    assert units_in(read("same_tags.csv", like=one, as_of="2025-06-30").parts["Seal"]) == 5


def test_names_that_recur_with_rising_ages_are_a_question():
    histories, lives = (choice.value for choice in question_of("history_as_lives.csv").choices)
    data = read("history_as_lives.csv", columns=histories, repair="continues")
    beta = rc.analyse(data, method="wald").fits["weibull"].model.beta
    assert (units_in(data), beta) == (25, pytest.approx(0.99, abs=0.005))
    assert read("history_as_lives.csv", columns=lives).units == 115


def test_blanks_after_the_end_of_cover_are_a_question():
    assert [choice.value for choice in question_of("warranty_12_months.csv").choices] == [12, 0]
    fit = rc.analyse(read("warranty_12_months.csv", run_out_at=12), method="wald").fits["weibull1"]
    assert fit.model.params == pytest.approx({"eta": 58.3, "beta": 1.527}, rel=2e-3)


def test_work_orders_are_offered_as_events():
    suggested = attempt_reading(CASES / "orders.csv", "", {}).description
    assert suggested["kind"] == "events"
    assert suggested["columns"] == {"date": "Completed", "unit": "Asset", "status": "Job Type"}
    asked = attempt_reading(CASES / "orders.csv", "", suggested).error.question
    assert asked.option == "events"


def test_a_type_that_each_unit_keeps_is_not_offered_as_the_kind_of_work():
    orders = pd.read_csv(CASES / "orders.csv")
    orders["Job Type"] = np.where(orders["Asset"] < "P-104", "CEN", "REC")
    assert "status" not in attempt_reading(orders, "", {}).description["columns"]


def test_the_bad_row_of_a_part_is_named():
    left_out = attempt_reading(CASES / "orders_bad_row.csv", "", ORDERS).left_out
    assert [rows.first for rows, why in left_out if "cannot be used" in why] == [("68",)]


def test_a_label_merged_over_two_columns_holds_for_its_rows():
    assert read("merged_across.xlsx", where={"Plant": "North"}).units == 20


@pytest.mark.parametrize("name", ["error_cell.xlsx", "shared_formula.xlsx"])
def test_a_cell_without_a_value_never_makes_a_survivor(name):
    with pytest.raises(rc.DataError, match=r"[Rr]ow 3\b"):
        read(name, as_of="2024-12-31")


def test_an_offset_of_whole_hours_is_part_of_a_date():
    data = log_and_register("offset_breaks.csv", "offset_pipes.csv", "PIPE", "WHEN", "LAID")
    assert beta_of(data) == pytest.approx(4.49, abs=0.01)


def test_a_date_in_three_columns():
    suggested = attempt_reading(CASES / "year_month_day.csv", "", {}).description
    assert suggested["columns"]["date"] == ["year", "month", "day"]
    options = {"repair": "continues", "ages_from": "2021-12-31", "as_of": "2022-12-31"}
    data = read("year_month_day.csv", **suggested, **options)
    assert (data.failures, units_in(data)) == (40, 4)
    assert read("year_month_day.csv", like=data, as_of="2022-12-31") == data
    with pytest.raises(rc.DataError, match="join three columns"):
        read("year_month_day.csv", kind="events", columns={"unit": 1, "date": "day"}, **options)


def test_the_first_day_belongs_to_the_log():
    files = "first_day_breaks.csv", "first_day_pipes.csv"
    assert log_and_register(*files, "pipe", "date", "laid", records_from="2020-01-01").failures == 3


def test_all_units_may_have_been_seen_to_one_age():
    options = {"kind": "events", "columns": {"unit": "server", "cumulative": "day"}}
    with pytest.raises(rc.DataError, match="run_out_at"):
        read("one_end_for_all.csv", repair="continues", **options)
    data = read("one_end_for_all.csv", repair="continues", run_out_at=300, **options)
    assert (data.failures, beta_of(data)) == (60, pytest.approx(1.25, abs=0.01))


def test_a_survivors_age_may_stand_in_either_column():
    roles = {"count": "units", "status": "finding", "last_ok": "from", "first_failed": "to"}
    events = {"between": "failed_between", "running": "running"}
    data = read("survivor_age_in_end.csv", kind="lives", columns=roles, events=events)
    assert beta_of(data) == pytest.approx(0.391, abs=1e-3)


def test_a_note_may_have_two_lines():
    roles = {"date": "Raised", "unit": "Tag", "status": "Type", "part": None}
    events = {"CM": "failure", "COMM": "installation", "INSP": "ignore"}
    options = {"repair": "renews", "as_of": "2024-12-31"}
    data = read("note_of_two_lines.csv", kind="events", columns=roles, events=events, **options)
    assert (data.units, data.failures) == (14, 10)


def test_durations_are_hours():
    data = read("hours_as_duration.xlsx")
    assert (data.units, data.lower.min()) == (12, 100)


def test_a_stray_cell_spoils_only_its_own_sheet():
    assert read("stray_cell.xlsx", sheet="Data", as_of="2024-12-31").units == 20


def test_a_long_rule_in_a_note_is_a_bad_row_like_any_other():
    with pytest.raises(rc.DataError, match="Row 32"):
        read("long_rule.csv")


def test_one_long_text_in_every_cell_is_refused():
    with pytest.raises(rc.DataError, match="MB of text"):
        read("repeated_notes.xlsx")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ("Pompa główna", "Łożysko")),
        ("cp1250", ("Čerpadlo řízení", "Ložisko")),
        ("cp1251", ("Насос главный", "Подшипник")),
        ("cp1252", ("Kühlwasser", "Gebläse")),
    ],
)
def test_names_in_a_windows_code_page(encoding, names):
    rows = "".join(f"{age};F;{name}\r\n" for name in names for age in (5, 7, 9))
    assert set(rc.read_life_data(f"cycles;status;plant\r\n{rows}".encode(encoding)).groups) == set(
        names
    )


def two_logs(first_failure):
    days = pd.date_range("2020-01-01", "2021-12-31", freq="7D")
    rows = pd.DataFrame(
        {"day": days.astype(str), "machine": [f"M{k % 3}" for k in range(len(days))]}
    )
    parts = [f"comp{k % 4}" for k in range(len(days))]
    replaced = rows.assign(comp=parts)[::5]
    failed = rows.assign(failure=parts).drop(replaced.index).query("day >= @first_failure")
    roles = {"unit": "machine", "date": "day"}
    return [
        rc.Records(
            io.BytesIO(table.to_csv(index=False).encode()),
            kind="events",
            columns=roles | own,
            events=meaning,
        )
        for table, own, meaning in (
            (failed, {}, "failure"),
            (replaced, {"part": "comp"}, "replacement"),
        )
    ]


def test_the_parts_of_one_log_are_found_in_another():
    data = rc.read_life_data(two_logs("2020"), repair="renews", as_of="2021-12-31")
    assert set(data.parts) == {"comp0", "comp1", "comp2", "comp3"}
    assert all(part.failures for part in data.parts.values())


def test_a_log_of_failures_that_begins_late_is_a_question():
    options = {"repair": "renews", "as_of": "2021-12-31"}
    assert attempt_reading(two_logs("2020"), "", options).doubt is None
    assert attempt_reading(two_logs("2021"), "", options).doubt.option == "records_from"
