"""The ways to give data: an example, a file, pasted cells or a typed table."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from reliability_app.dashboard import delivery
from reliability_app.dashboard.given import File
from reliability_app.dashboard.inputs import Intake
from reliability_app.dashboard.intake import typed_table
from reliability_app.dashboard.views.common import caption, section
from reliability_app.render import escape, exports, templates
from reliability_core.reading import examples
from reliability_core.reading.limits import MAX_BYTES

_FILE_TYPES = ["csv", "xlsx", "demandlife", "xls", "ods", "tsv", "txt", "dat", "xlsm", "prn", "tab"]


def example_choice(intake: Intake) -> None:
    keys, shown = list(examples.EXAMPLES), None if intake.pending else intake.example

    def chosen(key: str | None) -> None:
        if key is not None:
            intake.request(intake.use_example, key)

    st.selectbox(
        "Example",
        keys,
        index=None if shown is None else keys.index(shown),
        format_func=lambda name: examples.EXAMPLES[name].title,
        placeholder="Choose an example",
        key=intake.work.watch("example", shown, chosen),
    )


def uploader(intake: Intake, name: str = "upload") -> None:
    key = f"{name}_{intake.uploads}"

    def uploaded(files: list[UploadedFile]) -> None:
        intake.request(intake.upload, [File(file.name, file.getvalue()) for file in files])
        # The box is emptied, so that it never shows the name of a file that is no longer in use.
        intake.uploads += 1
        intake.work.forget(key)
        for file in files:
            _release(file.file_id)

    st.file_uploader(
        "Upload your data",
        type=_FILE_TYPES,
        accept_multiple_files=True,
        max_upload_size=min(MAX_BYTES >> 20, st.get_option("server.maxUploadSize")),
        help="Lifetimes, a test log, a repair history, counter readings, dates, warranty returns, "
        "totals of failures and demands, or a saved study. Titles and extra columns may stay in. "
        "Files that are chosen together are joined by unit.",
        key=intake.work.watch(key, [], uploaded, lasting=True),
    )


def earlier_work(intake: Intake) -> None:
    """What the latest input has taken over, and the ways back to what came before."""

    def button(label: str, action: Callable[[], None], icon: str) -> None:
        look: dict[str, Any] = {"icon": f":material/{icon}:", "type": "tertiary"}
        st.button(escape.markdown(label), on_click=intake.request, args=(action,), **look)

    if intake.follows:
        caption(f"It is read and analysed as {intake.follows} was.")
        button("Start afresh", intake.start_afresh, "restart_alt")
    if earlier := intake.joinable:
        button(f"Join it to {earlier.name}", intake.join, "join")
    if intake.put_aside and intake.pending is None:
        button(f"Back to {intake.put_aside.name}", intake.go_back, "undo")


def _release(file_id: str) -> None:
    """Streamlit would hold every file of an emptied uploader until the session ends."""
    context = get_script_run_ctx()
    if context is not None and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        remove(context.session_id, file_id)


def other_ways(intake: Intake) -> None:
    if box := section("Paste, type, or get a template", "other_ways"):
        with box:
            _paste_box(intake)
            opening = partial(setattr, intake, "editing", True)
            st.button("Type or edit a table", on_click=opening, icon=":material/edit:")
            _templates()
    if intake.editing:
        # The sidebar is too narrow for the table's columns.
        closing = partial(setattr, intake, "editing", False)
        st.dialog("Type or edit a table", width="medium", on_dismiss=closing)(_editor)(intake)


def _paste_box(intake: Intake) -> None:
    def use() -> None:
        intake.upload([File("Pasted cells", intake.pasted.encode("utf-8", "replace"))])

    st.text_area(
        "Cells copied from a spreadsheet",
        intake.pasted,
        placeholder="demands\tstatus\n120\tfailed\n300\trunning",
        height=110,
        key=intake.work.watch("pasted", intake.pasted, partial(setattr, intake, "pasted")),
    )
    st.button("Use pasted cells", on_click=intake.request, args=(use,))


def _templates() -> None:
    st.caption("Download a template for")
    with st.container(gap=None):
        for key, template in templates.TEMPLATES.items():
            make, name = partial(templates.workbook, key), f"demandlife-{key}.xlsx"
            look = {"type": "tertiary", "icon": ":material/download:"}
            delivery.button(template.title, make, name, exports.XLSX, **look)


def _editor(intake: Intake) -> None:
    key, data = f"intake_table_{intake.tables}", intake.work.data
    if intake.table is None:
        intake.table, intake.table_name = typed_table.editable(data)
    elif key not in st.session_state and intake.draft is not None:
        # The editor forgets its edits when it leaves the screen.
        intake.table = intake.draft.reset_index(drop=True)

    def emptied() -> None:
        (intake.table, intake.table_name), intake.draft = typed_table.blank(), None
        intake.tables += 1

    if not typed_table.can_be_edited(data):
        st.caption("The data in use cannot be edited as a table of lives, so this is a new one.")
    intake.draft = st.data_editor(
        intake.table,
        num_rows="dynamic",
        hide_index=True,
        height=320,
        placeholder="",
        column_config={
            "Status": st.column_config.SelectboxColumn(options=typed_table.STATUSES),
            "Count": st.column_config.NumberColumn(default=1, help="Units that the row stands for"),
        },
        key=key,
    )
    with st.container(horizontal=True):
        if st.button("Use this table", type="primary"):
            intake.editing = False
            options = {"columns": {"group": "Group"}} if "Group" in intake.draft else {}
            table, name = typed_table.filled_in(intake.draft), intake.table_name
            intake.request(intake.submit_table, table, name, options, name != typed_table.NEW)
            st.rerun()
        st.button("Start an empty table", on_click=emptied, type="tertiary")
