"""Data: say what the table is, and see what that gives."""

import streamlit as st

from reliability_app.dashboard import inputs
from reliability_app.dashboard.views import data

intake = inputs.current()
given = intake.latest

if given is None or (given.is_a_study and intake.pending is None):
    data.already_read(intake)
else:
    data.top_row(intake, given)
    with st.spinner("Looking at the table"):
        describers = data.describers_of(intake, given)
    data.opening_question(intake, given, describers)
    if describers:
        shown = data.table_choice(intake, given, describers)
        if shown.kind is None:
            shown.cells()
            shown.kind_choice()
        else:
            shown.kind_choice()
            shown.cells()
            description, outcome = st.columns([3, 2], gap="medium")
            with description:
                data.controls(intake, given, shown)
            with outcome, st.container(border=True):
                data.outcome(intake, given, describers)
