"""What was understood: a line that is always in view, and the details."""

from __future__ import annotations

import streamlit as st

from reliability_app.dashboard.intake import tables
from reliability_app.dashboard.intake.session import Input, Intake
from reliability_app.render import escape
from reliability_core import LifeData
from reliability_core.data import examples
from reliability_core.data.life_data import size_of

_PREVIEW_ROWS = 50


def what_was_understood(intake: Intake) -> None:
    data = intake.data
    if data is None:
        return
    size = size_of(data)
    text = f"**{size}**"
    if intake.accepted is not None:
        reading = intake.accepted.reading
        text = f"{escape.markdown(reading.name)}: {text}"
        if reading.status_statement:
            text += f"; {escape.markdown(reading.status_statement)}"
    st.markdown(text)


def details(intake: Intake) -> None:
    """For the data in use. Examples and simulated samples have no file to show."""
    if intake.example is not None:
        example = examples.EXAMPLES[intake.example]
        st.caption(escape.markdown(f"{example.description} {example.credit}"))
    if intake.data is not None and intake.data.source is not None:
        statements = intake.data.source.understood
        # A reading's first statement is the line that is always in view.
        for statement in statements[1:] if intake.accepted else statements:
            st.caption(escape.markdown(statement))
    if intake.accepted is not None:
        file_preview(intake.accepted, rows=5)
    elif intake.data is not None:
        _data_preview(intake.data)


def file_preview(given: Input, rows: int) -> None:
    if given.reading.preview:
        shown = min(rows, len(given.reading.preview))
        st.dataframe(tables.preview(given.reading), height=28 * shown + 40, row_height=28)


def _data_preview(data: LifeData) -> None:
    table = tables.as_table(data, _PREVIEW_ROWS)
    st.dataframe(table, hide_index=True, height=180, row_height=28, placeholder="")
