"""An experiment is a list of independent cells: the settings to simulate.

A cell's seed follows from its settings, so results do not depend on which worker runs it.

Censored samples from a known model.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from reliability_core.data.life_data import LifeData
from reliability_core.models import law_of
from reliability_core.models.model import Model
from reliability_core.numerics.arrays import Array, Mask, extended_reals
from reliability_core.numerics.roots import find_root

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


Scheme = Literal["fixed", "random"]
VAST = 1e11
"""Every record ends at one age, or each at a whole age drawn evenly from 1 up to a greatest one."""


def observe(
    model: Model, shape: tuple[int, int], end: float, scheme: Scheme, rng: np.random.Generator
) -> tuple[Array, Mask]:
    """Demands and failure flags, a sample in each row, for records that last at most `end`."""
    lives = model.rvs(shape, rng).astype(float)
    ends = np.ceil(end * (1 - rng.random(shape))) if scheme == "random" else end
    return np.minimum(lives, ends), lives <= ends


@extended_reals()
def end_for(model: Model, censoring: float, scheme: Scheme) -> float:
    """The whole `end` that comes closest to leaving this share of units running."""
    if censoring == 0:
        return np.inf

    def share(end: Array) -> Array:
        if scheme == "fixed":
            return np.exp(-law_of(model).cumhaz(end))
        return (law_of(model).service(end + 1) - 1) / end

    def excess(log_end: Array) -> Array:
        return share(np.floor(np.exp(log_end))) - censoring

    start = np.zeros((1, 1))
    if excess(start) <= 0:
        return 1.0
    near = np.round(np.exp(find_root(excess, start, start + 27, 1e-9)))
    candidates = np.maximum(near + np.array([-1.0, 0.0, 1.0]), 1.0)
    return float(candidates[0, np.abs(share(candidates) - censoring).argmin()])


def vast_fleet(model: Model, length: float, scheme: Scheme, whole: bool) -> LifeData:
    """What `observe` would give on average, for so many units that chance plays no part.

    Long lives are put in narrow bands. A failure lies in the middle of its band, or at the `whole`
    demand nearest to that.
    """
    even = np.linspace(0, 1, 400)[1:]
    by_failures = np.minimum(model.ppf(even[:-1] * model.cdf(length)), length)
    ages = np.unique(np.ceil([*(even * length), *np.geomspace(1, length, 200), *by_failures]))
    before = np.append(0, ages[:-1])
    watched = 1 - (before + ages - 1) / (2 * length) if scheme == "random" else np.ones(len(ages))
    failing = (model.cdf(ages) - model.cdf(before)) * watched
    ending = model.sf(ages) * -np.diff(watched, append=0)
    middles = (before + 1 + ages) / 2
    return LifeData(
        np.append(np.floor(middles) if whole else middles, ages),
        np.arange(2 * len(ages)) < len(ages),
        np.round(VAST * np.append(failing, ending)),
    )
