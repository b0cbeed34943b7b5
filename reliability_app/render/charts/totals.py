"""Charts of totals of failures and demands."""

import numpy as np
import plotly.graph_objects as go

from reliability_app.render import escape
from reliability_app.render.charts import style
from reliability_app.render.charts.style import NEUTRAL, Trace, axis, line, markers
from reliability_core.data.totals import Totals
from reliability_core.totals.binomial import clopper_pearson
from reliability_core.totals.findings import TotalsFindings
from reliability_core.wording import one, percent

_MOST_NAMED = 40
_COLOUR = style.COLOURS[0]


def rows_chart(findings: TotalsFindings) -> go.Figure:
    rows, places = findings.rows, np.arange(len(findings.rows.names))
    names = [escape.plotly(name[:40]) for name in rows.names]
    traces = [
        line(
            [-0.6, len(places) - 0.4],
            [findings.demand_risk.posterior.mean] * 2,
            findings.pooled_label,
            {"color": _COLOUR, "width": 3},
        ),
        _observed(places, rows, findings) | {"text": names, "hoverinfo": "text+y"},
    ]
    if findings.spread:
        means = [belief.mean for belief in findings.spread.rows]
        traces.append(
            markers(places, means, "Its updated estimate", style.COLOURS[4], 9, "diamond")
        )
    x = axis("", tickvals=places, ticktext=names, showgrid=False)
    if len(places) > _MOST_NAMED:
        x = axis("Rows, in the order of the file", showticklabels=False, showgrid=False)
    return style.figure(traces, 420, xaxis=x, yaxis=_risk_axis(findings))


def trend_chart(findings: TotalsFindings) -> go.Figure:
    assert findings.trend is not None
    rows, traces = findings.totals.by_time(), []
    assert rows.times is not None
    if curve := findings.trend.curve:
        times, level = np.linspace(rows.times[0], rows.times[-1], 60), findings.confidence.level
        traces += style.band(
            times, *curve.band(times, level), _COLOUR, f"Its {percent(level)} band"
        )
        traces.append(line(times, curve.at(times), "Fitted trend", {"color": _COLOUR, "width": 4}))
    traces.append(_observed(rows.times, rows, findings))
    x = axis(findings.totals.clock.capitalize(), tickformat="~r")
    return style.figure(traces, 420, xaxis=x, yaxis=_risk_axis(findings))


def _observed(x: np.ndarray, rows: Totals, findings: TotalsFindings) -> Trace:
    level, seen = findings.confidence.level, rows.failures / rows.demands
    low, high = clopper_pearson(rows, level)
    whiskers = {
        "array": high - seen,
        "arrayminus": seen - low,
        "color": NEUTRAL,
        "width": 3,
        "thickness": 1.5,
    }
    return markers(x, seen, f"Observed, {percent(level)} interval", size=9) | {"error_y": whiskers}


def _risk_axis(findings: TotalsFindings) -> dict[str, object]:
    ticks = ".3~g" if findings.is_a_rate else ".3~%"
    return axis(f"Failures per {one(findings.data.unit)}", rangemode="tozero", tickformat=ticks)
