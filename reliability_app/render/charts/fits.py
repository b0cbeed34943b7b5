"""Charts of an analysis: the fitted models over what the data say by themselves."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from reliability_app.render import escape
from reliability_app.render.charts import style
from reliability_app.render.charts.style import NEUTRAL, Trace, axis, line, markers
from reliability_app.render.key_figures import KeyLife
from reliability_core import Weibull, curves
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.curves import AgeAxis
from reliability_core.data.life_data import LifeData
from reliability_core.exploration import portrait
from reliability_core.inference import quantities
from reliability_core.inference.empirical import (
    BinnedHazard,
    EmpiricalCurve,
    aalen_johansen,
    binned_hazard,
    empirical_curve,
)
from reliability_core.inference.fit import Fit
from reliability_core.inference.predictive import Origin
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.models import is_discrete
from reliability_core.numerics.arrays import Array
from reliability_core.wording import one, percent

_SHARE_TICKS = np.array(
    [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.999]
)
_BEST = "#C8453B"
_FURTHEST_ON_A_PLAIN_AXIS = 5
"""Times the greatest age on record. An axis that reaches further is logarithmic."""


def usual_keys(findings: LifeFindings) -> list[str]:
    """The paper's three models, and any other that is recommended or was asked for."""
    chosen = findings.recommendation.model
    lone = chosen == "geometric" or "geometric" in findings.settings.also or chosen is None
    return [key for key in findings.in_full if key != "geometric" or lone]


def cdf_chart(
    findings: LifeFindings, keys: Sequence[str], extrapolate: bool, lives: Sequence[KeyLife] = ()
) -> go.Figure:
    """Where records begin late, the curves are of units that had reached that age. Key figures are
    of a new unit, so with `lives` the data start instead from the share estimated to fail by then.
    """
    curve, span = findings.empirical, _span(findings, extrapolate, lives)
    name, before, start = curve.method, 0.0, 0.0 if lives else curve.start
    if (alike := _units_alike(findings, lives)) is not None:
        curve = empirical_curve(alike)
        name = f"{curve.method}, such units"
    if lives and curve.start:
        before = (
            lives[0].predictive.estimate(quantities.risk(curve.start), findings.confidence).value
        )
    traces = steps(curve, name, {"color": NEUTRAL, "width": 2}, before)
    if findings.no_failures:
        traces += _upper_bounds(findings)
    if curve.has_band and findings.recommendation.model is None:
        low, high = curve.band(findings.confidence.level)
        kept, name = curves.thinned(len(low)), f"Its {percent(findings.confidence.level)} band"
        shape = shape_of(curve)
        traces += style.band(curve.ages[kept], low[kept], high[kept], NEUTRAL, name, shape)
    bands, lines = _curves(findings, keys, lives, span, lambda n, _: quantities.risk(n, start))
    marks = _marks(lives, "share")
    top = max(float(np.max(trace["y"])) for trace in traces + lines)
    reach = max((float(np.max(trace["y"])) for trace in bands), default=0)
    top = max(top, min(reach, 1.6 * top), *(_top_of(mark, top) for mark in marks))
    y = axis("Share failed", range=[-0.02 * top, min(1.02, 1.1 * top) or 0.1], tickformat=".3~%")
    return style.figure(bands + traces + lines + marks, 420, yaxis=y, **age_layout(findings, span))


def _span(findings: LifeFindings, extrapolate: bool, lives: Sequence[KeyLife]) -> AgeAxis:
    """It reaches every key figure."""
    span, points = (
        curves.age_axis(findings, extrapolate),
        [f.point for k in lives for f in k.figures],
    )
    ages = [point.age.value for point in points if point and point.age]
    start, end = min([span.start, *(age / 1.1 for age in ages)]), span.end
    if (furthest := max(ages, default=0.0)) > end:
        end = 1.1 * furthest
    if end > _FURTHEST_ON_A_PLAIN_AXIS * span.end and not span.log:
        return AgeAxis(max(start, span.end / 20), end, True)
    return replace(span, start=start, end=end)


def _units_alike(findings: LifeFindings, lives: Sequence[KeyLife]) -> LifeData | None:
    """Those of the key unit's group or lot, if they are not all the units."""
    alike = lives[0].predictive.data if lives else findings.data
    return alike if alike.units < findings.data.units else None


