"""How the records were kept: the settings, and the questions that the data raise about them."""

from typing import Any

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.render import escape
from reliability_core.analysis import notices
from reliability_core.analysis.findings import Findings
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.recording import Ended, Recording, Rounding
from reliability_core.decisions.judging import OLDEST_FAILURE

_ROUNDINGS: dict[Rounding, str] = {
    "up": "Rounded up",
    "nearest": "To the nearest",
    "down": "Rounded down",
}
_ENDS: dict[Ended, str] = {
    "unknown": "Not known",
    "failure": "Because something failed",
    "planned": "By date or by plan",
}


def settings() -> Recording:
    step = st.number_input(
        "Failures were logged in steps of",
        *(0.0, MAX_LIFETIME, None, 1.0),
        format="%g",
        placeholder="Not known",
        help="For example 1000, if each was logged at the next 1,000 demands. 0 means exact.",
        **state.own("step"),
    )
    rounding: Rounding = "up"
    if step:
        rounding = st.selectbox(
            "Rounding", list(_ROUNDINGS), 0, _ROUNDINGS.__getitem__, **state.own("rounding")
        )
    ended = st.selectbox(
        "Why the records ended",
        list(_ENDS),
        format_func=_ENDS.__getitem__,
        help="Records that end because of a failure make that failure look like ageing.",
        **state.own("ended"),
    )
    return Recording(step, rounding, ended)


def questions(findings: Findings) -> None:
    """Neither holds up the result. An answer sets the settings, where it can be changed."""
    if step := findings.grid:
        answers = {label: {"step": step, "rounding": key} for key, label in _ROUNDINGS.items()}
        _ask(notices.grid_found(findings), answers | {"They are exact": {"step": 0.0}})
    if (
        findings.population.recording.ended == "unknown"
        and OLDEST_FAILURE in findings.ageing.detail
    ):
        ends = {label: {"ended": key} for key, label in _ENDS.items() if key != "unknown"}
        _ask("Why did the records end? The verdict depends on it.", ends)


def _ask(text: str, answers: dict[str, Any]) -> None:
    st.info(escape.markdown(text))
    with st.container(horizontal=True):
        for label, values in answers.items():
            keyed = {state.own(name)["key"]: value for name, value in values.items()}
            st.button(label, on_click=st.session_state.update, args=(keyed,))
