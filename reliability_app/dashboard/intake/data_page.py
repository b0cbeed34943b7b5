"""The parts of the Data page."""

from __future__ import annotations

from functools import partial

import streamlit as st

from reliability_app.dashboard.given import Input, Keywords
from reliability_app.dashboard.inputs import Intake
from reliability_app.dashboard.intake import corrections, describing, prompts, summary
from reliability_app.dashboard.intake.describing import Describer
from reliability_app.dashboard.views import common
from reliability_app.render import escape
from reliability_core.data.life_data import describe


def already_read(intake: Intake) -> None:
    common.heading(describe(intake.work.all_data))
    summary.without_a_file(intake)
    st.subheader("What is one row of your table?", anchor=False)
    st.markdown(
        "Upload it in the sidebar. If it is not clear which of these it is, you say so here."
    )
    describing.kinds()


def top_row(intake: Intake, given: Input) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        common.heading(given.reading.name)
        if given.options.keys() - {"sheet"}:
            st.button("Start again", on_click=intake.request, args=(intake.start_over,))
        if intake.pending is not None:
            giving_up = (intake.discard_pending,)
            st.button("Keep the previous data", on_click=intake.request, args=giving_up)


def opening_question(intake: Intake, given: Input, describers: list[Describer]) -> None:
    """Until the user describes the table, what the reader needs comes first."""
    with st.container():
        if given.reading.error is not None and _is_asked_first(given, describers):
            with st.container(border=True):
                prompts.prompt(intake, given)
        elif given.held:
            common.text("Check what is filled in below, and add what is missing.")


def _is_asked_first(given: Input, describers: list[Describer]) -> bool:
    return given.is_guessed or len(describers) < len(given.tables)


def describers_of(intake: Intake, given: Input) -> list[Describer]:
    """One for each table that there is to look at."""
    if given.is_a_study:
        return []
    surveys = [intake.survey(given, table) for table in given.tables]
    return [
        Describer(intake, position, table, survey, given.open_roles)
        for position, (table, survey) in enumerate(zip(given.tables, surveys, strict=True))
        if survey is not None
    ]


def table_choice(intake: Intake, given: Input, describers: list[Describer]) -> Describer:
    """Which sheets are read, and which of several tables is on show."""
    shown = describers[min(intake.sketch.get("table", 0), len(describers) - 1)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(describers) > 1:
            position = describers.index(shown)
            st.segmented_control(
                "Table",
                range(len(describers)),
                default=position,
                required=True,
                format_func=lambda k: escape.markdown(_title(given, describers[k].table)),
                key=intake.work.watch(
                    "table", position, partial(intake.sketch.__setitem__, "table")
                ),
            )
        if len(given.files) == 1 and len(sheets := shown.survey.sheets) > 1:
            read = [own.survey.sheet for own in describers]
            key = intake.work.watch("sheets", read, partial(intake.request, intake.choose_sheets))
            st.multiselect("Sheets to read", sheets, read, key=key)
    return shown


def _title(given: Input, table: Keywords) -> str:
    return str(table.get("sheet") or given.file_of(table).name)


def controls(intake: Intake, given: Input, describer: Describer) -> None:
    describer.roles()
    describer.meanings()
    describer.filters()
    corrections.scope_of_a_log(intake, given)
    corrections.panel(intake, given)


def outcome(intake: Intake, given: Input, describers: list[Describer]) -> None:
    """The next thing to do, and what the description gives so far."""
    unfinished = next((own for own in describers if own.next_step), None)
    if given.reading.error is None and not (unfinished and given.open_roles):
        st.button(
            "See the results", on_click=intake.request, args=(intake.confirm,), type="primary"
        )
    elif _is_asked_first(given, describers):
        common.text("The matter above is still open.")
    elif unfinished is not None and not prompts.is_about_a_change(given):
        title = escape.markdown(_title(given, unfinished.table))
        st.info(f"In {title}: {unfinished.next_step}" if describers[1:] else unfinished.next_step)
    else:
        prompts.prompt(intake, given)
    reading, assumed = intake.so_far(given)
    if assumed and reading.data is not None:
        common.caption(f"Until you answer, this assumes: {' '.join(assumed)}")
    summary.account(reading if reading.data is not None else given.reading)
