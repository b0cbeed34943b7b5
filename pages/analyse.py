"""Analyse: the verdict, key figures, chart and decision. The evidence is a click away.

Several kinds of part open on an overview of them all.
"""

from functools import partial

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.views import analysis, document, downloads, plant, settings
from reliability_app.render import documents

work = state.work()
results = work.results
settings.sidebar(work)

downloads.top_row(work)
if work.shows_all_parts:
    plant.overview(work)
    st.stop()

with st.spinner("Fitting the models"):
    blocks = results.get(documents.first_screen, urgent=True)
with st.container():
    document.answer(work, blocks)
under_the_figures = document.figures_beside_chart(blocks, partial(analysis.main_chart, work))
document.checks(work, blocks)
with st.container():
    analysis.sections(work, blocks)
with under_the_figures:
    analysis.decision(work)
