"""How far long work has come, for whoever waits for it: a visitor's page, or a terminal.

Give `report` to any function that takes a `progress(done, total)` callback, or loop over
`stepping`. With no listener they do nothing.
"""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

LISTENER: ContextVar[Callable[[int, int], None] | None] = ContextVar("listener", default=None)


def report(done: int, total: int) -> None:
    if listener := LISTENER.get():
        listener(done, total)


def stepping(items: Sequence[T]) -> Iterator[T]:
    for done, item in enumerate(items, start=1):
        yield item
        report(done, len(items))
