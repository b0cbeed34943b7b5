"""Simulate: the paper's experiments."""

import streamlit as st

from reliability_app.dashboard.views import common, simulate
from reliability_app.locations import SITE

# By their names in the address: a label, the question, and the view.
EXPERIMENTS = {
    "Discrete or continuous": (
        "Discrete or continuous",
        "When does the continuous Weibull do as well as the discrete one?",
        simulate.weibull_comparison,
    ),
    "Table 1": (
        "Ageing from ζ/α",
        "Can ageing be read from the Inverse Pólya's ζ/α?",
        simulate.table_1,
    ),
    "Hazard recovery": (
        "Following a hazard",
        "Which model follows a known hazard best?",
        simulate.hazard_recovery,
    ),
}

if st.query_params.get("experiment") == "How much data do I need?":
    st.switch_page(SITE / "pages" / "plan_a_test.py")

name = simulate.switch({name: label for name, (label, _, _) in EXPERIMENTS.items()})
_, question, view = EXPERIMENTS[name]
common.heading(question)
view()
common.link_to("plan_a_test", "How much data do I need?")
