"""What the main area shows when a reading needs the user: one question, or an error."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from reliability_app.dashboard.intake import session, summary
from reliability_app.dashboard.intake.corrections import DAYS, LABELS, PANEL, column_label
from reliability_app.dashboard.intake.session import Input, Intake
from reliability_app.render import escape
from reliability_core.data.reading import AmbiguousDataError, Choice, Question, ReadError
from reliability_core.data.reading.options import AGE_ROLES
from reliability_core.data.reading.problems import NONE_OF_THESE
from reliability_core.decisions.repairs import advice_on

_MOST_RADIO_BUTTONS = 9


def prompt(intake: Intake, given: Input) -> None:
    error, name = given.reading.error, escape.markdown(given.reading.name)
    assert error is not None
    source = intake.data.source if intake.data else None
    previous = f": {escape.markdown(source.name)}" if source else ""
    unchanged = f"The results below are still those of the previous data{previous}."
    if isinstance(error, AmbiguousDataError):
        st.warning(f"**One question about {name}.** {unchanged}")
    else:
        st.error(f"**{name} was not read.** {escape.markdown(error.problem)}\n\n{unchanged}")
    controls, rows = st.columns(2) if given.reading.preview else (st.container(), st.empty())
    with controls:
        if isinstance(error, AmbiguousDataError) and error.question.option == "as_of":
            _ask_for_a_day(intake, error.question)
        elif isinstance(error, AmbiguousDataError):
            question = error.question
            _ask(intake, replace(question, text=f"{question.text} {advice_on(given.reading)}"))
        else:
            _offer_remedies(intake, given, error)
    with rows:
        summary.file_preview(given, rows=4)


def _ask(intake: Intake, question: Question) -> None:
    choices, key = question.choices, intake.key("answer")
    label, positions = escape.markdown(question.text), range(len(choices))
    suggested = [position for position in positions if choices[position].suggested]
    first = suggested[0] if suggested else None
    shared: dict[str, Any] = {"key": key, "persist_state": "session"}
    answer: object
    if question.multiple:
        answer = st.multiselect(label, positions, suggested, lambda i: choices[i].label, **shared)
    elif len(choices) > _MOST_RADIO_BUTTONS:
        answer = st.selectbox(label, positions, first, lambda i: choices[i].label, **shared)
    else:
        labels = [escape.markdown(choice.label) for choice in choices]
        answer = st.radio(label, positions, first, labels.__getitem__, **shared)

    def confirmed() -> None:
        picked = st.session_state[key]
        value = [choices[i].value for i in picked] if question.multiple else choices[picked].value
        session.amend(question.option, value)

    with st.container(horizontal=True):
        st.button("Confirm", type="primary", on_click=confirmed, disabled=answer is None)
        if question.option == "failed":
            st.button(
                NONE_OF_THESE,
                on_click=session.amend,
                args=("columns", dict.fromkeys(AGE_ROLES)),
                type="tertiary",
            )
        _cancel_button()


def _ask_for_a_day(intake: Intake, question: Question) -> None:
    key, latest = intake.key("answer"), question.choices[0].value
    label = escape.markdown(f"{question.text} The latest date in the table is {latest}.")
    st.date_input(label, latest, *DAYS, key=key)
    with st.container(horizontal=True):
        st.button(
            "Confirm",
            type="primary",
            on_click=lambda: session.amend("as_of", str(st.session_state[key])),
        )
        _cancel_button()


def _offer_remedies(intake: Intake, given: Input, error: ReadError) -> None:
    for remedy in error.remedies:
        if isinstance(remedy.value, int) or (
            remedy.option == "columns" and not any(remedy.value.values())
        ):
            label = remedy.purpose[0].upper() + remedy.purpose[1:]
            st.button(label, on_click=session.amend, args=(remedy.option, remedy.value))
        elif remedy.option != "failed":
            control = LABELS.get(remedy.option) or column_label(next(iter(remedy.value)))
            st.markdown(f"To {remedy.purpose}, set **{control}** under **{PANEL}** in the sidebar.")
    if any(remedy.option == "failed" for remedy in error.remedies):
        failed = given.reading.failed_values
        choices = tuple(Choice(v or "(blank)", v, v in failed) for v in given.reading.status_values)
        text = "Or choose every value that means failed. The others are read as still running."
        _ask(intake, Question(text, "failed", choices, multiple=True))
    else:
        _cancel_button()


def _cancel_button() -> None:
    st.button("Keep the previous data", on_click=session.discard_pending, type="tertiary")
