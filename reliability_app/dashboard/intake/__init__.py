"""The way in for data on the Analyse page."""

import streamlit as st

from reliability_app.dashboard.intake import corrections, prompts, session, sources, summary

__all__ = ["data_input"]


def data_input() -> None:
    """Draw the controls in the sidebar and, only if a reading needs the user, a prompt here."""
    intake = session.synchronised()
    with st.sidebar:
        sources.example_choice(intake)
        sources.uploader(intake)
        corrections.sheet_choice(intake)
        summary.what_was_understood(intake)
        corrections.record_keeping(intake)
        corrections.panel(intake)
        sources.paste_box()
        sources.table_editor(intake)
        sources.template_buttons()
    # The slot is always there, so that what follows keeps its place, and its state, on the page.
    slot = st.empty()
    if intake.pending is not None:
        with slot.container(border=True):
            prompts.prompt(intake, intake.pending)
