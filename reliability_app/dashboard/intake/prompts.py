"""What the Data page shows when a reading needs the user: one question, or an error."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from reliability_app.dashboard.given import Input
from reliability_app.dashboard.inputs import Intake
from reliability_app.dashboard.intake.corrections import DAYS, IN_THE_SIDEBAR, LABELS
from reliability_app.dashboard.views.common import caption
from reliability_app.render import escape
from reliability_core.reading import AmbiguousDataError, Question, ReadError
from reliability_core.reading.options import DAYS as OPTIONS_OF_DAYS

_MOST_RADIO_BUTTONS = 9


def prompt(intake: Intake, given: Input) -> None:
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


def is_about_a_change(given: Input) -> bool:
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
    st.date_input(label, answer.value, *DAYS, key=answer.key)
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
        if isinstance(remedy.value, int):
            label = remedy.purpose[0].upper() + remedy.purpose[1:]
            _button(intake, label, intake.amend, remedy.option, remedy.value)
        elif control := LABELS.get(remedy.option):
            place = "in the sidebar" if remedy.option in IN_THE_SIDEBAR else "on this page"
            st.markdown(f"To {escape.markdown(remedy.purpose)}, set **{control}** {place}.")
