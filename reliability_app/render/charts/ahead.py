"""Charts of what is still to come, and of what the user expects."""

import plotly.graph_objects as go

from reliability_app.render.charts import style
from reliability_app.render.charts.fits import age_layout
from reliability_app.render.charts.style import NEUTRAL, axis, line, markers
from reliability_core import curves
from reliability_core.curves import AgeAxis
from reliability_core.inference.knowledge import Knowledge
from reliability_core.prediction.answers import Answers, LifeAnswers
from reliability_core.wording import one, percent

_COLOUR = style.COLOURS[0]


def forecast_chart(answers: Answers, horizon_axis: str) -> go.Figure:
    """The cumulative failures ahead, with their band and the spares that would cover them."""
    stops, asked = answers.cumulative_forecast(), answers.questions
    ages, found = list(stops), list(stops.values())
    name = f"{percent(answers.findings.confidence.level)} likely"
    spares = f"Spares for {percent(asked.service_level)} service"
    traces = [
        *style.band(ages, [f.low for f in found], [f.high for f in found], _COLOUR, name),
        line(ages, [f.spares for f in found], spares, {"color": style.COLOURS[4], "dash": "dash"}),
        line(ages, [f.expected for f in found], "Expected", {"color": _COLOUR, "width": 4}),
        markers(ages[-1:], [found[-1].spares], spares, style.COLOURS[4], 10)
        | {"showlegend": False, "cliponaxis": False},
    ]
    x = axis(horizon_axis.format(answers.findings.data.unit.capitalize()), tickformat=",~r")
    y = axis("Cumulative failures", rangemode="tozero", tickformat=",~r")
    return style.figure(
        traces, 330, xaxis=x, yaxis=y | ({"dtick": 1} if found[-1].high < 6 else {})
    )


def cost_chart(answers: LifeAnswers) -> go.Figure | None:
    plan, findings = answers.replacement, answers.modelled
    if plan is None or plan.curve is None or plan.age is None or plan.cost is None:
        return None
    (ages, costs), neglect = plan.curve, plan.run_to_failure.value
    key, unit = answers.predictive.fit.model.key, findings.data.unit
    traces = [
        style.model_line(key, ages, costs, name="Replacing at this age"),
        line([0, ages[-1]], [neglect] * 2, "Running to failure", {"color": NEUTRAL, "dash": "dot"}),
        markers([plan.age.value], [plan.cost.value], "Best age", style.model_pen(key)["color"], 12),
    ]
    layout = age_layout(findings, AgeAxis(0, ages[-1], False))
    layout["xaxis"]["title"]["text"] = f"Replacement age ({unit})"
    y = axis(f"Cost per {one(unit)}", range=[0, 1.5 * neglect])
    return style.figure(traces, 320, yaxis=y, **layout)


def prior_chart(knowledge: Knowledge, unit: str) -> go.Figure:
    """The lives that the user's ranges allow, before any data."""
    ages, median, low, high = curves.prior_curve(knowledge)
    traces = [
        *style.band(ages, low, high, style.KNOWLEDGE, "Your ranges"),
        line(ages, median, "Their middle", {"color": style.KNOWLEDGE, "width": 3}),
    ]
    x = axis(f"Age ({unit})" if knowledge.b10 else "Age, in multiples of B10")
    return style.figure(
        traces, 200, xaxis=x, yaxis=axis("Failed", tickformat=".0%"), showlegend=False
    )
