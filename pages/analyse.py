"""Analyse: data in; the verdict and the recommended model first, then the evidence."""

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.intake import data_input
from reliability_app.dashboard.views import common, evidence, histories, recording
from reliability_app.dashboard.views.downloads import downloads
from reliability_app.render import tables
from reliability_core.analysis import notices
from reliability_core.data.life_data import describe, roster_of
from reliability_core.predictions.answers import Answers

data_input()
findings = common.findings_with_settings()
every_model = st.session_state.get("show_urns", False)
shown = tuple(findings.fits if every_model else findings.in_full)

top = st.container(horizontal=True, vertical_alignment="center")
with top:
    common.caption(describe(findings.data))
common.warnings(notices.about_the_data(findings))
recording.questions(findings)

answer, picture = st.columns([2, 3], gap="medium")
with answer:
    evidence.answer(findings)
with picture:
    extrapolate = evidence.main_chart(findings, shown)

# The further shapes are fitted only now, so that they do not delay the verdict.
with st.container(), st.spinner("Trying further shapes"):
    before, findings = findings, state.complete(findings)
    if findings.recommendation.model != before.recommendation.model or (
        findings is not before and every_model
    ):
        st.rerun()
with top:
    asked = st.session_state.get("questions")
    downloads(findings, state.remember(Answers, findings, asked) if asked else None)

if findings.population.history:
    histories.section(findings)
if (roster := roster_of(findings.data)) and roster.worked_out:
    with st.expander("The lives worked out"):
        histories.lives(findings)
if findings.modes:
    evidence.modes(findings)
if findings.groups:
    evidence.groups(findings)
if findings.fits:
    evidence.diagnostics(findings, shown, extrapolate)

summary, estimates = st.columns([1, 3], gap="medium")
with summary:
    common.table(tables.data_summary(findings))
with estimates, st.spinner("Working out the intervals"):
    common.table(state.remember(tables.estimates, findings, shown, shown))
    if len(findings.fits) > len(findings.in_full):
        st.toggle("Show the further shapes too", key="show_urns", persist_state="session")

if findings.fits:
    common.table(state.remember(tables.model_comparison, findings, every_model))
evidence.details(findings)
