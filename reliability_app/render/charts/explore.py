"""Charts of models whose parameters are picked by hand."""

from collections.abc import MutableMapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from reliability_app.render.charts import style
from reliability_app.render.charts.style import NEUTRAL, Trace, axis, line
from reliability_core import Weibull, Weibull1, exploration
from reliability_core.curves import AgeAxis
from reliability_core.exploration import UrnContents
from reliability_core.models import is_discrete
from reliability_core.models.model import Model
from reliability_core.models.urn import Urn
from reliability_core.numerics.arrays import Array


def _ages(model: Model, end: float) -> Array:
    ages = AgeAxis(0, end, False).ages(is_discrete(model), 150)
    return np.union1d(ages[ages > 0], 1.0 if is_discrete(model) else ages[1] / 2)


def live_chart(
    models: Sequence[Model],
    axes: MutableMapping[str, float],
    *,
    end: float | None,
    survival: bool,
    roy_gupta: bool,
) -> go.Figure:
    """Hazard, CDF and probability as one figure, which redraws faster than three.

    `axes` holds the limits from one call to the next, so that the curves move and the axes do not.
    """

    def steady(name: str, needed: float) -> float:
        axes[name] = exploration.steady_limit(needed, axes.get(name))
        return axes[name]

    end = end or steady("age", exploration.span_needed(models))
    traces: list[Trace] = []
    hazards, chances = [], []
    for model in models:
        ages = _ages(model, end)
        hazard, cdf, chance = exploration.curves(model, ages, roy_gupta)
        hazards.append(hazard)
        chances.append(chance)
        share = model.sf(ages) if survival else cdf
        traces += [
            style.model_line(model.key, ages, hazard),
            style.model_line(model.key, ages, share, xaxis="x2", yaxis="y2", showlegend=False),
            style.model_line(model.key, ages, chance, xaxis="x2", yaxis="y3", showlegend=False),
        ]
        if (turn := exploration.portrait(model).inflection) and turn <= end:
            height = exploration.curves(model, np.array([turn]), roy_gupta)[0]
            traces.append(_inflection_mark(model, turn, height))
    ages_axis = axis(
        "Demands", range=[0, 1.01 * end], **({"tickformat": ",~r"} if end < 1e6 else {})
    )
    return style.figure(
        traces,
        400,
        xaxis=ages_axis | {"domain": [0, 0.54]},
        xaxis2=ages_axis | {"domain": [0.62, 1], "anchor": "y3"},
        yaxis=axis(
            "Hazard, Roy and Gupta's" if roy_gupta else "Hazard: risk per demand",
            range=[0, steady("hazard", exploration.height_needed(hazards))],
        ),
        yaxis2=axis(
            "Surviving" if survival else "Failed",
            domain=[0.55, 1],
            anchor="x2",
            side="right",
            range=[-0.03, 1.03],
            tickformat=".0%",
        ),
        yaxis3=axis(
            "Probability",
            domain=[0, 0.45],
            anchor="x2",
            side="right",
            range=[0, steady("chance", exploration.height_needed(chances))],
        ),
        font={"size": 14},
    )


def _inflection_mark(model: Model, turn: float, height: Any) -> Trace:
    colour = style.model_pen(model.key)["color"]
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": [turn],
        "y": height,
        "text": ["Inflection"],
        "textposition": "top left",
        "cliponaxis": False,
        "name": "Inflection",
        "showlegend": False,
        "marker": {"color": colour, "size": 13, "symbol": "diamond"},
    }


