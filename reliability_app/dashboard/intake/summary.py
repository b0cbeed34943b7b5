"""What was understood: a line that is always in view, and the details."""

from __future__ import annotations

import streamlit as st

from reliability_app.dashboard.inputs import Input, Intake
from reliability_app.dashboard.intake import typed_table
from reliability_app.render import escape
from reliability_core.data.life_data import size_of
from reliability_core.reading import examples


def what_was_understood(intake: Intake) -> None:
    """For a file. The page itself names an example."""
    if intake.accepted is None or intake.example is not None:
        return
    reading = intake.accepted.reading
    text = f"{escape.markdown(reading.name)}: **{escape.markdown(size_of(intake.work.data))}**"
    if reading.status_statement:
        text += f"; {escape.markdown(reading.status_statement)}"
    st.markdown(text)


def details(intake: Intake) -> None:
    """For the data in use. Examples and simulated samples have no file to show."""
    if intake.example is not None:
        example = examples.EXAMPLES[intake.example]
        st.caption(escape.markdown(f"{example.description} {example.credit}"))
    if (source := intake.work.data.source) is not None:
        for statement in source.understood:
            st.caption(escape.markdown(statement))
    if intake.accepted is not None:
        file_preview(intake.accepted, rows=5)


def file_preview(given: Input, rows: int) -> None:
    if given.reading.preview:
        shown = min(rows, len(given.reading.preview))
        st.dataframe(typed_table.preview(given.reading), height=28 * shown + 40, row_height=28)
