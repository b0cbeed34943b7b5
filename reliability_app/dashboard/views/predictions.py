"""The parts of the Predict page."""

import plotly.graph_objects as go
import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views import downloads, questions
from reliability_app.dashboard.views.common import caption, chart, section, table, text
from reliability_app.render import exports, screens
from reliability_app.render.presenters import Prospect


def forecast(found: Prospect, figure: go.Figure | None) -> None:
    figures, picture = st.columns([2, 3], gap="medium")
    with figures:
        st.html(found.figures)
        caption(found.remark)
    if figure:
        with picture:
            chart(figure, "ahead", "The cumulative failures ahead, with their band and the spares")


def sections(work: Work, found: Prospect) -> None:
    """The first two questions are answered in view, and the others a click away."""
    for kind, title in found.sections.items():
        if kind == "at_risk":
            st.subheader(title, anchor=False)
            _units_at_risk(work, _show(work, kind))
        elif kind == "replacing":
            st.subheader(title, anchor=False)
            questions.costs(work)
            _show(work, kind)
        elif box := section(title, kind):
            with box:
                if kind == "unit_lives":
                    questions.lives(work)
                _show(work, kind)


def _show(work: Work, kind: str) -> screens.Drawn:
    with st.spinner("Working it out"):
        content = work.results.get(screens.prediction, questions.asked(work), kind)
    for paragraph in content.paragraphs:
        text(paragraph)
    for item in content.tables:
        table(item, title=len(content.tables) > 1)
    for alt, figure in content.charts.items():
        chart(figure, alt.lower().replace(" ", "_"), alt)
    return content


def _units_at_risk(work: Work, shown: screens.Drawn) -> None:
    if not shown.tables:
        text("No unit is still running.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        questions.risk_limit(work)
        make = downloads.export(work, exports.table_csv, "units")
        downloads.button("Download the whole list", make, "demandlife-units.csv", "text/csv")
