"""What was understood: a line that is always in view, and the Data page's live account."""

from __future__ import annotations

import streamlit as st

from reliability_app.dashboard.inputs import Intake
from reliability_app.dashboard.views import common
from reliability_app.render import escape
from reliability_app.render.blocks import TextTable
from reliability_app.render.charts.histories import timeline_chart
from reliability_core.data.life_data import size_of
from reliability_core.glance import glance
from reliability_core.reading import Reading, examples
from reliability_core.reading.problems import listed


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
