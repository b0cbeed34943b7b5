"""The section "What else affects life?"."""

import plotly.graph_objects as go

from reliability_app.render.blocks import Block, Chart, Paragraph, TextTable
from reliability_app.render.charts import effects as charts
from reliability_app.render.charts.effects import RatioRow, ratio_in_words
from reliability_core.analysis import differences
from reliability_core.analysis.candidate_effects import FRAILTY
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.analysis.risk_ratios import Contrast
from reliability_core.analysis.standby import STANDBY, USAGE
from reliability_core.regression.covariates import DateBands, Term
from reliability_core.wording import bounds, counted, p_value, percent

TITLE = "What else affects life?"
_INTERVALS = "Probability of failure on demand, by test interval"

_MOST_UNUSED_LEVELS = 4
"""Beyond these, an effect that is not in use is drawn by its clearest contrast alone."""


def section(findings: LifeFindings) -> list[Block]:
    """What was found comes before what was not."""
    population, in_use = findings.population, findings.population.effects.structure
    said = [differences.summary(findings), differences.time_in_words(findings)]
    blocks: list[Block] = [*map(Paragraph, said if in_use.terms or in_use.frailty else said[::-1])]
    if (calendar := population.calendar) and calendar.change:
        blocks.append(Paragraph(calendar.change_in_words))
    elif calendar and not (calendar.notices or calendar.shortfall):
        steady = "The dates of the failures show no trend, step, cluster or late shortfall."
        blocks.append(Paragraph(steady))
    if findings.effect_sizes:
        blocks.append(ratio_chart(findings))
    if calendar:
        alt = "Failures in each period, observed and expected"
        blocks.append(Chart("Calendar", alt, charts.calendar_chart, calendar.periods))
    if risks := differences.risk_by_interval(findings):
        blocks.append(_by_interval(findings, risks))
    if population.effects.by_name or population.effects.idle:
        blocks.append(_tests(findings))
    return blocks


def ratio_chart(findings: LifeFindings) -> Chart:
    return Chart("Risk ratios", "Risk ratios, with their intervals", _ratios, findings)


def interval_chart(findings: LifeFindings) -> Chart:
    return Chart("By test interval", _INTERVALS, _risks_by_interval, findings)


def term_of(findings: PooledFits, name: str) -> Term | None:
    effects = findings.population.effects
    structure = effects.by_name[name].structure if name in effects.by_name else effects.structure
    return structure.term(name) if structure else None


def label_of(findings: PooledFits, name: str) -> str:
    term = term_of(findings, name)
    if isinstance(term, DateBands):
        return "Date of installation"
    if term is not None and name != USAGE:
        return name
    labels = {FRAILTY: "Each unit's own record", STANDBY: "Failures while idle"}
    return (labels | {USAGE: "Usage rate"}).get(name, name)


def _named(findings: LifeFindings, name: str) -> str:
    """With the name that a flag or a keyword takes, if that is another."""
    label = label_of(findings, name)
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


def _ratios(findings: LifeFindings) -> go.Figure:
    effects = findings.population.effects.by_name
    rows = [
        RatioRow(label_of(findings, name), _sides(own), own.ratio, effects[name].used)
        for name in sorted(findings.effect_sizes, key=lambda name: not effects[name].used)
        for own in _contrasts(findings, name)
    ]
    return charts.ratio_chart(rows, findings.confidence.two_sided.label)


def _risks_by_interval(findings: LifeFindings) -> go.Figure:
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
    return TextTable(_INTERVALS, ["Test interval", "Probability", confidence.label], rows, note)
