"""Analyse: the verdict, key figures, chart and decision. The evidence is a click away.

Several kinds of part open on an overview of them all.
"""

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.views import analysis, common, downloads, plant, settings

work = state.work()
results = work.results
settings.sidebar(work)

downloads.top_row(work)
if work.shows_all_parts:
    plant.overview(work)
    st.stop()

with st.spinner("Fitting the models"):
    found, figure, final = analysis.first_screen(results)
analysis.verdict(found)
with st.container():
    common.warnings(work.notices + found.warnings)
    settings.questions(work, found)

summary, picture = st.columns([2, 3], gap="medium")
with summary:
    analysis.summary(found)
with picture:
    analysis.main_chart(results, found, figure)
with st.container():
    analysis.sections(work, found)
with summary:
    if not final:
        analysis.confirm(results)
    analysis.decision(work)