def _marks(lives: Sequence[KeyLife], curve: str) -> list[Trace]:
    """The key figures that lie on this curve, each with its interval."""
    marks = []
    for life in lives:
        for figure in life.figures:
            if (point := figure.point) and point.curve == curve and point.age:
                pen: dict[str, Any] = {"color": _colour_of(life), "thickness": 1.5, "width": 5}
                mark = markers(
                    [point.age.value], [point.height.value], figure.label, pen["color"], 12
                )
                mark |= {"error_x": pen | _arms(point.age), "error_y": pen | _arms(point.height)}
                hover = f"{figure.label}: {figure.value} {figure.unit} ({figure.interval})"
                text = {"hovertext": escape.plotly(hover), "hoverinfo": "text", "showlegend": False}
                marks.append(mark | text)
    return marks


def _arms(estimate: Estimate) -> dict[str, Any]:
    above, below = estimate.high - estimate.value, estimate.value - estimate.low
    return {
        "array": [min(above, 1e6 * estimate.value)],
        "arrayminus": [below],
        "visible": above + below > 0,
    }


def _top_of(mark: Trace, top_of_the_curves: float) -> float:
    """The end of its interval, unless that would flatten the curves."""
    return max(mark["y"][0], min(mark["y"][0] + mark["error_y"]["array"][0], 3 * top_of_the_curves))


def _colour_of(life: KeyLife) -> str:
    return style.KNOWLEDGE if life.predictive.origin is Origin.PRIOR else _BEST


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


def _curves(
    findings: LifeFindings,
    keys: Sequence[str],
    lives: Sequence[KeyLife],
    span: AgeAxis,
    asked: Callable[[Array, bool], Quantity],
) -> tuple[list[Trace], list[Trace]]:
    """The bands, and the lines. The boldest lie on top and have the bands: those of the `lives`
    or, without any, the recommended model's and the posterior's."""
    bands, lines, chosen = [], [], findings.recommendation.model
    confidence, whole = findings.confidence.for_risks, findings.data.whole
    for key in sorted(keys, key=lambda key: key == chosen):
        fit = findings.fits[key]
        quantity = asked(span.ages(fit.law.discrete), fit.law.discrete)
        trace = style.model_line(key, quantity.at, quantity.values(fit.law)[0])
        trace["line"] = trace["line"] | {"width": min(trace["line"]["width"], 2)}
        if key == chosen and not lives:
            _, low, high = fit.bounds(quantity, confidence)
            bands += _band(quantity.at, low, high, trace["line"]["color"], key)
            trace |= {"line": trace["line"] | {"width": 4.5, "dash": "solid"}, "legendrank": 1}
        lines.append(trace)
    bold = [(life.name, life.predictive.bounds, _colour_of(life)) for life in lives]
    if findings.informed and not lives:
        bold = [("With your knowledge", findings.informed.average.bounds, style.KNOWLEDGE)]
    for name, bounds, colour in bold:
        ages = span.ages(whole, 100)
        quantity = asked(ages[ages > 0], whole)
        median, low, high = bounds(quantity, confidence)
        bands += _band(quantity.at, low, high, colour, name)
        pen = {"color": colour, "width": 4.5}
        lines.append(line(quantity.at, median, name, pen, legendgroup=name, legendrank=1))
    return bands, lines


def _band(ages: Array, low: Array, high: Array, colour: str, group: str) -> list[Trace]:
    """It comes and goes with its line, and has no entry in the legend."""
    traces = style.band(ages, low, np.minimum(high, 1e300), colour, "Interval")
    return [trace | {"legendgroup": group, "showlegend": False} for trace in traces]


