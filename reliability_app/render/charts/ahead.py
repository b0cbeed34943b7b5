"""Charts of what is still to come, and of what the user expects."""

import math

import plotly.graph_objects as go

from reliability_app.render.blocks import Chart
from reliability_app.render.charts import style
from reliability_app.render.charts.fits import age_layout
from reliability_app.render.charts.style import NEUTRAL, Trace, axis, line, markers
from reliability_app.render.key_figures import spares_show
from reliability_core import curves
from reliability_core.curves import AgeAxis
from reliability_core.decisions.forecast import Forecast
from reliability_core.decisions.replacement import NEAR_BEST
from reliability_core.inference.prior import Prior
from reliability_core.prediction.answers import Answers, LifeAnswers
from reliability_core.prediction.track_record import TrackRecord
from reliability_core.wording import duration, one, percent

_COLOUR, _STOCK, _NEAR_BEST = style.COLOURS[0], style.COLOURS[4], style.COLOURS[2]
_MOST_YEARS_IN_MONTHS = 2
_PERIOD_NAMES = {7: "a week", 30: "a month", 91: "a quarter", 365: "a year"}


def forecast_block(answers: Answers) -> list[Chart]:
    """None where it would be flat."""
    alt = "The cumulative failures ahead, with their band and the spares"
    is_flat = not (answers.forecast.units and answers.questions.ahead)
    return [] if is_flat else [Chart("Ahead", alt, forecast_chart, answers)]


def forecast_chart(answers: Answers) -> go.Figure:
    """The cumulative failures ahead, with their band and the spares that would cover them."""
    stops, asked = answers.cumulative_forecast(), answers.questions
    ages, found = list(stops), list(stops.values())
    whose = ", for each unit" if isinstance(answers, LifeAnswers) else ""
    x = axis(f"{answers.findings.data.unit.capitalize()} from now{whose}", tickformat=",~r")
    if asked.years is not None and asked.years <= _MOST_YEARS_IN_MONTHS:
        ages, x = [12 * years for years in ages], axis("Months from now")
        x |= {"dtick": 3} if ages[-1] >= 9 else {}
    elif asked.years is not None:
        x = axis("Years from now")
    name = f"{percent(answers.findings.confidence.level)} likely"
    traces = [
        *style.band(ages, [f.low for f in found], [f.high for f in found], _COLOUR, name),
        line(ages, [f.expected for f in found], "Expected", {"color": _COLOUR, "width": 4}),
    ]
    if not found[-1].planned:  # They could dwarf the failures.
        traces += _spares(ages, found, f"Spares for {percent(asked.service_level)} service")
    y = axis("Cumulative failures", rangemode="tozero", tickformat=",~r")
    few = max(found[-1].high, found[-1].spares) < 6
    return style.figure(traces, 330, xaxis=x, yaxis=y | ({"dtick": 1} if few else {}))


def _spares(ages: list[float], found: list[Forecast], name: str) -> list[Trace]:
    """The failures of the spares themselves are counted only at the horizon."""
    last, pen, whole = found[-1], {"color": _STOCK, "dash": "dash"}, {"cliponaxis": False}
    stock = markers(ages[-1:], [last.spares], name, _STOCK, 10) | whole
    if not spares_show(last):
        return [stock | {"showlegend": False}, line(ages, [f.spares for f in found], name, pen)]
    first = [*(f.spares for f in found[:-1]), last.spares_for_first_failures]
    both = last.expected_with_spares or 0.0
    above, below = (last.high_with_spares or 0) - both, both - (last.low_with_spares or 0)
    interval = {"error_y": {"array": [above], "arrayminus": [below], "color": _COLOUR}}
    return [
        line(ages, first, "If spares never failed", pen),
        markers(ages[-1:], [both], "With failures of spares", _COLOUR, 11, "diamond") | interval,
        stock,
    ]


def timeline_chart(answers: LifeAnswers) -> go.Figure:
    """The past counts as steps, and from today on the forecast's, in their band."""
    found = answers.timeline
    assert found is not None
    before, after = found.edges[: len(found.past) + 1], found.edges[len(found.past) :]
    expected, low, high = (
        [getattr(period, name) for period in (*found.ahead, found.ahead[-1])]
        for name in ("expected", "low", "high")
    )
    name, steps = f"{percent(answers.findings.confidence.level)} likely", {"shape": "hv"}
    seen = {"fill": "tozeroy", "fillcolor": style.faint(NEUTRAL, 0.25)}
    traces = [
        line(before, [*found.past, found.past[-1]], "So far", {"color": NEUTRAL} | steps, **seen),
        *style.band(after, low, high, _COLOUR, name, "hv"),
        line(after, expected, "Expected", {"color": _COLOUR, "width": 4} | steps),
    ]
    period = _PERIOD_NAMES.get(round(365.25 * found.years), f"every {duration(found.years)}")
    y = axis(f"Failures {period}", rangemode="tozero", tickformat=",~r")
    few = max(*found.past, *high) < 6
    return style.figure(traces, 330, xaxis=axis(""), yaxis=y | ({"dtick": 1} if few else {}))


