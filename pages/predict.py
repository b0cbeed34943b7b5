"""Predict: what will fail next, and when to replace."""

import streamlit as st

from reliability_app import escape, prose, state, tables
from reliability_app.charts.fits import cost_chart
from reliability_app.views import common, questions
from reliability_app.views.downloads import downloads
from reliability_core.predictions import Predictions
from reliability_core.wording import number

controls = st.sidebar.container()
analysis = common.analysis_with_settings()
with st.spinner("Fitting the models"):
    analysis = state.complete(analysis)
    with controls:
        population, asked = questions.ask(analysis)

top = st.container(horizontal=True, vertical_alignment="center")
with top:
    common.caption(prose.subject(analysis))

predictions = None
if asked is None:
    st.header("These data support no prediction", anchor=False)
    common.text(prose.verdict(population)[1])
else:
    predictions = state.remember(Predictions, analysis, asked)
st.session_state["questions"] = asked
if predictions:
    with st.spinner("Working out the predictions"):
        common.warnings(prose.prediction_warnings(predictions))
        st.header(escape.markdown(prose.forecast_headline(predictions)), anchor=False)
        common.table(tables.fleet(predictions), title=False)
        common.table(tables.life(predictions))
        common.table(tables.one_unit(predictions))

        st.subheader("When to replace", anchor=False)
        if predictions.replacement is None:
            common.text("Enter the two costs in the sidebar to get the cheapest replacement age.")
        else:
            common.text(predictions.replacement.reason)
            common.table(tables.replacement(predictions), title=False)
            if figure := cost_chart(predictions):
                common.chart(figure, "replacement_cost", "Long-run cost by replacement age")
        data = population.data
        common.caption(
            "Extrapolated figures rest on ages outside the data, which run from "
            f"{number(data.earliest)} to {number(data.largest)} {data.unit}. Intervals hold only "
            f"if the {predictions.result.model.label} model is right."
        )

demonstration = questions.demonstration(analysis)
with top:
    downloads(analysis, predictions, demonstration)
