"""Predict: what will fail next, and when to replace."""

from functools import partial

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.views import common, questions
from reliability_app.dashboard.views.downloads import downloads
from reliability_app.render import escape, exports, tables, units
from reliability_app.render.charts.fits import cost_chart
from reliability_core.analysis.conclusions import verdict
from reliability_core.data.life_data import describe
from reliability_core.predictions import statements
from reliability_core.predictions.answers import Answers
from reliability_core.wording import number

controls = st.sidebar.container()
findings = common.findings_with_settings()
with st.spinner("Fitting the models"):
    findings = state.complete(findings)
    with controls:
        population, asked = questions.ask(findings)

top = st.container(horizontal=True, vertical_alignment="center")
with top:
    common.caption(describe(findings.data))

answers = None
if asked is None:
    st.header("These data support no prediction", anchor=False)
    common.text(verdict(population)[1])
else:
    try:
        answers = state.remember(Answers, findings, asked)
    except ValueError as error:
        common.warnings([str(error)])
st.session_state["questions"] = asked if answers else None
if answers:
    with st.spinner("Working out the predictions"):
        common.warnings(statements.warnings(answers))
        st.header(escape.markdown(statements.headline(answers)), anchor=False)
        common.text(answers.shape_doubt or "")
        common.table(tables.fleet(answers), title=False)
        if answers.modes:
            common.text(statements.leading_mode(answers))
            common.table(tables.modes_ahead(answers), title=False)
        if len(answers.watch_list):
            common.table(units.watch_list(answers))
            make = partial(exports.units_csv, answers)
            st.download_button("Download the list", make, "demandlife-units.csv", on_click="ignore")
        common.table(tables.new_unit(answers))
        common.table(tables.one_unit(answers))

        st.subheader("When to replace", anchor=False)
        if answers.replacement is None:
            common.text("Enter the two costs in the sidebar to get the cheapest replacement age.")
        else:
            common.text(answers.replacement.reason)
            if answers.costs:
                common.table(tables.replacement(answers), title=False)
            if figure := cost_chart(answers):
                common.chart(figure, "replacement_cost", "Long-run cost by replacement age")
        data = population.data
        common.caption(
            "Extrapolated figures rest on ages outside the data, which run from "
            f"{number(data.earliest)} to {number(data.largest)} {data.unit}. "
            + statements.grounds(answers)
        )

demonstration = questions.demonstration(findings)
with top:
    downloads(findings, answers, demonstration)
