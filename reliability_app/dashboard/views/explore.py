"""The three views of the Explore page."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from reliability_app.dashboard.views.common import caption, chart, table, text
from reliability_app.render.charts import explore as charts
from reliability_app.render.tables import Table
from reliability_core import Weibull1, exploration
from reliability_core.models.model import Model
from reliability_core.models.urn import Urn
from reliability_core.wording import life, number, percent


def curves(models: list[Model], options: DeltaGenerator) -> None:
    with options:
        survival = st.toggle("Survival instead of CDF", key="survival", bind="query-params")
        roy_gupta = st.toggle(
            "Roy and Gupta's hazard",
            key="roy_gupta",
            bind="query-params",
            help="log(S(n−1) / S(n)). It is not a probability, and can stay convex for ever.",
        )
        end = st.number_input(
            "Axis ends at", 2, 10**15, None, key="end", bind="query-params", placeholder="automatic"
        )
    axes = st.session_state.setdefault("axes", {})
    figure = charts.live_chart(models, axes, end=end, survival=survival, roy_gupta=roy_gupta)
    chart(figure, "curves", "Hazard, share failed and probability of each model, by demand")
    rows = []
    for model in models:
        p = exploration.portrait(model)
        lives = map(life, (p.mttf, p.b10, p.median))
        rows.append([model.label, *lives, percent(p.first_risk), p.ageing.capitalize()])
    table(Table("", ["Model", "MTTF", "B10", "Median", "First-demand risk", "Shape"], rows), False)
    for model in models:
        if exploration.portrait(model).inflection or isinstance(model, Weibull1):
            caption(f"{model.label}: {exploration.describe_inflection(model)}")


def closeness(model: Weibull1) -> None:
    demand, gap = exploration.largest_gap(model.eta, model.beta)
    value, low, high = exploration.mean_between(model)
    text(
        f"The largest gap between W1's probability and the Weibull density is {number(gap)}, on "
        f"demand {number(demand)}. Raise η and it vanishes."
    )
    chart(charts.closeness_chart(model), "closeness", "W1's probability beside the Weibull density")
    caption("On the right, lines of equal probability over demands and η, for both models.")
    digits = 3 if value < 10 else 5
    text(
        f"W1's MTTF is {number(value, digits)}. It always lies between the continuous mean, "
        f"{number(low, digits)}, and that plus one, {number(high, digits)}."
    )


def urn(model: Urn) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        demand = st.number_input(
            "Before demand", 1, 10**12, 1, key="demand", bind="query-params", width=170
        )
        for label, step in (
            ("Next demand", 1),
            ("10 more", 10),
            ("100 more", 100),
            ("New unit", -demand),
        ):
            to = {"demand": min(max(1, demand + step), 10**12)}
            st.button(label, on_click=st.session_state.update, args=(to,))
    now = exploration.urn_contents(model, demand)
    first = exploration.urn_contents(model, 1)
    text(
        f"A new urn has a = {number(first.black)} black and b = {number(first.red)} red balls, so "
        f"α = a / (a + b) = {number(model.alpha)}. Each demand draws one, and black is a failure. "
        f"The first adds z = {number(first.next_addition)} black, so ζ = z / (a + b) = "
        f"{number(model.zeta)}."
    )
    left, right = st.columns([2, 3], gap="medium")
    with left:
        chart(charts.urn_chart(now), "urn_picture", "The black and red balls in the urn")
    with right:
        chart(charts.urn_risk_chart(model, demand), "urn_risk", "The risk by demand")
    lesson = (
        "The same z goes into an ever fuller urn, so ageing can only slow down."
        if model.key == "inverse_polya"
        else "The additions grow, so ageing can speed up until the urn is mostly black."
    )
    text(
        f"The risk is now {percent(now.risk)}. This demand adds {number(now.next_addition)} black "
        f"and raises it by {number(100 * now.rise)} points, where the first raised it by "
        f"{number(100 * first.rise)}. {lesson}"
    )
    if (each := exploration.balls_per_dot(now)) > 1:
        caption(f"Each dot stands for {number(each)} balls.")
