"""The parts of the Analyse page."""

from functools import partial

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from reliability_app.dashboard.results import Results
from reliability_app.dashboard.state import Work
from reliability_app.dashboard.tasks import Task
from reliability_app.dashboard.views import downloads, questions, settings
from reliability_app.dashboard.views.common import caption, chart, heading, section, table, text
from reliability_app.render import escape, exports, screens, tables, units
from reliability_app.render.presenters import Overview

_MOST_LIVES = 1000


def first_screen(results: Results) -> tuple[Overview, go.Figure, bool]:
    """Also whether that is final. The further shapes are fitted later, so as not to delay it."""
    wins = screens.a_further_shape_wins
    final = not results.has_further_shapes or results.knows(wins)
    changed = results.has_further_shapes and final and results.get(wins)
    return *results.get(screens.first_screen, quick=not changed), final


def confirm(results: Results) -> None:
    """Fit the further shapes, and draw the page again if one of them is to be recommended."""
    with st.spinner("Trying further shapes"):
        if results.get(screens.a_further_shape_wins):
            st.rerun()


def verdict(found: Overview) -> None:
    if found.alarm:
        st.error(escape.markdown(found.alarm), title=escape.markdown(found.headline))
    else:
        heading(found.headline)


def summary(found: Overview) -> None:
    if found.picture:
        st.html(found.picture)
    st.markdown(f"**{escape.markdown(found.advice)}**  \n{escape.markdown(found.reason)}")


def decision(work: Work) -> None:
    """Only once there are costs, as every example of lives has."""
    if not (work.choices.questions or {}).get("costs"):
        return
    action, why = work.results.get(screens.advice, questions.asked(work))
    if action:
        st.markdown(f"**{escape.markdown(action)}**  \n{escape.markdown(why)}")


def main_chart(results: Results, found: Overview, figure: go.Figure) -> None:
    """`figure` is the first chart, as it is by default."""
    names = list(found.charts)
    name, extrapolate = names[0], False
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(names) > 1:
            name = st.segmented_control(
                "Chart",
                names,
                default=name,
                required=True,
                key=f"chart_{'_'.join(names)}",
                label_visibility="collapsed",
            )
        if name in found.extrapolable:
            extrapolate = st.toggle("Extrapolate", key="extrapolate", persist_state="session")
    every_model = bool(st.session_state.get("every_model"))
    if (name, extrapolate, every_model) != (names[0], False, False):
        with st.spinner("Drawing the curves"):
            figure = results.get(screens.chart, name, extrapolate, every_model)
    chart(figure, "main", found.charts[name])
    caption(found.chart_notes.get(name, ""))


def sections(work: Work, found: Overview) -> None:
    results = work.results
    for kind, title in found.sections.items():
        if box := section(title, kind):
            with box:
                with st.spinner("Working it out"):
                    content = results.get(screens.evidence, kind)
                _show(title, content)
                _extras(work, kind)
    if found.lives_title and (box := section(found.lives_title, "data")):
        with box:
            table(results.get(tables.data_summary), title=False)
            _lives(work)


def _show(title: str, content: screens.Drawn) -> None:
    def show_tables() -> None:
        for item in content.tables:
            table(item, title=item.title != title and len(content.tables) > 1)

    if not content.tables_last:
        show_tables()
    for paragraph in content.paragraphs:
        text(paragraph)
    places = st.columns(len(content.charts) or 1, gap="medium")
    for place, (alt, figure) in zip(places, content.charts.items(), strict=False):
        with place:
            caption(alt)
            chart(figure, alt.lower().replace(" ", "_"), alt)
    if content.tables_last:
        show_tables()


def _extras(work: Work, kind: str) -> None:
    results = work.results
    if kind == "effects":
        settings.effects_in_use(work)
    elif kind == "why":
        caption(results.get(screens.chart_key))
        if st.toggle("As a note to paste", key="show_note"):
            st.code(results.get(screens.note), language=None, wrap_lines=True)
    elif kind == "fits":
        st.toggle("Draw every model on the chart", key="every_model", persist_state="session")
        if results.findings.data.whole and st.toggle("The paper's bands of ζ/α", key="show_bands"):
            table(tables.paper_bands(), title=False)


def _lives(work: Work) -> None:
    header, *rows = units.lives(work.data, _MOST_LIVES + 1)
    cells = [
        [escape.inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    ]
    frame = pd.DataFrame(cells[:_MOST_LIVES], columns=header)
    st.dataframe(frame, hide_index=True, height=280, row_height=28, placeholder="")
    if len(rows) > _MOST_LIVES:
        caption(f"The first {_MOST_LIVES:,} lives. The download has them all.")
    make = partial(Task, exports.lives_csv, work.data)
    downloads.button("Download the lives", make, "demandlife-lives.csv", "text/csv")
