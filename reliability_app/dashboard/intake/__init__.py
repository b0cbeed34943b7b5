"""The way in for data. The frame draws it on every page, so that no change of page cuts it off."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from reliability_app.dashboard import inputs
from reliability_app.dashboard.intake import corrections, data_page, keeper, sources
from reliability_app.dashboard.views.plant import part_choice
from reliability_app.render import escape

__all__ = ["data_input", "page_wanted"]

_DATA_PAGE = "data"
_WELCOME = (
    "Upload failure records to learn whether your equipment is wearing out, and what will fail "
    "next. Nothing is stored."
)
_HIDDEN = "<style>:has(> .st-key-data_in) { display: none; }</style>"


def data_input(shown: bool = True) -> DeltaGenerator | None:
    """Act on what the visitor has done, and draw the controls. Returns any row of welcome.

    Where they are not `shown`, the uploader is only hidden: a file may still be on its way.
    """
    intake = inputs.current()
    intake.work.collect()
    # The slot is always there, so that what follows keeps its place, and its state, on the page.
    slot = st.empty()
    if intake.requests:
        with slot, st.spinner("Reading the data"):
            intake.serve()
    with st.sidebar:
        keeper.keep(intake)
        with st.container(key="data_in"):
            sources.uploader(intake)
            if shown:
                _controls(intake)
    if not shown:
        slot.html(_HIDDEN)
    elif not intake.work.touched:
        welcome = slot.container(horizontal=True, vertical_alignment="center", gap="xsmall")
        welcome.markdown(_WELCOME, width="content")
        return welcome
    elif intake.lost:
        slot.warning(
            f"**{escape.markdown(intake.lost)} could not be kept through the reload.** Only a few "
            "megabytes can. Upload the file or its study again to work on it."
        )
    return None


def _controls(intake: inputs.Intake) -> None:
    sources.example_choice(intake)
    data_page.what_was_understood(intake)
    sources.earlier_work(intake)
    part_choice(intake.work)
    corrections.record_keeping(intake)
    sources.other_ways(intake)


def page_wanted(page: str) -> str:
    """The Data page stands in for results while a file waits, and gives way once it is settled."""
    intake = inputs.current()
    settled, intake.settled = intake.settled, False
    if page == _DATA_PAGE:
        return intake.results_page if settled and intake.pending is None else page
    intake.results_page = page
    return page if intake.pending is None else _DATA_PAGE
