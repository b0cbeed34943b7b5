"""Records that are cut at a day equal the records that would have been exported on that day."""

import json
import pickle
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from reliability_app.cli import main
from reliability_core.data.calendar_periods import without_the_last
from reliability_core.data.life_data import history_of, rows_of, totals_of
from reliability_core.data.rows import Labels
from reliability_core.notices import Severity
from reliability_core.reading import ReadError
from reliability_core.reading.studies import from_plain, from_version_4, packed
from tests.cases import DATA
from tests.core.reading.helpers import notice, read, shorthand

START, END = np.datetime64("2018-01-01"), np.datetime64("2024-12-31")
DAYS = [np.datetime64(day) for day in ("2020-06-30", "2021-12-31", "2023-03-31")]
MEANINGS = {meaning: meaning for meaning in ("failure", "replacement", "installation", "removal")}
MEANINGS |= {"running": "running", "start": "start", "end": "end"}
LOG = {"unit": "Unit", "date": "Date", "status": "Event"}
REPAIRS = ("renews", "continues", "first")


@cache
def fleet(seed=0):
    """The events of 24 units. Some fall on the days of the cuts, and some on the days after."""
    generator, events = np.random.default_rng(seed), []
    for k in range(24):
        day = fitted = START + generator.integers(0, 1900 if k > 5 else 200)
        about = {"Unit": f"U{k:02}", "Since": fitted, "Site": "NS"[k % 2], "Make": "abc"[k % 3]}
        about["Use"], event = (400, 730.5, 1000, 1461)[k % 4], "installation"
        while day <= END:
            mode = generator.choice(["leak", "stuck"]) if event == "failure" else ""
            counter = 3 * int((day - fitted).astype(int)) + (k * len(events)) % 3 * (day > fitted)
            events.append(about | {"Date": day, "Event": event, "Mode": mode, "Counter": counter})
            if event == "removal":
                break
            before, day = day, day + 2 + int(260 * generator.weibull(1.5))
            day = next((cut + k % 2 for cut in DAYS if k < 6 and before + 2 < cut < day), day)
            kinds = ["failure", "replacement", "running", "removal"]
            event = generator.choice(kinds, p=[0.5, 0.15, 0.32, 0.03])
    return pd.DataFrame(events)


def until(table, day, column="Date"):
    return table[table[column] <= day]


def log(day, seed, columns=(), events=None, **options):
    table = until(fleet(seed), day)
    table = table if events is None else table[table["Event"].isin(events)]
    roles = LOG | {"conditions": None} | dict(columns)
    described = {"kind": "events", "columns": roles, "events": MEANINGS, "as_of": str(day)}
    return table, described | {"silent_units": "stayed"} | options


def labelled_log(day, seed, **options):
    return log(day, seed, {"group": "Site", "mode": "Mode", "conditions": "Make"}, **options)


def log_with_usage(day, seed, **options):
    return log(day, seed, {"usage": "Use"}, **options)


def log_of_failures(day, seed, **options):
    """A unit stands in it only once it has failed."""
    return log(day, seed, events=["failure"], **options)


def log_from_one_day(day, seed, **options):
    return log_of_failures(day, seed, ages_from=str(START), **options)


def log_of_failures_with_installations(day, seed, **options):
    return log(day, seed, {"installed_on": "Since"}, ["failure"], **options)


def log_that_begins_late(day, seed, **options):
    table, options = log(day, seed, records_from="2019-03-01", **options)
    return table[(table["Event"] != "failure") | (table["Date"] >= "2019-03-01")], options


def log_of_parts(day, seed, **options):
    """A fan is first named in 2022, and an installation holds for every part."""
    table, options = log(day, seed, {"part": "Item"}, **options)
    items = np.array(["belt", "pump", "fan"])[table.index % np.where(table["Date"] > "2022", 3, 2)]
    return table.assign(Item=np.where(table["Event"].isin(["failure"]), items, "")).query(
        "Event != 'replacement'"
    ), options


