"""Drawing text, tables and charts safely, and the sections that are worked out only when open."""

from typing import Any
from urllib.parse import urlencode

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from reliability_app.dashboard.views.screen import is_narrow
from reliability_app.locations import SITE
from reliability_app.render import escape, pictures
from reliability_app.render.blocks import TextTable
from reliability_app.render.charts.style import CONFIG, stacked
from reliability_core.models import FAMILIES


def heading(words: str) -> None:
    st.header(escape.markdown(words), anchor=False)


def text(words: str) -> None:
    if words:
        st.markdown(escape.markdown(words))


def caption(words: str) -> None:
    if words:
        st.caption(escape.markdown(words))


def warnings(messages: list[str]) -> None:
    for message in messages:
        st.warning(escape.markdown(message))


def table(content: TextTable, title: bool = True) -> None:
    def cell(words: str) -> str:
        return "  \n".join(map(escape.markdown, words.split("\n")))

    if title:
        st.markdown(f"**{escape.markdown(content.title)}**")
    if content.bars:
        st.html(pictures.table_with_bars(content))
        caption(f"{content.note} {content.bars.legend}")
        return
    rows = [list(map(cell, row)) for row in content.rows]
    frame = pd.DataFrame(rows, columns=list(map(cell, content.columns)))
    if rows:
        plain = content.columns == ["", "Value"]
        st.table(frame, border="horizontal", hide_index=True, hide_header=plain)
    caption(content.note)


def chart(figure: go.Figure, key: str, alt: str, **options: Any) -> None:
    picture = {"format": st.session_state.get("picture_format", "png"), "filename": key, "scale": 2}
    config = CONFIG | {"toImageButtonOptions": picture}
    figure = stacked(figure) if is_narrow() else figure
    st.plotly_chart(figure, key=key, alt=alt, config=config, **options)


def section(title: str, key: str) -> DeltaGenerator | None:
    """A closed section, or its container once the visitor has opened it."""
    box = st.expander(title, key=f"open_{key}", on_change="rerun")
    return box if box.open else None


def link_to(page: str, label: str, **query: str) -> None:
    st.page_link(SITE / "pages" / f"{page}.py", label=f"{label} →", query_params=query)


def share_link(on_a_wide_screen: DeltaGenerator) -> None:
    """The address of the page as it stands, with a button that copies it. A phone has it last."""
    place = st.container() if is_narrow() else on_a_wide_screen
    with place.popover("Copy the link", icon=":material/link:"):
        address = f"{st.context.url or ''}?{urlencode(st.query_params.to_dict(), safe=',')}"
        st.code(address.removesuffix("?"), language=None, wrap_lines=True, width=420)
        caption("A link carries the settings, but no data. To share data, send a saved study too.")


def view_switch(label: str, views: list[str], key: str) -> str:
    """A choice between views that opens on the first, and is kept in the URL under `key`."""
    return st.segmented_control(
        label,
        views,
        default=views[0],
        required=True,
        key=key,
        bind="query-params",
        label_visibility="collapsed",
    )


def model_label(key: str) -> str:
    return FAMILIES[key].label


def holding(key: str, shown: object) -> str:
    """The key, for a field that is made with no value and is to show this one.

    A field that is made with a value cannot be emptied.
    """
    if shown is not None:
        st.session_state.setdefault(key, shown)
    return key
