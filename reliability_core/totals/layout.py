"""Totals as a table of plants by periods. "Plant" stands for whatever the rows' names name."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability_core.data.totals import Totals
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, Index, sums_by

ROUNDING = 1e-6
"""Of a period. Months and weeks are not exact as fractions of a year."""


@dataclass(frozen=True, eq=False)
class Layout:
    """One cell for each plant and period that has a row, in order of plant and then of time."""

    plants: tuple[str, ...]
    """Empty where the names are only those of the periods, so that all rows are of one fleet."""
    plant: Index
    times: Array
    """All 0 if the table has none."""
    failures: Array
    demands: Array
    cell_of_row: Index

    @classmethod
    def of(cls, totals: Totals) -> Layout:
        plants, codes = tuple(dict.fromkeys(totals.names)), totals.name_codes
        times = np.zeros(len(codes)) if totals.times is None else totals.times
        if _names_are_periods(totals):
            plants, codes = (), np.zeros_like(codes)
        keys, cells = np.unique(np.column_stack([codes, times]), axis=0, return_inverse=True)
        cells = cells.ravel()
        failures, demands = sums_by(cells, totals.failures), sums_by(cells, totals.demands)
        return cls(plants, keys[:, 0].astype(np.intp), keys[:, 1], failures, demands, cells)

    @property
    def several_plants(self) -> bool:
        return len(self.plants) > 1

    @property
    def plants_repeat(self) -> bool:
        """Whether any plant has two periods. If none has, scatter cannot be told from level."""
        return len(self.plant) > len(self._starts)

    @lazy
    def _starts(self) -> Index:
        return np.flatnonzero(np.diff(self.plant, prepend=-1))

    def by_plant(self, values: Array) -> Array:
        """Sums over each plant's cells, which run along the second axis."""
        return np.add.reduceat(values, self._starts, axis=1)

    @property
    def last(self) -> float:
        return float(self.times.max())

    @property
    def reach(self) -> float:
        """From the first period to the last."""
        return float(np.ptp(self.times))

    @lazy
    def period(self) -> float:
        """The usual time from one period to the next."""
        return float(np.median(np.diff(np.unique(self.times)))) if self.reach else 1.0

    @lazy
    def ends(self) -> Array:
        """The time of each plant's last row."""
        return np.maximum.reduceat(self.times, self._starts)

    @lazy
    def latest_demands(self) -> Array:
        """Each plant's demands a year, in the last year (or longer period) of its own record."""
        window = max(self.period, 1.0)
        recent = self.ends[self.plant] - self.times < window * (1 - ROUNDING)
        covered = np.minimum(self.ends - self.times[self._starts] + self.period, window)
        return sums_by(self.plant, self.demands * recent) / covered


def _names_are_periods(totals: Totals) -> bool:
    """Whether names and times go one for one, and each name has a figure, as "2021 Q3" has."""
    if totals.times is None:
        return False
    names, times = set(totals.names), totals.times.tolist()
    pairs = set(zip(totals.names, times, strict=True))
    one_for_one = len(pairs) == len(names) == len(set(times))
    return one_for_one and all(any(map(str.isdigit, name)) for name in names)
