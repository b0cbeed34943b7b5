"""Run experiments in worker processes of low priority, so that pages stay quick for everyone."""

import os
from collections import deque
from collections.abc import Generator
from concurrent.futures import Future

from joblib import cpu_count
from joblib.externals.loky import get_reusable_executor

from reliability_core.simulation.experiment import Experiment, Row

_WORKERS = max(1, min(4, cpu_count() - 1))


def _give_way() -> None:
    if hasattr(os, "nice"):
        os.nice(10)


def results(experiment: Experiment) -> Generator[list[Row], None, None]:
    """Each cell's rows, in order.

    Only a few cells are queued at a time. So visitors take turns, and a run ends as soon as its
    page stops asking.
    """
    pool = get_reusable_executor(_WORKERS, timeout=120, initializer=_give_way)
    queued: deque[Future] = deque()
    try:
        for cell in experiment.cells():
            queued.append(pool.submit(experiment.run_cell, cell))
            if len(queued) > _WORKERS:
                yield queued.popleft().result()
        while queued:
            yield queued.popleft().result()
    finally:
        for future in queued:
            future.cancel()
