"""Charts of models whose parameters are picked by hand, and the map of W1's inflection."""

from collections.abc import MutableMapping, Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from reliability_app.render.charts import fits, style
from reliability_app.render.charts.style import NEUTRAL, Trace, axis, line
from reliability_core import Weibull, Weibull1, exploration
from reliability_core.curves import AgeAxis, risk_curve
from reliability_core.exploration import AgeingMap, Observed, UrnContents, UrnUnit
from reliability_core.models import is_discrete
from reliability_core.models.model import Model
from reliability_core.models.urn import Urn
from reliability_core.numerics.arrays import Array
from reliability_core.wording import number, percent

_NOTE_EVERY = 4


def _ages(model: Model, end: float) -> Array:
    ages = AgeAxis(0, end, False).ages(is_discrete(model), 150)
    return np.union1d(ages[ages > 0], 1.0 if is_discrete(model) else ages[1] / 2)


@dataclass(frozen=True)
class Display:
    end: float | None = None
    survival: bool = False
    roy_gupta: bool = False
    probability: bool = False
    """In place of the hazard."""


def live_chart(
    models: Sequence[Model], axes: MutableMapping[str, float], show: Display, seen: Observed | None
) -> go.Figure:
    """The hazard beside the CDF as one figure, which redraws faster than two.

    `axes` holds the limits from one call to the next, so that the curves move and the axes do not.
    """

    def steady(name: str, needed: float) -> float:
        axes[name] = exploration.steady_limit(needed, axes.get(name))
        return axes[name]

    end = show.end or (seen.end if seen else steady("age", exploration.span_needed(models)))
    traces, heights = _observed(seen, show) if seen else [], []
    right = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}
    for model in models:
        ages = _ages(model, end)
        hazard, chance = exploration.curves(model, ages, show.roy_gupta)
        heights.append(chance if show.probability else hazard)
        start = seen.curve.start if seen else 0.0
        later, failed = ages[ages >= start], risk_curve(model, ages[ages >= start], start)
        traces += [
            style.model_line(model.key, ages, heights[-1]),
            style.model_line(model.key, later, 1 - failed if show.survival else failed, **right),
        ]
        if (
            (turn := exploration.portrait(model).inflection)
            and turn <= end
            and not show.probability
        ):
            height = exploration.curves(model, np.array([turn]), show.roy_gupta)[0].item()
            traces.append(style.inflection_mark(model.key, turn, height))
    tallest = steady("height", exploration.height_needed(heights))
    tallest = seen.tallest if seen and seen.tallest and not show.probability else tallest
    most = seen.most_failed if seen and not show.end else 1.0
    shares = [1 - 1.03 * most, 1 + 0.03 * most] if show.survival else [-0.03 * most, 1.03 * most]
    title = f"Age ({seen.unit})" if seen else "Demands"
    x = axis(title, range=[0, 1.01 * end], **({"tickformat": ",~r"} if end < 1e6 else {}))
    left = "Hazard, Roy and Gupta's" if show.roy_gupta else "Hazard: risk per demand"
    return style.figure(
        traces,
        420,
        xaxis=x | {"domain": [0, 0.475]},
        xaxis2=x | {"domain": [0.525, 1], "anchor": "y2"},
        yaxis=axis("Probability of each demand" if show.probability else left, range=[0, tallest]),
        yaxis2=axis(
            "Surviving" if show.survival else "Share failed",
            anchor="x2",
            side="right",
            range=shares,
            tickformat=".3~%",
        ),
        font={"size": 14},
    )


def _observed(seen: Observed, show: Display) -> list[Trace]:
    traces = [
        trace | {"xaxis": "x2", "yaxis": "y2", "y": 1 - trace["y"] if show.survival else trace["y"]}
        for trace in fits.steps(seen.curve, seen.curve.method, {"color": NEUTRAL, "width": 2.5})
    ]
    if seen.bins and not show.probability:
        traces.append(fits.binned(seen.bins, "Observed risk", AgeAxis(0, seen.end, False)))
    return traces


