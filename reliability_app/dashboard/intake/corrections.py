"""Controls for how the latest input is read, other than its description. They act at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

import streamlit as st

from reliability_app.dashboard.given import Input
from reliability_app.dashboard.inputs import Intake
from reliability_app.dashboard.views.common import holding, section
from reliability_core.reading.options import DATE_ORDERS, SILENT_UNITS
from reliability_core.repairable import REPAIR_MODELS, repair_of
from reliability_core.wording import counted

PANEL = "Numbers, dates and bad rows"
LABELS = {
    "age_unit": "Ages are counted in",
    "multiplier": "Multiply ages by",
    "decimal": "Decimal mark",
    "successes_before_failure": "Lifetimes count the successes before the failure",
    "skip_bad_rows": "Skip rows that cannot be used",
    "encoding": "Text encoding",
    "repair": "What a repair does",
    "as_of": "The records end on",
    "cut_at": "Cut the records at",
    "ages_from": "With no installation, ages count from",
    "records_from": "The records begin on",
    "silent_units": "Units that fall silent",
    "follow_up": "Same failure within (days)",
    "far_dates": "Accept dates that lie decades from the rest",
    "run_out_at": "Units were on record up to the age of",
    "per_year": "Demands a unit sees in a year",
    "date_order": "Dates have the",
    "ends_at_last_row": "A history ends at its last row",
}
"""The control for each option of the reader."""
IN_THE_SIDEBAR = ("repair", "as_of", "per_year")

DAYS = (date(1900, 1, 1), date(2099, 12, 31))

_HELP = {
    "cut_at": "Use the records as they stood on an earlier day, without all that came later.",
    "ages_from": "If it is blank, a life starts at a unit's first failure or replacement.",
    "follow_up": "Follow-up orders within so many days of a unit's failure are not counted.",
    "records_from": "Give it if units were in service before their failures were recorded.",
}
_ORDERS: dict[str | None, str] = {None: "Automatic"} | DATE_ORDERS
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


def record_keeping(intake: Intake) -> None:
    """The answers that decide the lives of a history or of dates. Each shows only where it does."""
    if intake.latest is None:
        return
    reading = intake.latest.reading
    options = intake.latest.options | intake.latest.description
    if intake.work.choices.part and reading.offers & set(IN_THE_SIDEBAR):
        st.caption("For all parts:")
    if "repair" in reading.offers and (reading.data is not None or "repair" in options):
        labels = {key: model.label for key, model in REPAIR_MODELS.items()}
        chosen = options["repair"] if reading.data is None else repair_of(reading.data).key
        _select(intake, "repair", labels, chosen)
    if "as_of" in reading.offers and options.get("as_of"):
        _day(intake, "as_of", options)
    if cut := intake.latest.options.get("cut_at"):
        undo = intake.amend, "cut_at", None
        st.button(
            f"Undo the cut at {cut}", on_click=intake.request, args=undo, icon=":material/undo:"
        )
    if days := intake.latest.options.get("follow_up"):
        undo = intake.amend, "follow_up", None
        label = f"Undo merging orders within {counted(days, 'day')}"
        st.button(label, on_click=intake.request, args=undo, icon=":material/undo:")
    if "per_year" in reading.offers:
        hint = "With it, ages from dates are counted in demands."
        _optional_number(intake, "per_year", options, 1e-6, placeholder="Not known", help=hint)


def scope_of_a_log(intake: Intake, given: Input) -> None:
    """From when, and until when, its units were on record. Each shows only where it counts."""
    offers, options = given.reading.offers, given.options | given.description
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for option in ("ages_from", "records_from", "cut_at"):
            if option in offers or given.options.get(option):
                _day(intake, option, options)
        if "silent_units" in offers and "silent_units" in options:
            _select(intake, "silent_units", SILENT_UNITS, options["silent_units"])
        if "follow_up" in offers or "follow_up" in given.options:
            days = options.get("follow_up")
            key = holding(_amending(intake, "follow_up", days), days)
            st.number_input(LABELS["follow_up"], 0, 3650, None, key=key, help=_HELP["follow_up"])
        if "run_out_at" in offers:
            _optional_number(intake, "run_out_at", options, 0.0)


def _optional_number(
    intake: Intake, option: str, options: Mapping[str, Any], least: float, **more: Any
) -> None:
    shown = options.get(option)
    key = holding(_amending(intake, option, shown), shown)
    st.number_input(LABELS[option], least, 1e12, None, 1.0, "%g", key, **more)


def _day(intake: Intake, option: str, options: Mapping[str, Any]) -> None:
    day = date.fromisoformat(options[option]) if options.get(option) else None
    key = _amending(intake, option, day, str)
    if option != "as_of":
        key, day = holding(key, day), None
    st.date_input(LABELS[option], day, *DAYS, key=key, help=_HELP.get(option), format="YYYY-MM-DD")


def panel(intake: Intake, given: Input) -> None:
    if not (box := section(PANEL, "reading")):
        return
    reading, options = given.reading, given.options | given.description
    with box:
        st.number_input(
            LABELS["multiplier"],
            value=(multiplier := float(options.get("multiplier", 1))),
            step=1.0,
            format="%g",
            help="1000 if the values are thousands of cycles. Whole numbers of demands bring in "
            "the discrete models.",
            key=_amending(intake, "multiplier", multiplier),
        )
        unit = options.get("age_unit", "")
        key = _amending(intake, "age_unit", unit, lambda text: text.strip() or None)
        st.text_input(LABELS["age_unit"], unit, 40, key, placeholder="As the header says")
        _select(intake, "decimal", _MARKS, options.get("decimal"))
        if reading.is_text:
            _select(intake, "encoding", _ENCODINGS, options.get("encoding"))
        if "date_order" in reading.offers:
            _select(intake, "date_order", _ORDERS, options.get("date_order"))
        given_already = [
            option for option in ("ends_at_last_row", "far_dates") if options.get(option)
        ]
        for option in ("successes_before_failure", "skip_bad_rows", *given_already):
            on = options.get(option, False)
            st.checkbox(LABELS[option], on, key=_amending(intake, option, on))


def _select(intake: Intake, option: str, labels: Mapping[Any, str], chosen: Any) -> None:
    values = list(labels)
    index = values.index(chosen) if chosen in values else None
    key = _amending(intake, option, index, values.__getitem__)
    st.selectbox(LABELS[option], range(len(values)), index, lambda k: labels[values[k]], key)


def _amending(
    intake: Intake, option: str, shown: Any, value_of: Callable[[Any], Any] = lambda v: v
) -> str:
    """The key of a widget that sets an option."""

    def changed(value: Any) -> None:
        intake.request(intake.amend, option, None if value is None else value_of(value))

    return intake.work.watch(f"reading_{option}", shown, changed)
