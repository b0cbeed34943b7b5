"""Data: say what the table is, and see what that gives."""

import streamlit as st

from reliability_app.dashboard import inputs
from reliability_app.dashboard.intake import data_page

intake = inputs.current()
given = intake.latest

if given is None or (given.is_a_study and intake.pending is None):
    data_page.already_read(intake)
else:
    data_page.top_row(intake, given)
    with st.spinner("Looking at the table"):
        describers = data_page.describers_of(intake, given)
    data_page.opening_question(intake, given, describers)
    if describers:
        shown = data_page.table_choice(intake, given, describers)
        if shown.kind is None:
            shown.cells()
            shown.kind_choice()
        else:
            shown.kind_choice()
            shown.cells()
            description, outcome = st.columns([3, 2], gap="medium")
            with description:
                data_page.controls(intake, given, shown)
            with outcome, st.container(border=True):
                data_page.outcome(intake, given, describers)
