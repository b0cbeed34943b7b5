"""What one visitor's session remembers. Nothing derived from an upload is shared or cached."""

import streamlit as st

from reliability_core import LifeData


def current_data() -> LifeData | None:
    """The data on the Analyse page, or None before anything has been chosen."""
    return st.session_state.get("data")


def set_data(data: LifeData) -> None:
    st.session_state["data"] = data
