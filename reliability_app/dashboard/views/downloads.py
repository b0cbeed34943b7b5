"""The report, the study and the other downloads. Each file is made only when it is asked for."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from reliability_app.dashboard.delivery import Maker, button
from reliability_app.dashboard.state import Work
from reliability_app.dashboard.tasks import Task
from reliability_app.dashboard.views.common import caption
from reliability_app.dashboard.views.fields import Fields
from reliability_app.dashboard.views.questions import asked
from reliability_app.render import exports, files
from reliability_core.data.life_data import describe
from reliability_core.prediction.questions import Questions
from reliability_core.reading.studies import SUFFIX, fits_in_a_study
from reliability_core.study import COVER, LONGEST_COVER_TEXT


def _questions(work: Work, wanted: bool = False) -> Questions | None:
    return asked(work) if wanted or work.has_predicted else None


def export(work: Work, make: Callable[..., Any], *arguments: Any) -> Maker:
    """For `button`: a module's `make(findings, answers, *arguments)`, to be called in a worker."""
    return lambda: work.results.task(files.with_answers, make, _questions(work), *arguments)


def _report(work: Work) -> Task[str]:
    questions = _questions(work, wanted=bool((work.choices.questions or {}).get("costs")))
    cover, demonstration = dict(work.choices.cover), work.drafts.get("demonstration", "")
    spares = work.has_seen_the_stock or work.shows_all_parts
    return work.results.task(
        files.with_answers, files.report, questions, cover, demonstration, spares
    )


def _study(work: Work) -> Task[bytes]:
    choices, all_parts = copy.deepcopy(work.choices), work.all_data if work.parts else None
    return work.results.task(files.with_answers, files.study, _questions(work), choices, all_parts)


def top_row(work: Work) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if work.choices.part is not None:
            st.button("← All parts", on_click=work.open_part, args=(None,))
        caption(describe(work.data))
        button(
            "Save report",
            partial(_report, work),
            "demandlife-report.html",
            "text/html",
            type="primary",
        )
        possible = fits_in_a_study(work.all_data)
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
        for name in work.results.get(files.with_answers, exports.table_names, _questions(work)):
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
