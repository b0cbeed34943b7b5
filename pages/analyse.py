"""Analyse: data in; the verdict and the recommended model first, then the evidence."""

import streamlit as st

from reliability_app import prose, state, tables
from reliability_app.intake import data_input
from reliability_app.views import common, evidence
from reliability_app.views.downloads import downloads
from reliability_core.predictions import Predictions

data_input()
analysis = common.analysis_with_settings()
shown = tuple(analysis.fits if st.session_state.get("show_urns") else analysis._in_full)

top = st.container(horizontal=True, vertical_alignment="center")
with top:
    common.caption(prose.subject(analysis))
common.warnings(analysis._warnings)

answer, picture = st.columns([2, 3], gap="medium")
with answer:
    evidence.conclusions(analysis)
with picture:
    extrapolate = evidence.main_chart(analysis, shown)

# The growing urns are fitted only now, so that they do not delay the verdict.
with st.container(), st.spinner("Trying the growing urns"):
    before, analysis = analysis, state.complete(analysis)
    if analysis.recommendation.model != before.recommendation.model or (
        analysis is not before and st.session_state.get("show_urns")
    ):
        st.rerun()
with top:
    asked = st.session_state.get("questions")
    downloads(analysis, state.remember(Predictions, analysis, asked) if asked else None)

if analysis.groups:
    evidence.groups(analysis)
if analysis.fits:
    evidence.diagnostics(analysis, shown, extrapolate)

summary, estimates = st.columns([1, 3], gap="medium")
with summary:
    common.table(tables.data_summary(analysis))
with estimates, st.spinner("Working out the intervals"):
    common.table(state.remember(tables.estimates, analysis, shown, shown))
    if any(len(fit.model.params) > 2 for fit in analysis.fits.values()):
        st.toggle("Show the growing urns too", key="show_urns", persist_state="session")

if analysis.fits:
    common.table(state.remember(tables.model_comparison, analysis))
evidence.details(analysis)