def several_tables(day, seed, **options):
    table = until(fleet(seed), day)
    removed = table[table["Event"] == "removal"].set_index("Unit")["Date"]
    units = table.drop_duplicates("Unit")[["Unit", "Since", "Site"]]
    roles = {"unit": "Unit", "date": "Date"}
    tables = [
        rc.Records(
            table.loc[table["Event"] == event, ["Unit", "Date"]],
            kind="events",
            columns=roles,
            events=event,
        )
        for event in ("failure", "replacement")
    ]
    roles = {"unit": "Unit", "installed_on": "Since", "removed_on": "Out", "group": "Site"}
    register = rc.Records(
        units.assign(Out=units["Unit"].map(removed)), kind="register", columns=roles
    )
    return [*tables, register], {"as_of": str(day), "silent_units": "stayed"} | options


def counters(day, seed, **options):
    return log(day, seed, {"cumulative": "Counter"}, ends_at_last_row=True, **options)


def counters_with_installations(day, seed, **options):
    """A unit's first reading comes some time after it was new."""
    columns = {"cumulative": "Counter", "conditions": "Installed"}
    events = ["failure", "running", "removal"]
    table, options = log(day, seed, columns, events, ends_at_last_row=True, **options)
    return table.rename(columns={"Since": "Installed"}), options


def snapshots(day, seed, **options):
    events = ["failure", "running", "replacement", "removal"]
    return log(day, seed, {"cumulative": "Counter"}, events, kind="readings", **options)


def periods(day, seed, gaps=False, **options):
    table = fleet(seed).assign(From=fleet(seed).groupby("Unit")["Date"].shift()).dropna()
    table = until(table[(table.index % 7 > 0) | (not gaps)], day, "From")
    going_on = table["Date"] > day
    table = table.assign(
        Date=table["Date"].mask(going_on), Event=table["Event"].mask(going_on, "running")
    )
    roles = {"unit": "Unit", "start": "From", "stop": "Date", "status": "Event"}
    roles |= {"installed_on": "Since", "conditions": None}
    return table, {
        "kind": "periods",
        "columns": roles,
        "events": MEANINGS,
        "as_of": str(day),
    } | options


def periods_with_gaps(day, seed, **options):
    return periods(day, seed, gaps=True, **options)


def demands(day, seed, numbered=False, **options):
    """Tests that come more often from 2022 on, at any time of day."""
    generator, tables = np.random.default_rng(seed), []
    for k in range(10):
        waits = generator.uniform(5, 60, 200)
        days = 150 * k + np.cumsum(waits / np.where(np.cumsum(waits) + 150 * k > 1460, 2, 1))
        moments = pd.Timestamp(START) + pd.to_timedelta(np.round(days * 24), "h")
        results = np.where(generator.random(200) < 0.06, "failure", "running")
        numbers = 40 * (k % 2) + np.cumsum(generator.choice([1, 1, 1, 3], 200))
        tables.append(pd.DataFrame({"Unit": k, "Date": moments, "Event": results, "No": numbers}))
    table = pd.concat(tables)
    roles = LOG | {"conditions": None} | ({"demand_number": "No"} if numbered else {})
    described = {"kind": "demands", "columns": roles, "events": MEANINGS}
    return table[table["Date"] < day + 1], described | options


def numbered_demands(day, seed, **options):
    return demands(day, seed, numbered=True, **options)


def lives(day, seed, columns=(), **options):
    """Each unit up to its first event that ends a life."""
    table = fleet(seed).assign(From=fleet(seed).groupby("Unit")["Date"].shift()).dropna()
    table = until(table.assign(Unit=table.index.astype(str)), day, "From")
    ended = (table["Date"] <= day) & (table["Event"] != "running")
    failed = ended & (table["Event"] == "failure")
    table = table.assign(
        Failed=table["Date"].where(failed), Out=table["Date"].where(ended & ~failed)
    )
    roles = {"name": "Unit", "installed_on": "From", "failed_on": "Failed", "removed_on": "Out"}
    roles |= {"group": "Site", "mode": "Mode", "conditions": "Make"} | dict(columns)
    return table, {"kind": "lives", "columns": roles, "as_of": str(day)} | options


def lives_with_usage(day, seed):
    return lives(day, seed, {"usage": "Use"})


