"""A plant's plan, with the costs that it rests on."""

import math
from typing import Any

import pandas as pd
import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.tasks import in_a_worker
from reliability_app.dashboard.views import (
    common,
    document,
    downloads,
    plant,
    predictions,
    questions,
)
from reliability_app.dashboard.workers import JobLostError
from reliability_app.render import documents, escape, exports, menus
from reliability_app.render.blocks import Paragraph, TextTable
from reliability_core.reading import ReadError
from reliability_core.reading.costs import costs_of
from reliability_core.wording import some_of

_COLUMNS = ("Planned replacement", "Failure", "Lead time (days)")


def page(work: Work) -> None:
    downloads.top_row(work)
    answer, menu = st.container(), work.results.get(menus.menu, None)
    plant.fix_the_horizon(work)
    with st.container(horizontal=True):
        questions.ahead(work, menu)
        questions.costs(work)
        questions.lead_time(work)
    if box := common.section("Costs of each part, where they are not those above", "costs"):
        with box:
            _costs_of_each_part(work)
    questions.sidebar(work, menu)
    blocks = predictions.in_view(work, documents.LEAD)
    with answer:
        document.answer(work, blocks)
    news = [own for own in document.of_kind(blocks, Paragraph) if own.lead]
    document.figures_beside_chart([own for own in blocks if not any(own is new for new in news)])
    document.show(news)
    document.checks(work, blocks)
    for table in document.of_kind(blocks, TextTable):
        plant.parts_table(work, table.sortable)
        common.caption(f"{table.note} Click a part for its own figures, or to try another age.")
    for section in document.sections(blocks):
        if section.key in documents.IN_VIEW:
            st.subheader(section.title, anchor=False)
            _tables(work, predictions.in_view(work, section.key))
        elif section.key == "reasons" and (box := common.section(section.title, section.key)):
            with box:
                *_, reasons = work.results.get(
                    documents.opened, section.build, questions.asked(work)
                )
                document.show([reasons], "Why")


def _tables(work: Work, tables: list[Any]) -> None:
    for table in tables:
        if table.sortable is None:
            document.show([table])
            continue
        plant.grid(table.sortable)
        common.caption(table.note)
        make = downloads.export(work, exports.table_csv, "due")
        downloads.button("Download the list", make, "demandlife-due.csv", "text/csv")


def _costs_of_each_part(work: Work) -> None:
    """The editor goes on from the table that it began with, so that is kept until a revision."""
    revision, rows = work.drafts.get("cost_table", (None, None))
    if revision != work.revision:
        rows = {name: _row_of(work, name) for name in work.parts}
        work.drafts["cost_table"], work.drafts["cost_edits"] = (work.revision, rows), {}
    frame = pd.DataFrame(rows.values(), columns=_COLUMNS, dtype=float)
    frame.insert(0, "Part", list(map(escape.inert, rows)))
    number = st.column_config.NumberColumn(min_value=0, format="localized")
    st.data_editor(
        frame,
        hide_index=True,
        disabled=["Part"],
        column_config=dict.fromkeys(_COLUMNS, number),
        placeholder="",
        key=work.watch("cost_table", None, lambda state: _edited(work, rows, state["edited_rows"])),
    )
    if unusable := work.drafts["cost_edits"].get("unusable"):
        common.warnings(
            [f"Give both costs, above 0, for {some_of(unusable)}. One alone is not used."]
        )
    common.caption("Type, or paste from a spreadsheet. An empty row takes the costs above.")
    st.file_uploader(
        "Or upload a table with the columns part, planned, failure and lead time",
        key=work.watch("cost_file", None, lambda file: _uploaded(work, file)),
    )
    common.warnings([problem] if (problem := work.drafts.get("cost_problem")) else [])


def _row_of(work: Work, name: str) -> list[float | None]:
    own = work.choices.aside.get(name, {}).get("questions", {})
    return [*(own.get("costs") or (None, None)), own.get("lead_time")]


def _edited(work: Work, rows: dict[str, list[Any]], edits: dict[Any, dict[str, Any]]) -> None:
    """A row whose edit has been undone is no longer among the edits, so all rows are read."""
    costs, unusable = {}, []
    for position, (name, row) in enumerate(rows.items()):
        edit = edits.get(position) or edits.get(str(position)) or {}
        planned, failure, lead_time = (
            edit.get(k, own) for k, own in zip(_COLUMNS, row, strict=True)
        )
        costs[name] = {"lead_time": lead_time} if lead_time else {}
        if all(cost and cost < math.inf for cost in (planned, failure)):
            costs[name]["costs"] = planned, failure
        elif (planned, failure) != (None, None):
            unusable.append(name)
    work.drafts["cost_edits"] = {"unusable": unusable}
    work.choices.aside, work.touched = work.choices.with_costs(costs).aside, True


def _uploaded(work: Work, file: Any) -> None:
    work.drafts.pop("cost_problem", None)
    if file is None:
        return
    try:
        chosen = work.choices.with_costs(in_a_worker(costs_of, file.getvalue(), list(work.parts)))
    except (ReadError, JobLostError) as error:
        work.drafts["cost_problem"] = f"{file.name} is not used. {error}"
        return
    work.choices.aside, work.drafts = chosen.aside, {}
    work.choose(work.questions, **chosen.questions or {})
    work.revision += 1
