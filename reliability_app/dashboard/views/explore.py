"""The three views of the Explore page."""

import math
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from reliability_app.dashboard import state
from reliability_app.dashboard.results import Results
from reliability_app.dashboard.scenario import Scenario
from reliability_app.dashboard.views.common import caption, chart, heading, text
from reliability_app.render import escape
from reliability_app.render.charts import explore as charts
from reliability_core import Weibull1, exploration
from reliability_core.data.life_data import describe
from reliability_core.models.model import Model
from reliability_core.models.urn import Urn
from reliability_core.wording import life, number, percent

_ROW_HEIGHT = 38
_FILL = (
    "<style>:has(> .st-key-live), .st-key-live {{ flex: none !important; "
    "height: max(300px, calc(100vh - 260px - {below}px)) !important; }}</style>"
)
"""The chart takes the height that the heading and the table leave."""


def curves(scenario: Scenario, options: DeltaGenerator) -> None:
    work, models, seen = state.work(), scenario.visible, None
    with st.container(horizontal=True, vertical_alignment="center"):
        heading("What do the parameters do?")
        if work.results.lives and st.toggle(
            "Lay the data under the curves",
            key="overlay",
            bind="query-params",
            help=escape.markdown(describe(work.data)),
        ):
            seen = work.results.get(exploration.observed)
            st.button("Jump to the best fit", on_click=_jump, args=(scenario, work.results))
    with options:
        show = _display()
    figure = charts.live_chart(models, st.session_state.setdefault("axes", {}), show, seen)
    st.html(_FILL.format(below=_ROW_HEIGHT * min(len(models), 3)))
    with st.container(key="live", height=420, border=False):
        chart(
            figure, "curves", "Hazard and share failed of each model, by demand", height="stretch"
        )
    _portraits(models, seen, work.results)
    for model in models:
        if exploration.portrait(model).inflection or isinstance(model, Weibull1):
            caption(f"{model.label}: {exploration.describe_inflection(model)}")


def _display() -> charts.Display:
    linked: dict[str, Any] = {"bind": "query-params"}
    hint = "log(S(n−1) / S(n)). It is not a probability, and can stay convex for ever."
    return charts.Display(
        survival=st.toggle("Survival instead of CDF", key="survival", **linked),
        probability=st.toggle("Probability instead of hazard", key="probability", **linked),
        roy_gupta=st.toggle("Roy and Gupta's hazard", key="roy_gupta", help=hint, **linked),
        end=st.number_input(
            "Axis ends at", 2, 10**15, None, key="end", placeholder="automatic", **linked
        ),
    )


def _jump(scenario: Scenario, results: Results) -> None:
    best = [results.get(exploration.best_fit, key) for key in scenario.shown]
    scenario.load(
        model if isinstance(fit, str) else fit
        for model, fit in zip(scenario.visible, best, strict=True)
    )


def _portraits(models: list[Model], seen: exploration.Observed | None, results: Results) -> None:
    rows = []
    for model in models:
        p = exploration.portrait(model)
        last = [percent(p.first_risk), p.ageing.capitalize()]
        cells = [
            *map(life, (p.mttf, p.b10, p.median)),
            *([_score(model, seen, results)] if seen else last),
        ]
        formula = f"${model.formula.replace('dfrac', 'tfrac')}$" if model.formula else ""
        rows.append([escape.markdown(model.label), formula, *map(escape.markdown, cells)])
    last = ["Score (log-likelihood)"] if seen else ["First risk", "Shape"]
    frame = pd.DataFrame(rows, columns=["Model", "Formula", "MTTF", "B10", "Median", *last])
    st.table(frame, border="horizontal", hide_index=True)


def _score(model: Model, seen: exploration.Observed, results: Results) -> str:
    best, score = results.get(exploration.best_fit, model.key), seen.score(model)
    if score is None:
        return "needs whole ages"
    if isinstance(best, str):
        return f"{number(score, 4)}; there is no best fit"
    if math.isinf(score):
        return "the data are impossible"
    gap = exploration.shortfall(seen, model, best)
    return f"{number(score, 4)}: " + (
        f"{number(gap, 2)} below the best" if gap > 0.005 else "the best fit"
    )


def closeness(model: Weibull1) -> None:
    heading("When does counting whole demands matter?")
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
    heading("Why does an urn age?")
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
