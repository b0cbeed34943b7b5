"""What the Predict page adds to its document: the questions that belong in each section."""

import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views import document, downloads, questions
from reliability_app.dashboard.views.common import section
from reliability_app.render import documents, exports
from reliability_app.render.blocks import Block, Chart, KeyFigures, Paragraph, TextTable


def in_view(work: Work, name: str) -> list[Block]:
    """One job makes the lead and the sections in view, and each is drawn as soon as it is there."""
    with st.spinner("Working it out"):
        return work.results.stage(name, documents.predictions_in_view, questions.asked(work))


def sections(work: Work, blocks: list[Block]) -> None:
    """The questions that lead to a decision are answered in view, and the others a click away."""
    for closed in document.sections(blocks):
        key, title = closed.key, closed.title
        if key in documents.IN_VIEW:
            st.subheader(title, anchor=False)
        if key == "replacing":
            _replacing(work)
        elif key in documents.IN_VIEW:
            document.show(content := in_view(work, key), title)
            if key == "at_risk" and document.of_kind(content, TextTable):
                _under_the_units_at_risk(work)
        elif box := section(title, key):
            with box:
                if key == "unit_lives":
                    questions.lives(work)
                with st.spinner("Working it out"):
                    content = work.results.get(
                        documents.opened, closed.build, questions.asked(work)
                    )
                document.show(content, title)


def _replacing(work: Work) -> None:
    """The advice stands above the costs, whose fields stay in place while it is worked out."""
    advice = st.container()
    questions.costs(work)
    with advice:
        content = in_view(work, "replacing")
        tables = document.of_kind(content, TextTable)
        document.show(document.of_kind(content, Paragraph))
        if pictures := document.of_kind(content, KeyFigures, Chart):
            document.figures_beside_chart(pictures)
        document.show([table for table in tables if not table.is_detail])
    if details := [table for table in tables if table.is_detail]:
        with st.expander("What does replacement cost?"):
            document.show(details)


def _under_the_units_at_risk(work: Work) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        questions.risk_limit(work)
        make = downloads.export(work, exports.table_csv, "units")
        downloads.button("Download the whole list", make, "demandlife-units.csv", "text/csv")
