"""Where a page's slow parts are worked out: here while the server is idle, else on every core.

Jobs take turns, and first screens go first. If thirty ran at once, all would finish last.
A worker gets the data with each job, and keeps nothing of them.
"""

from __future__ import annotations

import gc
import heapq
import itertools
import threading
from collections.abc import Callable
from contextlib import suppress
from pickle import PicklingError
from typing import Any, TypeVar

from joblib import cpu_count
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from reliability_app.render import warm

T = TypeVar("T")

_MOST_WORKERS = 3
"""Each takes about 200 MB."""
_HERE = None


class Crew:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._free: list[ProcessPoolExecutor | None] = [_HERE]
        self._workers: list[ProcessPoolExecutor] = []
        self._waiting: list[tuple[bool, int]] = []
        self._tickets = itertools.count()
        self._started = self._stopped = False

    def start(self) -> None:
        """Add a worker for each further core, once."""
        with self._changed:
            started, self._started = self._started, True
        for _ in range(0 if started else min(cpu_count() - 1, _MOST_WORKERS)):
            self._hire()

    def _hire(self) -> None:
        with self._changed:
            if self._stopped:
                return
            worker = ProcessPoolExecutor(1, env={"OPENBLAS_NUM_THREADS": "1"})
            self._workers.append(worker)
            ready = worker.submit(warm.prepare)
        ready.add_done_callback(lambda done: None if done.exception() else self._release(worker))

    def stop(self) -> None:
        with self._changed:
            self._stopped, workers, self._workers, self._free = True, self._workers, [], [_HERE]
        for worker in workers:
            worker.shutdown(kill_workers=True)

    def collect_garbage(self) -> None:
        for worker in list(self._workers):
            with suppress(BrokenProcessPool):
                worker.submit(gc.collect)

    def run(self, job: Callable[..., T], arguments: tuple[Any, ...], urgent: bool) -> T:
        place = self._wait_for_a_place(urgent)
        try:
            return job(*arguments) if place is _HERE else place.submit(job, *arguments).result()
        except PicklingError:  # Another thread added to the arguments while they were being sent.
            return job(*arguments)
        except BrokenProcessPool:
            if place is _HERE:
                raise
            self._workers.remove(place)  # It was killed, as for want of memory.
            self._hire()
            return job(*arguments)
        finally:
            if place is _HERE or place in self._workers:
                self._release(place)

    def _wait_for_a_place(self, urgent: bool) -> ProcessPoolExecutor | None:
        with self._changed:
            heapq.heappush(self._waiting, ticket := (not urgent, next(self._tickets)))
            self._changed.wait_for(lambda: self._free and self._waiting[0] == ticket)
            heapq.heappop(self._waiting)
            self._changed.notify_all()
            # This process keeps what it has worked out for the visitor's next click.
            self._free.remove(place := _HERE if _HERE in self._free else self._free[0])
            return place

    def _release(self, place: ProcessPoolExecutor | None) -> None:
        with self._changed:
            self._free.append(place)
            self._changed.notify_all()


CREW = Crew()
stop = CREW.stop
