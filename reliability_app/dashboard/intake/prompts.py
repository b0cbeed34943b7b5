"""What the main area shows when a reading needs the user: one question, or an error."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from reliability_app.dashboard.inputs import Input, Intake
from reliability_app.dashboard.intake import summary
from reliability_app.dashboard.intake.corrections import DAYS, LABELS, PANEL, column_label
from reliability_app.render import escape
from reliability_core.reading import AmbiguousDataError, Choice, Question, ReadError
from reliability_core.reading.options import AGE_ROLES
from reliability_core.reading.problems import NONE_OF_THESE

_MOST_RADIO_BUTTONS = 9


def prompt(intake: Intake, given: Input) -> None:
    error, name = given.reading.error, escape.markdown(given.reading.name)
    assert error is not None
    source = intake.work.data.source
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
            _ask(intake, replace(question, text=f"{question.text} {given.reading.advice}"))
        else:
            _offer_remedies(intake, given, error)
    with rows:
        summary.file_preview(given, rows=4)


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
        if question.option == "failed":
            _button(
                intake,
                NONE_OF_THESE,
                intake.amend,
                "columns",
                dict.fromkeys(AGE_ROLES),
                type="tertiary",
            )
        _cancel_button(intake)


def _ask_for_a_day(intake: Intake, question: Question) -> None:
    latest = question.choices[0].value
    label = escape.markdown(f"{question.text} The latest date in the table is {latest}.")
    answer = _draft(intake, date.fromisoformat(latest))
    st.date_input(label, answer.value, *DAYS, key=answer.key)
    with st.container(horizontal=True):
        _button(intake, "Confirm", lambda: intake.amend("as_of", str(answer.value)), type="primary")
        _cancel_button(intake)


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


def _offer_remedies(intake: Intake, given: Input, error: ReadError) -> None:
    for remedy in error.remedies:
        if isinstance(remedy.value, int) or (
            remedy.option == "columns" and not any(remedy.value.values())
        ):
            label = remedy.purpose[0].upper() + remedy.purpose[1:]
            _button(intake, label, intake.amend, remedy.option, remedy.value)
        elif remedy.option != "failed":
            control = LABELS.get(remedy.option) or column_label(next(iter(remedy.value)))
            st.markdown(f"To {remedy.purpose}, set **{control}** under **{PANEL}** in the sidebar.")
    if any(remedy.option == "failed" for remedy in error.remedies):
        failed = given.reading.failed_values
        choices = tuple(Choice(v or "(blank)", v, v in failed) for v in given.reading.status_values)
        text = "Or choose every value that means failed. The others are read as still running."
        _ask(intake, Question(text, "failed", choices, multiple=True))
    else:
        _cancel_button(intake)


def _cancel_button(intake: Intake) -> None:
    _button(intake, "Keep the previous data", intake.discard_pending, type="tertiary")
