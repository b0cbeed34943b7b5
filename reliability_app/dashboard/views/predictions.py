"""The parts of the Predict page."""

import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views import downloads, questions
from reliability_app.dashboard.views.common import caption, chart, section, table, text
from reliability_app.render import exports, outlook
from reliability_app.render.outlook import Outlook

_AT_RISK, _REPLACING, _LIVES, _GROUNDS = outlook.PARTS


def forecast(found: Outlook) -> None:
    figures, picture = st.columns([2, 3], gap="medium")
    with figures:
        st.html(found.figures)
        caption(found.remark)
    if found.chart:
        with picture:
            chart(
                found.chart,
                "ahead",
                "The cumulative failures ahead, with their band and the spares",
            )


def _part(work: Work, title: str) -> outlook.Part:
    with st.spinner("Working it out"):
        part = work.results.get(outlook.part, questions.asked(work), title)
    for paragraph in part.paragraphs:
        text(paragraph)
    for item in part.tables:
        table(item, title=len(part.tables) > 1)
    if part.chart:
        chart(part.chart, "replacement_cost", "Long-run cost by replacement age")
    return part


def units_at_risk(work: Work) -> None:
    st.subheader(_AT_RISK, anchor=False)
    if _part(work, _AT_RISK).tables:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            questions.risk_limit(work)
            make = downloads.export(work, exports.table_csv, "units")
            downloads.button("Download the whole list", make, "demandlife-units.csv", "text/csv")
    else:
        text("No unit is still running.")


def replacement(work: Work) -> None:
    st.subheader(_REPLACING, anchor=False)
    questions.costs(work)
    _part(work, _REPLACING)


def details(work: Work) -> None:
    if box := section(_LIVES, "unit_lives"):
        with box:
            questions.lives(work)
            _part(work, _LIVES)
    if box := section(_GROUNDS, "grounds"):
        with box:
            _part(work, _GROUNDS)
