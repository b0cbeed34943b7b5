"""The report, the study and the other downloads. Each file is made only when it is asked for."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views.common import caption
from reliability_app.dashboard.views.fields import Fields
from reliability_app.dashboard.views.questions import asked
from reliability_app.render import exports
from reliability_core.data.life_data import describe
from reliability_core.errors import NoPredictionError
from reliability_core.prediction.answers import Answers
from reliability_core.public.predictions import answers_to
from reliability_core.reading.studies import SUFFIX, fits_in_a_study
from reliability_core.study import COVER, LONGEST_COVER_TEXT, study_file

button = partial(st.download_button, on_click="ignore")


def _answers(work: Work, wanted: bool = False) -> Answers | None:
    if wanted or work.has_predicted:
        with suppress(NoPredictionError):
            return answers_to(work.results.findings, asked(work))
    return None


def export(work: Work, make: Callable[..., Any], *arguments: str) -> Callable[[], Any]:
    """A download is made outside any run, so it is given the work and not the session."""
    return lambda: make(work.results.findings, _answers(work), *arguments)


def _report(work: Work) -> str:
    from reliability_app.render.report import render_report

    demonstration = work.drafts.get("demonstration", "")
    answers = _answers(work, wanted=bool((work.choices.questions or {}).get("costs")))
    return render_report(work.results.findings, answers, work.choices.cover, demonstration)


def _study(work: Work) -> bytes:
    answers = _answers(work)
    return study_file(
        work.results.findings, answers.questions if answers else None, work.choices.cover
    )


def top_row(work: Work) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        caption(describe(work.data))
        button(
            "Save report",
            partial(_report, work),
            "demandlife-report.html",
            "text/html",
            type="primary",
        )
        possible = fits_in_a_study(work.data)
        hint = (
            "The data, settings and questions, to upload again."
            if possible
            else "These data are too large for one."
        )
        button(
            "Save study",
            partial(_study, work),
            f"study{SUFFIX}",
            "application/octet-stream",
            help=hint,
            disabled=not possible,
        )
        if (menu := st.popover("Export", key="open_export", on_change="rerun")).open:
            with menu:
                _more(work)


def _more(work: Work) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        button("All tables (xlsx)", export(work, exports.workbook), "demandlife.xlsx", exports.XLSX)
        button(
            "Analysis (JSON)", export(work, exports.as_json), "demandlife.json", "application/json"
        )
        for name in exports.table_names(work.results.findings, _answers(work)):
            label = f"{name.replace('-', ' ').capitalize()} (CSV)"
            button(
                label, export(work, exports.table_csv, name), f"demandlife-{name}.csv", "text/csv"
            )
    fields = Fields(work, work.choices.cover, {})
    for name in COVER:
        fields.words(f"Report {name}", name, lines=name == "notes", max_chars=LONGEST_COVER_TEXT)
    st.segmented_control(
        "The camera on a chart saves it as",
        ["png", "svg"],
        default="png",
        required=True,
        format_func=str.upper,
        key="picture_format",
        persist_state="session",
    )
