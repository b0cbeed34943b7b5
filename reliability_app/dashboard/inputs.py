"""The inputs of one visitor: at most the one in use and one that is waiting.

Widgets only leave requests. `Intake.serve` reads them without touching Streamlit, so that no click
can stop it halfway, and a request stays until its result is stored.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.state import Work
from reliability_core import LifeData
from reliability_core.reading import ReadError, Reading, attempt_reading, examples
from reliability_core.study import Choices

DETECT = ...
"""In place of a column: leave the choice to the reader."""

_FOR_ANY_DATA = ("level", "sides", "method", "assumed_beta", "also", "seed")
_RESCALING = {"multiplier", "per_year", "sheet", "decimal"}
_ON_THE_OLD_SCALE = ("step", "rounding", "prior_b10", "horizon", "age", "mission")


@dataclass(frozen=True)
class Input:
    content: Any
    """A file's bytes, or a DataFrame."""
    options: dict[str, Any]
    reading: Reading


@dataclass
class Intake:
    work: Work
    example: str | None = state.OPENING
    accepted: Input | None = None
    pending: Input | None = None
    """An input that could not be read, or that awaits an answer."""
    lost: str = ""
    """The name of data that a reload could not bring back."""
    uploads: int = 0
    pasted: str = ""
    editing: bool = False
    tables: int = 0
    table_name: str = ""
    table: Any = None
    """What the editable table started from."""
    draft: Any = None
    """The editable table with its edits."""
    requests: deque[Callable[[], None]] = field(default_factory=deque)
    _serving: threading.Lock = field(default_factory=threading.Lock)

    @property
    def latest(self) -> Input | None:
        return self.pending or self.accepted

    def request(self, action: Callable[..., None], *arguments: Any) -> None:
        self.work.touched = True
        self.requests.append(partial(action, *arguments))

    def serve(self) -> None:
        with self._serving:
            while self.requests:
                try:
                    self.requests[0]()
                finally:
                    self.requests.popleft()

    def use_example(self, key: str) -> None:
        example = examples.EXAMPLES[key]
        if example.options is not None:
            self.submit(examples.content_of(key), example.title, example.options)
        else:
            shared = key == state.OPENING
            self.use(state.opening().data if shared else examples.load_example(key))
        self.example = key
        self.work.questions["costs"] = example.costs

    def use(self, data: LifeData, choices: Choices | None = None) -> None:
        """Other data. They keep only the settings that belong to no data in particular."""
        before, analysis = self.work.data, self.work.choices.analysis
        usual = Choices({name: analysis[name] for name in _FOR_ANY_DATA if name in analysis})
        self.work.use(data, choices or usual)
        if self.work.data is not before:
            self.table = self.draft = None
            self.tables += 1
        self.example = self.accepted = self.pending = None
        self.lost = ""

    def submit(
        self, content: Any, name: str, options: dict[str, Any], choices: Choices | None = None
    ) -> None:
        given = Input(content, options, attempt_reading(content, name, options))
        reading = given.reading
        if reading.data is not None and reading.choices is not None and choices is None:
            try:
                choices = Choices.checked(reading.choices)
            except ReadError as error:
                reading.data, reading.error = None, error.with_traceback(None)
        if reading.data is None:
            self.pending = given
            self.work.revision += 1
        else:
            self.use(reading.data, choices)
            self.accepted = given

    def amend(self, option: str, value: Any) -> None:
        """Read the latest input again with one option changed."""
        if (latest := self.latest) is None:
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
        self._read_again(latest, options | {option: value}, option in _RESCALING)

    def start_over(self) -> None:
        if (latest := self.latest) is not None:
            self._read_again(latest, {"sheet": latest.options.get("sheet")}, True)

    def _read_again(self, given: Input, options: dict[str, Any], rescaled: bool) -> None:
        """The same file keeps its choices, but for ages that its new scale would make wrong."""
        choices, example = None, self.example
        if self.accepted is not None and self.accepted.content is given.content:
            held, gone = self.work.choices, _ON_THE_OLD_SCALE if rescaled else ()
            analysis = {k: v for k, v in held.analysis.items() if k not in gone}
            questions = held.questions and {
                k: v for k, v in held.questions.items() if k not in gone
            }
            choices = replace(held, analysis=analysis, questions=questions)
        self.submit(given.content, given.reading.name, options, choices)
        self.example = example if choices else self.example

    def discard_pending(self) -> None:
        self.pending = None
        self.work.revision += 1


def current() -> Intake:
    if "intake" not in st.session_state:
        st.session_state["intake"] = intake = Intake(state.work())
        if intake.work.data is state.opening().data:
            intake.work.questions["costs"] = examples.EXAMPLES[state.OPENING].costs
        else:
            intake.example = None
    return st.session_state["intake"]
