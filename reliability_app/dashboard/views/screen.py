"""What only the browser knows: whether it is as narrow as a phone, and where a map was touched."""

from __future__ import annotations

import streamlit as st

from reliability_app.locations import asset


def listen() -> None:
    """On every page."""

    component = st.components.v2.component("screen", html="<span></span>", js=asset("screen.js"))
    with st.container(key="listener"):
        data = {"narrow": is_narrow()}
        seen = component(
            key="screen", data=data, on_narrow_change=no_callback, on_tap_change=no_callback
        )
    st.session_state["is_narrow"] = bool(seen.narrow)
    if seen.tap:
        st.session_state["tapped"] = seen.tap


def is_narrow() -> bool:
    return st.session_state.get("is_narrow", False)


def tap() -> list[float] | None:
    """The point on the map that has just been clicked or touched, once."""
    return st.session_state.pop("tapped", None)


def no_callback() -> None:
    """A component reports only the values that have one."""
