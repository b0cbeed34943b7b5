"""The three views of the Explore page."""

import re
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from reliability_app.dashboard import inputs, state
from reliability_app.dashboard.scenario import Scenario
from reliability_app.dashboard.state import Results
from reliability_app.dashboard.views import screen
from reliability_app.dashboard.views.common import caption, chart, heading, text
from reliability_app.render import escape
from reliability_app.render.charts import explore as charts
from reliability_core import Weibull1, exploration
from reliability_core.models.model import Model
from reliability_core.models.urn import Urn
from reliability_core.wording import counted, life, number, percent

_ROW_HEIGHT = 38
_LAST_DEMAND = 10**12
_FILL = (
    "<style>:has(> .st-key-live), .st-key-live {{ flex: none !important; "
    "height: clamp(300px, 100vh - 260px - {below}px, 520px) !important; }}</style>"
)
"""The chart takes the height that the heading and the table leave, up to a limit."""


def curves(scenario: Scenario, options: DeltaGenerator) -> DeltaGenerator:
    """Returns the place under the chart."""
    work, models, seen = state.work(), scenario.visible, None
    with st.container(horizontal=True, vertical_alignment="center"):
        heading("What do the parameters do?")
        overlay: dict[str, Any] = {"key": "overlay", "bind": "query-params"}
        if work.results.lives and st.toggle("Lay the data under the curves", **overlay):
            seen = work.results.get(exploration.observed)
            st.button("Jump to the best fit", on_click=_jump, args=(scenario, work.results))
    with st.container():
        if seen:
            _name_the_data(work)
    with options:
        show = _display()
    figure = charts.live_chart(models, scenario.axes, show, seen)
    alt = "Hazard and share failed of each model, by demand"
    if screen.is_narrow():
        chart(figure, "curves", alt)
    else:
        st.html(_FILL.format(below=_ROW_HEIGHT * (min(len(models), 3) + bool(seen))))
        with st.container(key="live", height=420, border=False):
            chart(figure, "curves", alt, height="stretch")
    place = st.container()
    _portraits(models, seen, work.results)
    for model in models:
        if exploration.portrait(model).inflection or isinstance(model, Weibull1):
            caption(f"{model.label}: {exploration.describe_inflection(model)}")
    return place


def _name_the_data(work: state.Work) -> None:
    said = f"The data are {inputs.current().name_of_the_data}. A link to this page carries no data"
    if work.touched:
        caption(f"{said}.")
    else:
        st.info(escape.markdown(f"{said}, so upload yours, or the sender's, on Analyse."))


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
    st.session_state.pop("scenario_problems", None)
    scenario.load(
        model if isinstance(fit, str) else fit
        for model, fit in zip(scenario.visible, best, strict=True)
    )


def _portraits(models: list[Model], seen: exploration.Observed | None, results: Results) -> None:
    fits = [results.get(exploration.best_fit, model.key) for model in models if seen]
    bests, rows = [fit for fit in fits if not isinstance(fit, str)], []
    for model in models:
        p = exploration.portrait(model)
        last = [percent(p.first_risk), p.ageing.capitalize()]
        cells = [
            *map(life, (p.mttf, p.b10, p.median)),
            *([exploration.standing(seen, model, bests)] if seen else last),
        ]
        formula = f"${model.formula.replace('dfrac', 'tfrac')}$" if model.formula else ""
        rows.append([escape.markdown(model.label), formula, *map(escape.markdown, cells)])
    last = ["Score (log-likelihood)"] if seen else ["First risk", "Shape"]
    frame = pd.DataFrame(rows, columns=["Model", "Formula", "MTTF", "B10", "Median", *last])
    if screen.is_narrow():  # The Guide has the formulas too.
        del frame["Formula"]
    st.table(frame, border="horizontal", hide_index=True)


