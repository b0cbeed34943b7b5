"""One visitor's work. Nothing derived from an upload is shared, or cached beyond the session.

A click stops the running script at its next use of Streamlit, callbacks and session state included.
So the work lives in one plain object, and widgets have no callbacks that read them: every run
begins by collecting what has changed in any widget that was on screen.
"""

from __future__ import annotations

import threading
import uuid
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, TypeVar

import streamlit as st

from reliability_app.dashboard.tasks import Task
from reliability_app.render.files import Travelling
from reliability_core import LifeData, load_example
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import has_several_parts
from reliability_core.notices import Notice, Severity
from reliability_core.progress import stage_by_stage
from reliability_core.public.analysis import findings_for
from reliability_core.reading.examples import EXAMPLES
from reliability_core.screening.overview import for_all_parts
from reliability_core.screening.plant import PlantFindings
from reliability_core.study import Choices, in_view

OPENING = next(iter(EXAMPLES))
T = TypeVar("T")

_MOST_REMEMBERED = 40


class Results:
    """What has been worked out from one data set under one setup."""

    def __init__(self, data: LifeData, findings: Findings, harmless: bool = False) -> None:
        """`harmless` data are known to be quick, and need not wait for the workers to start."""
        self.data, self._harmless = data, harmless
        self._travelling = Travelling(findings)
        self._memory: dict[Hashable, Task[Any]] = {}
        self._lock = threading.Lock()

    @property
    def findings(self) -> Findings:
        """For what is known at once. Anything that takes time is for `get`."""
        return self._travelling.findings

    @property
    def lives(self) -> LifeFindings | None:
        """For pages that set a model beside the data. None without failures at known ages."""
        findings = self.findings
        return findings if isinstance(findings, LifeFindings) and self.data.failures else None

    def get(self, make: Callable[..., T], *arguments: Hashable, urgent: bool = False) -> T:
        """`make(findings, *arguments)`, worked out once, in a worker.

        What is `urgent`, as a first screen is, goes ahead of other visitors' jobs.
        """
        return self._remembered(make, arguments, urgent).result()

    def knows(self, make: Callable[..., Any], *arguments: Hashable) -> bool:
        """Whether `get` would return at once."""
        task = self._memory.get((make, arguments))
        return task is not None and task.is_done

    def stage(
        self, name: str, make: Callable[..., Iterator[tuple[str, T]]], *arguments: Hashable
    ) -> T:
        """Of a `make` that yields stages with their names. It does not wait for the later ones."""
        return self._remembered(stage_by_stage, (make, *arguments)).stage(name)

    def _remembered(
        self, make: Callable[..., T], arguments: tuple[Hashable, ...], urgent: bool = False
    ) -> Task[T]:
        key = make, arguments
        with self._lock:
            task = self._memory.pop(key, None) or self.task(make, *arguments, urgent=urgent)
            self._memory[key] = task
            if len(self._memory) > _MOST_REMEMBERED:
                del self._memory[next(iter(self._memory))]
        return task

    def task(self, make: Callable[..., T], *arguments: Any, urgent: bool = False) -> Task[T]:
        """As for `get`, but not yet begun, and not remembered here."""
        there, back = self._travelling.work_out, self._travelling.take_back
        return Task(there, make, arguments, urgent=urgent, harmless=self._harmless, keep=back)


def opening() -> Results:
    """On the example that every visitor sees first."""
    return shared_example(OPENING)


@cache
def shared_example(key: str) -> Results:
    """Those on an example under the usual settings are the only ones that visitors share."""
    return Results(data := load_example(key), findings_for(data, Setup()), harmless=True)


@dataclass
class _Watched:
    shown: Any
    apply: Callable[[Any], None]
    revision: int