def lives_at_a_slow_rate(day, seed):
    """A failure just after the cut has the same rounded age as a survivor on the day."""
    return lives(day, seed, per_year=12)


def lives_by_month(day, seed):
    table, options = lives(day, seed)
    months = {name: table[name].dt.strftime("%Y-%m") for name in ("From", "Failed", "Out")}
    return table.assign(**months), options


def warranty(day, seed, step=1):
    generator = np.random.default_rng(seed)
    months = np.arange("2019-03", "2025-01", step, dtype="datetime64[M]")
    returns = generator.poisson(1.2, (len(months),) * 2).astype(object)
    returns[np.tril_indices(len(months))] = ""
    known = months <= day.astype("datetime64[M]")
    names = [
        f"{m.year} Q{m.month // 3}" if step == 3 else f"{m:%Y-%m}" for m in months[known].tolist()
    ]
    table = pd.DataFrame(returns[known][:, known][:, 1:], columns=names[1:])
    table.insert(0, "Shipped", 500)
    table.insert(0, "Lot", names)
    roles = {"shipped_in": "Lot", "shipped": "Shipped", "returns": names[1:]}
    return table, {"kind": "warranty", "columns": roles}


def warranty_by_quarter(day, seed):
    return warranty(day, seed, step=3)


HISTORIES = [
    labelled_log,
    log_with_usage,
    log_from_one_day,
    log_of_failures_with_installations,
    log_that_begins_late,
    log_of_parts,
    several_tables,
    counters,
    counters_with_installations,
    snapshots,
    periods,
    periods_with_gaps,
    demands,
    numbered_demands,
]
LIVES = [
    lives,
    lives_with_usage,
    lives_at_a_slow_rate,
    lives_by_month,
    warranty,
    warranty_by_quarter,
]
CASES = [(table, repair) for table in HISTORIES for repair in REPAIRS]
CASES += [(log_of_failures, "renews"), *((table, None) for table in LIVES)]
each_case = pytest.mark.parametrize(
    ("table", "repair"), CASES, ids=[f"{table.__name__}-{repair}" for table, repair in CASES]
)


@cache
def exported(table, repair, day, seed=0):
    source, options = table(day, seed, **({"repair": repair} if repair else {}))
    return rc.read_life_data(source, **options)


def listing(rows, **more):
    """All that the rows say, unit by unit. Only the numbers of the file's lines may differ."""
    roster, dates = rows.roster, rows.roster.dates
    columns = {"unit": roster.names_of(roster.unit)}
    for labels in filter(None, (rows.part, rows.group, rows.mode, *rows.conditions)):
        assert isinstance(labels, Labels)
        columns[labels.column] = np.array([*labels.names, ""])[labels.codes]
    columns |= {"origin": dates.origin, "entry": rows.entry, "lower": rows.lower}
    columns |= {"upper": rows.upper, "count": rows.count, "running": roster.running}
    columns |= {"installed": dates.installed, "ended": dates.ended, "rate": roster.per_year}
    for years_ago in (0, 1):
        time = dates.ended - 365 * years_ago
        columns[f"age {years_ago} years before"] = dates.clock.age_at(roster.unit, time)
    frame = pd.DataFrame(columns | more)
    return frame.sort_values(list(frame)[:8], ignore_index=True)


def assert_same_records(cut, shorter, histories=True):
    assert (cut, cut.modes, cut.parts) == (shorter, shorter.modes, shorter.parts)
    assert (cut.group_names, cut.whole, cut.unit) == (
        shorter.group_names,
        shorter.whole,
        shorter.unit,
    )
    pd.testing.assert_frame_equal(listing(rows_of(cut)), listing(rows_of(shorter)), rtol=1e-9)
    if histories and history_of(shorter):
        one, other = (
            listing(h.stretches, born=h.born, repaired=h.repaired, after_gap=h.after_gap)
            for h in map(history_of, (cut, shorter))
        )
        pd.testing.assert_frame_equal(one, other, rtol=1e-9)


