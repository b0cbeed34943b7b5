"""Predict: the failures ahead, their track record, the units most at risk, and when to replace.

For several kinds of part, it is the plant's plan.
"""

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.views import (
    common,
    document,
    downloads,
    plan,
    predictions,
    questions,
    settings,
)
from reliability_app.render import documents
from reliability_app.render.blocks import Block, Heading, Paragraph
from reliability_app.render.life_analysis import GIVE_A_PRIOR

work = state.work()
if work.shows_all_parts:
    work.has_predicted = True
    settings.sidebar(work)
    plan.page(work)
    st.stop()
work.has_predicted = work.has_seen_the_stock = True

downloads.top_row(work)
answer = st.container()
with st.spinner("Fitting the models"):
    menu = questions.bar(work)
questions.sidebar(work, menu)
settings.sidebar(work)

blocks: list[Block]
if menu.needs_a_model and not questions.asked(work).model:
    blocks = [
        Heading(documents.NO_PREDICTION),
        Paragraph(menu.needs_a_model, remedies=(GIVE_A_PRIOR,)),
    ]
else:
    questions.drop_unusable_conditions(work)
    blocks = [*predictions.in_view(work, documents.LEAD), *predictions.known_track_record(work)]
with answer:
    document.answer(work, blocks)
document.figures_beside_chart(blocks)
document.checks(work, blocks)
track_record = predictions.sections(work, blocks)

if menu.can_plan_a_test:
    common.link_to("plan_a_test", "Plan a demonstration test", planner="Demonstration test")


if track_record:
    predictions.track_record(work, track_record)
