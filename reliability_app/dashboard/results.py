"""What has been worked out for one visitor's data, each part once."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

from reliability_app.dashboard.workers import CREW
from reliability_core import LifeData
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.data.life_data import row_count

T = TypeVar("T")

Both = tuple[Findings, Findings]
_MOST_REMEMBERED = 40
_MOST_ROWS_SENT = 20_000
"""Larger data are worked on where they are, and hold up no queue."""


class Results:
    """What has been worked out from one data set under one setup."""

    def __init__(self, data: LifeData, findings: Findings) -> None:
        self.data, self._both = data, (findings.first_look(), findings)
        self._memory: dict[Hashable, Future[Any]] = {}
        self._lock = threading.Lock()

    @property
    def quick(self) -> Findings:
        """Without the further shapes."""
        return self._both[0]

    @property
    def findings(self) -> Findings:
        return self._both[1]

    @property
    def lives(self) -> LifeFindings | None:
        """For pages that set a model beside the data. None without failures at known ages."""
        findings = self.findings
        return findings if isinstance(findings, LifeFindings) and self.data.failures else None

    @property
    def has_further_shapes(self) -> bool:
        quick, complete = self._both
        return quick is not complete

    def get(self, make: Callable[..., T], *arguments: Hashable, quick: bool = False) -> T:
        """`make(findings, *arguments)`, once. A job goes on when the run that began it is stopped.

        With `quick`, it is of the findings without the further shapes, and goes ahead of the rest.
        """
        key = (make, arguments, quick and self.has_further_shapes)
        with self._lock:
            if begun := key in self._memory:
                future = self._memory[key]
            else:
                if len(self._memory) >= _MOST_REMEMBERED:
                    del self._memory[next(iter(self._memory))]
                future = self._memory[key] = Future()
        if not begun:
            given = (self._both, quick, make, arguments)
            try:
                large = row_count(self.data) > _MOST_ROWS_SENT
                self._both, result = _job(*given) if large else CREW.run(_job, given, quick)
                future.set_result(result)
            except BaseException as error:
                self._memory.pop(key, None)
                future.set_exception(error)
        return future.result()

    def knows(self, make: Callable[..., Any]) -> bool:
        """Whether that has been worked out, from all the findings."""
        return (future := self._memory.get((make, (), False))) is not None and future.done()


def _job(both: Both, quick: bool, make: Callable[..., T], arguments: tuple) -> tuple[Both, T]:
    """The findings come back too, with all that a worker has added to them."""
    return both, make(both[not quick], *arguments)
