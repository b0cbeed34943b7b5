"""Controls that change how the latest input is read. Each change takes effect at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

import streamlit as st

from reliability_app.dashboard.inputs import DETECT, Input, Intake
from reliability_app.dashboard.intake import summary
from reliability_app.dashboard.views.common import section
from reliability_core.reading import COMMON_ROLES, ROLES
from reliability_core.reading.options import DATE_ORDERS
from reliability_core.repairable import REPAIR_MODELS, repair_of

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
    if intake.latest is not None and len(sheets := intake.latest.reading.sheets) > 1:
        _select(intake, "sheet", {name: name for name in sheets}, intake.latest.reading.sheet)


def record_keeping(intake: Intake) -> None:
    """The answers that decide the lives of a history or of dates. Each shows only where it does."""
    if intake.latest is None:
        return
    reading, options = intake.latest.reading, intake.latest.options
    if "repair" in reading.offers and reading.data is not None:
        labels = {key: model.label for key, model in REPAIR_MODELS.items()}
        _select(intake, "repair", labels, repair_of(reading.data).key)
    if "as_of" in reading.offers and options.get("as_of"):
        day = date.fromisoformat(options["as_of"])
        st.date_input(LABELS["as_of"], day, *DAYS, key=_amending(intake, "as_of", day, str))
    if "per_year" in reading.offers:
        st.number_input(
            LABELS["per_year"],
            *(1e-6, 1e12, options.get("per_year"), 1.0, "%g"),
            placeholder="Not known",
            help="With it, ages from dates are counted in demands.",
            key=_amending(intake, "per_year", options.get("per_year")),
        )


def panel(intake: Intake) -> None:
    if intake.work.touched and (box := section(PANEL, "reading")):
        with box:
            if intake.pending is None:
                summary.details(intake)
            if intake.latest is not None and intake.latest.reading.choices is None:
                _controls(intake, intake.latest)


def _controls(intake: Intake, given: Input) -> None:
    reading, options = given.reading, given.options
    if reading.status_values:
        failed = [value for value in reading.failed_values if value in reading.status_values]
        st.multiselect(
            LABELS["failed"],
            reading.status_values,
            failed,
            format_func=lambda value: value or "(blank)",
            help="Units with any other status or failure mode are read as still running.",
            key=_amending(intake, "failed", failed),
        )
    st.number_input(
        LABELS["multiplier"],
        value=(multiplier := float(options.get("multiplier", 1))),
        step=1.0,
        format="%g",
        help="1000 if the values are thousands of cycles. Whole numbers of demands bring in the "
        "discrete models.",
        key=_amending(intake, "multiplier", multiplier),
    )
    in_play = {*COMMON_ROLES, *reading.roles, *options.get("columns", {})}
    for role in ROLES if reading.column_names else ():
        if role in in_play:
            _column_choice(intake, given, role)
    _select(intake, "decimal", _MARKS, options.get("decimal"))
    if reading.is_text:
        _select(intake, "encoding", _ENCODINGS, options.get("encoding"))
    if "date_order" in reading.offers:
        _select(
            intake,
            "date_order",
            dict([(None, "Automatic"), *DATE_ORDERS.items()]),
            options.get("date_order"),
        )
    switches = ["successes_before_failure", "skip_bad_rows"]
    if options.get("ends_at_last_row"):
        switches.append("ends_at_last_row")
    for option in switches:
        st.checkbox(
            LABELS[option], on := options.get(option, False), key=_amending(intake, option, on)
        )
    st.button(
        "Undo my corrections", on_click=intake.request, args=(intake.start_over,), type="tertiary"
    )


def _select(intake: Intake, option: str, labels: Mapping[Any, str], chosen: Any) -> None:
    values = list(labels)
    index = values.index(chosen) if chosen in values else None
    key = _amending(intake, option, index, values.__getitem__)
    st.selectbox(LABELS[option], range(len(values)), index, lambda k: labels[values[k]], key)


def _column_choice(intake: Intake, given: Input, role: str) -> None:
    names, found = given.reading.column_names, given.reading.roles.get(role)
    columns = given.options.get("columns", {})
    values = [DETECT, None, *names]
    detected = "Automatic" if role in columns else f"Automatic: {found or 'none'}"
    labels = [detected, "No such column", *names]
    wanted = found if role in columns and columns[role] not in values else columns.get(role, DETECT)
    index = values.index(wanted) if wanted in values else 0
    key = _amending(intake, "columns", index, lambda k: {role: values[k]}, role)
    st.selectbox(
        column_label(role), range(len(values)), index, labels.__getitem__, key, _ROLE_HELP.get(role)
    )


def _amending(
    intake: Intake,
    option: str,
    shown: Any,
    value_of: Callable[[Any], Any] = lambda v: v,
    name: str = "",
) -> str:
    """The key of a widget that sets an option."""

    def changed(value: Any) -> None:
        intake.request(intake.amend, option, None if value is None else value_of(value))

    return intake.work.watch(f"reading_{option}_{name}", shown, changed)
