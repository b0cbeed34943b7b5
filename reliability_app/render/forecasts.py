"""Tables of predictions: lives, the fleet, its periods, replacement and the units most at risk.

A backtest sets forecasts from earlier dates, against what followed.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

from reliability_app.render import key_figures
from reliability_app.render.blocks import Bars, Block, Chart, Checks, Paragraph, Section, TextTable
from reliability_app.render.charts.ahead import track_record_chart
from reliability_core.decisions.replacement import chance_in_words
from reliability_core.inference.quantities import Estimate
from reliability_core.models import FAMILIES
from reliability_core.prediction import statements
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.figures import DISAGREEMENT, Disagreement, Figure
from reliability_core.prediction.fleet import FleetRow
from reliability_core.prediction.track_record import PastForecast, TrackRecord
from reliability_core.wording import (
    demands,
    duration,
    life,
    money,
    number,
    one,
    percent,
    small_share,
    together,
)

PERIODS = "When will they fail?"
_OTHERS = "Other plausible models"
MOST_AT_RISK = "Which units are most at risk?"
_WITHOUT_AN_AGE = {"keep": "as now", "stop": "run to failure", "unknown": "cannot advise"}
_SHARED = {
    "Why": "For each, the risk is raised by",
    "Replace at": "Replace each at",
    "That is about": "That is about",
}
"""How the note opens a column that reads the same in every row."""
TITLE = "Would it have been right?"


def figures(title: str, items: list[Figure], answers: LifeAnswers) -> TextTable:
    confidence = answers.findings.confidence
    two_sided = items[0].estimate.sides == "two"
    interval = confidence.two_sided.label if two_sided else f"{percent(confidence.level)} bound"
    if whose := _whose(answers):
        title = f"{title}: {whose}"
    table = TextTable(title, ["", "Estimate", interval], [[f.label, *f.in_words] for f in items])
    if answers.unit_usage is not None and any(item.is_age for item in items):
        table = table.with_column("Calendar time", [_in_time(item, answers) for item in items])
    if answers.predictive.draws is None:  # Otherwise the intervals allow for the other models.
        others = [_range(item.disagreement, item.is_share, item.whole) for item in items]
        note = _most_cautious([item.disagreement for item in items])
        table = replace(table.with_column(_OTHERS, others), note=note)
    if outside := [answers.conditions.words[name] for name in answers.conditions.outside]:
        beyond = f"Extrapolated beyond the conditions on record: {together(outside)}."
        table = replace(table, note=f"{beyond} {table.note}".strip())
    return table


def _whose(answers: LifeAnswers) -> str:
    """Nothing where all units are alike."""
    asked, label = answers.questions, answers.conditions.in_words
    if not label and statements.effects_allowed_for(answers):
        label = "a unit of average risk"
    elif not (label or asked.group) and "units" in answers.model.differences:
        label = "all units pooled"
    group = None if answers.findings.group_column in answers.conditions.at else asked.group
    modes = "modes pooled" if key_figures.pools_modes(answers) else ""
    return ", ".join(filter(None, [group, label, modes]))


def _in_time(item: Figure, answers: LifeAnswers) -> str:
    if answers.unit_usage is None or not item.is_age:
        return "–"
    return answers.unit_usage.in_words(item.estimate.value)


def fleet(answers: LifeAnswers) -> TextTable:
    asked, level = answers.questions, answers.findings.confidence.level
    columns = [
        "Group",
        "Still running",
        "Expected failures",
        f"{percent(level)} prediction interval",
        f"Spares for {percent(asked.service_level)} service",
        "Model",
    ]
    averages_shapes = answers.predictive.draws is not None and not answers.uses_knowledge
    uncertain = "the parameters and the shape" if averages_shapes else "the parameters"
    note = (
        f"{statements.what_is_counted(answers)} The interval and the spares allow for chance "
        f"and for the uncertainty of {uncertain}."
    )
    title = f"Fleet forecast for the next {statements.horizon(answers)}"
    table = TextTable(title, columns, [_fleet_row(row, answers) for row in answers.fleet], note)
    if any(key_figures.spares_show(row.forecast) for row in answers.fleet):
        both = [_with_spares(row) for row in answers.fleet]
        table = table.with_column("With failures of spares", both)
    if answers.predictive.draws is None:
        return table.with_column(_OTHERS, [_range(row.spread, False) for row in answers.fleet])
    return table


def _with_spares(row: FleetRow) -> str:
    if (found := row.forecast).expected_with_spares is None:
        return "–"
    likely = f"{found.low_with_spares:,} to {found.high_with_spares:,}"
    return f"{number(found.expected_with_spares)} ({likely})"


def periods(answers: LifeAnswers) -> TextTable:
    found, level = answers.periods, percent(answers.findings.confidence.level)
    in_months = found[0].to_years < 1
    rows = [
        [
            period_name(own.from_years, own.to_years, in_months),
            f"{number(own.expected, 2)} ({own.low:,} to {own.high:,})",
        ]
        for own in found
    ]
    counts = [Estimate(own.expected, own.low, own.high) for own in found]
    top = max(1.0, *(own.high for own in counts))
    bars = Bars(1, counts, top, f"The line is the {level} prediction interval.")
    note = "The expected failures add up to the forecast. Their intervals do not."
    return TextTable(PERIODS, ["From now", "Failures expected"], rows, note, bars)


def period_name(from_years: float, to_years: float, in_months: bool) -> str:
    """For example "Months 4 to 6" or "Year 2"."""
    noun, scale = ("Month", 12) if in_months else ("Year", 1)
    start, stop = round(scale * from_years), round(scale * to_years, 6)
    if not stop.is_integer():
        return f"From {start:,} to {stop:,.4g} {noun.lower()}s"
    return f"{noun} {stop:,.0f}" if stop == start + 1 else f"{noun}s {start + 1:,} to {stop:,.0f}"


def _fleet_row(row: FleetRow, answers: LifeAnswers) -> list[str]:
    found, name = row.forecast, row.group
    if name is None:
        name = "All, as one population" if answers.findings.groups and not row.sum_of else "All"
    expected = number(found.expected)
    if found.share_extrapolated:
        expected += f"\n{small_share(found.share_extrapolated)} extrapolated"
    model = _model(row, answers)
    if row.adequate is False:
        model += "\ndoes not fit the data"
    interval = f"{found.low:,} to {found.high:,}"
    return [name, f"{found.units:,}", expected, interval, f"{found.spares:,}", model]


def _model(row: FleetRow, answers: LifeAnswers) -> str:
    if row.sum_of == "units":
        leaning = "\nfew failures of its own" if row.pooled else ""
        return f"the regression, with each unit at its own risk{leaning}"
    if row.sum_of:
        return f"the {row.sum_of}, combined"
    if row.pooled:
        return "too few failures of its own:\ndraws on the other units"
    if answers.uses_knowledge:
        return "Weibull, with your knowledge"
    label = FAMILIES[row.model].label
    return label if row.alone is None else f"{label}\nand other plausible shapes"


def modes_ahead(answers: LifeAnswers) -> TextTable:
    rows = [
        [name, number(row.expected), f"{row.low:,} to {row.high:,}", percent(row.share, 2)]
        for name, row in answers.modes.items()
    ]
    interval = f"{percent(answers.findings.confidence.level)} prediction interval"
    return TextTable("Failures to come, by mode", ["Mode", "Expected", interval, "Share"], rows)


def _range(spread: Disagreement | None, is_share: bool, whole: bool = False) -> str:
    if spread is None:
        return f"within {DISAGREEMENT:.0%}"
    show = percent if is_share else life
    low, high = (demands(end(spread.values.values()), whole) for end in (min, max))
    return f"{show(low)} to {show(high)}"


def _most_cautious(spreads: list[Disagreement | None]) -> str:
    names = Counter(spread.conservative for spread in spreads if spread)
    if not names:
        return ""
    return (
        f"The {FAMILIES[names.most_common(1)[0][0]].label} model is most often the most cautious."
    )


def new_unit(answers: LifeAnswers) -> TextTable:
    return figures("Life of a new unit", answers.life, answers)


def one_unit(answers: LifeAnswers) -> TextTable:
    age = f"{number(answers.questions.age)} {answers.findings.data.unit}"
    if not (answers.usage and answers.usage.varies):
        age = statements.span(answers, answers.questions.age)
    return figures(f"A unit that has survived {age}", answers.unit, answers)


def replacement(answers: LifeAnswers) -> TextTable:
    planned, unplanned = map(number, answers.questions.costs or (0, 0))
    title = f"Replacement, at a cost of {planned} if planned and {unplanned} after a failure"
    return replace(figures(title, answers.costs, answers), is_detail=True)


def policies(answers: LifeAnswers) -> TextTable | None:
    """None where there is no other course than to run to failure, as now."""
    courses = {"As now": answers.as_now}
    if answers.as_advised is not answers.as_now:
        courses["As advised"] = answers.as_advised
    if answers.as_asked is not answers.as_now:
        courses["As you chose"] = answers.as_asked
    if not answers.forecast.units or (len(courses) == 1 and not answers.present_schedule):
        return None
    rows = [
        [
            name,
            number(course.failures),
            number(course.forecast.planned)
            + (f", {course.due_now:,} due now" if course.due_now else ""),
            f"{course.forecast.spares:,}",
            *([] if course.cost is None else [money(course.cost)]),
        ]
        for name, course in courses.items()
    ]
    columns = ["", "Failures", "Planned replacements", "Stock", "Cost"][: len(rows[0])]
    note = f"The stock covers both, with a chance of {percent(answers.questions.service_level)}."
    return TextTable(
        f"The next {statements.horizon(answers)}",
        columns,
        rows,
        note,
        is_detail=answers.as_asked is answers.as_now,
    )


def replacement_by_cohort(answers: LifeAnswers) -> TextTable:
    data, rows = answers.findings.data, []
    for cohort in answers.replacements:
        plan = cohort.plan
        advice = [_WITHOUT_AN_AGE.get(plan.action, ""), "–", "–", "–"]
        if plan.age is not None:
            beyond = ", extrapolated" if cohort.extrapolated else ""
            advice = [
                number(demands(plan.age.value, data.whole)) + beyond,
                key_figures.near_best(plan),
                percent(plan.saving.value, 2) if plan.saving else "–",
                "–" if plan.chance_of_saving is None else chance_in_words(plan.chance_of_saving),
            ]
        rows.append([cohort.label, f"{cohort.units:,}", *advice])
    names = ["Units", "Still running", f"Replace at ({data.unit})", key_figures.NEARLY_AS_CHEAP]
    names += ["Expected saving", "Chance that it pays"]
    kept = [k for k in range(len(names)) if any(row[k] != "–" for row in rows)]
    title = "The units in service, by their own risks"
    return TextTable(title, [names[k] for k in kept], [[row[k] for k in kept] for row in rows])


def watch_list(answers: LifeAnswers, most: int = 10) -> TextTable:
    """A column that would read the same in every row is said once, in the note."""
    found, unit = answers.watch_list, answers.findings.data.unit
    records, confidence = found.records(most), answers.findings.confidence.for_risks
    key = "risk_sooner" if found.sooner else "risk"
    risks = [Estimate(r[key], r[f"{key}_low"], r[f"{key}_high"], confidence.sides) for r in records]
    said = [f"The first {most} of {len(found):,} rows."] if len(found) > most else []
    if any(
        c.running.schedule and c.running.schedule.set_age for c in answers.as_asked.fleet.cohorts
    ):
        said.append("Each risk is up to the unit's planned replacement, unless that is overdue.")
    marks = [", extrapolated" if r["extrapolated"] else "" for r in records]
    ahead, in_all = f"in the next {statements.horizon(answers)}", ["–"] * len(records)
    if found.sooner:
        said.append("They are ordered by the risk over the shorter span, which differs more.")
        in_all = [
            key_figures.rounded_risk(r["risk"]) + mark
            for r, mark in zip(records, marks, strict=True)
        ]
        marks = [""] * len(marks)
    if all(marks):
        marks = [""] * len(marks)
        said.append("All these risks are extrapolated.")
    limit = percent(answers.questions.risk_limit)
    risk = f"Risk of failing in the next {statements.horizon(answers, found.sooner)}"
    expected = f"Failures expected {ahead}" if found.sooner else "Failures expected"
    columns = {
        "Unit": [_name(r) for r in records],
        f"Age ({unit})": [number(r["age"]) for r in records],
        risk: [_risk(own) + mark for own, mark in zip(risks, marks, strict=True)],
        f"Risk {ahead}": in_all,
        expected: [number(r["expected_failures"], 2) for r in records],
    }
    if any(r["demands_left"] for r in records):
        columns[f"{unit.capitalize()} left before {limit} risk"] = [*map(_demands_left, records)]
        if found.has_calendar_times and unit != "days":
            columns["That is about"] = [_time_left(r) for r in records]
    else:
        said.append(f"Each is over the risk limit of {limit} on its next {one(unit)}.")
    columns["Why"] = [r["reason"] or "–" for r in records]
    if "replace_at" in found.columns:
        columns["Replace at"] = [_replace_at(r, answers.findings.data.whole) for r in records]
    said += _take_out_uniform(columns, kept=("Unit", risk))
    top = _round_top(max(own.value if own.sides == "lower" else own.high for own in risks))
    legend = f"Bars run from 0 to {percent(top)}, and the line is the {confidence.label}."
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    bars = Bars(list(columns).index(risk), risks, top, legend)
    return TextTable(MOST_AT_RISK, list(columns), rows, " ".join(said), bars)


def _take_out_uniform(columns: dict[str, list[str]], kept: tuple[str, ...]) -> list[str]:
    """Returns a sentence for each of them that was not empty."""
    said = []
    for name, cells in list(columns.items()):
        if set(cells) == {"–"}:
            del columns[name]
        elif name not in kept and len(cells) > 1 and len(set(cells)) == 1:
            opening = _SHARED.get(name, f"{name}, for each:")
            said.append(f"{opening} {columns.pop(name)[0]}.")
    return said


def _round_top(risk: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that covers it."""
    if not 0 < risk < 1:
        return 1.0
    power = 10.0 ** math.floor(math.log10(risk))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= risk or step == 10)


