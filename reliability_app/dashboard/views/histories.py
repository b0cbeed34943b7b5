"""The sections for data that were worked out from logs, histories, counters or dates."""

from functools import partial

import pandas as pd
import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.views.common import caption, chart, table
from reliability_app.render import escape, exports, units
from reliability_app.render.charts import histories as charts
from reliability_core.analysis.findings import Findings

_MOST_LIVES = 1000


def section(findings: Findings) -> None:
    if findings.by_repair:
        with st.spinner("Trying each assumption about repairs"):
            table(state.remember(units.repairs, findings))
    places = st.columns(2, gap="medium") if findings.by_repair else [st.container()]
    with places[0]:
        figure = state.remember(charts.timeline_chart, findings)
        chart(figure, "timeline", "Each unit's failures and replacements, by cumulative age")
    for place in places[1:]:
        with place:
            figure = state.remember(charts.cumulative_chart, findings)
            chart(figure, "mean_cumulative", "The mean cumulative failures of a unit, and the fits")


def lives(findings: Findings) -> None:
    header, *rows = units.lives(findings.data, _MOST_LIVES + 1)
    cells = [[escape.inert(c) if isinstance(c, str) else c for c in row] for row in rows]
    frame = pd.DataFrame(cells[:_MOST_LIVES], columns=header)
    st.dataframe(frame, hide_index=True, height=280, row_height=28, placeholder="")
    if len(rows) > _MOST_LIVES:
        caption(f"The first {_MOST_LIVES:,} lives. The download has them all.")
    make = partial(exports.lives_csv, findings.data)
    st.download_button(
        "Download the lives", make, "demandlife-lives.csv", "text/csv", on_click="ignore"
    )