def track_record_chart(record: TrackRecord) -> go.Figure:
    past = record.forecasts
    dates, expected = [f.origin for f in past], [f.expected for f in past]
    above, below = [f.high - f.expected for f in past], [f.expected - f.low for f in past]
    ranges = {"array": above, "arrayminus": below, "color": _COLOUR, "thickness": 2, "width": 10}
    name = f"Forecast, with its {percent(record.level)} range"
    traces = [
        markers(dates, expected, name, _COLOUR, 9, "square") | {"error_y": ranges},
        markers(dates, [f.naive for f in past], "Same as last period", NEUTRAL, 9, "circle-open"),
    ]
    for held, name, colour in ((True, "What followed", _NEAR_BEST), (False, "Missed", _STOCK)):
        if own := [f for f in past if f.held == held]:
            x, y = [f.origin for f in own], [f.actual for f in own]
            traces.append(markers(x, y, name, colour, 13, "diamond" if held else "x"))
    traces = [trace | {"cliponaxis": False} for trace in traces]
    y_axis = axis(f"Failures in {record.horizon}", rangemode="tozero", tickformat=",~r")
    return style.figure(traces, 320, xaxis=axis("Forecast from", type="category"), yaxis=y_axis)


def cost_chart(answers: LifeAnswers) -> go.Figure:
    """The expected cost by replacement age, with the ages that are nearly as cheap shaded."""
    plan, findings = answers.replacement, answers.one_unit.model.pooled
    if plan is None or plan.curve is None or plan.age is None or plan.cost is None:
        why = plan.reason if plan else "Pass costs=(planned, unplanned) to predict."
        raise ValueError(f"predictions have no curve of costs to draw. {why}")
    (ages, costs), neglect, unit = plan.curve, plan.run_to_failure.value, findings.data.unit
    neglect = neglect if plan.saving else math.inf
    top = 1.5 * neglect if math.isfinite(neglect) else 2.5 * plan.cost.value
    traces = []
    if plan.near_best:
        ends = [plan.near_best[0], min(plan.near_best[1], ages[-1])]
        name = f"Within {NEAR_BEST:.0%} of the best"
        traces += style.band(ends, [0, 0], [top, top], _NEAR_BEST, name)
    traces.append(line(ages, costs, "Replacing at this age", {"color": _COLOUR, "width": 3}))
    if math.isfinite(neglect):
        pen = {"color": NEUTRAL, "dash": "dot"}
        traces.append(line([0, ages[-1]], [neglect] * 2, "Running to failure", pen))
    if gain := plan.saving_on_present:
        now, pen = plan.cost.value / (1 - gain.value), {"color": _STOCK, "dash": "dash"}
        traces.append(line([0, ages[-1]], [now] * 2, "As now", pen))
    name = "Best age" if plan.action == "change" else "As now"
    traces.append(markers([plan.age.value], [plan.cost.value], name, _COLOUR, 12))
    layout = age_layout(findings, AgeAxis(0, ages[-1], False), answers.predictive.data.largest)
    layout["xaxis"]["title"]["text"] = f"Replacement age ({unit})"
    return style.figure(traces, 320, yaxis=axis(f"Cost per {one(unit)}", range=[0, top]), **layout)


def prior_chart(knowledge: Prior, unit: str) -> go.Figure:
    """The lives that the user's ranges allow, before any data."""
    ages, median, low, high = curves.prior_curve(knowledge)
    traces = [
        *style.band(ages, low, high, style.KNOWLEDGE, "Your ranges"),
        line(ages, median, "Their middle", {"color": style.KNOWLEDGE, "width": 3}),
    ]
    x = axis(f"Age ({unit})" if knowledge.b10 else "Age, in multiples of B10")
    return style.figure(
        traces, 200, xaxis=x, yaxis=axis("Failed", tickformat=".0%"), showlegend=False
    )