def hazards_chart(models: Sequence[Model], end: float) -> go.Figure:
    """On axes that suit the first."""
    ages = _ages(models[0], end)
    traces = [style.model_line(model.key, ages, model.hazard(ages)) for model in models]
    y = axis("Hazard: risk per demand", range=[0, 1.1 * traces[0]["y"].max()], tickformat=".3~%")
    return style.figure(traces, 400, xaxis=axis("Demands"), yaxis=y, font={"size": 14})


def chances_chart(models: Sequence[Model]) -> go.Figure:
    """The probability of failing on each demand, or the density, over the life of the first."""
    end, traces = exploration.span_needed(models[:1]), []
    for model in models:
        ages = _ages(model, end)
        traces.append(style.model_line(model.key, ages, exploration.curves(model, ages, False)[1]))
    top = 1.15 * exploration.height_needed([trace["y"] for trace in traces])
    x, y = axis("Demands", range=[0, 1.02 * end]), axis("Probability, or density", range=[0, top])
    return style.figure(traces, 400, xaxis=x, yaxis=y)


def closeness_chart(discrete: Weibull1) -> go.Figure:
    """W1's probability beside the Weibull density, and the isolines of both over (n, η)."""
    first = chances_chart([discrete, Weibull(discrete.eta, discrete.beta)])
    traces = [trace.to_plotly_json() for trace in first.data]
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
        xaxis=first.layout.xaxis.update(domain=[0, 0.48]),
        yaxis=first.layout.yaxis,
        xaxis2=axis("Demands", domain=[0.53, 1]),
        yaxis2=axis("η", anchor="x2", side="right"),
    )


def urn_chart(contents: UrnContents, unit: UrnUnit) -> go.Figure:
    """The balls before a demand, and the last one drawn. A fraction of a ball is a smaller dot."""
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
        sizes, edge = np.maximum(14 * np.sqrt(shares), 3), {"color": "#B4B9C2", "width": 1}
        balls = style.markers(columns, rows, name, colour, sizes, symbol, line=edge, opacity=1)
        traces.append(balls | {"hoverinfo": "name"})
    if unit.has_failed or unit.demand > 1:
        colour = kinds[unit.has_failed][1]
        drawn = style.markers([9.5], [22.5], "Drawn", colour, 30, line=edge, opacity=1)
        label = {"mode": "markers+text", "text": ["Drawn "], "textposition": "middle left"}
        traces.append(drawn | label | {"showlegend": False, "hoverinfo": "skip"})
    # The urn is pale inside, so that black balls show on a dark page.
    wall = {"type": "path", "path": "M-1,20L-1,-1L20,-1L20,20", "layer": "below"}
    paint = {"fillcolor": "#EEF0F3", "line": {"color": NEUTRAL, "width": 3}}
    return style.figure(
        traces,
        xaxis={"range": [-1.5, 20.5], "visible": False},
        yaxis={"range": [-1.5, 24.5], "visible": False},
        shapes=[wall | paint],
    )


def urn_risk_chart(model: Urn, demand: int) -> go.Figure:
    ages = _ages(model, exploration.steady_limit(max(2 * demand, 40), None))
    colour = style.model_pen(model.key)["color"]
    traces = [
        style.model_line(model.key, ages, model.hazard(ages)),
        style.markers([demand], [model.hazard(demand)], "This demand", colour, 14),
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
        traces.append(style.inflection_mark(model.key, turn, float(model.hazard(turn))))
    return style.figure(
        traces,
        440,
        showlegend=False,
        xaxis=axis("Demands", anchor="y2"),
        yaxis=axis("Hazard", domain=[0.5, 1], rangemode="tozero"),
        yaxis2=axis("Second difference", domain=[0, 0.42], zeroline=True, zerolinecolor=NEUTRAL),
    )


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
