"""What the Predict page adds to its document: the questions that belong in each section."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views import document, downloads, questions
from reliability_app.dashboard.views.common import section
from reliability_app.render import documents, exports
from reliability_app.render.blocks import Block, Chart, Checks, KeyFigures, Paragraph, TextTable
from reliability_app.render.forecasts import TITLE as TRACK_RECORD
from reliability_core.prediction.track_record import what_is_tested


def in_view(work: Work, name: str) -> list[Block]:
    """One job makes the lead and the sections in view, and each is drawn as soon as it is there."""
    with st.spinner("Working it out"):
        return work.results.stage(name, documents.predictions_in_view, questions.asked(work))


def known_track_record(work: Work) -> list[Block]:
    """Its checks, once it has been worked out."""
    job = documents.track_record_in_view, what_is_tested(questions.asked(work))
    return document.of_kind(work.results.get(*job), Checks) if work.results.knows(*job) else []


def track_record(work: Work, place: DeltaGenerator) -> None:
    """It takes longest, so it is filled in last. A poor one redraws the page, to head it."""
    job = documents.track_record_in_view, what_is_tested(questions.asked(work))
    was_known = work.results.knows(*job)
    with place:
        with st.spinner("Forecasting from earlier dates"):
            content = work.results.get(*job)
        if not was_known and any(own.notices for own in document.of_kind(content, Checks)):
            st.rerun()
        document.show(document.of_kind(content, Paragraph))
        if charts := document.of_kind(content, Chart):
            picture, table = st.columns(2, gap="medium")
            with picture:
                document.show(charts)
            with table:
                document.show(document.of_kind(content, TextTable), TRACK_RECORD)


def sections(work: Work, blocks: list[Block]) -> DeltaGenerator | None:
    """The questions that lead to a decision are answered in view, and the others a click away.

    Returns the place for the track record, if the records are dated.
    """
    lives, place = work.results.lives, None
    for closed in document.sections(blocks):
        key, title = closed.key, closed.title
        if key == "at_risk" and lives and lives.population.is_dated:
            st.subheader(TRACK_RECORD, anchor=False)
            place = st.container(key="past_forecasts")
        if key in documents.IN_VIEW:
            st.subheader(title, anchor=False)
        if key == "replacing":
            _replacing(work)
        elif key == "conditions":
            _under_other_conditions(work)
        elif key in documents.IN_VIEW:
            document.show(content := in_view(work, key), title)
            if key == "at_risk" and document.of_kind(content, TextTable):
                _under_the_units_at_risk(work)
        elif box := section(title, key):
            with box:
                if key == "unit_lives":
                    questions.lives(work)
                    questions.unit_conditions(work)
                with st.spinner("Working it out"):
                    content = work.results.get(
                        documents.opened, closed.build, questions.asked(work)
                    )
                document.show(content, title)
    return place


def _under_other_conditions(work: Work) -> None:
    questions.unit_conditions(work)
    content = in_view(work, "conditions")
    charts = document.of_kind(content, Chart)
    document.figures_beside_chart([*document.of_kind(content, KeyFigures, Paragraph), *charts[:1]])
    document.show(charts[1:])
    if box := section("More figures for that unit", "unit_lives"):
        with box:
            questions.lives(work)
            document.show(document.of_kind(content, TextTable))


def _replacing(work: Work) -> None:
    """The advice stands above the costs, whose fields stay in place while it is worked out."""
    advice = st.container()
    with st.container(horizontal=True):
        questions.costs(work)
        questions.schedule(work)
    with advice:
        content = in_view(work, "replacing")
        tables = document.of_kind(content, TextTable)
        document.show(document.of_kind(content, Paragraph))
        if pictures := document.of_kind(content, KeyFigures, Chart):
            document.figures_beside_chart(pictures)
        document.show([table for table in tables if not table.is_detail])
    if details := [table for table in tables if table.is_detail]:
        with st.expander("What does replacement cost?"):
            document.show(details)


def _under_the_units_at_risk(work: Work) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        questions.risk_limit(work)
        make = downloads.export(work, exports.table_csv, "units")
        downloads.button("Download the whole list", make, "demandlife-units.csv", "text/csv")
