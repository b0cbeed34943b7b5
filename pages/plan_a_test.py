"""Plan a test: the data that would show ageing, or the test that would show a reliability."""

import streamlit as st

from reliability_app.dashboard.views import common, planners

PLANNERS = {
    "How much data do I need?": planners.data_needed,
    "Demonstration test": planners.demonstration,
}

with st.container(horizontal=True, horizontal_alignment="distribute"):
    name = common.view_switch("Planner", list(PLANNERS), "planner")
    sharing = st.container(width="content")
PLANNERS[name]()
common.share_link(sharing)
