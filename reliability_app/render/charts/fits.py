"""Charts of an analysis: the fitted models over what the data say by themselves."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from reliability_app.render import escape
from reliability_app.render.charts import observed, style
from reliability_app.render.charts.style import NEUTRAL, Trace, axis, line, markers
from reliability_core import Weibull, curves
from reliability_core.analysis.findings import LifeFindings
from reliability_core.curves import AgeAxis
from reliability_core.exploration import portrait
from reliability_core.inference import quantities
from reliability_core.inference.empirical import binned_hazard
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Quantity
from reliability_core.models import is_discrete
from reliability_core.numerics.arrays import Array
from reliability_core.wording import one, percent

_SHARE_TICKS = np.array(
    [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.999]
)


def usual_keys(findings: LifeFindings) -> list[str]:
    """The paper's three models, and any other that is recommended or was asked for."""
    chosen = findings.recommendation.model
    lone = chosen == "geometric" or "geometric" in findings.settings.also or chosen is None
    return [key for key in findings.in_full if key != "geometric" or lone]


def cdf_chart(findings: LifeFindings, keys: Sequence[str], extrapolate: bool) -> go.Figure:
    curve, span = findings.empirical, curves.age_axis(findings, extrapolate)

    def risk(ages: Array, _: bool) -> Quantity:
        return quantities.risk(ages, after=curve.start)

    traces = observed.steps(curve, curve.method, {"color": NEUTRAL, "width": 2})
    if findings.no_failures:
        traces += _upper_bounds(findings)
    if curve.has_band and findings.recommendation.model is None:
        low, high = curve.band(findings.confidence.level)
        kept, name = curves.thinned(len(low)), f"Its {percent(findings.confidence.level)} band"
        shape = observed.shape_of(curve)
        traces += style.band(curve.ages[kept], low[kept], high[kept], NEUTRAL, name, shape)
    bands, lines = _model_traces(findings, keys, span, risk)
    top = max(float(np.max(trace["y"])) for trace in traces + lines)
    top = max(top, min(max((float(np.max(t["y"])) for t in bands), default=0), 1.6 * top))
    y = axis("Share failed", range=[-0.02 * top, min(1.02, 1.1 * top) or 0.1], tickformat=".3~%")
    return style.figure(bands + traces + lines, 420, yaxis=y, **age_layout(findings, span))


def _upper_bounds(findings: LifeFindings) -> list[Trace]:
    found, (ages, bound) = findings.no_failures, curves.bound_without_a_model(findings)
    assert found is not None
    name, kept = f"At most ({percent(found.level)} bound)", curves.thinned(len(ages))
    x, y = np.append(findings.empirical.start, ages[kept]), np.append(bound[0], bound[kept])
    fill = {"fill": "tozeroy", "fillcolor": style.faint(style.COLOURS[0], 0.2)}
    assumed, even = Weibull(found.eta_at_least, found.assumed_beta), np.linspace(x[0], x[-1], 100)
    risks = curves.risk_curve(assumed, even, findings.empirical.start)
    return [
        line(x, y, name, {"color": style.COLOURS[0], "width": 3, "shape": "vh"}, **fill),
        line(even, risks, f"At most, if β is {found.assumed_beta:g}", style.pen(1)),
    ]


def _model_traces(
    findings: LifeFindings,
    keys: Sequence[str],
    span: AgeAxis,
    asked: Callable[[Array, bool], Quantity],
) -> tuple[list[Trace], list[Trace]]:
    """The bands, and the lines. The recommended model's is the boldest, and lies on top."""
    bands, lines, chosen = [], [], findings.recommendation.model
    confidence = findings.confidence.for_risks
    for key in sorted(keys, key=lambda key: key == chosen):
        fit = findings.fits[key]
        ages = span.ages(fit.law.discrete)
        quantity = asked(ages, fit.law.discrete)
        trace = style.model_line(key, quantity.at, curves.values_of(quantity, fit.law))
        trace["line"] = trace["line"] | {"width": min(trace["line"]["width"], 2)}
        if key == chosen:
            _, low, high = fit.bounds(quantity, confidence)
            bands += _band(quantity.at, low, high, trace["line"]["color"], key)
            trace |= {"line": trace["line"] | {"width": 4.5, "dash": "solid"}, "legendrank": 1}
        lines.append(trace)
    if findings.informed:
        quantity = asked(span.ages(findings.data.whole, 60), findings.data.whole)
        median, low, high = findings.informed.average.bounds(quantity, confidence)
        bands += _band(quantity.at, low, high, style.KNOWLEDGE, "knowledge")
        pen = {"color": style.KNOWLEDGE, "width": 4.5}
        lines.append(line(quantity.at, median, "With your knowledge", pen, legendgroup="knowledge"))
    return bands, lines


def _band(ages: Array, low: Array, high: Array, colour: str, group: str) -> list[Trace]:
    """It comes and goes with its line, and has no entry in the legend."""
    traces = style.band(ages, low, np.minimum(high, 1e300), colour, "Interval")
    return [trace | {"legendgroup": group, "showlegend": False} for trace in traces]


