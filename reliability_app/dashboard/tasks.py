"""How a page waits for a worker: it shows the progress of long work, and offers to cancel it.

A click stops the page's script, and a new run takes its place. If that run wants the same task, it
finds the job still going. If it wants another, or the tab has closed, the queue cancels the job.
"""

from __future__ import annotations

import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from reliability_app.dashboard.workers import CREW, Job, JobLostError

T = TypeVar("T")

_SECONDS_BETWEEN_LOOKS = 0.25
_SECONDS_BEFORE_THE_BAR = 2
_CANCELLED = "This calculation was cancelled."
_NOTHING_LOST = "Your data and settings are kept."


class UnfinishedError(Exception):
    """The visitor cancelled a task, or its worker was lost. The message is for the visitor."""

    def __init__(self, message: str, allow_again: Callable[[], Any]) -> None:
        super().__init__(f"{message} {_NOTHING_LOST}")
        self.allow_again = allow_again
        """Until this is called, the task is not begun again for this visitor."""


@dataclass(eq=False)
class _Visitor:
    name: str = field(default_factory=lambda: uuid.uuid4().hex)
    given_up: WeakKeyDictionary[Task[Any], str] = field(default_factory=WeakKeyDictionary)
    """With the reason for each."""

    def cancel(self, task: Task[Any]) -> None:
        self.given_up[task] = _CANCELLED
        CREW.cancel(self.name)


def _visitor() -> _Visitor:
    """Like any use of the session's state, this ends a run that has been superseded."""
    if get_script_run_ctx(suppress_warning=True) is None:
        return _Visitor()
    return st.session_state.setdefault("visitor", _Visitor())


def cancel() -> None:
    """The current visitor's job, for a page that has a Cancel of its own."""
    CREW.cancel(_visitor().name)


def in_a_worker(function: Callable[..., T], *arguments: Any, harmless: bool = False) -> T:
    """As a first screen would be. It uses nothing of Streamlit, so no click can stop the wait.

    Raises the function's own error, or JobLostError.
    """
    job = Job((function, arguments), object(), urgent=True)
    _start(job, harmless)
    with CREW.attending(job):
        return job.outcome.result()


def _start(job: Job, harmless: bool) -> None:
    if not CREW.is_open or (harmless and not CREW.is_ready):
        job.run_here()
    else:
        CREW.submit(job)


class Task(Generic[T]):
    """A call of a module's function in a worker. It is made once, however many runs ask for it."""

    def __init__(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        urgent: bool = False,
        harmless: bool = False,
        keep: Callable[[Any], T] | None = None,
    ) -> None:
        """One that is `harmless` is made in the server while no worker is ready.

        `keep` gets what the function returned, and gives the result.
        """
        self._call, self._keep = (function, arguments), keep
        self._urgent, self._harmless = urgent, harmless
        self._job: Job | None = None
        self._lock = threading.Lock()

    @property
    def is_done(self) -> bool:
        return self._job is not None and _has_succeeded(self._job)

    def result(self, with_bar: bool = True) -> T:
        """Raises the function's own error, or UnfinishedError."""
        return self._get_as_far_as(None, with_bar).outcome.result()

    def stage(self, name: str) -> Any:
        """Of a function that works `stage_by_stage`, as soon as that stage is there."""
        job = self._get_as_far_as(name, with_bar=True)
        return job.stages[name] if name in job.stages else job.outcome.result()[name]

    def _get_as_far_as(self, stage: str | None, with_bar: bool) -> Job:
        """That stage, or else the end. A job that was cancelled on the way is begun again."""
        job = self._job
        while job is None or not (stage in job.stages or _has_succeeded(job)):
            visitor = _visitor()
            if reason := visitor.given_up.get(self):
                raise UnfinishedError(reason, partial(visitor.given_up.pop, self, None))
            job = self._begin(visitor)
            self._wait_for(job, stage, with_bar)
            if stage in job.stages or job.outcome.cancelled():
                continue
            try:
                job.outcome.result()
            except JobLostError as error:
                visitor.given_up[self] = str(error)
        return job

    def _begin(self, visitor: _Visitor) -> Job:
        """Unless it is under way, for this visitor or another."""
        with self._lock:
            earlier = self._job
            if earlier is None or (earlier.outcome.done() and not _has_succeeded(earlier)):
                self._job = Job(self._call, visitor.name, self._urgent, self._keep)
                self._job.stages.update(earlier.stages if earlier else {})
                _start(self._job, self._harmless)
            assert self._job is not None
            return self._job

    def _wait_for(self, job: Job, stage: str | None, with_bar: bool) -> None:
        bar: _Bar | None = None
        with CREW.attending(job):
            while not job.wait(_SECONDS_BETWEEN_LOOKS, stage):
                visitor = _visitor()
                if with_bar and time.monotonic() - job.asked_at > _SECONDS_BEFORE_THE_BAR:
                    bar = bar or _Bar(partial(visitor.cancel, self))
                    bar.show(job)
        if bar:
            bar.remove()


def _has_succeeded(job: Job) -> bool:
    outcome = job.outcome
    return outcome.done() and not outcome.cancelled() and outcome.exception() is None


class _Bar:
    """At the foot of the window, where it is in view and moves nothing on the page."""

    def __init__(self, cancel: Callable[[], None]) -> None:
        self._slot, self._shown = st.bottom.empty(), ""
        row = self._slot.container(horizontal=True, vertical_alignment="center")
        self._status: DeltaGenerator = row.empty()
        row.button("Cancel", key=f"cancel_{uuid.uuid4().hex}", on_click=cancel)

    def show(self, job: Job) -> None:
        seconds, steps = int(time.monotonic() - job.asked_at), job.steps
        if job.begun_at is None:
            state = "Waiting for a turn on the server"
        else:
            state = f"{steps[0]:,} of {steps[1]:,} done" if steps else "Working it out"
        if (words := f"{state} ({seconds} s)") == self._shown:
            return
        self._shown = words
        if steps:
            self._status.progress(min(steps[0] / max(steps[1], 1), 1.0), words)
        else:
            self._status.markdown(words)

    def remove(self) -> None:
        self._slot.empty()


@contextmanager
def explaining_the_unfinished() -> Iterator[None]:
    """Round a page. It ends at a task that was given up, with the reason and a way to try again."""
    try:
        yield
    except UnfinishedError as error:
        with st.bottom.container(horizontal=True, vertical_alignment="center"):
            st.warning(str(error))
            st.button("Try again", on_click=error.allow_again)
