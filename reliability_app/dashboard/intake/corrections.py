"""Controls that change how the latest input is read. Each change takes effect at once."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from typing import Any

import streamlit as st

from reliability_app.dashboard.intake import session, summary
from reliability_app.dashboard.intake.session import DETECT, Input, Intake
from reliability_core.data.reading import COMMON_ROLES, ROLES
from reliability_core.data.reading.options import DATE_ORDERS
from reliability_core.data.roster import REPAIRS

PANEL = "Check or correct the reading"
LABELS = {
    "sheet": "Sheet",
    "failed": "Values that count as failed",
    "multiplier": "Multiply ages by",
    "decimal": "Decimal mark",
    "successes_before_failure": "Lifetimes count the successes before the failure",
    "skip_bad_rows": "Skip rows that cannot be used",
    "encoding": "Text encoding",
    "repair": "What a repair does",
    "as_of": "The records end on",
    "per_year": "Demands a unit sees in a year",
    "date_order": "Dates have the",
    "ends_at_last_row": "A history ends at its last row",
}
"""The control for each option of the reader."""

DAYS = (date(1900, 1, 1), date(2099, 12, 31))

_REPAIRS = {
    "renews": "Renews the unit",
    "continues": "Its age continues",
    "first": "First failures only",
}
_MARKS = {None: "Automatic", ".": "Point: 1,200.5", ",": "Comma: 1.200,5"}
_ENCODINGS = {
    None: "Automatic",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac-roman": "Old Macintosh",
    "cp850": "DOS",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_ROLE_HELP = {
    "lifetime": "The demand on which the unit failed, or the demands that it has survived.",
    "status": "Whether the unit failed, or its failure mode.",
    "mode": "How each failed unit failed, if that stands beside the status.",
    "entry": "The unit's age when its records began, if not from new.",
    "last_ok": "For inspection data, in place of a lifetime.",
    "first_failed": "For inspection data. Blank for a unit that is still running.",
    "failures": "In place of a status: the failures' lifetimes or, beside a lifetime column, "
    "their number.",
    "survivors": "In place of a status: the survivors' lifetimes or, beside a lifetime column, "
    "their number.",
}


def column_label(role: str) -> str:
    return f"{ROLES[role].capitalize()} column"


def sheet_choice(intake: Intake) -> None:
    if intake.latest is None or len(sheets := intake.latest.reading.sheets) < 2:
        return
    sheet = intake.latest.reading.sheet
    index = sheets.index(sheet) if sheet in sheets else None
    st.selectbox(LABELS["sheet"], sheets, index, **_amending(intake, "sheet"))


def record_keeping(intake: Intake) -> None:
    """The answers that decide the lives of a history or of dates. Each shows only where it does."""
    if intake.latest is None:
        return
    offers, options = intake.latest.reading.offers, intake.latest.options
    if "repair" in offers and options.get("repair"):
        index = list(REPAIRS).index(options["repair"])
        st.selectbox(
            LABELS["repair"],
            list(REPAIRS),
            index,
            _REPAIRS.__getitem__,
            **_amending(intake, "repair"),
        )
    if "as_of" in offers and options.get("as_of"):
        st.date_input(
            LABELS["as_of"], options["as_of"], *DAYS, **_amending(intake, "as_of", value_of=str)
        )
    if "per_year" in offers:
        st.number_input(
            LABELS["per_year"],
            *(1e-6, 1e12, options.get("per_year"), 1.0, "%g"),
            placeholder="As the dates show" if intake.latest.reading.history else "Not known",
            help="With it, ages from dates are counted in demands.",
            **_amending(intake, "per_year"),
        )


def panel(intake: Intake) -> None:
    box = st.expander(PANEL, key="intake_panel_open", on_change="rerun")
    if not box.open:
        return
    with box:
        if intake.pending is None:
            summary.details(intake)
        if intake.latest is not None:
            _controls(intake, intake.latest)


def _controls(intake: Intake, given: Input) -> None:
    reading, options = given.reading, given.options
    if reading.status_values:
        st.multiselect(
            LABELS["failed"],
            reading.status_values,
            [value for value in reading.failed_values if value in reading.status_values],
            format_func=lambda value: value or "(blank)",
            help="Units with any other status or failure mode are read as still running.",
            **_amending(intake, "failed"),
        )
    st.number_input(
        LABELS["multiplier"],
        value=float(options.get("multiplier", 1)),
        step=1.0,
        format="%g",
        help="1000 if the values are thousands of cycles. Whole numbers of demands bring in the "
        "discrete models.",
        **_amending(intake, "multiplier"),
    )
    in_play = [
        r
        for r in ROLES
        if r in COMMON_ROLES or r in reading.roles or r in options.get("columns", {})
    ]
    for role in in_play if reading.column_names else ():
        _column_choice(intake, given, role)
    for option, choices in (("decimal", _MARKS), ("encoding", _ENCODINGS)):
        if option == "decimal" or reading.is_text:
            index = list(choices).index(options.get(option))
            control = _amending(intake, option)
            st.selectbox(LABELS[option], list(choices), index, choices.__getitem__, **control)
    if "date_order" in reading.offers:
        orders = dict([(None, "Automatic"), *DATE_ORDERS.items()])
        index, control = (
            list(orders).index(options.get("date_order")),
            _amending(intake, "date_order"),
        )
        st.selectbox(LABELS["date_order"], list(orders), index, orders.__getitem__, **control)
    switches = ["successes_before_failure", "skip_bad_rows"]
    for option in switches + ["ends_at_last_row"] * bool(options.get("ends_at_last_row")):
        st.checkbox(LABELS[option], options.get(option, False), **_amending(intake, option))
    st.button("Undo my corrections", on_click=session.start_over, type="tertiary")


def _column_choice(intake: Intake, given: Input, role: str) -> None:
    names, found = given.reading.column_names, given.reading.roles.get(role)
    columns = given.options.get("columns", {})
    values = [DETECT, None, *names]
    detected = "Automatic" if role in columns else f"Automatic: {found or 'none'}"
    labels = [detected, "No such column", *names]
    wanted = found if role in columns and columns[role] not in values else columns.get(role, DETECT)
    st.selectbox(
        column_label(role),
        range(len(values)),
        values.index(wanted) if wanted in values else 0,
        labels.__getitem__,
        help=_ROLE_HELP.get(role),
        **_amending(intake, "columns", role, lambda index: {role: values[index]}),
    )


def _amending(
    intake: Intake, option: str, name: str = "", value_of: Callable[[Any], Any] = lambda v: v
) -> dict[str, Any]:
    """The arguments that make a widget set an option."""
    key = intake.key(name or option)
    return {"key": key, "on_change": lambda: session.amend(option, value_of(st.session_state[key]))}
