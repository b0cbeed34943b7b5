"""How far long work has come, for whoever waits for it.

These calls reach whoever listens: a visitor's page, or a terminal. With no listener they do
nothing. Give `report` to any function that takes a `progress(done, total)` callback.
"""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

STEPS, STAGE = "steps", "stage"
LISTENER: ContextVar[Callable[[str, Any], None] | None] = ContextVar("listener", default=None)


def report(done: int, total: int) -> None:
    if listener := LISTENER.get():
        listener(STEPS, (done, total))


def stage_by_stage(
    subject: Any, make: Callable[..., Iterator[tuple[str, Any]]], *arguments: Any
) -> dict[str, Any]:
    """All that `make(subject, *arguments)` yields, by name. Each is passed on as it is made."""
    stages = {}
    for name, stage in make(subject, *arguments):
        stages[name] = stage
        if listener := LISTENER.get():
            listener(STAGE, (name, stage))
    return stages


def stepping(items: Sequence[T]) -> Iterator[T]:
    """For a loop, which then reports each item as it is done."""
    for done, item in enumerate(items, start=1):
        yield item
        report(done, len(items))
