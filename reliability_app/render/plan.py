"""The document of a plant's plan: its total, each part's policy, and the units that are due."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import plotly.graph_objects as go

from reliability_app.render import key_figures, plant
from reliability_app.render.blocks import (
    Block,
    Chart,
    Checks,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Section,
    TextTable,
    without_blanks,
)
from reliability_app.render.charts import style
from reliability_app.render.forecasts import period_name
from reliability_core.inference.quantities import Estimate
from reliability_core.notices import Remedy
from reliability_core.screening.plan import PlantPlan, Totals
from reliability_core.wording import counted, money, number, percent, sentences, some_of

DUE = "Which units are due?"
_PARTS_IN_A_SUMMARY, _MOST_DUE = 12, 300
METHOD = (
    "Each part is planned from its own predictions. Its policy changes where that is advised, and "
    "otherwise goes on as the records show it. Units that are past the age advised are replaced at "
    "once. The cost is that of the failures and planned replacements to expect, and the saving is "
    "over the same horizon, so a backlog can make it negative at first. The range of the total "
    "comes from simulating all the parts under one level of risk, which may change as the plant's "
    "has in the past. Stock is not priced."
)


def document(plan: PlantPlan) -> Iterator[Block]:
    yield Heading(plan.plan_headline)
    yield _figures(plan)
    if plan.has_costs:
        yield Paragraph(_changes(plan))
    else:
        remedy = Remedy("get advice and a cost", "costs", None)
        yield Paragraph("Without costs, every part goes on as now.", remedies=(remedy,))
    yield Paragraph(sentences(f"{plan.headline}.", plan.about_borrowing), is_minor=True)
    yield Chart("By period", "The total of each period, with its range", _chart, plan)
    if plan.news:
        yield Paragraph(plan.news.text, "What is new")
    yield Checks(plan.notices)
    yield _parts(plan, _PARTS_IN_A_SUMMARY)
    yield Section(
        "periods",
        "When will it be spent?" if plan.has_costs else "When will they fail?",
        _periods,
        plan,
    )
    if plan.due:
        yield Section("due", DUE, _due, plan)
    yield Section("reasons", "The plan for each part, and why", _reasons, plan)
    yield Section("flags", "Which parts are wearing out?", _overview, plan)
    yield Section("method", "Method", list, [Paragraph(METHOD), Paragraph(plant.METHOD)])


def _figures(plan: PlantPlan) -> KeyFigures:
    total, likely = plan.total, f"{percent(plan.findings.confidence.level)} likely"

    def ranged(label: str, found: Estimate, show: Callable[[float], str]) -> KeyFigure:
        interval = f"{likely}: {show(found.low)} to {show(found.high)}"
        return KeyFigure(
            label, show(found.value), interval, "With a prediction interval.", exact=found
        )

    figures = []
    if total.cost and total.cost_as_now:
        figures += [
            ranged("Cost of the plan", total.cost, money),
            ranged("Going on as now", total.cost_as_now, money),
        ]
    figures.append(ranged("Failures expected", total.failures, number))
    if total.planned:
        due = f"{plan.due_now:,} due now" if plan.due_now else ""
        figures.append(
            key_figures.plain("Planned replacements", total.planned, number(total.planned), due)
        )
    return KeyFigures(figures)


def _changes(plan: PlantPlan) -> str:
    changed = [own["part"] for own in plan.parts if own["action"] in ("change", "stop")]
    if not changed:
        return "The records give no ground to change the policy of a part that has costs."
    backlog = (
        f"The cost includes the {counted(plan.due_now, 'unit')} due now." if plan.due_now else ""
    )
    return sentences(f"Change the policy for {some_of(changed, 3)}.", backlog)


def _parts(plan: PlantPlan, most: int | None = None) -> TextTable:
    """Only the columns that hold something."""
    headers = {
        "part": "Part",
        "policy": "Policy",
        "failures": "Failures",
        "planned": "Planned",
        "due_now": "Due now",
        "stock": "Stock",
        "stock_without_wear_out": "Without wear-out",
        "reorder_at": "Reorder at",
        "cost": "Cost",
        "saving": "Saving",
    }
    records = [
        own | {key: own[key] and float(f"{own[key]:.3g}") for key in ("cost", "saving")}
        for own in plan.parts
    ]
    always = ("failures", "stock", "part")
    shown = [key for key in headers if key in always or any(own[key] for own in records)]
    columns = {headers[key]: [own[key] for own in records] for key in shown}
    rows = [[plant.in_words(own[key]) for key in shown] for own in records[:most]]
    notes = {
        "stock": "The stock covers failures and planned replacements under the policy beside it, "
        f"with a chance of {percent(plan.questions.service_level)}.",
        "stock_without_wear_out": "Where much of it allows for wear-out that has not been seen, "
        "the next column gives it without.",
        "reorder_at": "Order more when the stock falls to the level to reorder at, which lasts for "
        "the lead time.",
        "saving": f"The saving is on going on as now, in the next {plan.horizon}.",
    }
    title = (
        f"The first {most} of {len(records):,} parts" if len(rows) < len(records) else "The parts"
    )
    note = sentences(*map(notes.get, shown))
    return TextTable(title, list(columns), rows, note, sortable=columns)


def _reasons(plan: PlantPlan) -> list[Block]:
    rows = [[own["part"], own["note"]] for own in plan.parts if own["note"]]
    reasons = TextTable("Why", ["Part", "Why"], rows)
    return [_parts(plan), reasons] if len(plan.parts) > _PARTS_IN_A_SUMMARY else [reasons]


def _overview(plan: PlantPlan) -> list[Block]:
    blocks = without_blanks(plant.document(plan, spares=False, most=None))
    return [block for block in blocks if not isinstance(block, Heading | Checks | Section)]


def _period_names(plan: PlantPlan) -> list[str]:
    spans = list(zip([0.0, *plan.period_ends], plan.period_ends, strict=False))
    if plan.questions.years is None:
        return [f"To {number(stop)} {plan.findings.data.unit}" for _, stop in spans]
    return [period_name(start, stop, spans[0][1] < 1) for start, stop in spans]


def _periods(plan: PlantPlan) -> list[Block]:
    def row(name: str, totals: Totals) -> list[str]:
        found, costs = totals.failures, filter(None, (totals.cost, totals.cost_as_now))
        return [
            name,
            f"{number(found.value, 2)} ({found.low:,.0f} to {found.high:,.0f})",
            number(totals.planned, 2),
            *(f"{money(own.value)} ({money(own.low)} to {money(own.high)})" for own in costs),
        ]

    rows = [*map(row, _period_names(plan), plan.by_period), row("In all", plan.total)]
    columns = ["From now", "Failures", "Planned", "Cost of the plan", "Going on as now"]
    note = "The expected values add up. Their ranges do not."
    return [TextTable("", columns[: len(rows[0])], rows, note)]


def _due(plan: PlantPlan) -> list[Block]:
    unit = plan.findings.data.unit

    def when(due: dict[str, Any]) -> str:
        if due["age"] >= due["replace_at"]:
            return "Now"
        if math.isnan(due["in_days"]):
            return f"In {number(due['replace_at'] - due['age'])} {unit}"
        return due["date"] or f"In {counted(math.ceil(due['in_days']), 'day')}"

    columns = {
        "Due": [*map(when, plan.due)],
        "Part": [own["part"] for own in plan.due],
        "Unit": [own["unit"] or counted(own["count"], "unit") for own in plan.due],
        f"Age ({unit})": [own["age"] for own in plan.due],
        "Replace at": [own["replace_at"] for own in plan.due],
    }
    rows = [
        [*map(plant.in_words, row)]
        for row in zip(*(own[:_MOST_DUE] for own in columns.values()), strict=True)
    ]
    note = sentences(
        f"The first {_MOST_DUE} of {len(plan.due):,}: the workbook has them all."
        if len(rows) < len(plan.due)
        else "",
        f"Ages are those of {plan.last_day}, when the records end." if plan.last_day else "",
        "Each unit is listed once, for its next replacement.",
    )
    return [TextTable(DUE, list(columns), rows, note, sortable=columns)]


def _chart(plan: PlantPlan) -> go.Figure:
    names, colour = _period_names(plan), style.COLOURS[0]
    found = [own.cost or own.failures for own in plan.by_period]
    above, below = [own.high - own.value for own in found], [own.value - own.low for own in found]
    ranges = {"array": above, "arrayminus": below, "color": style.NEUTRAL, "thickness": 2}
    level = percent(plan.findings.confidence.level)
    name = f"{'The plan' if plan.has_costs else 'Expected'}, with its {level} range"
    bars = {"type": "bar", "x": names, "y": [own.value for own in found], "name": name}
    traces = [bars | {"marker": {"color": style.faint(colour, 0.6)}, "error_y": ranges}]
    if as_now := [own.cost_as_now.value for own in plan.by_period if own.cost_as_now]:
        traces.append(
            style.markers(names, as_now, "Going on as now", style.COLOURS[4], 13, "diamond")
        )
    y = style.axis("Cost" if plan.has_costs else "Failures", rangemode="tozero", tickformat=",~r")
    return style.figure(
        traces, 300, xaxis=style.axis("", type="category"), yaxis=y, showlegend=True
    )
