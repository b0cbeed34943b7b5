"""The blocks of a document on a page.

The answer, its figures and its chart come first, with one alert at most. The other notices follow
as a list, a line each.
"""

from collections.abc import Callable
from typing import Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from reliability_app.dashboard import inputs
from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views import common
from reliability_app.render import escape, pictures
from reliability_app.render.blocks import (
    Block,
    Chart,
    Checks,
    Heading,
    KeyFigures,
    Paragraph,
    Section,
    TextTable,
)
from reliability_core.analysis.setup import Setup
from reliability_core.notices import Notice, Remedy, Severity
from reliability_core.wording import sentences

_WHERE_TO_GIVE = {
    "prior_beta": "open “What you already know” in the sidebar",
    "costs": "enter both costs, above 0 and in one currency",
}
_READ_AGAIN_AT_A_CLICK = {"follow_up", "silent_units"}
_ICONS = {
    Severity.OVERRIDING: ":material/warning:",
    Severity.ALERT: ":material/warning:",
    Severity.CHECK: ":material/help:",
    Severity.NOTE: ":material/info:",
}


def of_kind(blocks: list[Block], *kinds: type) -> list:
    return [block for block in blocks if isinstance(block, kinds)]


def sections(blocks: list[Block]) -> list[Section]:
    """The method is for the report. On the pages, the Guide gives it."""
    return [section for section in of_kind(blocks, Section) if section.key != "method"]


def answer(work: Work, blocks: list[Block]) -> None:
    """The heading, and the alert if there is one."""
    for heading in of_kind(blocks, Heading):
        common.heading(heading.text)
    alert(work, blocks)


def alert(work: Work, blocks: list[Block]) -> None:
    if notice := _checks(work, blocks).alert:
        with st.container(key="alert"):
            _notice(work, notice, "default")


def checks(work: Work, blocks: list[Block]) -> None:
    listed = _checks(work, blocks)
    with st.container(key="checks", gap="xxsmall"):
        for notice in listed.ranked:
            if notice is not listed.alert:
                _notice(work, notice, "compact")


def _checks(work: Work, blocks: list[Block]) -> Checks:
    return Checks([*work.notices, *(n for block in of_kind(blocks, Checks) for n in block.notices)])


def _notice(work: Work, notice: Notice, look: Literal["default", "compact"]) -> None:
    """An answer goes into the settings, or reads the file again. Either can be undone there."""
    intake = inputs.current()
    reader_offers = intake.latest.reading.offers if intake.latest else set()

    def answered(remedy: Remedy) -> None:
        if remedy.option in reader_offers:
            intake.request(intake.amend, remedy.option, remedy.value)
            return
        work.choose(work.choices.analysis, **remedy.options)
        work.revision += 1

    at_a_click = Setup().keywords().keys() | (reader_offers & _READ_AGAIN_AT_A_CLICK)
    with st.expander(escape.markdown(notice.summary), icon=_ICONS[notice.severity], type=look):
        common.text(notice.text)
        with st.container(horizontal=True):
            for remedy in (own for own in notice.remedies if own.option in at_a_click):
                label = remedy.purpose[0].upper() + remedy.purpose[1:]
                st.button(escape.markdown(label), on_click=answered, args=(remedy,))
        for remedy in (own for own in notice.remedies if own.option not in at_a_click):
            common.text(f"To {remedy.purpose}, go to the Data page with the original file.")


def figures_beside_chart(
    blocks: list[Block], draw: Callable[[list[Chart]], None] | None = None
) -> DeltaGenerator:
    """Returns the place under the figures. `draw` takes the charts, where there is a choice."""
    figures, picture = st.columns([2, 3], gap="medium")
    with figures:
        show(of_kind(blocks, KeyFigures, Paragraph))
    with picture:
        (draw or show)(of_kind(blocks, Chart))
    return figures


def show(blocks: list[Block], title: str = "") -> None:
    """In their order, with neighbouring charts side by side. `title` is on the page already."""
    charts, places = of_kind(blocks, Chart), list[DeltaGenerator]()
    for block in blocks:
        match block:
            case Paragraph():
                _paragraph(block)
            case KeyFigures() if markup := pictures.key_figures(block):
                st.html(markup)
            case TextTable():
                common.table(block, title=block.title not in ("", title))
            case Chart():
                places = places or list(st.columns(len(charts), gap="medium"))
                with places[charts.index(block)]:
                    common.caption(block.alt if title else "")
                    common.chart(block.drawn(), block.name.lower().replace(" ", "_"), block.alt)


def _paragraph(block: Paragraph) -> None:
    advice = (f"To {r.purpose}, {_WHERE_TO_GIVE[r.option]}." for r in block.remedies)
    text = sentences(block.text, *advice)
    if block.lead:
        st.markdown(f"**{escape.markdown(block.lead)}**  \n{escape.markdown(text)}")
    else:
        (common.caption if block.is_minor else common.text)(text)
