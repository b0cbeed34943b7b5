"""An experiment is a list of independent cells: the settings to simulate.

A cell's seed follows from its settings, so results do not depend on which worker runs it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

Row = dict[str, Any]
Progress = Callable[[int, int], None]
"""Told the cells done and the cells in all."""


class Experiment(ABC):
    samples: int
    seed: int

    def __post_init__(self) -> None:
        if self.samples < 1 or self.seed < 0:
            raise ValueError("samples must be at least 1, and seed at least 0.")

    @abstractmethod
    def cells(self) -> list[tuple]: ...

    @abstractmethod
    def run_cell(self, cell: tuple) -> list[Row]: ...

    def table(self, rows: list[Row]) -> pd.DataFrame:
        return pd.DataFrame(rows)

    def generator(self, *key: float) -> np.random.Generator:
        return np.random.default_rng(
            [self.seed, *np.array(key, dtype=float).view(np.uint64).tolist()]
        )

    def run(self, workers: int = 1, progress: Progress | None = None) -> pd.DataFrame:
        """Spread the cells with joblib, and so over a cluster under `parallel_config("dask")`."""
        tasks = (delayed(self.run_cell)(cell) for cell in self.cells())
        return self.collect(Parallel(n_jobs=workers, return_as="generator")(tasks), progress)

    def collect(self, results: Iterable[list[Row]], progress: Progress | None) -> pd.DataFrame:
        """The table, from the results of the cells in their order."""
        rows, total = [], len(self.cells())
        for done, result in enumerate(results, start=1):
            rows += result
            if progress:
                progress(done, total)
        return self.table(rows)
