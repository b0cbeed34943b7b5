"""Charts of what else affects life: risk ratios, the calendar, the test interval and stress."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from reliability_app.render import escape
from reliability_app.render.charts import style
from reliability_app.render.charts.style import NEUTRAL, Trace, axis, line, markers
from reliability_core.analysis.calendar_checks import PeriodRow
from reliability_core.analysis.standby_risk import RiskAtInterval
from reliability_core.inference.quantities import Estimate
from reliability_core.prediction.life_against_stress import LifeAgainstStress
from reliability_core.regression.forms import POWER
from reliability_core.wording import as_given, bounds, counted, number

_COLOUR = style.COLOURS[0]
_MOST_ON_TWO_LINES = 10
_LONGEST_LABEL = 45
_MOST_POINTS = 1500
_REACH = 30.0
"""An interval is cut off at this factor beyond the furthest estimate."""


@dataclass(frozen=True)
class RatioRow:
    effect: str
    contrast: str
    ratio: Estimate
    used: bool


def ratio_in_words(ratio: Estimate) -> str:
    if math.isnan(ratio.value):
        return "no finite estimate"
    if ratio.value == 0:
        return f"no failures (at most {number(ratio.high, 2)})"
    return f"{number(ratio.value, 2)} ({bounds(ratio.low, ratio.high, digits=2)})"


def ratio_chart(rows: Sequence[RatioRow], interval: str) -> go.Figure:
    """A forest plot. An arrowhead marks an interval that runs off the axis."""
    left, right = _span([row.ratio for row in rows])
    traces: list[Trace] = []
    for used in (True, False):
        if ratios := {place: row.ratio for place, row in enumerate(rows) if row.used == used}:
            traces += _ratios(ratios, used, left, right)
    roomy = len(rows) <= _MOST_ON_TWO_LINES
    labels = [
        f"<b>{_label(row.effect)}</b>{'<br>' if roomy else ' '}{_label(row.contrast)}"
        for row in rows
    ]
    y = axis("", tickvals=[*range(len(rows))], ticktext=labels, showgrid=False, automargin=True)
    ticks = _ticks(left, right)
    x = axis(
        f"Times the risk at equal age ({interval})",
        type="log",
        range=[math.log10(left / 1.1), math.log10(right * 1.1)],
        tickvals=ticks,
        ticktext=[f"{tick:,.10g}" if 1e-4 <= tick < 1e7 else number(tick, 1) for tick in ticks],
        showgrid=True,
    )
    no_effect = {"type": "line", "x0": 1, "x1": 1, "yref": "paper", "y0": 0, "y1": 1}
    return style.figure(
        traces,
        max(240, 120 + (44 if roomy else 20) * len(rows)),
        xaxis=x,
        yaxis=y | {"range": [len(rows) - 0.4, -0.6]},
        shapes=[no_effect | {"line": {"color": NEUTRAL, "width": 1.5, "dash": "dash"}}],
        showlegend=not all(row.used for row in rows),
        hovermode="closest",
    )


def _label(text: str) -> str:
    return escape.plotly(text if len(text) <= _LONGEST_LABEL else f"{text[:_LONGEST_LABEL]}…")


def _span(ratios: list[Estimate]) -> tuple[float, float]:
    def drawable(values: list[float]) -> list[float]:
        return [value for value in values if 1e-200 < value < 1e200]

    points = drawable([1.0, *(ratio.value or ratio.high for ratio in ratios)])
    ends = drawable([*points, *(end for ratio in ratios for end in (ratio.low, ratio.high))])
    left, right = max(min(ends), min(points) / _REACH), min(max(ends), max(points) * _REACH)
    if any(ratio.low == 0 and not math.isnan(ratio.value) for ratio in ratios):
        left /= 3
    return min(left, 0.5), max(right, 2.0)


def _ticks(left: float, right: float) -> list[float]:
    if right < 15 * left:
        return [0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7]
    first, last = math.floor(math.log10(left)), math.ceil(math.log10(right))
    step = math.ceil((last - first) / 6)
    within = (1, 2, 5) if right < 500 * left else (1,)
    return [k * 10.0**power for power in range(first, last + 1) if not power % step for k in within]


def _ratios(ratios: dict[int, Estimate], used: bool, left: float, right: float) -> list[Trace]:
    name, colour = ("In use", _COLOUR) if used else ("Not in use", NEUTRAL)
    quiet = {"legendgroup": name, "showlegend": False, "hoverinfo": "skip"}
    known = {place: ratio for place, ratio in ratios.items() if not math.isnan(ratio.value)}
    x = [
        end
        for ratio in known.values()
        for end in (max(ratio.low, left), min(ratio.high, right), None)
    ]
    y = [place for place in known for _ in range(3)]
    traces = [line(x, y, "Interval", {"color": colour, "width": 3 if used else 1.5}, **quiet)]
    for symbol, edge, places in (
        ("triangle-left", left, [place for place, ratio in known.items() if ratio.low < left]),
        ("triangle-right", right, [place for place, ratio in known.items() if ratio.high > right]),
    ):
        if places:
            traces.append(markers([edge] * len(places), places, "Open", colour, 11, symbol) | quiet)
    inside = {place: ratio for place, ratio in known.items() if left <= ratio.value <= right}
    values, symbol = [ratio.value for ratio in inside.values()], "circle" if used else "circle-open"
    hover = {"text": [*map(ratio_in_words, inside.values())], "hoverinfo": "text"}
    traces.append(
        markers(values, [*inside], name, colour, 11, symbol) | hover | {"legendgroup": name}
    )
    if rest := [place for place in ratios if place not in inside]:
        words: dict[str, Any] = {"mode": "text", "textposition": "top right"}
        words["text"] = [
            "  no failures" if ratios[place].value == 0 else ratio_in_words(ratios[place])
            for place in rest
        ]
        traces.append(markers([left] * len(rest), rest, "No estimate", size=12) | words | quiet)
    return traces


def calendar_chart(periods: Sequence[PeriodRow]) -> go.Figure:
    names = [escape.plotly(row.period) for row in periods]
    observed = {
        "type": "bar",
        "x": names,
        "y": [row.observed for row in periods],
        "name": "Observed",
        "marker": {"color": style.faint(NEUTRAL, 0.6)},
    }
    expected = line(
        names,
        [row.expected for row in periods],
        "Expected from the units in service",
        {"color": _COLOUR, "width": 3},
        yhoverformat=",.1f",
    )
    x = axis("", type="category", nticks=7, showgrid=False)
    y = axis("Failures", rangemode="tozero")
    return style.figure([observed, expected], 280, xaxis=x, yaxis=y, hovermode="x unified")


def interval_chart(risks: Sequence[RiskAtInterval], interval: str) -> go.Figure:
    days, values = [row.days for row in risks], [row.pfd_avg for row in risks]
    low, high = [row.pfd_avg_low for row in risks], [row.pfd_avg_high for row in risks]
    traces = style.band(days, low, high, _COLOUR, interval)
    traces.append(line(days, values, "PFDavg", {"color": _COLOUR, "width": 2.5}))
    traces.append(line(days, [row.risk for row in risks], "Risk at the test", style.pen(1)))
    for beyond, name, symbol in (
        (False, "Within the intervals on record", "circle"),
        (True, "Extrapolated", "circle-open"),
    ):
        if shown := [row for row in risks if row.extrapolated == beyond]:
            x, y = [row.days for row in shown], [row.pfd_avg for row in shown]
            traces.append(markers(x, y, name, _COLOUR, 11, symbol) | {"cliponaxis": False})
    risk = axis("Probability of failure on demand", rangemode="tozero", tickformat=".3~%")
    return style.figure(traces, xaxis=axis("Days between tests"), yaxis=risk)


def stress_chart(life: LifeAgainstStress) -> go.Figure:
    pooled, grid = life.own_risks.pooled, life.grid
    b10, median = life.curves(0.1, 0.5).clip(1e-30, 1e30)
    traces = style.band(grid, b10[1], b10[2], _COLOUR, f"B10's {pooled.confidence.two_sided.label}")
    traces.append(line(grid, b10[0], "B10", style.pen(0), yhoverformat=",.3~r"))
    traces.append(line(grid, median[0], "Median life", style.pen(1), yhoverformat=",.3~r"))
    for failed, name, symbol in (
        (True, "Failed", "circle"),
        (False, "Survived", "triangle-up-open"),
    ):
        values, ages, units = (
            own[:: len(own) // _MOST_POINTS + 1] for own in life.observed(failed)
        )
        if len(units):
            hover = {"text": [counted(own, "unit") for own in units], "hoverinfo": "x+y+text"}
            traces.append(
                markers(values, ages, name, size=6 + np.log2(units), symbol=symbol) | hover
            )
    asked = b10[:, grid.searchsorted(life.asked)]
    reach = {
        "array": [asked[2] - asked[0]],
        "arrayminus": [asked[0] - asked[1]],
        "symmetric": False,
    }
    point = markers([life.asked], asked[:1], f"At {as_given(life.asked)}", _COLOUR, 13, "diamond")
    traces.append(point | {"error_y": reach, "cliponaxis": False})
    x = axis(
        escape.plotly(life.name), type="log" if life.stress.form.relationship == POWER else "linear"
    )
    y = axis(f"Life in {escape.plotly(pooled.data.unit)}", type="log")
    return style.figure(traces, xaxis=x, yaxis=y, hovermode="closest")