@dataclass
class Work:
    data: LifeData = field(default_factory=lambda: opening().data)
    """Those in view: one part's, if one of several is open."""
    choices: Choices = field(default_factory=Choices)
    has_predicted: bool = False
    has_seen_the_stock: bool = False
    """Whether Predict has been opened on the data in view. Only then does a report give spares."""
    touched: bool = False
    """Whether the visitor has changed anything yet."""
    revision: int = 0
    """It is in every widget's key, so that a step in it makes them all show the choices afresh."""
    drafts: dict[str, Any] = field(default_factory=dict)
    """What has been typed, but is no choice yet."""
    dropped: tuple[int, str] = (-1, "")
    """The revision at which a choice that the data cannot take was undone, and a word on it."""
    session: str = field(default_factory=lambda: uuid.uuid4().hex)
    _watched: dict[str, _Watched] = field(default_factory=dict)
    _results: Results | None = None
    _all_parts: LifeData | None = None
    _overview: Results | None = None
    """It is kept while a part is open, so that the way back is quick."""

    def __post_init__(self) -> None:
        self._all_parts = self.data if has_several_parts(self.data) else None

    def watch(
        self, name: str, shown: Any, apply: Callable[[Any], None], lasting: bool = False
    ) -> str:
        """The key for a widget that shows this value. `apply` will get any other that it takes."""
        key = name if lasting else f"{name}_{self.revision}"
        self._watched[key] = _Watched(shown, apply, self.revision)
        return key

    def forget(self, key: str) -> None:
        self._watched.pop(key, None)

    def collect(self) -> None:
        """Those of the revision before still count: they were on screen while it was read."""
        for key, watched in list(self._watched.items()):
            if watched.revision < self.revision - 1:
                self.forget(key)
            elif (value := st.session_state.get(key, watched.shown)) != watched.shown:
                watched.shown = value
                watched.apply(value)

    def choose(self, choices: dict[str, Any], **values: Any) -> None:
        self.touched, self.dropped = True, (-1, "")
        choices.update(values)

    @property
    def questions(self) -> dict[str, Any]:
        if self.choices.questions is None:
            self.choices.questions = {}
        return self.choices.questions

    @property
    def results(self) -> Results:
        """The data are fitted once, whatever the settings of the intervals."""
        setup, held, shared = self.setup, self._results, opening()
        if self.data is shared.data and setup == Setup():
            held = shared
        elif held is None or held.data is not self.data:
            held = Results(self.data, self._fresh_findings())
        elif (before := held.findings.setup) != setup:
            refit = replace(before, settings=setup.settings) != setup
            kept = held.findings.under(setup.settings)
            held = Results(self.data, self._fresh_findings() if refit else kept)
        if (
            isinstance(plant := held.findings, PlantFindings)
            and plant.own_choices != self.choices.aside
        ):
            held = Results(self.data, plant.choosing(self.choices.aside))
        self._results = held
        return held

    def _fresh_findings(self) -> Findings:
        """Effects and left-out periods may have been chosen for another reading of the data."""
        try:
            return findings_for(self.data, self.setup)
        except ValueError:
            self._drop_unsuitable_settings()
        return findings_for(self.data, self.setup)

    def _drop_unsuitable_settings(self) -> None:
        analysis, said = self.choices.analysis, []
        if (periods := analysis.get("leave_out_last")) and not self._suits(leave_out_last=periods):
            del analysis["leave_out_last"]
            said.append(
                f"These records have too few dated periods to leave out the last {periods:,}, so "
                "all are fitted."
            )
        for name, used in list((analysis.get("effects") or {}).items()):
            if not self._suits(effects={name: used}):
                del analysis["effects"][name]
                said.append(f"These data have no effect '{name}', so your choice of it is undone.")
        for name, named in list((analysis.get("stress") or {}).items()):
            if not self._suits(stress={name: named}):
                del analysis["stress"][name]
                said.append(f"In these data '{name}' cannot follow the law that you chose for it.")
        self.tell_of_dropping(" ".join(said))

    def _suits(self, **keywords: Any) -> bool:
        try:
            findings_for(self.data, Setup.of(keywords))
        except ValueError:
            return False
        return True

    def tell_of_dropping(self, message: str) -> None:
        earlier = [notice.text for notice in self.notices]
        self.revision += 1
        self.dropped = self.revision, " ".join([*earlier, message])

    @property
    def notices(self) -> list[Notice]:
        """Of the choices that were undone, until the visitor makes another."""
        revision, message = self.dropped
        undone = Notice("choice_undone", "One of your choices is undone", message, Severity.ALERT)
        return [undone] if revision == self.revision else []

    @property
    def setup(self) -> Setup:
        if self.choices.analysis.get("step") is None:
            self.choices.analysis.pop("rounding", None)
        return Setup.of(self.choices.analysis)

    def use(self, data: LifeData, choices: Choices) -> None:
        """Equal data keep what has been worked out from them."""
        if not _are_the_same(data, self.all_data):
            self.data, self._results, self._overview = data, None, None
            self.__post_init__()
        self._show(choices)

    @property
    def all_data(self) -> LifeData:
        return self._all_parts or self.data

    @property
    def parts(self) -> dict[str, LifeData]:
        """Empty unless there are several."""
        return self._all_parts.parts if self._all_parts else {}

    @property
    def shows_all_parts(self) -> bool:
        return self.data is self._all_parts

    def open_part(self, name: str | None) -> None:
        """Or, with None, the overview."""
        self.touched = True
        self._show(self.choices.for_part(name))

    def _show(self, choices: Choices) -> None:
        if choices.part is not None and choices.part not in self.parts:
            choices = choices.for_part(None)
        if self._all_parts is not None:
            if self.shows_all_parts and self._results is not None:
                self._overview = self._results
            self.data = in_view(self._all_parts, choices)
        if self.shows_all_parts:
            self._results = self._overview
            choices.questions = for_all_parts(choices.questions or {})
        self.choices, self.has_predicted, self.drafts = choices, choices.questions is not None, {}
        self.has_seen_the_stock = False
        self.revision += 1


def _are_the_same(data: LifeData, other: LifeData) -> bool:
    return data is other or (data.source == other.source and data == other and not data.parts)


def work() -> Work:
    if "work" not in st.session_state:
        st.session_state["work"] = Work()
    return st.session_state["work"]
