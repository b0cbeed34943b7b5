"""Predict: the failures ahead, the units most at risk, and when to replace."""

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.views import common, downloads, predictions, questions, settings
from reliability_app.render.outlook import Outlook, outlook

work = state.work()
work.has_predicted = True

downloads.top_row(work)
answer = st.container()
with st.spinner("Fitting the models"):
    menu = questions.bar(work)
questions.sidebar(work, menu)
settings.sidebar(work)

found: Outlook | str = menu.why_not
if menu.has_default or questions.asked(work).model:
    with st.spinner("Working out the predictions"):
        found = work.results.get(outlook, questions.asked(work))

if isinstance(found, str):
    with answer:
        common.heading("There is no prediction for this")
        common.text(found)
else:
    with answer:
        common.heading(found.headline)
        common.warnings(found.warnings)
    predictions.forecast(found)
    if not work.results.findings.counts:
        predictions.units_at_risk(work)
        predictions.replacement(work)
        predictions.details(work)
if not work.results.findings.counts:
    questions.demonstration(work)