def hazard_chart(findings: LifeFindings, keys: Sequence[str], extrapolate: bool) -> go.Figure:
    span, traces = curves.age_axis(findings, extrapolate), []

    def hazard(ages: Array, whole: bool) -> Quantity:
        return quantities.hazard(ages[ages > 0], whole)

    bands, lines = _model_traces(findings, keys, span, hazard)
    heights = [np.asarray(trace["y"])[len(trace["y"]) // 30 :] for trace in lines]
    if bins := binned_hazard(findings.data, findings.confidence.level):
        traces.append(observed.binned(bins, "Observed", span))
        heights.append(1.3 * bins.rate[bins.rate > 0])
    if "weibull1" in keys:
        w1 = findings.fits["weibull1"].model
        if (turn := portrait(w1).inflection) and span.start <= turn <= span.end:
            lines.append(style.inflection_mark("weibull1", turn, float(w1.hazard(turn))))
    y, top = (
        axis(f"Risk per {one(findings.data.unit)}"),
        max((h.max() for h in heights if len(h)), default=1.0),
    )
    y |= {"range": [0, 1.1 * top]}
    if span.log and bins:
        y |= {"type": "log", "range": np.log10([heights[-1].min() / 30, 5 * top]), "dtick": 1}
    return style.figure(bands + traces + lines, 420, yaxis=y, **age_layout(findings, span))


def probability_plot(findings: LifeFindings, keys: Sequence[str]) -> go.Figure:
    data = findings.data
    ages, shares, heights = curves.probability_points(findings)
    kept = curves.thinned(len(ages))
    points = markers(ages[kept], heights[kept], "Failures") | {
        "customdata": shares[kept],
        "hovertemplate": "%{x:,}: %{customdata:.3~%}<extra></extra>",
    }
    span = AgeAxis(max(ages[0] / 1.5, 1.0 if data.whole else 0.0), data.largest * 1.1, True)
    bands, lines = _model_traces(findings, keys, span, lambda ages, _: quantities.risk(ages))
    on_paper = [
        trace
        | {"y": curves.weibull_scale(np.clip(trace["y"], 1e-30, 1 - 1e-15)), "hoverinfo": "name"}
        for trace in bands + lines
    ]
    y = axis(
        "Share failed (Weibull scale)",
        tickvals=curves.weibull_scale(_SHARE_TICKS),
        ticktext=[f"{100 * share:.5f}".rstrip("0").rstrip(".") + "%" for share in _SHARE_TICKS],
        range=[heights[0] - 1, heights[-1] + 1],
    )
    return style.figure([*on_paper, points], 420, yaxis=y, **age_layout(findings, span))


def contour_chart(findings: LifeFindings) -> go.Figure:
    """The (η, β) that the data allow: at three levels, or at the chosen level for each group."""
    level, key, traces = findings.confidence.level, findings.shape_key, []

    def outline(result: Fit, level: float, name: str, pen: dict[str, Any]) -> None:
        eta, beta = curves.contour(result, level)
        traces.append(line(eta.clip(1e-300, 1e300), beta, name, pen))
        best = markers([result.model.eta], [result.model.beta], name, pen["color"])
        traces.append(best | {"showlegend": False})

    for index, (name, part) in enumerate(findings.groups.items()):
        if key in part.fits:
            label = f"{escape.plotly(name)}, {percent(level)}"
            outline(part.fits[key], level, label, style.group_pen(index))
    if not traces:
        for share, width in ((0.5, 1), (0.9, 2), (0.99, 3)):
            outline(
                findings.fits[key], share, percent(share), style.model_pen(key) | {"width": width}
            )
    guide = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "line": {"color": NEUTRAL, "width": 1},
    }
    return style.figure(
        traces,
        xaxis=axis(f"η ({findings.data.unit})", type="log"),
        yaxis=axis("β"),
        shapes=[guide | {"y0": beta, "y1": beta} for beta in (1, 2)],
        hovermode="closest",
    )


def group_chart(findings: LifeFindings) -> go.Figure:
    span, traces = curves.age_axis(findings, False), []
    for index, (name, part) in enumerate(findings.groups.items()):
        pen, label, curve = style.group_pen(index), escape.plotly(name), part.empirical
        seen = observed.steps(curve, f"{label}: observed", {"color": pen["color"], "width": 1.2})
        traces.append(seen[0] | {"showlegend": not part.recommendation.model, "legendgroup": label})
        if chosen := part.recommendation.model:
            model = part.fits[chosen].model
            own = AgeAxis(max(span.start, curve.start), part.data.largest, span.log)
            ages = own.ages(is_discrete(model))
            traces.append(
                line(
                    ages,
                    curves.risk_curve(model, ages, curve.start),
                    f"{label}: fit",
                    pen,
                    legendgroup=label,
                )
            )
    y = axis("Share failed", tickformat=".3~%", rangemode="tozero")
    return style.figure(traces, yaxis=y, **age_layout(findings, span))


def age_layout(findings: LifeFindings, span: AgeAxis, largest: float = 0.0) -> dict[str, Any]:
    """The age axis, with everything beyond the data shaded and named.

    `largest` is the greatest age on record, where the chart is of only some of the units.
    """
    largest, title = largest or findings.data.largest, f"Age ({findings.data.unit})"
    if span.log:
        limits = np.log10([span.start / 1.1, span.end * 1.1])
        x = axis(f"{title}, log scale", type="log", range=limits, tickformat=",~r", nticks=8)
        x |= {"dtick": "D2"} if span.end < 1000 * span.start else {"tickformat": ""}
    else:
        x = axis(title, range=[span.start, span.end + (span.end - span.start) / 100])
        x |= {"tickformat": ",~r"} if span.end < 1e7 else {}
    if span.end <= 1.15 * largest:
        return {"xaxis": x}
    shade = {
        "type": "rect",
        "x0": largest,
        "x1": 1.2 * span.end,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": style.faint(NEUTRAL, 0.13),
        "line": {"width": 0},
        "layer": "below",
    }
    label = {"text": "Extrapolation", "showarrow": False, "xref": "paper", "yref": "paper"}
    return {"xaxis": x, "shapes": [shade], "annotations": [label | {"x": 0.99, "y": 0.03}]}
