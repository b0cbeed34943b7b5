"""Charts of units' histories."""

import numpy as np
import plotly.graph_objects as go

from reliability_app.render import escape
from reliability_app.render.charts import style
from reliability_app.render.charts.style import NEUTRAL, axis, line, markers
from reliability_core import curves
from reliability_core.analysis.findings import LifeFindings
from reliability_core.repairable import recurrent_models, repair_of
from reliability_core.repairable.diagnostics import fitted_cumulative, mean_cumulative_function

MOST_UNITS = 45


def histories_chart(findings: LifeFindings) -> go.Figure:
    assert findings.population.history is not None
    found = curves.timeline(findings.population.history, MOST_UNITS)
    return timeline_chart(found, findings.data.unit)


def timeline_chart(found: curves.Timeline, unit: str, least_height: int = 260) -> go.Figure:
    gaps = np.full(len(found.unit), np.nan)
    x = np.column_stack([found.starts, found.stops, gaps]).ravel()
    traces = [
        line(x, np.repeat(found.unit, 3), "On record", {"color": NEUTRAL, "width": 1.5})
        | {"hoverinfo": "skip", "showlegend": False}
    ]
    names = np.array([escape.plotly(name[:40]) for name in found.names])
    for name, rows, colour, symbol in (
        ("Failure", found.failed, style.COLOURS[4], "x"),
        ("Replaced or removed", ~found.failed & ~found.running, style.COLOURS[0], "circle-open"),
        ("Running", found.running, style.COLOURS[2], "triangle-right"),
    ):
        if rows.any():
            marks = markers(found.stops[rows], found.unit[rows], name, colour, 9, symbol)
            traces.append(marks | {"text": names[found.unit[rows]], "hoverinfo": "text+x+name"})
    title = found.selection
    y = axis(title, tickvals=np.arange(len(names)), ticktext=names, showgrid=False)
    y |= {"range": [len(names) - 0.4, -0.6]}
    height = max(least_height, 110 + 15 * len(names))
    return style.figure(traces, height, xaxis=_age_axis(unit), yaxis=y, hovermode="closest")


def cumulative_chart(findings: LifeFindings) -> go.Figure:
    """The mean cumulative failures with their band, over the Weibull fit under each assumption."""
    history, level = findings.population.history, findings.confidence.level
    assert history is not None
    seen, chosen = mean_cumulative_function(history, level), repair_of(findings.data)
    traces = style.band(seen.ages, seen.low, seen.high, NEUTRAL, f"{level:.0%} band", "hv")
    traces.append(line(seen.ages, seen.mean, "Observed", {"color": NEUTRAL, "shape": "hv"}))
    for index, repair in enumerate(recurrent_models()):
        if (other := findings.by_repair.get(repair)) and (fit := other.pooled.shape_fit):
            ages, means = fitted_cumulative(history, repair, fit.law)
            pen = style.group_pen(index) | (
                {"width": 4, "dash": "solid"} if repair == chosen else {"width": 2, "dash": "dash"}
            )
            traces.append(line(ages, means, repair.legend, pen))
    y = axis("Mean failures of a unit", rangemode="tozero")
    return style.figure(traces, xaxis=_age_axis(findings.data.unit), yaxis=y)


def _age_axis(unit: str) -> dict[str, object]:
    return axis(f"Cumulative {unit}", rangemode="tozero", tickformat=",~r")