@each_case
def test_a_cut_equals_reading_a_shorter_file(table, repair):
    whole = exported(table, repair, END)
    reopened = rc.read_life_data(packed(whole, {}))
    for day in DAYS:
        shorter = exported(table, repair, day)
        assert shorter != whole or repair == "first"
        assert_same_records(whole.cut_at(day), shorter)
        assert_same_records(reopened.cut_at(day), shorter)
        assert_same_records(whole.cut_at(DAYS[-1]).cut_at(day), shorter)
        assert_same_records(rc.read_life_data(packed(whole.cut_at(day), {})), shorter)


@pytest.mark.parametrize(
    ("table", "repair"),
    [
        (labelled_log, "renews"),
        (log_with_usage, "continues"),
        (log_from_one_day, "renews"),
        (several_tables, "renews"),
        (counters, "continues"),
        (snapshots, "renews"),
        (periods_with_gaps, "continues"),
        (demands, "continues"),
        (lives_with_usage, None),
        (warranty, None),
    ],
)
def test_a_cut_gives_the_forecast_of_the_shorter_file(table, repair):
    one, other = (
        rc.predict(rc.analyse(data), years=1).forecast
        for data in (exported(table, repair, END).cut_at(DAYS[1]), exported(table, repair, DAYS[1]))
    )
    assert one.expected > 0
    assert one.expected == pytest.approx(other.expected, rel=1e-6)
    assert (one.low, one.high, one.spares) == (other.low, other.high, other.spares)


@pytest.mark.parametrize("repair", REPAIRS)
def test_a_part_a_group_or_a_mode_can_be_cut_by_itself(repair):
    whole, shorter = (exported(log_of_parts, repair, day) for day in (END, DAYS[1]))
    assert (list(whole.parts), list(shorter.parts)) == (["belt", "fan", "pump"], ["belt", "pump"])
    assert_same_records(whole.parts["belt"].cut_at(DAYS[1]), shorter.parts["belt"])
    with pytest.raises(rc.DataError, match="No service had been recorded by 2021-12-31"):
        whole.parts["fan"].cut_at(DAYS[1])
    whole, shorter = (exported(labelled_log, repair, day) for day in (END, DAYS[1]))
    assert_same_records(whole.groups["N"].cut_at(DAYS[1]), shorter.groups["N"])
    assert whole.modes["leak"].cut_at(DAYS[1]) == shorter.modes["leak"]


def as_version_4(data):
    """The study that the fourth version of the format would have held."""
    plain = json.loads(packed(data, {}))["study"]["data"]
    del plain["source"]["notices"]
    if roster := plain.get("rows", {}).get("roster"):
        clock = roster["dates"]["clock"]
        clock["lists_demands"] = clock.pop("kind") == "demands"
        del clock["listed"], roster["usage_is_logged"]
    else:
        del plain["totals"]["ends"]
    return from_plain(from_version_4(plain))


@pytest.mark.parametrize("table", [labelled_log, several_tables, counters, demands, warranty])
def test_a_study_of_version_4_can_be_cut(table):
    repair = None if table is warranty else "continues"
    whole, shorter = (exported(table, repair, day) for day in (END, DAYS[1]))
    assert_same_records(as_version_4(whole).cut_at(DAYS[1]), shorter)


def test_totals_by_year_in_a_study_of_version_4_can_be_cut():
    data = read("Year,Demands,Failures|2020,400,1|2021,300,2|2022,200,5")
    assert as_version_4(data).cut_at("2021-12-31").failures == 3


def test_a_log_cut_on_paper():
    """Ten days of A before its failure, and 21 since. B has 16, and C is not yet there."""
    data = read(
        "Unit,Date,Event|A,2024-01-01,Installed|A,2024-01-11,Failure|B,2024-01-16,Installed|"
        "B,2024-02-02,Failure|C,2024-02-10,Installed|A,2024-03-01,Failure",
        repair="renews",
        as_of="2024-06-30",
    )
    cut = data.cut_at(date(2024, 2, 1))
    assert shorthand(cut) == "10 16+ 21+"
    assert notice(cut, "records_cut").values == {"day": "2024-02-01", "failures": 2}
    assert cut.source.options["cut_at"] == cut.source.description["cut_at"] == "2024-02-01"
    assert cut.cut_at("2024-05-01").source == cut.source
    assert pickle.loads(pickle.dumps(cut)).cut_at("2024-01-20") == data.cut_at("2024-01-20")
    assert data.cut_at("2025-01-01") == data
    assert notice(data.cut_at("2025-01-01"), "records_cut").severity == Severity.CHECK


