"""Run experiments in worker processes of low priority, so that pages stay quick for everyone."""

import os
from collections import deque
from collections.abc import Generator
from concurrent.futures import Future
from functools import cache

from joblib import cpu_count
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from reliability_core.simulation.experiment import Experiment, Row

_WORKERS = max(1, min(4, cpu_count() - 1))


def _give_way() -> None:
    if hasattr(os, "nice"):
        os.nice(10)


@cache
def _pool() -> ProcessPoolExecutor:
    """Not joblib's shared pool, where cancelling one run would end everyone's."""
    return ProcessPoolExecutor(_WORKERS, timeout=120, initializer=_give_way)


def stop() -> None:
    """Left to the end of the process, the workers' semaphores would be reported as leaked."""
    if _pool.cache_info().currsize:
        _pool().shutdown(kill_workers=True)
        _pool.cache_clear()


def results(experiment: Experiment) -> Generator[list[Row], None, None]:
    """Each cell's rows, in order.

    Only a few cells are queued at a time. So visitors take turns, and a run ends as soon as its
    page stops asking.
    """
    pool = _pool()
    queued: deque[Future] = deque()
    try:
        for cell in experiment.cells():
            queued.append(pool.submit(experiment.run_cell, cell))
            if len(queued) > _WORKERS:
                yield queued.popleft().result()
        while queued:
            yield queued.popleft().result()
    except BrokenProcessPool:
        _pool.cache_clear()  # A worker was killed. The next run starts afresh.
        raise
    finally:
        for future in queued:
            future.cancel()
