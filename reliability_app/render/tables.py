"""Tables of text, as the page, the report and the command line all show them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from reliability_core.analysis.findings import Findings
from reliability_core.decisions.wear_ratio import TABLE_1
from reliability_core.inference.confidence import METHOD_NAMES
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Estimate
from reliability_core.models import EXTENDED, FAMILIES, parameters_of
from reliability_core.models.model import story_of
from reliability_core.predictions import statements
from reliability_core.predictions.answers import Answers
from reliability_core.predictions.basis import DISAGREEMENT, Figure, Spread
from reliability_core.wording import bounds, counted, life, number, p_value, percent

_OTHERS = "Other plausible models"


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]
    note: str = ""


def data_summary(findings: Findings) -> Table:
    data = findings.data
    history = findings.population.history
    if history and findings.by_repair:
        rows = [
            ["Units", f"{history.units:,}"],
            ["Failures used", f"{data.failures:,}"],
            [f"{data.unit.capitalize()} on record", number(data.total_demands)],
            ["Greatest age", number(data.largest)],
        ]
        return Table("Data", ["", "Value"], rows)
    rows = [
        ["Units", f"{data.units:,}"],
        ["Failed", f"{data.failures:,}"],
        ["Still running", f"{data.survivors:,} ({percent(data.survivors / data.units)})"],
        [f"{data.unit.capitalize()} on record", number(data.total_demands)],
        ["Greatest age", number(data.largest)],
    ]
    if data.entry.any():
        rows.append(["In service before records began", f"{data.count[data.entry > 0].sum():,.0f}"])
    return Table("Data", ["", "Value"], rows)


def estimates(findings: Findings, keys: Sequence[str], in_full: Sequence[str]) -> Table:
    """A row for each model. Those not `in_full` go without intervals."""
    rows, methods = [], dict[str, list[str]]()
    confidence = findings.confidence
    for key in keys:
        result = findings.fits[key]
        model = result.model
        if key in in_full:
            cells = {name: with_interval(e, 4) for name, e in findings.estimates(key).items()}
            method = METHOD_NAMES[result.method(confidence.method)]
            methods.setdefault(method, []).append(model.label)
        else:
            values = model.params | {"b10": model.ppf(0.1), "mttf": model.mean()}
            cells = {name: _digits(name, value) for name, value in values.items()}
        parameters = "\n".join(f"{p.symbol} = {cells[p.name]}" for p in parameters_of(model))
        lives = [cells[name].replace(" (", "\n(") for name in ("b10", "mttf")]
        rows.append([model.label, parameters + _notes(result, findings), *lives])
    rows += [
        [FAMILIES[key].label, f"No estimate. {reason}", "–", "–"]
        for key, reason in findings.no_estimate.items()
        if FAMILIES[key] not in EXTENDED
    ]
    how = "; ".join(f"{method} ({', '.join(labels)})" for method, labels in methods.items())
    note = f"In brackets, the {confidence.label}. Method: {how}." if methods else ""
    unit = findings.data.unit
    return Table(
        "Estimates" + ", pooled" * findings.is_mixed,
        ["Model", "Parameters", f"B10 ({unit})", f"MTTF ({unit})"],
        rows,
        note,
    )


def with_interval(estimate: Estimate, digits: int = 3) -> str:
    value, low, high = estimate.value, estimate.low, estimate.high
    if value == math.inf:
        return life(value)
    # A factor such as ρ = 1.0002 says nothing in three digits.
    if 1 <= low < high < 1.02:
        return f"{_digits('rho', value)} ({_digits('rho', low)} to {_digits('rho', high)})"
    return f"{number(value, digits)} ({bounds(low, high, estimate.sides)})"


def _digits(name: str, value: float) -> str:
    return f"1 + {number(value - 1)}" if name == "rho" and 1 < value < 1.02 else life(value, 4)


def _notes(fit: Fit, findings: Findings) -> str:
    symbols = {parameter.name: parameter.symbol for parameter in parameters_of(fit.model)}
    lines = [f"{symbols[name]} is on its edge: {meaning}." for name, meaning in fit.edges.items()]
    if fit.model.key != findings.recommendation.model:  # Otherwise it is told above.
        lines.append(story_of(fit.model, fit.data.unit))
    return "".join(f"\n{line}" for line in lines if line)


def model_comparison(findings: Findings, in_detail: bool = True) -> Table:
    """Unless `in_detail`, the further shapes that were not recommended share one row."""
    recommendation, rows, others = findings.recommendation, [], []
    for key, family in FAMILIES.items():
        if not in_detail and family in EXTENDED and key not in findings.in_full:
            others += [key] if key in findings.fits else []
        elif key == recommendation.model or key in recommendation.why_not:
            rows.append([family.label, *_scores(findings, key), _assessment(findings, key)])
    if others:
        best = min(others, key=lambda key: findings.fits[key].aic)
        said = (
            f"The best of them is the {FAMILIES[best].label} model. {_assessment(findings, best)}"
        )
        rows.append([counted(len(others), "further shape"), *_scores(findings, best), said])
    note = "Lower AIC and BIC are better."
    if findings.data.whole:
        note += (
            " The continuous Weibull has none, because a density cannot be ranked with "
            "probabilities; its test of fit is W1's."
        )
    columns = ["Model", "Log-likelihood", "AIC", "BIC", "Test of fit", "Assessment"]
    return Table(
        "The pooled models" if findings.is_mixed else "Why not the other models",
        columns,
        rows,
        note,
    )


def _scores(findings: Findings, key: str) -> list[str]:
    fit, scores, test = findings.fits.get(key), ["–", "–", "–"], "–"
    if fit and findings.evidence.is_ranked(key):
        scores = [f"{v:,.1f}".replace("-", "−") for v in (fit.loglik, fit.aic, fit.bic)]
    if key in findings.in_full:
        p = findings.evidence.tested(key).goodness.p_value
        test = "not testable" if p is None else p_value(p)
    return [*scores, test]


def _assessment(findings: Findings, key: str) -> str:
    chosen = findings.recommendation
    if key != chosen.model:
        return chosen.why_not[key]
    return (
        "The least bad."
        if chosen.adequate is False
        else "The best for the pool."
        if findings.is_mixed
        else "Recommended."
    )


def paper_bands() -> Table:
    rows = [[name, f"{beta:g}", bounds(low, high)] for name, beta, low, high in TABLE_1]
    return Table("The paper's Table 1", ["Scenario", "Weibull β", "ζ/α as printed"], rows)


def figures(title: str, items: list[Figure], answers: Answers) -> Table:
    in_time = answers.usage is not None and any(item.is_age for item in items)
    rows = [
        [
            item.label,
            *item.in_words,
            *[_in_time(item, answers)] * in_time,
            _spread(item.spread, item.is_share),
        ]
        for item in items
    ]
    confidence = answers.findings.confidence
    two_sided = items[0].estimate.sides == "two"
    interval = confidence.two_sided.label if two_sided else f"{percent(confidence.level)} bound"
    return _compared(
        Table(title, ["", "Estimate", interval, *["Calendar time"] * in_time, _OTHERS], rows),
        answers,
    )


def _in_time(item: Figure, answers: Answers) -> str:
    if answers.usage is None or not item.is_age:
        return "–"
    return answers.usage.in_words(item.estimate.value)


def fleet(answers: Answers) -> Table:
    asked, findings = answers.questions, answers.findings
    rows = []
    for row in answers.fleet:
        counts, model = row.forecast, FAMILIES[row.model].label
        model += "\nand other plausible shapes" * (row.alone is not None)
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
    note = (
        f"{statements.what_is_counted(answers)} The interval and the spares allow for chance "
        f"and for the uncertainty of the parameters{' and the shape' * bool(answers.basis.shapes)}."
    )
    title = f"Fleet forecast for the next {statements.span(answers, asked.horizon)}"
    return _compared(Table(title, columns, rows, note), answers)


def modes_ahead(answers: Answers) -> Table:
    rows = [
        [name, number(row.expected), f"{row.low:,} to {row.high:,}", percent(row.share, 2)]
        for name, row in answers.modes.items()
    ]
    interval = f"{percent(answers.findings.confidence.level)} prediction interval"
    return Table("Failures to come, by mode", ["Mode", "Expected", interval, "Share"], rows)


def _compared(table: Table, answers: Answers) -> Table:
    """Without the other models' column, where the intervals already allow for them."""
    if answers.basis.shapes is None:
        return table
    return replace(table, columns=table.columns[:-1], rows=[row[:-1] for row in table.rows])


def _spread(spread: Spread | None, is_share: bool) -> str:
    if spread is None:
        return f"none differs by over {DISAGREEMENT:.0%}"
    show = percent if is_share else life
    low, high = min(spread.values.values()), max(spread.values.values())
    return f"{show(low)} to {show(high)}\nmost conservative: {FAMILIES[spread.conservative].label}"


def new_unit(answers: Answers) -> Table:
    return figures("Life of a new unit", answers.life, answers)


def one_unit(answers: Answers) -> Table:
    age = statements.span(answers, answers.questions.age)
    return figures(f"A unit that has survived {age}", answers.unit, answers)


def replacement(answers: Answers) -> Table:
    planned, unplanned = map(number, answers.questions.costs or (0, 0))
    title = f"Replacement, at a cost of {planned} if planned and {unplanned} after a failure"
    return figures(title, answers.costs, answers)


def all_predictions(answers: Answers) -> list[Table]:
    makers = [
        fleet,
        *([modes_ahead] if answers.modes else []),
        new_unit,
        one_unit,
        *([replacement] if answers.costs else []),
    ]
    return [make(answers) for make in makers]