def closeness_chart(discrete: Weibull1) -> go.Figure:
    """W1's probability beside the Weibull density, and the isolines of both over (n, η)."""
    continuous = Weibull(discrete.eta, discrete.beta)
    end, traces = exploration.span_needed([discrete]), []
    for model in (discrete, continuous):
        ages = _ages(model, end)
        traces.append(style.model_line(model.key, ages, exploration.curves(model, ages, False)[2]))
    top = 1.15 * exploration.height_needed([trace["y"] for trace in traces])
    n, eta, *surfaces = exploration.isolines(discrete.beta)
    for key, surface in zip(("weibull1", "weibull"), surfaces, strict=True):
        pen = style.model_pen(key) | {"width": 1.5}
        for level in (0.005, 0.02, 0.05, 0.1):
            levels = {"start": level, "end": level, "size": 1, "coloring": "none"}
            traces.append(
                {"type": "contour", "x": n, "y": eta, "z": surface.astype("float32"), "line": pen}
                | {
                    "contours": levels
                    | {"showlabels": key == "weibull1", "labelfont": {"color": NEUTRAL}}
                }
                | {"xaxis": "x2", "yaxis": "y2", "showlegend": False, "hoverinfo": "skip"}
            )
    return style.figure(
        traces,
        400,
        xaxis=axis("Demands", domain=[0, 0.48], range=[0, 1.02 * end]),
        yaxis=axis("Probability, or density", range=[0, top]),
        xaxis2=axis("Demands", domain=[0.53, 1]),
        yaxis2=axis("η", anchor="x2", side="right"),
    )


def urn_chart(contents: UrnContents) -> go.Figure:
    """The balls before a demand. A fraction of a ball is a smaller dot."""
    amounts = [contents.red, contents.black, contents.added]
    each = exploration.balls_per_dot(contents)
    kinds = (
        ("Red: it works", "#D6453D", "circle"),
        ("Black from new", "#15181C", "circle"),
        ("Black, added by wear", "#15181C", "square"),
    )
    traces, used = [], 0
    for amount, (name, colour, symbol) in zip(amounts, kinds, strict=True):
        shares = np.clip(amount / each - np.arange(np.ceil(amount / each - 1e-9)), 0, 1)
        rows, columns = np.divmod(used + np.arange(len(shares)), 20)
        used += len(shares)
        marker = {"color": colour, "symbol": symbol, "size": np.maximum(14 * np.sqrt(shares), 3)}
        marker |= {"line": {"color": "#B4B9C2", "width": 1}, "opacity": 1}
        traces.append(
            {"type": "scatter", "mode": "markers", "x": columns, "y": rows, "name": name}
            | {"marker": marker, "hoverinfo": "name"}
        )
    # The urn is pale inside, so that black balls show on a dark page.
    wall = {"type": "path", "path": "M-1,20L-1,-1L20,-1L20,20", "layer": "below"}
    paint = {"fillcolor": "#EEF0F3", "line": {"color": NEUTRAL, "width": 3}}
    return style.figure(
        traces,
        xaxis={"range": [-1.5, 20.5], "visible": False},
        yaxis={"range": [-1.5, 21], "visible": False},
        shapes=[wall | paint],
    )


def urn_risk_chart(model: Urn, demand: int) -> go.Figure:
    ages = _ages(model, exploration.steady_limit(max(2 * demand, 40), None))
    now = {"mode": "markers", "marker": {"size": 14, "color": style.model_pen(model.key)["color"]}}
    traces = [
        style.model_line(model.key, ages, model.hazard(ages)),
        line([demand], [model.hazard(demand)], "This demand", {}) | now,
    ]
    y = axis("Risk per demand", rangemode="tozero", tickformat=".3~%")
    return style.figure(traces, xaxis=axis("Demands"), yaxis=y)


def bend_chart(model: Weibull1) -> go.Figure:
    """W1's hazard over its second difference, which changes sign at the inflection."""
    n, hazard, bend = exploration.hazard_bend(model)
    traces = [
        style.model_line(model.key, n, hazard),
        style.model_line(model.key, n, bend, yaxis="y2"),
    ]
    if (turn := exploration.portrait(model).inflection) and turn <= n[-1]:
        traces.append(_inflection_mark(model, turn, [model.hazard(turn)]))
    return style.figure(
        traces,
        440,
        showlegend=False,
        xaxis=axis("Demands", anchor="y2"),
        yaxis=axis("Hazard", domain=[0.5, 1], rangemode="tozero"),
        yaxis2=axis("Second difference", domain=[0, 0.42], zeroline=True, zerolinecolor=NEUTRAL),
    )