def hazard_chart(
    findings: LifeFindings, keys: Sequence[str], extrapolate: bool, lives: Sequence[KeyLife] = ()
) -> go.Figure:
    span, traces, marks = _span(findings, extrapolate, lives), [], _marks(lives, "risk")
    alike = _units_alike(findings, lives)

    def hazard(ages: Array, whole: bool) -> Quantity:
        return quantities.hazard(ages[ages > 0], whole)

    bands, lines = _curves(findings, keys, lives, span, hazard)
    heights = [np.asarray(trace["y"])[len(trace["y"]) // 30 :] for trace in lines]
    heights += [np.array([_top_of(mark, mark["y"][0])]) for mark in marks]
    if bins := binned_hazard(alike or findings.data, findings.confidence.level):
        traces.append(binned(bins, "Observed, such units" if alike else "Observed", span))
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
    return style.figure(bands + traces + lines + marks, 420, yaxis=y, **age_layout(findings, span))


def probability_plot(findings: LifeFindings, keys: Sequence[str]) -> go.Figure:
    data = findings.data
    ages, shares, heights = curves.probability_points(findings)
    kept = curves.thinned(len(ages))
    points = markers(ages[kept], heights[kept], "Failures") | {
        "customdata": shares[kept],
        "hovertemplate": "%{x:,}: %{customdata:.3~%}<extra></extra>",
    }
    span = AgeAxis(max(ages[0] / 1.5, 1.0 if data.whole else 0.0), data.largest * 1.1, True)
    bands, lines = _curves(findings, keys, (), span, lambda ages, _: quantities.risk(ages))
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

    for index, (name, group) in enumerate(findings.groups.items()):
        if key in group.fits:
            label = f"{escape.plotly(name)}, {percent(level)}"
            outline(group.fits[key], level, label, style.group_pen(index))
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
    for index, (name, group) in enumerate(findings.groups.items()):
        pen, label, curve = style.group_pen(index), escape.plotly(name), group.empirical
        seen = steps(curve, f"{label}: observed", {"color": pen["color"], "width": 1.2})
        traces.append(
            seen[0] | {"showlegend": not group.recommendation.model, "legendgroup": label}
        )
        if chosen := group.recommendation.model:
            model = group.fits[chosen].model
            own = AgeAxis(max(span.start, curve.start), group.data.largest, span.log)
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


def age_layout(findings: PooledFits, span: AgeAxis, largest: float = 0.0) -> dict[str, Any]:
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


def mode_chart(findings: LifeFindings) -> go.Figure:
    span = curves.age_axis(findings, False)
    ages, risks, total = curves.mode_risks(findings, span)
    traces = [
        line(ages, risk, escape.plotly(name), style.group_pen(index))
        for index, (name, risk) in enumerate(risks.items())
    ]
    traces.append(line(ages, total, "All modes", {"color": NEUTRAL, "width": 1.5}))
    y = axis(f"Risk per {one(findings.data.unit)}")
    y |= {"type": "log"} if span.log else {"range": [0, 1.1 * total[len(ages) // 30 :].max()]}
    return style.figure(traces, yaxis=y, **age_layout(findings, span))


def incidence_chart(findings: LifeFindings) -> go.Figure:
    span, incidence = curves.age_axis(findings, False), aalen_johansen(findings.data)
    kept = curves.thinned(len(incidence.ages))
    ages = np.append(span.start, incidence.ages[kept])
    traces = [
        line(
            ages,
            np.append(0, shares[kept]),
            escape.plotly(name),
            style.group_pen(index) | {"shape": "hv"},
        )
        for index, (name, shares) in enumerate(incidence.by_mode.items())
    ]
    y = axis("Share failed in this mode", tickformat=".3~%", rangemode="tozero")
    return style.figure(traces, yaxis=y, **age_layout(findings, span))


def shape_of(curve: EmpiricalCurve) -> str:
    return "hv" if curve.method == "Kaplan-Meier" else "linear"


def steps(
    curve: EmpiricalCurve, name: str, pen: dict[str, Any], before: float = 0.0
) -> list[Trace]:
    """The share failed, and ticks where units were last seen running. `before` is the share that
    is taken to have failed before the curve starts."""
    kept = curves.thinned(len(curve.ages))
    ages, cdf = np.append(curve.start, curve.ages[kept]), np.append(0.0, curve.cdf[kept])
    traces = [line(ages, before + (1 - before) * cdf, name, pen | {"shape": shape_of(curve)})]
    if shape_of(curve) == "linear":
        # Between inspections the estimate is not defined.
        traces[0] |= {"mode": "lines+markers", "line": pen | {"dash": "dot", "width": 1}}
    if len(curve.censored):
        marks = curve.censored[curves.thinned(len(curve.censored), 300)]
        ticks = markers(
            marks,
            before + (1 - before) * curve.cdf_at(marks),
            "Still running",
            pen["color"],
            8,
            "line-ns-open",
        )
        traces.append(ticks | {"showlegend": False})
    return traces


def binned(bins: BinnedHazard, name: str, span: AgeAxis) -> Trace:
    left, right = np.maximum(bins.edges[:-1], span.start), bins.edges[1:]
    middle = np.sqrt(left * right) if span.log else (left + right) / 2
    whiskers = {"color": NEUTRAL, "thickness": 1, "width": 0}
    return markers(middle, bins.rate, name) | {
        "error_x": whiskers | {"array": right - middle, "arrayminus": middle - left},
        "error_y": whiskers | {"array": bins.high - bins.rate, "arrayminus": bins.rate - bins.low},
    }
