"""The pieces of the Data page: its question or error, and its account of what was understood."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from reliability_app.dashboard.given import Input, Keywords
from reliability_app.dashboard.inputs import Intake
from reliability_app.dashboard.intake import corrections, describing
from reliability_app.dashboard.intake.corrections import DAYS, IN_THE_SIDEBAR, LABELS
from reliability_app.dashboard.intake.describing import Describer
from reliability_app.dashboard.views import common
from reliability_app.dashboard.views.common import caption
from reliability_app.render import escape
from reliability_app.render.blocks import TextTable
from reliability_app.render.charts.histories import timeline_chart
from reliability_core.data.life_data import describe, size_of
from reliability_core.glance import glance
from reliability_core.reading import AmbiguousDataError, Question, ReadError, Reading, examples
from reliability_core.reading.options import DAYS as OPTIONS_OF_DAYS
from reliability_core.reading.problems import listed


def already_read(intake: Intake) -> None:
    common.heading(describe(intake.work.all_data))
    if intake.latest is not None:
        corrections.scope_of_a_log(intake, intake.latest)
    without_a_file(intake)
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
                _prompt(intake, given)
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
        common.text("First settle what is asked at the top of this page.")
    elif unfinished is not None and not _is_about_a_change(given):
        title = escape.markdown(_title(given, unfinished.table))
        st.info(f"In {title}: {unfinished.next_step}" if describers[1:] else unfinished.next_step)
    else:
        _prompt(intake, given)
    reading, assumed = intake.so_far(given)
    if assumed and reading.data is not None:
        common.caption(f"Until you answer, this assumes: {' '.join(assumed)}")
    account(reading if reading.data is not None else given.reading)


_MOST_RADIO_BUTTONS = 9


def _prompt(intake: Intake, given: Input) -> None:
    error = given.reading.error
    assert error is not None
    if not isinstance(error, AmbiguousDataError):
        st.error(escape.markdown(error.problem))
        _offer_remedies(intake, error)
    elif error.question.of_readings:
        st.info("This table can be read in more than one way. Say what it is.")
    elif error.question.option in OPTIONS_OF_DAYS:
        _ask_for_a_day(intake, error.question)
    else:
        question = error.question
        _ask(intake, replace(question, text=f"{question.text} {given.reading.advice}"))


def _is_about_a_change(given: Input) -> bool:
    """Whether a file that is read like an earlier one raises a question."""
    return (
        given.keeps_choices
        and not given.held
        and isinstance(given.reading.error, AmbiguousDataError)
    )


def _ask(intake: Intake, question: Question) -> None:
    choices = question.choices
    label, positions = escape.markdown(question.text), range(len(choices))
    suggested = [position for position in positions if choices[position].suggested]
    answer = _draft(intake, suggested if question.multiple else next(iter(suggested), None))
    if question.multiple:
        st.multiselect(label, positions, answer.value, lambda i: choices[i].label, answer.key)
    elif len(choices) > _MOST_RADIO_BUTTONS:
        st.selectbox(label, positions, answer.value, lambda i: choices[i].label, answer.key)
    else:
        labels = [escape.markdown(choice.label) for choice in choices]
        st.radio(label, positions, answer.value, labels.__getitem__, answer.key)

    def confirmed() -> None:
        picked = answer.value
        value = [choices[i].value for i in picked] if question.multiple else choices[picked].value
        intake.amend(question.option, value)

    with st.container(horizontal=True):
        _button(intake, "Confirm", confirmed, type="primary", disabled=answer.value is None)
        if question.option == "sheet" and len(intake.latest.files if intake.latest else ()) == 1:
            sheets = [choice.value for choice in choices]
            _button(intake, "Read them together", intake.choose_sheets, sheets)


def _ask_for_a_day(intake: Intake, question: Question) -> None:
    (suggested,) = question.choices
    label = escape.markdown(question.text)
    answer = _draft(intake, date.fromisoformat(suggested.value))
    st.date_input(label, answer.value, *DAYS, key=answer.key, format="YYYY-MM-DD")
    caption(f"{suggested.value}: {suggested.label}.")

    def confirmed() -> None:
        intake.amend(question.option, str(answer.value))

    _button(intake, "Confirm", confirmed, type="primary")


@dataclass
class _Draft:
    """An answer that has not been confirmed yet."""

    value: Any
    revision: int
    key: str = ""


def _draft(intake: Intake, suggested: Any) -> _Draft:
    work = intake.work
    if (draft := work.drafts.get("answer")) is None or draft.revision != work.revision:
        draft = work.drafts["answer"] = _Draft(suggested, work.revision)
    draft.key = work.watch("answer", draft.value, partial(setattr, draft, "value"))
    return draft


def _button(intake: Intake, label: str, *request: Any, **look: Any) -> None:
    st.button(label, on_click=intake.request, args=request, **look)


def _offer_remedies(intake: Intake, error: ReadError) -> None:
    """Those about columns and status values need no word: their controls are in view."""
    for remedy in error.remedies:
        if isinstance(remedy.value, int) or remedy.option in OPTIONS_OF_DAYS:
            label = remedy.purpose[0].upper() + remedy.purpose[1:]
            _button(intake, label, intake.amend, remedy.option, remedy.value)
        elif control := LABELS.get(remedy.option):
            place = "in the sidebar" if remedy.option in IN_THE_SIDEBAR else "on this page"
            st.markdown(f"To {escape.markdown(remedy.purpose)}, set **{control}** {place}.")


def what_was_understood(intake: Intake) -> None:
    """For a file. The page itself names an example."""
    if intake.accepted is None or intake.example is not None or intake.pending is not None:
        return
    reading = intake.accepted.reading
    text = f"{escape.markdown(reading.name)}: **{escape.markdown(size_of(intake.work.all_data))}**"
    if reading.status_statement:
        text += f"; {escape.markdown(reading.status_statement)}"
    st.markdown(text)


def account(reading: Reading) -> None:
    """Of as much as a reading has found: histories are known before the answer about repairs."""
    if found := glance(reading):
        with st.container(horizontal=True):
            for label, count in found.counts.items():
                st.metric(label, f"{count:,}")
        if found.timeline is not None:
            figure = timeline_chart(found.timeline, found.unit, least_height=220)
            common.chart(figure, "timelines", "The records of a few units")
    if reading.left_out:
        rows = [
            [f"{rows.count:,}", reason, listed(rows.first, rows.count, most=4)]
            for rows, reason in reading.left_out
        ]
        common.table(TextTable("Rows left out", ["Rows", "Each of them", "Which"], rows))
    if reading.data is not None and (source := reading.data.source) is not None:
        common.warnings(list(source.warnings))
        if source.understood and (box := common.section("All that was understood", "understood")):
            with box:
                for statement in source.understood:
                    common.caption(statement)


def without_a_file(intake: Intake) -> None:
    """Examples, studies and simulated samples hold data that were read already."""
    if intake.example is not None:
        example = examples.EXAMPLES[intake.example]
        common.text(f"{example.description} {example.credit}")
    account(Reading(data=intake.work.all_data))
