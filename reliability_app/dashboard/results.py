"""What has been worked out for one visitor's data, each part once."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar

from reliability_app.dashboard.tasks import Task
from reliability_app.dashboard.travelling import TravellingFindings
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
        self._both = TravellingFindings(findings.first_look(), findings)
        self._memory: dict[Hashable, Task[Any]] = {}
        self._lock = threading.Lock()

    @property
    def quick(self) -> Findings:
        """Without the further shapes."""
        return self._both.quick

    @property
    def findings(self) -> Findings:
        """For what is known at once. Anything that takes time is for `get`."""
        return self._both.complete

    @property
    def lives(self) -> LifeFindings | None:
        """For pages that set a model beside the data. None without failures at known ages."""
        findings = self.findings
        return findings if isinstance(findings, LifeFindings) and self.data.failures else None

    @property
    def has_further_shapes(self) -> bool:
        return self._both.differ

    def get(self, make: Callable[..., T], *arguments: Hashable, quick: bool = False) -> T:
        """`make(findings, *arguments)`, worked out once, in a worker.

        With `quick`, it is of the findings without the further shapes, and goes ahead of the rest.
        """
        return self._remembered(make, arguments, quick).result()

    def stage(
        self, name: str, make: Callable[..., Iterator[tuple[str, T]]], *arguments: Hashable
    ) -> T:
        """Of a `make` that yields stages with their names. It does not wait for the later ones."""
        return self._remembered(stage_by_stage, (make, *arguments)).stage(name)

    def _remembered(
        self, make: Callable[..., T], arguments: tuple[Hashable, ...], quick: bool = False
    ) -> Task[T]:
        key = (make, arguments, quick and self.has_further_shapes)
        with self._lock:
            task = self._memory.pop(key, None) or self.task(make, *arguments, quick=quick)
            self._memory[key] = task
            if len(self._memory) > _MOST_REMEMBERED:
                del self._memory[next(iter(self._memory))]
        return task

    def task(self, make: Callable[..., T], *arguments: Any, quick: bool = False) -> Task[T]:
        """As for `get`, but not yet begun, and not remembered here."""
        both = self._both
        return Task(
            both.work_out,
            quick,
            make,
            arguments,
            urgent=quick,
            harmless=self._harmless,
            keep=both.take_back,
        )

    def knows(self, make: Callable[..., Any]) -> bool:
        """Whether that has been worked out, from all the findings."""
        return (task := self._memory.get((make, (), False))) is not None and task.is_done
