"""The ways to give data: an example, a file, pasted cells or a typed table."""

from __future__ import annotations

from functools import partial

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from reliability_app.dashboard.intake import session, tables
from reliability_app.dashboard.intake.session import Intake
from reliability_app.render import exports, templates
from reliability_core import LifeData
from reliability_core.data import examples
from reliability_core.data.reading.limits import MAX_BYTES

_FILE_TYPES = ["csv", "xlsx", "xls", "ods", "tsv", "txt", "dat", "xlsm", "prn", "tab"]


def example_choice(intake: Intake) -> None:
    keys, key = list(examples.EXAMPLES), intake.key("example")

    def chosen() -> None:
        if st.session_state[key] is not None:
            session.use_example(st.session_state[key])

    st.selectbox(
        "Example",
        keys,
        index=None if intake.example is None else keys.index(intake.example),
        format_func=lambda name: examples.EXAMPLES[name].title,
        placeholder="Choose an example",
        key=key,
        on_change=chosen,
    )


def uploader(intake: Intake) -> None:
    key = f"intake_upload_{intake.uploads}"

    def uploaded() -> None:
        if (file := st.session_state[key]) is None:
            return
        # The box is emptied, so that it never shows the name of a file that is no longer in use.
        intake.uploads += 1
        _release(file.file_id)
        session.submit(file.getvalue(), file.name, {})

    st.file_uploader(
        "Upload your data",
        type=_FILE_TYPES,
        max_upload_size=MAX_BYTES >> 20,
        help="Lifetimes, a test log, a repair history, counter readings, dates or warranty "
        "returns. Titles, totals and extra columns may stay in. The file is held in memory only.",
        key=key,
        on_change=uploaded,
    )


def _release(file_id: str) -> None:
    """Streamlit would hold every file of an emptied uploader until the session ends."""
    context = get_script_run_ctx()
    if context is not None and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        remove(context.session_id, file_id)


def paste_box() -> None:
    def pasted() -> None:
        text = st.session_state["intake_pasted"]
        session.submit(text.encode("utf-8", "replace"), "Pasted cells", {})

    with st.expander("Paste cells"):
        st.text_area(
            "Cells copied from a spreadsheet",
            placeholder="demands\tstatus\n120\tfailed\n300\trunning",
            height=150,
            key="intake_pasted",
            persist_state="session",
        )
        st.button("Use pasted cells", on_click=pasted)


def table_editor(intake: Intake) -> None:
    """A button that opens the editor in a dialog: the sidebar is too narrow for its columns."""

    def set_open(editing: bool) -> None:
        intake.editing = editing

    st.button(
        "Type or edit a table",
        on_click=set_open,
        args=(True,),
        type="tertiary",
        icon=":material/edit:",
    )
    if intake.editing and intake.data is not None:
        dialog = st.dialog(
            "Type or edit a table", width="medium", on_dismiss=lambda: set_open(False)
        )
        dialog(_editor)(intake, intake.data)


def _editor(intake: Intake, data: LifeData) -> None:
    key = f"intake_table_{intake.tables}"
    if intake.table is None:
        intake.table, intake.table_name = tables.editable(data)
    elif key not in st.session_state and intake.draft is not None:
        # The editor forgets its edits when it leaves the screen.
        intake.table = intake.draft.reset_index(drop=True)

    def emptied() -> None:
        (intake.table, intake.table_name), intake.draft = tables.blank(), None
        intake.tables += 1

    if tables.is_too_long(data):
        st.caption("The data in use are too long to edit here, so this is a new table.")
    intake.draft = st.data_editor(
        intake.table,
        num_rows="dynamic",
        hide_index=True,
        height=320,
        placeholder="",
        column_config={
            "Status": st.column_config.SelectboxColumn(options=tables.STATUSES),
            "Count": st.column_config.NumberColumn(default=1, help="Units that the row stands for"),
        },
        key=key,
    )
    with st.container(horizontal=True):
        if st.button("Use this table", type="primary"):
            intake.editing = False
            options = {"columns": {"group": "Group"}} if "Group" in intake.draft else {}
            session.submit(tables.filled_in(intake.draft), intake.table_name, options)
            st.rerun()
        st.button("Start an empty table", on_click=emptied, type="tertiary")


def template_buttons() -> None:
    with st.popover("Download a template", type="tertiary", icon=":material/download:"):
        for key, template in templates.TEMPLATES.items():
            st.download_button(
                template.title,
                partial(templates.workbook, key),
                f"demandlife-{key}.xlsx",
                exports.XLSX,
                on_click="ignore",
                type="tertiary",
            )
