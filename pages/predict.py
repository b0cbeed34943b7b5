"""Predict: the failures ahead, the units most at risk, and when to replace."""

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.views import (
    common,
    downloads,
    plant,
    predictions,
    questions,
    settings,
)
from reliability_app.render import screens

work = state.work()
if work.shows_all_parts:
    plant.ask_for_a_part(work)
    st.stop()
work.has_predicted = True

downloads.top_row(work)
answer = st.container()
with st.spinner("Fitting the models"):
    menu = questions.bar(work)
questions.sidebar(work, menu)
settings.sidebar(work)

found: screens.Ahead | str = menu.needs_a_model
if not menu.needs_a_model or questions.asked(work).model:
    with st.spinner("Working out the predictions"):
        questions.drop_unusable_conditions(work)
        found = predictions.in_view(work, screens.LEAD)

if isinstance(found, str):
    with answer:
        common.heading("There is no prediction for this")
        common.text(found)
else:
    prospect, figure = found
    with answer:
        common.heading(prospect.headline)
        common.warnings(work.notices + prospect.warnings)
    predictions.forecast(prospect, figure)
    predictions.sections(work, prospect)

if menu.can_plan_a_test:
    questions.demonstration(work)
