"""Tables of predictions."""

from collections import Counter
from dataclasses import replace

from reliability_app.render.tables import TextTable
from reliability_core.models import FAMILIES
from reliability_core.prediction import statements
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.basis import DISAGREEMENT, Figure, Spread
from reliability_core.wording import demands, life, number, percent

_OTHERS = "Other plausible models"


def figures(title: str, items: list[Figure], answers: Answers) -> TextTable:
    in_time = answers.usage is not None and any(item.is_age for item in items)
    rows = [
        [
            item.label,
            *item.in_words,
            *[_in_time(item, answers)] * in_time,
            _spread(item.spread, item.is_share, item.whole),
        ]
        for item in items
    ]
    confidence = answers.findings.confidence
    two_sided = items[0].estimate.sides == "two"
    interval = confidence.two_sided.label if two_sided else f"{percent(confidence.level)} bound"
    columns = ["", "Estimate", interval, *["Calendar time"] * in_time, _OTHERS]
    note = _most_cautious([item.spread for item in items]) * (answers.basis.shapes is None)
    return _compared(TextTable(title, columns, rows, note), answers)


def _in_time(item: Figure, answers: Answers) -> str:
    if answers.usage is None or not item.is_age:
        return "–"
    return answers.usage.in_words(item.estimate.value)


def fleet(answers: Answers) -> TextTable:
    asked, findings = answers.questions, answers.findings
    rows = []
    for row in answers.fleet:
        counts, model = row.forecast, FAMILIES[row.model].label
        model += "\nand other plausible shapes" * (row.alone is not None)
        if answers.uses_knowledge:
            model = "Weibull, with your knowledge"
        if row.pooled:
            model = "too few failures of its own:\ndraws on the other units"
        if row.sum_of:
            model = f"the {row.sum_of}, combined"
        model += "\ndoes not fit the data" * (row.adequate is False)
        beyond = counts.share_extrapolated
        mark = (
            f"\n{percent(beyond, 2) if beyond >= 0.01 else 'under 1%'} extrapolated"
            if beyond
            else ""
        )
        name = (
            row.group
            if row.group is not None
            else "All, as one population"
            if findings.groups and not row.sum_of
            else "All"
        )
        rows.append(
            [
                name,
                f"{counts.units:,}",
                number(counts.expected) + mark,
                f"{counts.low:,} to {counts.high:,}",
                f"{counts.spares:,}",
                model,
                _spread(row.spread, False),
            ]
        )
    columns = [
        "Group",
        "Still running",
        "Expected failures",
        f"{percent(findings.confidence.level)} prediction interval",
        f"Spares for {percent(asked.service_level)} service",
        "Model",
        _OTHERS,
    ]
    shape = " and the shape" * (bool(answers.basis.shapes) and not answers.uses_knowledge)
    note = (
        f"{statements.what_is_counted(answers)} The interval and the spares allow for chance "
        f"and for the uncertainty of the parameters{shape}."
    )
    title = f"Fleet forecast for the next {statements.span(answers, asked.horizon)}"
    return _compared(TextTable(title, columns, rows, note), answers)


def modes_ahead(answers: Answers) -> TextTable:
    rows = [
        [name, number(row.expected), f"{row.low:,} to {row.high:,}", percent(row.share, 2)]
        for name, row in answers.modes.items()
    ]
    interval = f"{percent(answers.findings.confidence.level)} prediction interval"
    return TextTable("Failures to come, by mode", ["Mode", "Expected", interval, "Share"], rows)


def _compared(table: TextTable, answers: Answers) -> TextTable:
    """Without the other models' column, where the intervals already allow for them."""
    if answers.basis.shapes is None:
        return table
    return replace(table, columns=table.columns[:-1], rows=[row[:-1] for row in table.rows])


def _spread(spread: Spread | None, is_share: bool, whole: bool = False) -> str:
    if spread is None:
        return f"within {DISAGREEMENT:.0%}"
    show = percent if is_share else life
    low, high = (demands(end(spread.values.values()), whole) for end in (min, max))
    return f"{show(low)} to {show(high)}"


def _most_cautious(spreads: list[Spread | None]) -> str:
    names = Counter(spread.conservative for spread in spreads if spread)
    if not names:
        return ""
    return (
        f"The {FAMILIES[names.most_common(1)[0][0]].label} model is most often the most cautious."
    )


def new_unit(answers: Answers) -> TextTable:
    return figures("Life of a new unit", answers.life, answers)


def one_unit(answers: Answers) -> TextTable:
    age = statements.span(answers, answers.questions.age)
    return figures(f"A unit that has survived {age}", answers.unit, answers)


def replacement(answers: Answers) -> TextTable:
    planned, unplanned = map(number, answers.questions.costs or (0, 0))
    title = f"Replacement, at a cost of {planned} if planned and {unplanned} after a failure"
    return figures(title, answers.costs, answers)
