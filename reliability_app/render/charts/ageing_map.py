"""The map of W1's inflection over (η, β)."""

import numpy as np
import plotly.graph_objects as go

from reliability_app.render.charts import style
from reliability_app.render.charts.style import NEUTRAL, Trace, axis, line
from reliability_core import Weibull1
from reliability_core.exploration import AgeingMap
from reliability_core.wording import number, percent

_NOTE_EVERY = 4


def map_chart(
    grid: AgeingMap, survival: bool, picked: Weibull1, fitted: Weibull1 | None, whose: str
) -> go.Figure:
    if survival:
        z, ticks = np.log10(np.maximum(grid.survival, 1e-6)), np.arange(-6.0, 1)
        title, labels = (
            "Surviving<br>to it",
            ["none to speak of", *(percent(10**t, 1) for t in ticks[1:])],
        )
    else:
        z = np.log10(np.minimum(grid.inflection, 1e300))
        top = np.nanmax(z, initial=1.0)
        ticks = np.arange(1, top, np.ceil(top / 8))
        title, labels = "Inflection<br>(demand)", [number(10**t, 1) for t in ticks]
    surface = {
        "type": "heatmap",
        "x": grid.eta,
        "y": grid.beta,
        "z": z.astype("float32"),
        "colorscale": "Viridis",
        "hoverinfo": "skip",
        "colorbar": {
            "title": {"text": title},
            "tickvals": ticks,
            "ticktext": labels,
            "thickness": 14,
        },
    } | ({"zmin": -6, "zmax": 0} if survival else {})
    edge = np.minimum(grid.threshold, grid.eta[-1])
    traces = [
        surface,
        line(
            np.concatenate([[1], edge, [1]]),
            np.concatenate([grid.beta[:1], grid.beta, grid.beta[-1:]]),
            "Always concave",
            {"width": 0},
            fill="toself",
            fillcolor=style.faint(NEUTRAL, 0.3),
            hoverinfo="skip",
        ),
        line(edge, grid.beta, "η₀(β)", {"color": "#D55E00", "width": 3}, hoverinfo="skip"),
        _notes(grid),
        _mark(picked, "Picked", "circle"),
        *([_mark(fitted, whose, "star")] if fitted else []),
    ]
    return style.figure(
        traces,
        440,
        xaxis=axis("η", type="log", range=np.log10(grid.eta[[0, -1]]), dtick=1, showgrid=False),
        yaxis=axis("β", type="log", range=np.log10(grid.beta[[0, -1]]), showgrid=False)
        | {"tickvals": [2.1, 2.5, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100]},
        hovermode="closest",
        hoverdistance=30,
        dragmode=False,
    )


def _notes(grid: AgeingMap) -> Trace:
    """Unseen points that say, when hovered over, what the map shows there."""
    every = slice(_NOTE_EVERY // 2, None, _NOTE_EVERY)
    eta, beta = np.meshgrid(grid.eta[every], grid.beta[every])
    turns, alive = grid.inflection[every, every].ravel(), grid.survival[every, every].ravel()
    return {
        "marker": {"opacity": 0},
        "type": "scatter",
        "mode": "markers",
        "x": eta.ravel(),
        "y": beta.ravel(),
        "text": list(map(_hover_note, turns, alive)),
        "showlegend": False,
        "hovertemplate": "η = %{x:,.3r}, β = %{y:.3r}<br>%{text}<extra></extra>",
    }


def _hover_note(turn: float, alive: float) -> str:
    if np.isnan(turn):
        return "always concave"
    surviving = percent(alive, 2) if alive > 1e-6 else "next to none"
    return f"inflection at {number(turn)}<br>{surviving} survive to it"


def _mark(model: Weibull1, name: str, symbol: str) -> Trace:
    edge = {"color": "black", "width": 1.5}
    return style.markers([model.eta], [model.beta], name, "white", 15, symbol, line=edge)
