"""Charts of an analysis: the fitted models over what the data say by themselves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from reliability_app.render import escape
from reliability_app.render.charts import style
from reliability_app.render.charts.style import NEUTRAL, Trace, axis, line, markers
from reliability_core import curves
from reliability_core.analysis.findings import Findings
from reliability_core.curves import AgeAxis
from reliability_core.inference.empirical import EmpiricalCurve, binned_hazard
from reliability_core.inference.fit import Fit
from reliability_core.models import is_discrete
from reliability_core.predictions.answers import Answers
from reliability_core.wording import one, percent

_SHARE_TICKS = np.array(
    [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.999]
)


def cdf_chart(findings: Findings, keys: Sequence[str], extrapolate: bool) -> go.Figure:
    curve, confidence = findings.empirical, findings.confidence
    span, chosen = curves.age_axis(findings, extrapolate), findings.recommendation.model
    traces, top = [], float(curve.cdf.max())
    if curve.has_band:
        low, high = curve.band(confidence.level)
        kept, name = curves.thinned(len(low)), f"{curve.method} {percent(confidence.level)} band"
        traces += style.band(curve.ages[kept], low[kept], high[kept], NEUTRAL, name, _shape(curve))
        top = max(top, min(float(high.max()), 1.6 * top))
    traces += _empirical_traces(curve, curve.method, {"color": NEUTRAL, "width": 2})
    for key in keys:
        model = findings.fits[key].model
        ages = span.ages(is_discrete(model))
        risks = curves.risk_curve(model, ages, curve.start)
        if key == chosen:
            name, colour = f"Model's {confidence.for_risks.label}", style.model_pen(key)["color"]
            traces += style.limits(ages, *curves.risk_band(findings, key, ages), colour, name)
        traces.append(style.model_line(key, ages, risks))
        top = max(top, float(risks[-1]))
    for trace in traces:  # The bands are named under the chart, to keep its legend short.
        trace["showlegend"] = not trace["name"].endswith(("band", "interval", "bound"))
    y = axis("Share failed", range=[-0.02 * top, min(1.02, 1.1 * top) or 0.1], tickformat=".3~%")
    return style.figure(traces, 440, yaxis=y, **age_layout(findings, span))


def hazard_chart(findings: Findings, keys: Sequence[str], extrapolate: bool) -> go.Figure:
    span, confidence = curves.age_axis(findings, extrapolate), findings.confidence
    traces, heights = [], []
    if bins := binned_hazard(findings.data, confidence.level):
        left, right = np.maximum(bins.edges[:-1], span.start), bins.edges[1:]
        middle = np.sqrt(left * right) if span.log else (left + right) / 2
        whiskers = {"color": NEUTRAL, "thickness": 1, "width": 0}
        traces.append(
            markers(middle, bins.rate, f"Observed, {percent(confidence.level)} interval")
            | {
                "error_x": whiskers | {"array": right - middle, "arrayminus": middle - left},
                "error_y": whiskers
                | {"array": bins.high - bins.rate, "arrayminus": bins.rate - bins.low},
            }
        )
        heights.append(np.nanmax(bins.rate, initial=0.0) * 1.3)
    for key in keys:
        model = findings.fits[key].model
        ages = span.ages(is_discrete(model))
        ages = ages[ages > 0]
        if key == findings.recommendation.model:
            name, colour = f"Model's {confidence.for_risks.label}", style.model_pen(key)["color"]
            low, high = curves.hazard_band(findings, key, ages)
            traces += style.band(ages, low, np.minimum(high, 1e300), colour, name)
        traces.append(style.model_line(key, ages, hazards := model.hazard(ages)))
        heights.append(hazards[len(ages) // 30 :].max())
    y = axis(f"Risk per {one(findings.data.unit)}")
    y |= {"type": "log"} if span.log else {"range": [0, 1.1 * max(heights, default=1.0)]}
    return style.figure(traces, 420, yaxis=y, **age_layout(findings, span))


def probability_plot(findings: Findings, keys: Sequence[str]) -> go.Figure:
    data = findings.data
    ages, shares, heights = curves.probability_points(findings)
    kept = curves.thinned(len(ages))
    points = markers(ages[kept], heights[kept], "Failures") | {
        "customdata": shares[kept],
        "hovertemplate": "%{x:,}: %{customdata:.3~%}<extra></extra>",
    }
    span = AgeAxis(max(ages[0] / 1.5, 1.0 if data.whole else 0.0), data.largest * 1.1, True)
    traces = [points]
    for key in keys:
        model = findings.fits[key].model
        x = span.ages(is_discrete(model))
        traces.append(
            style.model_line(key, x, curves.weibull_scale(model.cdf(x)), hoverinfo="name")
        )
    y = axis(
        "Share failed (Weibull scale)",
        tickvals=curves.weibull_scale(_SHARE_TICKS),
        ticktext=[f"{100 * share:.5f}".rstrip("0").rstrip(".") + "%" for share in _SHARE_TICKS],
        range=[heights[0] - 1, heights[-1] + 1],
    )
    return style.figure(traces, 420, yaxis=y, **age_layout(findings, span))


def contour_chart(findings: Findings) -> go.Figure:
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


def group_chart(findings: Findings) -> go.Figure:
    span, traces = curves.age_axis(findings, False), []
    for index, (name, part) in enumerate(findings.groups.items()):
        pen, label, curve = style.group_pen(index), escape.plotly(name), part.empirical
        observed = _empirical_traces(
            curve, f"{label}: observed", {"color": pen["color"], "width": 1.2}
        )
        traces.append(observed[0])
        if chosen := part.recommendation.model:
            model = part.fits[chosen].model
            own = AgeAxis(max(span.start, curve.start), part.data.largest, span.log)
            ages = own.ages(is_discrete(model))
            traces.append(
                line(ages, curves.risk_curve(model, ages, curve.start), f"{label}: fit", pen)
            )
    y = axis("Share failed", tickformat=".3~%", rangemode="tozero")
    return style.figure(traces, yaxis=y, **age_layout(findings, span))


def cost_chart(answers: Answers) -> go.Figure | None:
    plan, findings = answers.replacement, answers.basis.findings
    if plan is None or plan.curve is None or plan.age is None or plan.cost is None:
        return None
    (ages, costs), neglect = plan.curve, plan.run_to_failure.value
    key, unit = answers.basis.fit.model.key, findings.data.unit
    traces = [
        style.model_line(key, ages, costs, name="Replacing at this age"),
        line([0, ages[-1]], [neglect] * 2, "Running to failure", {"color": NEUTRAL, "dash": "dot"}),
        markers([plan.age.value], [plan.cost.value], "Best age", style.model_pen(key)["color"], 12),
    ]
    layout = age_layout(findings, AgeAxis(0, ages[-1], False))
    layout["xaxis"]["title"]["text"] = f"Replacement age ({unit})"
    return style.figure(
        traces, 320, yaxis=axis(f"Cost per {one(unit)}", range=[0, 1.5 * neglect]), **layout
    )


def _shape(curve: EmpiricalCurve) -> str:
    return "hv" if curve.method == "Kaplan-Meier" else "linear"


def _empirical_traces(curve: EmpiricalCurve, name: str, pen: dict[str, Any]) -> list[Trace]:
    kept = curves.thinned(len(curve.ages))
    ages, cdf = np.append(curve.start, curve.ages[kept]), np.append(0.0, curve.cdf[kept])
    traces = [line(ages, cdf, name, pen | {"shape": _shape(curve)})]
    if _shape(curve) == "linear":
        # Between inspections the estimate is not defined.
        traces[0] |= {"mode": "lines+markers", "line": pen | {"dash": "dot", "width": 1}}
    if len(curve.censored):
        marks = curve.censored[curves.thinned(len(curve.censored), 300)]
        tick = {"symbol": "line-ns-open", "size": 8, "color": pen["color"]}
        traces.append(markers(marks, curve.cdf_at(marks), "Still running") | {"marker": tick})
    return traces


def age_layout(findings: Findings, span: AgeAxis) -> dict[str, Any]:
    """The age axis, with everything beyond the data shaded and named."""
    largest, title = findings.data.largest, f"Age ({findings.data.unit})"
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
