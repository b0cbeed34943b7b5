"""A plant's plan. All the data are synthetic."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import reliability_core as rc
from benchmarks.calendar_fleets import spells
from benchmarks.plans import END, Part, Plant, at, followed, read, weibull
from reliability_app.cli import main
from reliability_core.public.predictions import answers_of
from reliability_core.reading.costs import costs_of
from reliability_core.screening.plant import PlantFindings

COSTS = {"Drive belt": (300, 3000, 60), "*": (500, 2000)}


@pytest.fixture(scope="module")
def orders():
    return rc.load_example("synthetic_work_orders")


@pytest.fixture(scope="module")
def plan(orders):
    return rc.plan(orders, costs=COSTS)


def test_it_adds_up(plan):
    parts, content = plan.parts, plan.to_dict()
    assert plan.total.value == pytest.approx(parts.cost.sum())
    assert plan.total_as_now.value - plan.total.value == pytest.approx(parts.saving.sum())
    assert sum(own["cost"]["value"] for own in content["periods"]) == pytest.approx(
        plan.total.value
    )
    assert parts.saving.is_monotonic_decreasing
    assert (parts.stock >= parts.failures + parts.planned).all()
    belt = parts.loc["Drive belt"]
    assert belt.cost == pytest.approx(300 * belt.planned + 3000 * belt.failures)
    assert belt.due_now == 11 <= content["periods"][0]["planned"]
    assert parts.reorder_at.dropna().to_dict() == {"Drive belt": 3}


def test_a_part_has_the_figures_of_its_own_predictions(orders, plan):
    for name in ("Drive belt", "Battery charger"):
        row = plan.parts.loc[name]
        schedule = "kept" if np.isnan(row.replace_at) else row.replace_at
        own = rc.predict(rc.analyse(orders.parts[name]), years=1, schedule=schedule).forecast
        found = [row.failures, row.planned, row.stock]
        assert found == pytest.approx([own.expected, own.planned, own.spares], abs=1e-9)


def test_each_unit_is_due_on_the_day_that_it_reaches_the_age(plan):
    due = plan.due[plan.due.part == "Drive belt"]
    days = (due.date - pd.Timestamp("2024-12-31")).dt.days
    assert days.tolist() == (700 - due.age).clip(0).tolist()
    assert (days.is_monotonic_increasing, len(due), due.unit.iloc[0]) == (True, 16, "DG-21")


def test_without_costs_it_gives_failures_and_stock(orders):
    found = rc.plan(orders)
    assert found.total == found.failures
    assert found.parts.cost.isna().all()
    assert (found.parts.stock["Drive belt"], len(found.due)) == (9, 0)
    warnings = rc.plan(orders, costs={"Oil pump": (1, 2)}).to_dict()["warnings"]
    assert any("No costs for 5 parts" in text for text in warnings)


def test_a_parts_own_prior_and_schedule_are_in_the_overview(orders):
    own = {"analysis": {"prior_beta": (2, 4)}, "questions": {"schedule": 900}}
    findings = answers_of(rc.plan(orders)).findings.choosing({"Oil pump": own})
    assert isinstance(findings, PlantFindings)
    alone = rc.analyse(orders.parts["Oil pump"], prior_beta=(2, 4))
    asked = answers_of(rc.plan(orders)).questions
    found = findings.figures(asked, None)["Oil pump"]
    assert found.forecast == rc.predict(alone, years=1, schedule=900).forecast


def test_a_study_keeps_the_costs(orders, plan, tmp_path):
    study = rc.save_study(rc.analyse(orders), tmp_path / "a.demandlife", plan)
    pd.testing.assert_frame_equal(rc.plan(rc.open_study(study)[1]).parts, plan.parts)


def test_workers_change_nothing(orders, plan):
    pd.testing.assert_frame_equal(rc.plan(orders, costs=COSTS, workers=2).parts, plan.parts)


@pytest.mark.parametrize(
    "table",
    [
        b"part,planned,failure,lead time\nbelt,300,3000,14\n*,5,6,\n",
        b'Item,Unplanned,Planned,Lead time (weeks)\nBELT ,"$3,000",$300,2\nDefault,6,5,\n',
        "Part;PM;CM;Lead\nbelt;300,00 €;3.000,00 €;14\n;5;6;\n".encode("cp1252"),
        pd.DataFrame(
            {"planned": [300, 5], "failure": [3000, 6], "lead_time": [14, None]}, ["belt", "*"]
        ),
    ],
)
def test_tables_of_costs(table):
    belt = {"costs": (300, 3000), "lead_time": 14}
    assert costs_of(table, ["belt", "pump"]) == {"belt": belt, "*": {"costs": (5, 6)}}


@pytest.mark.parametrize(
    ("costs", "cause"),
    [
        ({"blet": (1, 2)}, "'blet', which is no part"),
        ({"belt": (1, None)}, "two numbers above 0"),
        ({"belt": (None, 1)}, "two numbers above 0"),
        ({"belt": 5}, "two numbers above 0"),
        (b"part,planned,failure\nbelt,1,2\nBelt,1,3\n", "twice"),
        (b"part,planned,failure\nbelt,1,2\npump,1,dear\n", "row 3"),
        (b"part,a,b\nbelt,1,2\npump,1,2\n", "no column for"),
    ],
)
def test_costs_that_cannot_be_used_are_refused(costs, cause):
    with pytest.raises(ValueError, match=cause):
        costs_of(costs, ["belt", "pump"])


def test_parts_with_few_failures_borrow_as_gamma_poisson_shrinkage_does():
    """Under the true prior, of shape 0.7 and mean 0.3 a year, that has a closed form."""
    data = read(Plant(150, 0.3).log(np.random.default_rng(2)))
    table = rc.screen(data, years=1).query("borrows")
    assert (table.failures == 0).sum() > 40
    shrunk = (0.7 + table.failures) / (0.7 / 0.3 + 5)
    for few in (table.failures == 0, table.failures.between(1, 2)):
        assert table.expected[few].sum() == pytest.approx(shrunk[few].sum(), rel=0.2)


def test_a_part_unlike_all_the_others_is_not_shrunk_to_them():
    rng = np.random.default_rng(0)
    rows = [(f"P{k}", rng.integers(1, 2000), "F") for k in range(30) for _ in range(k % 3)]
    rows += [(f"P{k}", 2000, "S") for k in range(30)] * 10 + [("new", 20, "S")] * 4
    rows += [("new", age, "F") for age in (2, 9, 14, 25, 40)]
    table = pd.DataFrame(rows, columns=["Part", "Days", "Status"])
    row = rc.screen(rc.read_life_data(table, columns={"part": "Part"}), horizon=20).loc["new"]
    assert (row.borrows, row.expected) == (
        True,
        pytest.approx(4 * -np.expm1(-20 * 5 / 170), rel=0.4),
    )


def test_the_total_allows_for_years_that_are_bad_for_every_part():
    widths = []
    for plant in (Plant(12, 4.0, 20, years=8), Plant(12, 4.0, 20, level=spells(0.5), years=8)):
        found = rc.plan(read(plant.log(np.random.default_rng(4)))).failures
        widths.append((found.high - found.low) / (4 * found.value**0.5))
    assert 1 < widths[0] < 2 < 2.5 < widths[1]


def test_next_months_export_says_what_is_new(tmp_path, capsys):
    rng = np.random.default_rng(1)
    parts = {"belt": Part(weibull(600, 3), at(365)), "pump": Part(weibull(900, 1))}
    log = pd.concat([own.log(rng).assign(part=name) for name, own in parts.items()])
    log = log[(log.type != "NEW") | (log.day <= 0)]
    study = tmp_path / "plant.demandlife"
    earlier = read(log)
    rc.save_study(rc.analyse(earlier), study, rc.plan(earlier, costs=(1, 10)))
    later = log[log.day <= 90].assign(date=lambda own: (END + own.day.to_numpy()).astype(str))
    later.drop(columns="day").to_csv(export := tmp_path / "new.csv", index=False)

    book = tmp_path / "plan.xlsx"
    flags = ["--like", str(study), "--as-of", str(END + 90), "--silent-units", "stayed"]
    assert main(["plan", str(export), *flags, "--json", "--xlsx", str(book)]) == 0
    content = json.loads(capsys.readouterr().out)
    news, then = content["news"], rc.plan(earlier, years=90 / 365.25).failures
    assert (news["since"], news["failures"]) == (str(END), followed(log[log.day <= 90], "CM"))
    assert news["forecast"]["value"] == pytest.approx(then.value)
    sheets = openpyxl.load_workbook(io.BytesIO(book.read_bytes()))
    assert [cell.value for cell in sheets["Plan"]["A"][1:]] == [
        own["part"] for own in content["parts"]
    ]
    assert sheets["Due"].max_row == len(content["due"]) + 1
    assert sheets["Totals"]["G6"].value == pytest.approx(content["total"]["cost"]["value"])


def test_the_range_of_the_total_is_that_of_its_parts_and_a_shared_level():
    """With much data and a short horizon, nearly all the doubt is the counts' own."""
    rng, rows = np.random.default_rng(3), []
    for part in "abcd":
        lives = rng.geometric(1 / 2000, 1500)
        rows += [(part, min(n, 800), "Failed" if n <= 800 else "Running") for n in lives]
    table = pd.DataFrame(rows, columns=["Part", "Demands", "Status"])
    total = rc.plan(rc.read_life_data(table, columns={"part": "Part"}), horizon=10).failures
    counts = rng.poisson(total.value * rng.normal(1, 0.1, 100_000))
    assert total.value == pytest.approx(6000 * np.exp(-0.4) * 10 / 2000, rel=0.15)
    assert [total.low, total.high] == pytest.approx(np.quantile(counts, [0.025, 0.975]), abs=1.5)
