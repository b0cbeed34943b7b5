"""The section "What else affects life?", and the conditions that a prediction can be given."""

from dataclasses import dataclass
from functools import partial

import plotly.graph_objects as go

from reliability_app.render.charts import effects as charts
from reliability_app.render.charts.effects import RatioRow, ratio_in_words
from reliability_app.render.presenters import Condition, Content
from reliability_app.render.tables import TextTable
from reliability_core.analysis import differences
from reliability_core.analysis.candidate_effects import FRAILTY
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.risk_ratios import Contrast
from reliability_core.analysis.standby import STANDBY, TEST_INTERVAL, USAGE
from reliability_core.data.rows import BLANK, Labels
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.regression.covariates import DateBands, Term, numbers_of
from reliability_core.wording import as_given, bounds, counted, number, p_value, percent

TITLE = "What else affects life?"
RATIOS = "Risk ratios, with their intervals"
CALENDAR = "Failures in each period, observed and expected"
INTERVALS = "Probability of failure on demand, by test interval"

_MOST_UNUSED_LEVELS = 4
"""Beyond these, an effect that is not in use is drawn by its clearest contrast alone."""


@dataclass(frozen=True)
class Switch:
    """An effect that the user can add or remove."""

    name: str
    label: str
    used: bool


def in_words(findings: LifeFindings) -> list[str]:
    """What was found comes before what was not."""
    said = [differences.summary(findings), differences.time_in_words(findings)]
    in_use = findings.population.effects.structure
    return [*filter(None, said if in_use.terms or in_use.frailty else said[::-1])]


def section(findings: LifeFindings) -> Content:
    population = findings.population
    content = Content(in_words(findings), tables_last=True)
    if findings.effect_sizes:
        content.charts[RATIOS] = partial(ratio_chart, findings)
    if population.calendar:
        content.charts[CALENDAR] = partial(charts.calendar_chart, population.calendar.periods)
        if not (population.calendar.warnings or population.calendar.shortfall):
            content.paragraphs.append(
                "The dates of the failures show no trend, step, cluster or late shortfall."
            )
    if risks := differences.risk_by_interval(findings):
        content.tables.append(_by_interval(findings, risks))
    if population.effects.by_name or population.effects.idle:
        content.tables.append(_tests(findings))
    return content


def switches(findings: LifeFindings) -> list[Switch]:
    choices = findings.population.effects.choices
    return [Switch(name, _label(findings, name), used) for name, used in choices.items()]


def _term(findings: LifeFindings, name: str) -> Term | None:
    effects = findings.population.effects
    structure = effects.by_name[name].structure if name in effects.by_name else effects.structure
    return structure.term(name) if structure else None


def _label(findings: LifeFindings, name: str) -> str:
    term = _term(findings, name)
    if isinstance(term, DateBands):
        return "Date of installation"
    if term is not None and name != USAGE:
        return name
    labels = {FRAILTY: "Each unit's own record", STANDBY: "Failures while idle"}
    return (labels | {USAGE: "Usage rate"}).get(name, name)


def _named(findings: LifeFindings, name: str) -> str:
    """With the name that a flag or a keyword takes, if that is another."""
    label = _label(findings, name)
    return label if label.casefold() == name.casefold() else f"{label} ({name})"


def _contrasts(findings: LifeFindings, name: str) -> list[Contrast]:
    size, used = findings.effect_sizes[name], findings.population.effects.by_name[name].used
    if len(size.contrasts) == 1:
        return [size.contrasts[0].riskier_first()]
    if not used and len(size.contrasts) > _MOST_UNUSED_LEVELS:
        return [size.leading]
    return sorted(size.contrasts, key=lambda own: own.ratio.value, reverse=True)


def _sides(contrast: Contrast) -> str:
    return f"{contrast.these} against {contrast.against}"


