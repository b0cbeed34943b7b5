"""The parts of the Predict page."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views import downloads, questions
from reliability_app.dashboard.views.common import caption, chart, section, table, text
from reliability_app.render import exports, screens
from reliability_app.render.presenters import Prospect


def in_view(work: Work, name: str) -> Any:
    """One job makes all these parts, and each is drawn as soon as it is there."""
    return work.results.stage(name, screens.predictions_in_view, questions.asked(work))


def forecast(found: Prospect, figure: go.Figure | None) -> None:
    figures, picture = st.columns([2, 3], gap="medium")
    with figures:
        st.html(found.figures)
        caption(found.remark)
    if figure:
        with picture:
            chart(figure, "ahead", "The cumulative failures ahead, with their band and the spares")


def sections(work: Work, found: Prospect) -> None:
    """The questions that lead to a decision are answered in view, and the others a click away."""
    for kind, title in found.sections.items():
        if kind in screens.IN_VIEW:
            st.subheader(title, anchor=False)
        if kind == "periods":
            _show(work, kind)
        elif kind == "at_risk":
            _units_at_risk(work, _show(work, kind))
        elif kind == "replacing":
            _replacing(work)
        elif box := section(title, kind):
            with box:
                if kind == "unit_lives":
                    questions.lives(work)
                _show(work, kind)


def _content(work: Work, kind: str) -> screens.Drawn:
    with st.spinner("Working it out"):
        if kind in screens.IN_VIEW:
            return in_view(work, kind)
        return work.results.get(screens.prediction, questions.asked(work), kind)


def _show(work: Work, kind: str) -> screens.Drawn:
    content = _content(work, kind)
    for paragraph in content.paragraphs:
        text(paragraph)
    for item in content.tables:
        table(item, title=len(content.tables) > 1)
    _charts(content)
    return content


def _charts(content: screens.Drawn) -> None:
    for alt, figure in content.charts.items():
        chart(figure, alt.lower().replace(" ", "_"), alt)


def _replacing(work: Work) -> None:
    """The advice stands above the costs, whose fields stay in place while it is worked out."""
    advice = st.container()
    questions.costs(work)
    with advice:
        content = _content(work, "replacing")
        for paragraph in content.paragraphs:
            text(paragraph)
        if content.figures:
            figures, picture = st.columns([2, 3], gap="medium", vertical_alignment="center")
            figures.html(content.figures)
            with picture:
                _charts(content)
        for item in content.tables:
            if not item.is_detail:
                table(item)
    for item in content.tables:
        if item.is_detail:
            with st.expander("What does replacement cost?"):
                table(item)


def _units_at_risk(work: Work, shown: screens.Drawn) -> None:
    if not shown.tables:
        text("No unit is still running.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        questions.risk_limit(work)
        make = downloads.export(work, exports.table_csv, "units")
        downloads.button("Download the whole list", make, "demandlife-units.csv", "text/csv")
