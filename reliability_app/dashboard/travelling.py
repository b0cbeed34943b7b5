"""Findings on their way to a worker and back. Workers import this, so it imports no Streamlit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from reliability_core.analysis.findings import Findings

T = TypeVar("T")

Both = tuple[Findings, Findings]


class TravellingFindings:
    """Without the further shapes and with them. They go together, since they share their fits."""

    def __init__(self, quick: Findings, complete: Findings) -> None:
        self._both: Both = (quick, complete)
        self.differ = quick is not complete

    @property
    def quick(self) -> Findings:
        return self._both[0]

    @property
    def complete(self) -> Findings:
        return self._both[1]

    def work_out(
        self, quick: bool, make: Callable[..., T], arguments: tuple[Any, ...]
    ) -> tuple[Both, T]:
        """In the worker. The findings go back too, with all that has been added to them."""
        return self._both, make(self.quick if quick else self.complete, *arguments)

    def take_back(self, returned: tuple[Both, T]) -> T:
        """In the server."""
        self._both, result = returned
        return result
