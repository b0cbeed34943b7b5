"""Traces of what the data say by themselves."""

from typing import Any

import numpy as np

from reliability_app.render.charts.style import NEUTRAL, Trace, line, markers
from reliability_core import curves
from reliability_core.curves import AgeAxis
from reliability_core.inference.empirical import BinnedHazard, EmpiricalCurve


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
