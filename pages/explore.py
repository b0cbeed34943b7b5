"""Explore: pick parameters, and the curves move."""

import streamlit as st

from reliability_app.dashboard.views import common, controls, explore
from reliability_core import Weibull1
from reliability_core.models import FAMILIES
from reliability_core.models.urn import Urn

VIEWS = ["Curves", "Discrete or continuous", "The urn"]

scenario = controls.scenario()
view = common.view_switch("View", VIEWS, "view")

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
    controls.sliders(scenario, keys)

models = [scenario.models[key] for key in keys]
if view == "Curves":
    explore.curves(scenario, st.sidebar.container())
elif isinstance(models[0], Weibull1):
    explore.closeness(models[0])
elif isinstance(models[0], Urn):
    explore.urn(models[0])
