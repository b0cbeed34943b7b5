"""One look for every chart. A model keeps its colour and dash pattern everywhere."""

from typing import Any

import plotly.graph_objects as go

from reliability_core.models import FAMILIES, is_discrete
from reliability_core.numerics.arrays import Array

# After Okabe and Ito, shifted where needed to show on both white and near-black.
COLOURS = (
    "#1F86C7",
    "#E69F00",
    "#00A376",
    "#CC79A7",
    "#D55E00",
    "#56B4E9",
    "#A39B1F",
    "#8A6FDF",
    "#E0526B",
    "#B5793F",
    "#2AA7B8",
    "#6B9E3A",
    "#C14FC9",
)
_GROUP_COLOURS = ("#8A6FDF", "#B5793F", "#2AA7B8", "#E0526B", "#6B9E3A")
DASHES = ("solid", "dash", "dashdot", "dot", "longdash", "longdashdot", "2px,6px")
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "x", "star")
NEUTRAL = "#7F8590"
KNOWLEDGE = "#8A6FDF"
CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["lasso2d", "select2d", "sendChartToCloud"],
}

Trace = dict[str, Any]


def pen(index: int) -> dict[str, Any]:
    dash = DASHES[(index + index // len(DASHES)) % len(DASHES)]
    return {"color": COLOURS[index % len(COLOURS)], "dash": dash, "width": 2.5}


def group_pen(index: int) -> dict[str, Any]:
    """Colours of their own, so that a group is not taken for a model."""
    return pen(index) | {"color": _GROUP_COLOURS[index % len(_GROUP_COLOURS)]}


def model_pen(key: str) -> dict[str, Any]:
    return pen(list(FAMILIES).index(key))


def line(x: Any, y: Any, name: str, pen: dict[str, Any], **more: Any) -> Trace:
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": pen} | more


def markers(
    x: Any,
    y: Any,
    name: str,
    colour: str = NEUTRAL,
    size: Any = 7,
    symbol: str = "circle",
    **more: Any,
) -> Trace:
    """`more` has further properties of the marker."""
    marker = {"color": colour, "size": size, "symbol": symbol} | more
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": name, "marker": marker}


def model_line(key: str, x: Array, y: Array, **more: Any) -> Trace:
    """A model's curve. A discrete one with few points is drawn as the points it is."""
    family, colour = FAMILIES[key], model_pen(key)
    trace = line(x, y, family.label, colour, legendgroup=key)
    if is_discrete(family) and 0 < len(x) <= 60 and x[-1] - x[0] == len(x) - 1:
        dots = {"color": colour["color"], "size": 7 if len(x) < 30 else 5}
        dots["symbol"] = SYMBOLS[list(FAMILIES).index(key) % len(SYMBOLS)]
        trace |= {"mode": "lines+markers", "marker": dots, "line": colour | {"width": 1}}
    return trace | more


def inflection_mark(key: str, turn: float, height: float) -> Trace:
    label = {"mode": "markers+text", "text": ["Inflection"], "textposition": "top left"}
    mark = markers([turn], [height], "Inflection", model_pen(key)["color"], 13, "diamond")
    return mark | label | {"cliponaxis": False, "showlegend": False}


def band(x: Any, low: Any, high: Any, colour: str, name: str, shape: str = "linear") -> list[Trace]:
    edge = {"width": 0, "shape": shape}
    common = {"hoverinfo": "skip", "legendgroup": name}
    return [
        line(x, low, name, edge, showlegend=False, **common),
        line(x, high, name, edge, fill="tonexty", fillcolor=faint(colour, 0.2), **common),
    ]


def faint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, "exponentformat": "power", "zeroline": False} | more


def figure(traces: list[Trace], height: int = 380, **layout: Any) -> go.Figure:
    usual = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "separators": ".,",
    }
    return go.Figure(traces, usual | layout)


def stacked(side_by_side: go.Figure) -> go.Figure:
    """For a narrow screen: the second of two panels under the first. Other figures are kept."""
    layout = side_by_side.layout
    if "xaxis2" not in layout or layout.xaxis2.domain is None:
        return side_by_side
    shares_its_axis = layout.xaxis.title == layout.xaxis2.title
    return go.Figure(side_by_side).update_layout(
        height=400,
        font_size=12,
        xaxis={"domain": [0, 1], "title_text": "" if shares_its_axis else layout.xaxis.title.text},
        xaxis2={"domain": [0, 1], "anchor": "y2"},
        yaxis={"domain": [0.56, 1]},
        yaxis2={"domain": [0, 0.44], "side": "left"},
    )