def ratio_chart(findings: LifeFindings) -> go.Figure:
    effects = findings.population.effects.by_name
    rows = [
        RatioRow(_label(findings, name), _sides(own), own.ratio, effects[name].used)
        for name in sorted(findings.effect_sizes, key=lambda name: not effects[name].used)
        for own in _contrasts(findings, name)
    ]
    return charts.ratio_chart(rows, findings.confidence.two_sided.label)


def interval_chart(findings: LifeFindings) -> go.Figure:
    risks = differences.risk_by_interval(findings)
    return charts.interval_chart(risks, findings.confidence.for_risks.label)


def _tests(findings: LifeFindings) -> TextTable:
    effects, chosen = findings.population.effects, findings.population.chosen

    def row(name: str, used: bool, p: float | None, size: str) -> list[str]:
        use = ("yes" if used else "no") + (", by choice" if name in chosen else "")
        return [_named(findings, name), use, "–" if p is None else p_value(p), size]

    rows, notes = [], []
    for name, effect in sorted(effects.by_name.items(), key=lambda item: not item[1].used):
        rows.append(row(name, effect.used, effect.p_value, _size(findings, name)))
        notes.append(effect.note or "–")
    if effects.idle:
        rows.append(row(STANDBY, effects.structure.idle, effects.idle.p_value, "–"))
        notes.append("–")
    note = (
        "Each is tested beside those in use, in one Weibull regression, with an allowance for the "
        "number tried. An effect need not be a cause."
    )
    table = TextTable("What was tested", ["Effect", "In use", "Test", "Risk ratio"], rows, note)
    return table.with_column("Note", notes) if set(notes) != {"–"} else table


def _size(findings: LifeFindings, name: str) -> str:
    if (size := findings.effect_sizes.get(name)) is None:
        return "–"
    contrast = size.contrasts[0].riskier_first() if len(size.contrasts) == 1 else size.leading
    return f"{ratio_in_words(contrast.ratio)}\n{_sides(contrast)}"


def _by_interval(findings: LifeFindings, risks: list[differences.RiskAtInterval]) -> TextTable:
    confidence = findings.confidence.for_risks
    rows = [
        [
            counted(row.days, "day") + ("" if row.days else ": the demand's own risk"),
            percent(row.risk, 2) + (", extrapolated" if row.extrapolated else ""),
            bounds(row.low, row.high, confidence.sides, share=True, digits=2),
        ]
        for row in risks
    ]
    note = "The average over the units, at their present ages. Predict takes any other interval."
    return TextTable(INTERVALS, ["Test interval", "Probability", confidence.label], rows, note)


def audit_rows(findings: LifeFindings) -> list[list[str]]:
    population = findings.population
    chosen = [f"{name}: {'used' if used else 'left out'}" for name, used in findings.setup.effects]
    in_use = population.effects.in_words
    periods = population.recording.leave_out_last
    return [
        ["Effects in use", in_use or ("none" if population.effects.choices else "")],
        ["Effects set by the user", "\n".join(chosen)],
        [
            "Left out of the fits",
            f"the last {counted(periods, period(findings))}" if periods else "",
        ],
    ]


def period(findings: LifeFindings) -> str:
    """What `leave_out_last` counts."""
    calendar = findings.population.calendar
    return calendar.period if calendar else "period"


def conditions(answers: LifeAnswers) -> list[Condition]:
    """Those of the unit whose life is given."""
    findings, found = answers.one_unit.findings, []
    for name, value in answers.conditions.at.items():
        term = _term(findings, name)
        if name == answers.modelled.group_column and answers.modelled.groups_apart:
            found.append(Condition(name, name, str(value), tuple(answers.modelled.groups)))
        elif name == TEST_INTERVAL and term is None:
            found.append(Condition(name, "Days between tests", number(float(value))))
        elif isinstance(term, Labels) and (numbers_of(term) is None or value == BLANK):
            levels = term.used(findings.population.regression.rows.count > 0)
            found.append(Condition(name, _label(findings, name), str(value), tuple(levels)))
        else:
            shown = value if isinstance(value, str) else as_given(value)
            found.append(Condition(name, _label(findings, name), shown))
    return found
