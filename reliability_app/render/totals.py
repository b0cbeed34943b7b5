"""The documents of totals of failures and demands: their analysis, and their forecast."""

from collections.abc import Iterator
from dataclasses import replace

from reliability_app.render import key_figures, tables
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
)
from reliability_app.render.charts.ahead import forecast_block
from reliability_app.render.charts.totals import rows_chart, trend_chart
from reliability_core.inference.prior import Beta
from reliability_core.inference.quantities import Estimate
from reliability_core.totals.answers import TotalsAnswers
from reliability_core.totals.binomial import clopper_pearson
from reliability_core.totals.findings import TotalsFindings
from reliability_core.wording import bounds, number, percent, sentences

_MOST_ROWS = 200
_METHOD = (
    "Demands, or steps of time, are taken to fail independently. Each row's interval is "
    "Clopper and Pearson's. "
    "The tests of a difference and of a trend are Monte Carlo tests, given the total of "
    "failures, which are valid for any counts. The spread between rows is a beta-binomial "
    "model, and the trend a logistic curve, both fitted by maximum likelihood. Forecasts "
    "come from one hierarchical logistic model, with a level for each name, a trend and "
    "scatter about it."
)


def analysis(findings: TotalsFindings) -> Iterator[Block]:
    risk = findings.demand_risk
    figures = _figures_of(findings.pooled_label, risk.posterior)
    if risk.own_prior:
        figures += _figures_of("Pooled, data alone", risk.alone)
    if findings.spread:
        figures += _figures_of("Any one row", findings.spread.between)
    yield Heading(findings.headline)
    yield KeyFigures(figures, basis=f"The {findings.quantity}")
    evidence = sentences(findings.on_difference, findings.on_trend)
    yield Paragraph(evidence, "These are totals, which give no life or shape of wear")
    alt = f"The {findings.quantity} for each row, with its interval"
    charts = [Chart("By row", alt, rows_chart, findings)]
    if findings.trend:
        alt = f"The {findings.quantity} over time, with the fitted trend"
        charts.insert(0 if findings.has_trend else 1, Chart("Trend", alt, trend_chart, findings))
    yield from charts
    yield Checks(findings.notices)
    yield Section("counts", "Row by row", _rows, findings)
    yield Section("demand_risk", findings.quantity.capitalize(), _on_demand, findings)
    yield Section("method", "Method", list, [Paragraph(_METHOD)])


def _figures_of(name: str, risk: Beta) -> list[KeyFigure]:
    mean, factor = Estimate(risk.mean, risk.quantile(0.05), risk.quantile(0.95)), risk.error_factor
    ends = f"5% to 95%: {bounds(mean.low, mean.high, digits=2)}"
    return [
        KeyFigure(name, number(risk.mean), ends, "The posterior mean.", exact=mean),
        key_figures.plain("Its error factor", factor, number(factor), "", "p95 over the median."),
    ]


def _rows(findings: TotalsFindings) -> list[Block]:
    totals, spread, level, rows = findings.rows, findings.spread, findings.confidence.level, []
    lows, highs = clopper_pearson(totals, level)
    for k, name in enumerate(totals.names[:_MOST_ROWS]):
        failures, demands = totals.failures[k], totals.demands[k]
        seen = f"{number(failures / demands)} ({bounds(lows[k], highs[k])})"
        rows.append([name, f"{failures:,.0f}", f"{demands:,.0f}", seen])
        if spread:
            updated = spread.rows[k]
            ends = bounds(updated.quantile(0.05), updated.quantile(0.95))
            rows[-1].append(f"{number(updated.mean)} ({ends})")
    probability = f"{findings.noun.capitalize()} ({percent(level)} interval)"
    columns = ["Row", "Failures", findings.data.unit.capitalize(), probability]
    columns += ["Updated estimate (5% to 95%)"] if spread else []
    is_cut = len(totals.names) > _MOST_ROWS
    note = f"The first {_MOST_ROWS} rows: the export has them all." if is_cut else ""
    return [TextTable("Row by row", columns, rows, note)]


def _on_demand(findings: TotalsFindings) -> list[Block]:
    further = {"Any one row (beta-binomial)": findings.spread.between} if findings.spread else {}
    table = tables.on_demand(findings, findings.demand_risk, findings.caution, further)
    return [replace(table, title=findings.quantity.capitalize())]


def predictions(answers: TotalsAnswers, spares: bool) -> Iterator[Block]:
    yield Heading(answers.headline)
    yield key_figures.of_forecast(answers, spares)
    yield Paragraph(answers.grounds, is_minor=True)
    if spares:
        yield from forecast_block(answers)
    yield Checks(answers.findings.notices + answers.notices)
    if answers.adds_up:
        yield Section("plants", "Where will they fail?", _plants, answers)
    if answers.findings.layout.several_plants:
        yield Section("new_plant", "What about a new plant?", _new_plant, answers)


def _plants(answers: TotalsAnswers) -> list[Block]:
    named = [(str(row.group), row.forecast) for row in answers.plant_rows(_MOST_ROWS)]
    named.sort(key=lambda pair: -pair[1].expected)
    rows = [
        [name, f"{ahead.units:,}", number(ahead.expected), f"{ahead.low:,} to {ahead.high:,}"]
        for name, ahead in [*named, ("All together", answers.forecast)]
    ]
    likely = f"{percent(answers.findings.confidence.level)} likely"
    note = "The expected failures add up. The intervals do not, as the rows' luck evens out."
    if len(answers.findings.layout.plants) > _MOST_ROWS:
        note += f" These are the first {_MOST_ROWS} rows of the file: the export has them all."
    demands = f"{answers.findings.data.unit.capitalize()} ahead"
    return [TextTable("Forecast by row", ["Row", demands, "Failures expected", likely], rows, note)]


def _new_plant(answers: TotalsAnswers) -> list[Block]:
    ahead = answers.new_plant
    assert ahead is not None
    text = (
        "At a new plant or unit, like these but with no record of its own, expect "
        f"{number(ahead.expected)} failures in {ahead.units:,} {answers.findings.data.unit}, "
        f"likely {ahead.low:,} to {ahead.high:,}. That allows for its being better or worse than "
        "these. The forecast above does not include it."
    )
    return [Paragraph(text)]
