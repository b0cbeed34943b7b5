"""Charts of the failure modes, side by side."""

import numpy as np
import plotly.graph_objects as go

from reliability_app.render import escape
from reliability_app.render.charts import style
from reliability_app.render.charts.fits import age_layout
from reliability_app.render.charts.style import NEUTRAL, axis, line
from reliability_core import curves
from reliability_core.analysis.findings import LifeFindings
from reliability_core.inference.empirical import aalen_johansen
from reliability_core.wording import one


def risk_chart(findings: LifeFindings) -> go.Figure:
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
