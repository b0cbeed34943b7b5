"""What has been worked out for one visitor's data, each result once."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar

from reliability_app.dashboard.tasks import Task
from reliability_app.render.files import Travelling
from reliability_core import LifeData
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.progress import stage_by_stage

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
