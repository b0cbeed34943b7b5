"""Charts of the simulation experiments."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from reliability_app.render.charts import style
from reliability_app.render.charts.style import NEUTRAL, SYMBOLS, axis, line
from reliability_core.numerics.arrays import Array
from reliability_core.simulation import recovery

_CELL_NOTE = "β = %{customdata[0]}, %{customdata[1]} units, %{customdata[2]:.0%} censored"


def _points(index: int, name: str, x: pd.Series, y: pd.Series, **more: object) -> style.Trace:
    colour, symbol = style.pen(index)["color"], SYMBOLS[index % len(SYMBOLS)]
    return style.markers(x, y, name, colour, 8, symbol) | more


def comparison_chart(table: pd.DataFrame, quantity: str, average: str) -> go.Figure:
    rows = table[table["quantity"] == quantity]
    x, y = f"{average}_error_weibull1", f"{average}_error_weibull"
    traces = [
        _points(
            index,
            f"η = {eta:g}",
            x=cells[x],
            y=cells[y],
            customdata=cells[["beta", "size", "censoring_achieved"]],
            hovertemplate=_CELL_NOTE,
        )
        for index, (eta, cells) in enumerate(rows.groupby("eta"))
    ]
    ends = [rows[x].min(), rows[x].max()]
    traces.insert(0, line(ends, ends, "Equal errors", {"color": NEUTRAL, "width": 1}))
    return style.figure(
        traces,
        xaxis=axis(f"{average.capitalize()} relative error of W1", tickformat=".3~%"),
        yaxis=axis("The same, continuous Weibull", tickformat=".3~%"),
    )


def ratios_chart(table: pd.DataFrame) -> go.Figure:
    """Medians of exactly 0 and of infinity are drawn on lines of their own."""
    zero, infinite = 1e-7, 1e3
    printed = table.drop_duplicates("beta")
    low = printed["printed_low"].clip(lower=zero)
    traces = style.band(printed["beta"], low, printed["printed_high"], NEUTRAL, "As printed")
    traces.append(
        line(printed["beta"], printed["printed_high"], "", {"color": NEUTRAL}, showlegend=False)
    )
    for index, (eta, cells) in enumerate(table.groupby("eta")):
        medians = cells["ratio_median"].replace({0.0: zero, np.inf: infinite})
        traces.append(
            _points(index, f"η = {eta:g}", x=cells["beta"], y=medians, hoverinfo="x+name")
            | {"mode": "lines+markers", "line": style.pen(index) | {"width": 1}}
        )
    ticks = {
        "tickvals": [zero, 1e-5, 1e-3, 0.1, 10, infinite],
        "ticktext": ["ζ = 0", "0.00001", "0.001", "0.1", "10", "α = 0"],
    }
    return style.figure(
        traces, xaxis=axis("Weibull β"), yaxis=axis("Median ζ/α", type="log", **ticks)
    )


def recovery_chart(table: pd.DataFrame, shape: str) -> go.Figure:
    demands, truth, fitted = recovery.first_curves(table, shape)
    traces = [line(demands, truth, "True hazard", {"color": style.faint(NEUTRAL, 0.6), "width": 7})]
    traces += [style.model_line(key, demands, hazard) for key, hazard in fitted.items()]
    y = axis("Risk per demand", range=[0, 1.4 * truth.max()])
    return style.figure(traces, xaxis=axis("Demands"), yaxis=y)


def passing_chart(
    lives: Array, chances: list[float], marks: dict[str, tuple[float, float]], unit: str
) -> go.Figure:
    traces = [line(lives, chances, "This test", style.pen(0))]
    for k, (name, (life, chance)) in enumerate(marks.items(), start=1):
        traces.append(style.markers([life], [chance], name, style.COLOURS[k], 13, SYMBOLS[k]))
    y = axis("Chance of passing", range=[0, 1.03], tickformat=".0%")
    return style.figure(traces, 300, xaxis=axis(f"True life ({unit})", tickformat=",~r"), yaxis=y)


def planning_chart(table: pd.DataFrame) -> go.Figure:
    table = table.replace(np.inf, np.nan)
    units, pen = table["units"], style.model_pen("weibull1")
    bounded = table.dropna(subset="b10_high")
    right = {"xaxis": "x2", "yaxis": "y2"}
    spread = style.band(
        bounded["units"], bounded["b10_low"], bounded["b10_high"], pen["color"], "95% of estimates"
    )
    traces = [
        line(
            units, table["ageing_detected"], "Detected", pen, mode="lines+markers", showlegend=False
        ),
        line(units, table["target"], "Target", {"color": style.COLOURS[4], "dash": "dash"}),
        *(trace | right for trace in spread),
        line(units, table["b10_median"], "Median estimate", pen, **right),
        line(units, table["b10_true"], "True B10", {"color": NEUTRAL, "dash": "dot"}, **right),
    ]
    fleet = axis(
        "Units in the fleet", type="log", dtick="D2", minorloglabels="complete", tickformat=",d"
    )
    return style.figure(
        traces,
        300,
        xaxis=fleet | {"domain": [0, 0.44]},
        yaxis=axis("Chance of detecting ageing", range=[0, 1.03], tickformat=".0%"),
        xaxis2=fleet | {"domain": [0.56, 1]},
        yaxis2=axis(
            "B10 (demands)", anchor="x2", type="log", side="right", dtick="D2", tickformat=",~r"
        ),
    )
