"""Tour: the paper in five steps, each with an address of its own."""

import streamlit as st

from reliability_app.dashboard import tour

STEPS = [tour.urn, tour.ever_more_slowly, tour.inflection, tour.stand_in, tour.which_model]

with st.container(key="tour"):
    step = tour.step_in_the_address(len(STEPS))
    tour.way_through(step, len(STEPS))
    STEPS[step - 1]()
