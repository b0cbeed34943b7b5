"""How far long work has come, for whoever waits for it.

Give `report` to any function that takes a `progress(done, total)` callback. In one of the
dashboard's workers it moves the bar on the visitor's page. Anywhere else it does nothing.
"""

from collections.abc import Callable
from contextvars import ContextVar

LISTENER: ContextVar[Callable[[int, int], None] | None] = ContextVar("listener", default=None)


def report(done: int, total: int) -> None:
    if listener := LISTENER.get():
        listener(done, total)
