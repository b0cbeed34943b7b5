"""Simulate: the paper's experiments, and "how much data do I need?"."""

import streamlit as st

from reliability_app.views import simulate

EXPERIMENTS = {
    "How much data do I need?": simulate.planning,
    "Discrete or continuous": simulate.weibull_comparison,
    "Table 1": simulate.table_1,
    "Hazard recovery": simulate.hazard_recovery,
}

name = st.segmented_control(
    "Experiment",
    list(EXPERIMENTS),
    default=next(iter(EXPERIMENTS)),
    required=True,
    key="experiment",
    bind="query-params",
    label_visibility="collapsed",
)
EXPERIMENTS[name]()