def test_a_counter_is_not_interpolated_with_a_later_reading():
    rows = (
        "Unit,Date,Hours,Event|A,2023-01-01,100,Failure|A,2023-06-01,150,Test|B,2023-02-01,70,Test"
    )
    options = {"kind": "events", "columns": LOG | {"cumulative": "Hours"}, "repair": "continues"}
    options["events"] = {"Failure": "failure", "Test": "running"}
    for later in (160, 9000):
        data = read(f"{rows}|A,2024-01-01,{later},Test|B,2024-01-01,{later},Test", **options)
        assert shorthand(data.cut_at("2023-12-31")) == "70+ 100 150+@100"
    assert notice(data.cut_at("2023-12-31"), "records_cut").severity == Severity.NOTE
    assert notice(data.cut_at("2023-03-01"), "records_cut").severity == Severity.ALERT


def test_a_log_that_lists_units_with_no_failure_has_them_all_from_their_installation():
    rows = "Unit,Since,Date,Event|A,2020-01-01,2023-01-01,F|B,2020-01-11,2024-01-01,R"
    rows += "|C,2020-01-01,2020-01-06,F"
    options = {"kind": "events", "columns": LOG | {"installed_on": "Since"}}
    data = read(rows, **options, events={"F": "failure", "R": "end"})
    assert shorthand(data.cut_at("2020-01-31")) == "5 20+ 30+"


def test_ages_that_are_given_only_at_the_end_are_cut_with_a_warning():
    rows = "|".join(f"2020-01-0{k},2020-04-{9 + k},{1000 * k},{'FR'[k % 2]}" for k in range(1, 7))
    cut = read(
        f"Install date,End date,Cycles,Status|{rows}".replace(",F", ",Failed").replace(
            ",R", ",Running"
        )
    ).cut_at("2020-02-20")
    assert shorthand(cut) == "500+ 980+ 1440+ 1880+ 2300+ 2700+"
    assert notice(cut, "records_cut").severity == Severity.CHECK


@pytest.mark.parametrize(
    ("periods", "day", "kept"),
    [
        (["2020", "2021", "2022"], "2021-12-31", 2),
        (["2020", "2021", "2022"], "2021-12-30", 1),
        (["2021-11", "2021-12", "2022-01"], "2021-12-31", 2),
        (["2021-11", "2021-12", "2022-01"], "2022-01-30", 2),
        (["2021 Q4", "2022 Q1", "2022 Q2"], "2022-03-31", 2),
        (["2010-2014", "2015-2019", "2020-2024"], "2019-06-30", 1),
    ],
)
def test_totals_keep_the_periods_that_were_over(periods, day, kept):
    rows = [f"{period},{100 + k},{k + 1}" for k, period in enumerate(periods)]
    columns = {"band" if "-20" in periods[0] else "period": 1, "exposure": 2, "failures": 3}
    whole, shorter = (
        read("|".join(["When,Demands,Failures", *rows[:size]]), kind="totals", columns=columns)
        for size in (None, kept)
    )
    for data in (whole, rc.read_life_data(packed(whole, {}))):
        assert data.cut_at(day) == shorter
        assert len(totals_of(data.cut_at(day)).names) == kept


def test_totals_that_a_caller_gives_by_year_can_be_cut():
    data = rc.LifeData.from_counts([2, 0, 7], [410, 220, 980], years=[2021, 2022, 2023])
    assert data.cut_at("2023-06-30") == rc.LifeData.from_counts(
        [2, 0], [410, 220], years=[2021, 2022]
    )


def test_a_month_that_is_not_over_is_left_out():
    whole = exported(warranty, None, END)
    assert whole.cut_at("2022-01-30") == whole.cut_at("2021-12-31") != whole.cut_at("2022-01-31")


