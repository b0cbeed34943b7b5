"""Ageing map: where W1's hazard stops speeding up, over (η, β)."""

import streamlit as st

from reliability_app.dashboard import inputs, state
from reliability_app.dashboard.views import common, screen
from reliability_app.render.charts.explore import bend_chart, map_chart
from reliability_core import Weibull1
from reliability_core.exploration import ageing_map, best_fit, describe_inflection
from reliability_core.wording import number

VIEWS = ["Inflection point", "Survival to it"]


if point := screen.tap():
    st.session_state.update(eta=float(point[0]), beta=float(point[1]))

with st.sidebar:
    eta = st.number_input("η", 0.1, 1e12, 10.0, 1.0, "%g", key="eta", bind="query-params")
    beta = st.number_input("β", 0.1, 100.0, 2.5, 0.1, "%g", key="beta", bind="query-params")
    st.caption("Type a point, or click the map.")
    most_eta = st.number_input(
        "Map η up to", 10, 10**12, 1000, 1000, key="max_eta", bind="query-params"
    )
    least_beta, most_beta = (
        st.number_input(label, low, high, usual, step, "%g", key=key, bind="query-params")
        for label, low, high, usual, step, key in (
            ("Map β from", 2.001, 2.9, 2.1, 0.05, "min_beta"),
            ("Map β up to", 3.0, 100.0, 20.0, 5.0, "max_beta"),
        )
    )

picked, results = Weibull1(eta, beta), state.work().results
best = results.get(best_fit, "weibull1") if results.lives else "These data have no one fit."
fitted = best if isinstance(best, Weibull1) else None
intake = inputs.current()
whose = "The example's fit" if intake.example else "Your fit"

common.heading("Where does the discrete Weibull's ageing stop speeding up?")
common.text(f"At η = {number(eta)} and β = {number(beta)}: {describe_inflection(picked)}")

left, right = st.columns([3, 2], gap="medium")
with left:
    place = st.container()
    view = common.view_switch("Colour shows", VIEWS, "colour")
    grid = ageing_map(most_eta, (least_beta, most_beta))
    figure = map_chart(grid, view == VIEWS[1], picked, fitted, whose)
    with place:
        alt = "The inflection of W1's hazard over η and β"
        common.chart(figure, "map", alt)
with right:
    common.chart(bend_chart(picked), "bend", "The picked hazard and its second difference")

if fitted:
    off_map = "" if grid.covers(fitted) else ", off this map"
    common.caption(
        f"The fit to {intake.name_of_the_data} has η = {number(fitted.eta)} and "
        f"β = {number(fitted.beta)}{off_map}. "
        f"{describe_inflection(fitted, fitted=True)}"
    )