def closeness(model: Weibull1) -> DeltaGenerator:
    """Returns the place under the chart."""
    heading("When does counting whole demands matter?")
    demand, gap = exploration.largest_gap(model.eta, model.beta)
    value, low, high = exploration.mean_between(model)
    text(
        f"The largest gap between W1's probability and the Weibull density is {number(gap)}, on "
        f"demand {number(demand)}. Raise η and it vanishes."
    )
    chart(charts.closeness_chart(model), "closeness", "W1's probability beside the Weibull density")
    place = st.container()
    caption("The second panel has lines of equal probability over demands and η, for both models.")
    digits = 3 if value < 10 else 5
    text(
        f"W1's MTTF is {number(value, digits)}. It always lies between the continuous mean, "
        f"{number(low, digits)}, and that plus one, {number(high, digits)}."
    )
    return place


def urn(model: Urn) -> None:
    heading("Why does an urn age?")
    unit = draws(model)
    now, first = (exploration.urn_contents(model, demand) for demand in (unit.demand, 1))
    left, right = st.columns([2, 3], gap="medium")
    with left:
        urn_picture(model, unit)
    with right:
        chart(charts.urn_risk_chart(model, unit.demand), "urn_risk", "The risk by demand")
    lesson = (
        "The same z goes into an ever fuller urn, so ageing can only slow down."
        if model.key == "inverse_polya"
        else "The additions grow, so ageing can speed up until the urn is mostly black."
    )
    text(
        f"A new urn has a = {number(first.black)} black and b = {number(first.red)} red balls, so "
        f"α = a / (a + b) = {number(model.alpha)}. Each demand draws one, and black is a failure. "
        f"The first adds z = {number(first.next_addition)} black, so ζ = z / (a + b) = "
        f"{number(model.zeta)}."
    )
    text(
        f"This demand adds {number(now.next_addition)} black and raises the risk by "
        f"{number(100 * now.rise)} points, where the first raised it by "
        f"{number(100 * first.rise)}. {lesson}"
    )
    linked: dict[str, Any] = {"bind": "query-params", "width": 170}
    with st.container(horizontal=True):
        st.number_input("Go to demand", 1, _LAST_DEMAND, 1, key="demand", **linked)
        st.number_input("Seed of the draws", 0, 10**9, 0, key="seed", **linked)


def draws(model: Urn) -> exploration.UrnUnit:
    """The buttons that draw balls, and what came of the last draw."""
    session = st.session_state
    lives = session.setdefault("urn_lives", {}).setdefault(model, [])
    linked = st.query_params.get("demand", "")  # Its field is drawn later, if at all.
    demand = session.get("demand", int(linked) if re.fullmatch(r"[1-9]\d{0,11}", linked) else 1)
    unit = exploration.UrnUnit(demand, session.get("urn_failed") == demand)

    def draw(balls: int) -> None:
        after = unit.after(model, balls, (session.get("seed", 0), session.get("urn_units", 0)))
        session["demand"] = min(after.demand, _LAST_DEMAND)
        if after.has_failed:
            session["urn_failed"] = after.demand
            lives.append(after.demand)

    def renew() -> None:
        session.update(demand=1, urn_failed=None, urn_units=session.get("urn_units", 0) + 1)

    with st.container(horizontal=True):
        for label, balls in (("Draw a ball", 1), ("Draw 10", 10), ("Draw 100", 100)):
            st.button(label, on_click=draw, args=(balls,), disabled=unit.has_failed)
        st.button("New unit", on_click=renew, type="primary" if unit.has_failed else "secondary")
    risk = percent(float(model.hazard(demand)))
    if unit.has_failed:
        said = f"**Black: the unit failed on demand {demand:,}**, where its risk was {risk}."
    elif demand > 1:
        survived = counted(demand - 1, "demand")
        said = f"**Red: the unit has survived {survived}.** Its risk is now {risk}."
    else:
        said = f"**The unit is new.** Its risk on the first demand is {risk}."
    so_far = f" Lives so far: {', '.join(f'{life:,}' for life in lives[-12:])}." if lives else ""
    st.markdown(said + so_far)
    return unit


def urn_picture(model: Urn, unit: exploration.UrnUnit) -> None:
    contents = exploration.urn_contents(model, unit.demand)
    chart(charts.urn_chart(contents, unit), "urn_picture", "The black and red balls in the urn")
    if (each := exploration.balls_per_dot(contents)) > 1:
        caption(f"Each dot stands for {number(each)} balls.")
