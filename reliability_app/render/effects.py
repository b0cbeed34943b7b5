"""The section "What else affects life?"."""

from functools import partial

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
from reliability_core.analysis.standby_risk import RiskAtInterval, StandbyRisk
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.key_life import stresses_of
from reliability_core.prediction.life_against_stress import LifeAgainstStress
from reliability_core.regression.accelerated import WEIBULL
from reliability_core.regression.covariates import DateBands, Term
from reliability_core.wording import bounds, counted, number, p_value, percent

TITLE = "What else affects life?"
_INTERVALS = "PFDavg and the risk at the test, by test interval"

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
    if risk := StandbyRisk.of(findings):
        blocks.append(Paragraph(risk.longest_interval().in_words))
        blocks.append(_by_interval(findings, risk.by_interval()))
    blocks += [table for own in stresses_of(findings) if own.is_a_test for table in laws(own)]
    if population.effects.by_name or population.effects.idle:
        blocks.append(_tests(findings))
    return blocks


def ratio_chart(findings: LifeFindings) -> Chart:
    return Chart("Risk ratios", "Risk ratios, with their intervals", _ratios, findings)


def interval_chart(findings: LifeFindings) -> Chart:
    return Chart("By test interval", _INTERVALS, _risks_by_interval, findings)


def stress_chart(subject: LifeFindings | LifeAnswers, name: str) -> Chart:
    alt = f"Life against {name}: the data, the estimate with its band, and the point asked for"
    return Chart(f"Life against {name}", alt, partial(_life_against, name), subject)


def _life_against(name: str, subject: LifeFindings | LifeAnswers) -> go.Figure:
    each = subject.stresses if isinstance(subject, LifeAnswers) else stresses_of(subject)
    return charts.stress_chart(next(own for own in each if own.name == name))


def laws(stress: LifeAgainstStress) -> list[TextTable]:
    rows = [
        [
            f"{law.relationship.capitalize()}, {law.life.capitalize()}"
            + ("" if law.of_every_level else ", with a break"),
            law.slope_in_words or "no finite estimate",
            f"β = {number(1 / law.sigma)}" if law.life == WEIBULL else f"σ = {number(law.sigma)}",
            f"{law.loglik:,.2f}",
            f"{law.weight:.0%}",
        ]
        for law in stress.laws
    ]
    header = ["Relationship and life", "Slope", "Shape", "Log-likelihood", "Weight"]
    table = TextTable(f"How life follows {stress.name}", header, rows, is_detail=True)
    return [table] if rows else []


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
    among = contrast.among and f", with {contrast.among}"
    return f"{contrast.these} against {contrast.against}{among}"


def _ratios(findings: LifeFindings) -> go.Figure:
    effects = findings.population.effects.by_name
    rows = [
        RatioRow(label_of(findings, name), _sides(own), own.ratio, effects[name].used)
        for name in sorted(findings.effect_sizes, key=lambda name: not effects[name].used)
        for own in _contrasts(findings, name)
    ]
    return charts.ratio_chart(rows, findings.confidence.two_sided.label)


def _risks_by_interval(findings: LifeFindings) -> go.Figure:
    risk = StandbyRisk.of(findings)
    return charts.interval_chart(
        risk.by_interval() if risk else [], findings.confidence.for_risks.label
    )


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
        "Each is tested beside those in use, in one Weibull regression. Its p-value and its "
        "intervals make the same allowance for the number tried, but the file's own groups need "
        "none. Where no effect is shown, an interval reaches 1. An effect need not be a cause."
    )
    if form := effects.form:
        outcome = "rejected" if form.rejected else "not rejected"
        note += f" Straight effects that add up are {outcome} ({p_value(form.p_value)})."
    table = TextTable("What was tested", ["Effect", "In use", "Test", "Risk ratio"], rows, note)
    return table.with_column("Note", notes) if set(notes) != {"–"} else table


def _size(findings: LifeFindings, name: str) -> str:
    if (size := findings.effect_sizes.get(name)) is None:
        return "–"
    contrast = size.contrasts[0].riskier_first() if len(size.contrasts) == 1 else size.leading
    return f"{ratio_in_words(contrast.ratio)}\n{_sides(contrast)}"


def _by_interval(findings: LifeFindings, risks: list[RiskAtInterval]) -> TextTable:
    confidence = findings.confidence.for_risks

    def cell(risk: float, low: float, high: float) -> str:
        return f"{percent(risk, 2)}\n{bounds(low, high, confidence.sides, share=True, digits=2)}"

    rows = [
        [
            counted(row.days, "day")
            + ("" if row.days else ": the demand's own risk")
            + (", extrapolated" if row.extrapolated else ""),
            cell(row.pfd_avg, row.pfd_avg_low, row.pfd_avg_high),
            cell(row.risk, row.low, row.high),
        ]
        for row in risks
    ]
    note = (
        "PFDavg is the probability of failure on a demand that may come at any moment. The risk is "
        "greatest at the test, when the unit has waited longest. Both are averages over the units "
        f"at their present ages, each with its {confidence.label}."
    )
    return TextTable(_INTERVALS, ["Test interval", "PFDavg", "Risk at the test"], rows, note)