@pytest.mark.parametrize(
    "data",
    [
        lambda: rc.LifeData([5, 9], [1, 0]),
        lambda: rc.LifeData.from_counts([1, 2], [50, 60]),
        lambda: rc.LifeData.from_counts([1, 2], [50, 60], years=[1, 2]),
        lambda: read("Month,Shipped,Feb,Mar|Jan,1000,3,5|Feb,1200,,2"),
        lambda: rc.read_life_data(DATA / "studies" / "version_2.demandlife"),
    ],
)
def test_records_with_no_dates_are_refused(data):
    with pytest.raises(rc.DataError, match="cannot be cut at 2023-12-31"):
        data().cut_at("2023-12-31")


@pytest.mark.parametrize(
    ("day", "words"),
    [("2001-01-01", "No service had been"), ("31/12/2023", "needs a day"), (None, "needs a day")],
)
def test_a_day_that_cannot_be_used_is_refused(day, words):
    with pytest.raises(rc.DataError, match=words):
        exported(lives, None, END).cut_at(day)


def test_an_early_end_offers_the_cut():
    source, options = labelled_log(END, 0, repair="renews")
    with pytest.raises(ReadError) as caught:
        rc.read_life_data(source, **options | {"as_of": "2021-12-31"})
    offered = [(remedy.option, remedy.value) for remedy in caught.value.remedies]
    assert offered == [("cut_at", "2021-12-31"), ("as_of", str(source["Date"].max().date()))]
    shorter = exported(labelled_log, "renews", DAYS[1])
    for as_of in ("2021-12-31", "2022-06-30", "2024-12-31", None):
        cut = rc.read_life_data(source, **options | {"as_of": as_of, "cut_at": "2021-12-31"})
        assert_same_records(cut, shorter)
    assert rc.read_life_data(source, **cut.source.description) == shorter
    assert (
        rc.read_life_data(source, like=cut, as_of=str(END), silent_units="stayed").failures
        > cut.failures
    )


def test_the_command_offers_the_cut_and_takes_it_for_a_file_or_a_study(tmp_path, capsys):
    def fit(*arguments):
        status = main(["fit", *map(str, arguments), "--json"])
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)["data"]

    whole, shorter, study = (tmp_path / name for name in ("a.csv", "b.csv", "a.demandlife"))
    for path, day in ((whole, END), (shorter, DAYS[1])):
        lives(day, 0)[0][["From", "Failed", "Out"]].to_csv(
            path, index=False, header=["Installed", "Failed on", "Removed on"]
        )
    wanted = fit(shorter, "--as-of", "2021-12-31")
    assert "--cut-at 2021-12-31" in fit(whole, "--as-of", "2021-12-31")
    assert fit(whole, "--cut-at", "2021-12-31") == wanted
    assert fit(whole, "--as-of", END, "--save", study) != wanted
    assert fit(study, "--cut-at", "2021-12-31") == wanted


def log_with_a_condition(day, seed, **options):
    return log(day, seed, {"conditions": "Site"}, **options)


@pytest.mark.parametrize(
    ("table", "settings"),
    [(log_that_begins_late, {"step": 2}), (log_with_a_condition, {"effects": {"Site": True}})],
)
def test_leaving_out_the_last_months_cuts_the_history_too(table, settings):
    whole, shorter = (exported(table, "renews", day) for day in (END, DAYS[1]))
    cut, earlier = (
        rc.analyse(data, leave_out_last=months, **settings).to_dict()["history"]
        for data, months in ((whole, 36), (shorter, 0))
    )
    assert cut["loglik"] == pytest.approx(earlier["loglik"], rel=1e-9)
    assert cut["units"] == earlier["units"] < history_of(whole).units


def test_leaving_out_the_last_months_keeps_the_rows_in_line():
    belts = rc.load_example("synthetic_work_orders").parts["Drive belt"]
    fitted = without_the_last(belts, 36)
    assert (belts.failures, fitted.failures) == (36, 19)
    assert history_of(fitted).stretches.failed.sum() == 19
    assert np.array_equal(rows_of(fitted).roster.line, rows_of(belts).roster.line)
