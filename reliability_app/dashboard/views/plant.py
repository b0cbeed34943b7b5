"""Several kinds of part: the overview of them all, and the ways to open one."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views import common, document, questions
from reliability_app.render import documents, escape, menus
from reliability_app.render.blocks import Chart, Paragraph, TextTable
from reliability_core.progress import stage_by_stage
from reliability_core.wording import counted, number

_ALL = "All parts"
_ROW_HEIGHT, _ROWS_IN_VIEW = 30, 10


def overview(work: Work) -> None:
    answer = st.empty()
    menu = work.results.get(menus.menu, None)
    fix_the_horizon(work)
    with st.container(horizontal=True, width=620):
        questions.ahead(work, menu)
    job = documents.overview_in_view, questions.asked(work)
    if not work.results.knows(stage_by_stage, *job):
        with st.spinner("Testing each part for wear"):
            flags = work.results.stage(documents.FLAGS, *job)
        with answer.container():
            document.answer(work, flags)
            document.show(flags)
    with st.spinner("Working out each part's figures"):
        blocks = work.results.stage(documents.LEAD, *job)
    paragraphs = document.of_kind(blocks, Paragraph)
    with answer.container():
        document.answer(work, blocks)
        document.show([paragraph for paragraph in paragraphs if not paragraph.is_minor])
    for table in document.of_kind(blocks, TextTable):
        parts_table(work, table.sortable)
        common.caption("Click a part to open it, or a header to sort.")
    for chart in document.of_kind(blocks, Chart):
        key = work.watch("parts_chart", None, lambda event: _open_the_point(work, event))
        common.chart(chart.drawn(), key, chart.alt, on_select="rerun", selection_mode="points")
    document.checks(work, blocks)
    document.show([paragraph for paragraph in paragraphs if paragraph.is_minor])


def fix_the_horizon(work: Work) -> None:
    """Left open, each part's own page would choose another."""
    asked = questions.asked(work)
    work.questions.update({"years": asked.years} if asked.years else {"horizon": asked.horizon})


def parts_table(work: Work, columns: Mapping[str, list[Any]]) -> None:
    names = columns["Part"]

    def open_the_row(event: Any) -> None:
        if (cells := event["selection"]["cells"]) and names[cells[0][0]] in work.parts:
            work.open_part(names[cells[0][0]])

    key = work.watch(f"parts_table_{hash(tuple(names))}", None, open_the_row)
    grid(columns, on_select="rerun", selection_mode="single-cell", key=key)


def grid(columns: Mapping[str, list[Any]], **options: Any) -> None:
    frame = pd.DataFrame(columns)
    words = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    frame[words] = frame[words].map(escape.inert)
    st.dataframe(
        frame.style.format(number, subset=frame.columns.difference(words)),
        height=_ROW_HEIGHT * min(len(frame), _ROWS_IN_VIEW) + 38,
        row_height=_ROW_HEIGHT,
        hide_index=True,
        placeholder="",
        **options,
    )


def _open_the_point(work: Work, event: Any) -> None:
    if (points := event["selection"]["points"]) and points[0].get("customdata") in work.parts:
        work.open_part(points[0]["customdata"])


def part_choice(work: Work) -> None:
    if not (parts := work.parts):
        return
    names = [None, *parts]

    def label(position: int) -> str:
        name = names[position]
        return _ALL if name is None else f"{name} ({counted(parts[name].failures, 'failure')})"

    shown = names.index(work.choices.part)
    key = work.watch("part", shown, lambda position: work.open_part(names[position]))
    st.selectbox("Part", range(len(names)), shown, label, key)
