"""What the intake remembers for one visitor: at most the input in use and one that is waiting.

Widgets only report changes. Their values are drawn from here, so they survive a change of page.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import streamlit as st

from reliability_app.dashboard import state
from reliability_core import LifeData
from reliability_core.data import examples
from reliability_core.data.reading import Reading, attempt_reading

DETECT = ...
"""In place of a column: leave the choice to the reader."""


@dataclass(frozen=True)
class Input:
    content: Any
    """A file's bytes, or a DataFrame."""
    options: dict[str, Any]
    reading: Reading


@dataclass
class Intake:
    data: LifeData | None = None
    """The data as the intake last saw them. Any others were set by another page."""
    example: str | None = None
    accepted: Input | None = None
    pending: Input | None = None
    """An input that could not be read, or that awaits an answer."""
    revision: int = 0
    uploads: int = 0
    editing: bool = False
    tables: int = 0
    table_name: str = ""
    table: Any = None
    """What the editable table started from."""
    draft: Any = None
    """The editable table with its edits."""

    @property
    def latest(self) -> Input | None:
        return self.pending or self.accepted

    def key(self, name: str) -> str:
        """A widget's key, which changes whenever the widget has to show a new value."""
        return f"intake_{name}_{self.revision}"


def current() -> Intake:
    if "intake" not in st.session_state:
        st.session_state["intake"] = Intake()
    return st.session_state["intake"]


def synchronised() -> Intake:
    intake, data = current(), state.current_data()
    if data is None:
        waiting = intake.pending
        use_example(next(iter(examples.EXAMPLES)))
        intake.pending = waiting
    elif data is not intake.data:
        _use(data)
    return intake


def use_example(key: str) -> None:
    example = examples.EXAMPLES[key]
    if example.options is None:
        _use(examples.load_example(key)).example = key
    else:
        submit(examples.content_of(key), example.title, example.options)
        current().example = key


def submit(content: Any, name: str, options: dict[str, Any]) -> None:
    given = Input(content, options, attempt_reading(content, name, options))
    if given.reading.data is not None:
        _use(given.reading.data).accepted = given
    else:
        intake = current()
        intake.pending = given
        intake.revision += 1


def amend(option: str, value: Any) -> None:
    """Read the latest input again with one option changed."""
    latest = current().latest
    if latest is None:
        return
    options = dict(latest.options)
    if option == "columns":
        taken = set(value.values()) - {None}
        kept = {r: name for r, name in options.get("columns", {}).items() if name not in taken}
        if "status" in value or latest.reading.roles.get("status") in taken:
            options.pop("failed", None)
        value = {role: name for role, name in (kept | value).items() if name is not DETECT}
    elif option in ("sheet", "encoding"):
        # Every other answer was about the old sheet, or the old spelling of the names.
        options = {}
    submit(latest.content, latest.reading.name, options | {option: value})


def start_over() -> None:
    if (latest := current().latest) is not None:
        submit(latest.content, latest.reading.name, {"sheet": latest.options.get("sheet")})


def discard_pending() -> None:
    intake = current()
    intake.pending = None
    intake.revision += 1


def _use(data: LifeData) -> Intake:
    intake, before = current(), state.current_data()
    if before is None or before.source != data.source or before != data:
        state.set_data(data)
    if intake.data is not state.current_data():
        intake.table = intake.draft = None
        intake.tables += 1
    intake.data = state.current_data()
    intake.example = intake.accepted = intake.pending = None
    intake.revision += 1
    return intake
