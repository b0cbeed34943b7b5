"""Tables of predictions."""

from collections import Counter
from dataclasses import replace

from reliability_app.render import key_figures
from reliability_app.render.tables import Bars, TextTable
from reliability_core.decisions.replacement import chance_in_words
from reliability_core.inference.quantities import Estimate
from reliability_core.models import FAMILIES
from reliability_core.prediction import statements
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.figures import DISAGREEMENT, Disagreement, Figure
from reliability_core.prediction.fleet import FleetRow, PeriodAhead
from reliability_core.prediction.own_risks import WEIBULLS
from reliability_core.wording import demands, life, number, percent, small_share, together

PERIODS = "When will they fail?"
_OTHERS = "Other plausible models"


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
    findings, asked = answers.modelled, answers.questions
    label = answers.conditions.label
    if not label and findings.has_effects and asked.model in WEIBULLS:
        label = "a unit of average risk"
    elif not label and (findings.has_effects or findings.groups_differ):
        label = "all units pooled"
    modes = "modes pooled" if key_figures.pools_modes(answers) else ""
    return ", ".join(filter(None, [asked.group, label, modes]))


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
        [_period(own, in_months), f"{number(own.expected, 2)} ({own.low:,} to {own.high:,})"]
        for own in found
    ]
    counts = [Estimate(own.expected, own.low, own.high) for own in found]
    top = max(1.0, *(own.high for own in counts))
    bars = Bars(1, counts, top, f"The line is the {level} prediction interval.")
    note = "The expected failures add up to the forecast. Their intervals do not."
    return TextTable(PERIODS, ["From now", "Failures expected"], rows, note, bars)


def _period(period: PeriodAhead, in_months: bool) -> str:
    """For example "Months 4 to 6" or "Year 2"."""
    noun, scale = ("Month", 12) if in_months else ("Year", 1)
    start, stop = round(scale * period.from_years), round(scale * period.to_years, 6)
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


def replacement_by_cohort(answers: LifeAnswers) -> TextTable:
    data, rows = answers.findings.data, []
    for cohort in answers.replacements:
        plan, advice = cohort.plan, ["no age is advised", "–", "–", "–"]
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