def _replace_at(record: dict[str, Any], whole: bool) -> str:
    if math.isnan(age := demands(record["replace_at"], whole)):
        return "–"
    return number(age) + (", due now" if record["age"] >= age else "")


def _name(record: dict[str, Any]) -> str:
    name, count = record["unit"], record["count"]
    if name is None:
        name = "A unit" if count == 1 else f"{count:,} units"
    elif count > 1:
        name += f" ({count:,} units)"
    return name if record["group"] is None else f"{name}, {record['group']}"


def _risk(risk: Estimate) -> str:
    is_slight = risk.value < 1e-4 and risk.high > 0.01
    value = "under 0.01%" if is_slight else key_figures.rounded_risk(risk.value)
    interval = key_figures.risk_bounds(risk)
    return f"{value} ({interval})" if interval and risk.low < risk.high else value


def _demands_left(record: dict[str, Any]) -> str:
    left, at_least = record["demands_left"], record["demands_left_at_least"]
    return f"{_demands(left)} (at least {_demands(at_least)})" if left else "0"


def _time_left(record: dict[str, Any]) -> str:
    return duration(record["years_left"]) if record["demands_left"] else "now"


def _demands(value: float) -> str:
    return "no limit" if value == float("inf") else number(value)


def document(record: TrackRecord | None, in_brief: bool) -> list[Block]:
    """`in_brief`, a summary leaves out the table."""
    if record is None:
        return []
    build = partial(blocks, in_brief=in_brief)
    return [Checks(record.notices), Section("track_record", TITLE, build, record, in_summary=True)]


def blocks(record: TrackRecord, in_brief: bool = False) -> list[Block]:
    said = Paragraph(record.text, record.headline)
    if not record.forecasts:
        return [said]
    alt = "Each earlier forecast with its range, the failures that followed, and the count before"
    columns = ["From", "Expected", f"{percent(record.level)} range", "What followed", "Last period"]
    table = TextTable(TITLE, columns, [*map(_row, record.forecasts)], is_detail=in_brief)
    return [said, Chart("Track record", alt, track_record_chart, record), table]


def _row(past: PastForecast) -> list[str]:
    missed = "" if past.held else ", above" if past.actual > past.high else ", below"
    likely = f"{past.low:,} to {past.high:,}"
    return [
        past.origin,
        number(past.expected),
        likely,
        f"{past.actual:,}{missed}",
        f"{past.naive:,}",
    ]
