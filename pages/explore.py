"""Explore: pick parameters, and the curves move."""

import streamlit as st

from reliability_app.dashboard.views import common, controls, explore, screen
from reliability_core import Weibull1
from reliability_core.models import FAMILIES
from reliability_core.models.urn import Urn

VIEWS = ["Curves", "Discrete or continuous", "The urn"]

scenario = controls.scenario()
with st.container(horizontal=True, horizontal_alignment="distribute"):
    view = common.view_switch("View", VIEWS, "view")
    sharing = st.container(width="content")
controls.problems()
with st.sidebar:
    if view == "Curves":
        controls.model_choice(scenario)
        keys = scenario.shown
    elif view == "The urn":
        urns = [key for key, family in FAMILIES.items() if issubclass(family, Urn)]
        keys = [
            st.selectbox(
                "Urn", urns, format_func=common.model_label, key="urn", bind="query-params"
            )
        ]
    else:
        keys = ["weibull1"]
    for_sliders = st.container()

model = scenario.models[keys[0]]
if view == "Curves":
    under_the_chart = explore.curves(scenario, st.sidebar.container())
elif isinstance(model, Weibull1):
    under_the_chart = explore.closeness(model)
else:
    assert isinstance(model, Urn)
    explore.urn(model)
    under_the_chart = st.container()

# On a phone the sidebar would hide the curves that its sliders move.
with under_the_chart if screen.is_narrow() else for_sliders:
    controls.sliders(scenario, keys)
controls.write_address(scenario, keys)
common.share_link(sharing)
