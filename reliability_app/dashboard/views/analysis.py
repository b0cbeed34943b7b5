"""What the Analyse page adds to its document: a choice of chart, and controls in the sections."""

from functools import partial

import pandas as pd
import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.tasks import Task
from reliability_app.dashboard.views import document, downloads, questions, settings
from reliability_app.dashboard.views.common import caption, chart, section, table
from reliability_app.render import documents, escape, exports, files, tables
from reliability_app.render.blocks import Block, Chart

_MOST_LIVES = 1000


def decision(work: Work) -> None:
    """Only once there are costs, as every example of lives has."""
    if (work.choices.questions or {}).get("costs"):
        asked = questions.asked(work, whole_fleet=True)
        document.show(work.results.get(documents.decision, asked))


def main_chart(work: Work, charts: list[Chart]) -> None:
    by_name, shown = {chart.name: chart for chart in charts}, charts[0]
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(charts) > 1:
            name = st.segmented_control(
                "Chart",
                list(by_name),
                default=shown.name,
                required=True,
                key=f"chart_{'_'.join(by_name)}",
                label_visibility="collapsed",
            )
            shown = by_name[name]
        if "extrapolate" in shown.options:
            st.toggle("Extrapolate", key="extrapolate", persist_state="session")
    switches = [bool(st.session_state.get(option)) for option in shown.options]
    if (figure := shown.figure) is None or any(switches):
        with st.spinner("Drawing the curves"):
            figure = work.results.get(shown.draw, *switches)
    chart(figure, "main", shown.alt)
    caption(shown.note)


def sections(work: Work, blocks: list[Block]) -> None:
    for closed in document.sections(blocks):
        if box := section(closed.title, closed.key):
            with box:
                with st.spinner("Working it out"):
                    content = work.results.get(documents.opened, closed.build, None)
                document.show(content, closed.title)
                _controls(work, closed.key)


def _controls(work: Work, key: str) -> None:
    if key == "effects":
        settings.effects_in_use(work)
    elif key == "why" and st.toggle("As a note to paste", key="show_note"):
        st.code(work.results.get(files.note), language=None, wrap_lines=True)
    elif key == "fits":
        st.toggle("Draw every model on the chart", key="every_model", persist_state="session")
        if work.data.whole and st.toggle("The paper's bands of ζ/α", key="show_bands"):
            table(tables.paper_bands(), title=False)
    elif key == "data":
        _lives(work)


def _lives(work: Work) -> None:
    header, *rows = exports.lives(work.data, _MOST_LIVES + 1)
    cells = [
        [escape.inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    ]
    frame = pd.DataFrame(cells[:_MOST_LIVES], columns=header)
    st.dataframe(frame, hide_index=True, height=280, row_height=28, placeholder="")
    if len(rows) > _MOST_LIVES:
        caption(f"The first {_MOST_LIVES:,} lives. The download has them all.")
    make = partial(Task, exports.lives_csv, work.data)
    downloads.button("Download the lives", make, "demandlife-lives.csv", "text/csv")
