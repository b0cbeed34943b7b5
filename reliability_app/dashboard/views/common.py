"""Drawing text, tables and charts safely, and the settings that Analyse and Predict share."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.views import recording
from reliability_app.render import escape
from reliability_app.render.charts.style import CONFIG
from reliability_app.render.tables import Table
from reliability_core.analysis.findings import Findings, Settings
from reliability_core.inference.confidence import Confidence, Method, Sides
from reliability_core.models import FAMILIES, ON_REQUEST

_SIDES: dict[Sides, str] = {
    "two": "Two-sided",
    "lower": "Lower bounds on life",
    "upper": "Upper bounds on life",
}
_METHODS: dict[Method, str] = {
    "calibrated": "Calibrated profile likelihood",
    "profile": "Plain profile likelihood",
    "wald": "Wald, to compare with other tools",
}


def text(words: str) -> None:
    if words:
        st.markdown(escape.markdown(words))


def caption(words: str) -> None:
    if words:
        st.caption(escape.markdown(words))


def warnings(messages: list[str]) -> None:
    for message in messages:
        st.warning(escape.markdown(message))


def table(content: Table, title: bool = True) -> None:
    def cell(words: str) -> str:
        return "  \n".join(map(escape.markdown, words.split("\n")))

    if title:
        st.subheader(escape.markdown(content.title), anchor=False)
    rows = [list(map(cell, row)) for row in content.rows]
    frame = pd.DataFrame(rows, columns=list(map(cell, content.columns)))
    st.table(
        frame, border="horizontal", hide_index=True, hide_header=content.columns == ["", "Value"]
    )
    caption(content.note)


def chart(figure: go.Figure, key: str, alt: str, **options: Any) -> None:
    picture = {"format": st.session_state.get("picture_format", "png"), "filename": key, "scale": 2}
    config = CONFIG | {"toImageButtonOptions": picture}
    st.plotly_chart(figure, key=key, alt=alt, config=config, **options)


def view_switch(label: str, views: list[str], key: str) -> str:
    """A choice between views that opens on the first, and is kept in the URL under `key`."""
    return st.segmented_control(
        label,
        views,
        default=views[0],
        required=True,
        key=key,
        bind="query-params",
        label_visibility="collapsed",
    )


def model_label(key: str) -> str:
    return FAMILIES[key].label


def findings_with_settings() -> Findings:
    """Draw the settings in the sidebar, and return the analysis that they ask for."""
    with st.sidebar.expander("Analysis settings"):
        level = st.number_input(
            "Confidence level (%)", 50.0, 99.99, 95.0, 1.0, "%g", "level", persist_state="session"
        )
        sides = st.selectbox(
            "Bounds",
            list(_SIDES),
            format_func=_SIDES.__getitem__,
            key="sides",
            help="A lower bound on life is an upper bound on risk. The verdict uses both ends.",
            persist_state="session",
        )
        method = st.selectbox(
            "Interval method",
            list(_METHODS),
            format_func=_METHODS.__getitem__,
            key="method",
            help="With few failures, Wald intervals often declare ageing that is not there.",
            persist_state="session",
        )
        maintained = st.checkbox(
            "Preventive maintenance is known to keep ageing decelerated",
            key=f"maintained_{state.data_number()}",
            help="This counts in favour of the Inverse Pólya model.",
            persist_state="session",
        )
        assumed_beta = st.number_input(
            "Assumed β, if nothing has failed",
            *(0.1, 100.0, 2.0, 0.1),
            format="%g",
            key="assumed_beta",
            help="For the Weibayes bound on life.",
            persist_state="session",
        )
        kept = recording.settings()
        also = st.multiselect(
            "Also fit",
            [family.key for family in ON_REQUEST],
            format_func=model_label,
            key="also",
            help="Models that are shown beside the others, but never recommended.",
            placeholder="Further models",
            persist_state="session",
        )
        seed = st.number_input("Bootstrap seed", 0, 10**9, 0, key="seed", persist_state="session")
    confidence = Confidence(round(level / 100, 10), sides, method)
    with st.spinner("Fitting the models"):
        findings = state.findings(
            Settings(confidence, maintained, assumed_beta, tuple(also)), seed, kept
        )
        _ = findings.recommendation, findings.ageing
    return findings
