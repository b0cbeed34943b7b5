"""Failures and demands added up for each plant, unit, year or band of age, with no lives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reliability_core.numerics.arrays import Array, Index, sums_by


@dataclass(frozen=True)
class Totals:
    failures: Array
    demands: Array
    names: tuple[str, ...]
    """Of the rows. A name may stand on several, as for a plant in each year."""
    times: Array | None = None
    """Each row's year or age, if the rows have such an order."""
    clock: Literal["year", "age"] = "year"

    @property
    def name_codes(self) -> Index:
        """For each row, the position of its name in `by_name`."""
        positions = {name: k for k, name in enumerate(dict.fromkeys(self.names))}
        return np.array([positions[name] for name in self.names], dtype=np.intp)

    def by_name(self) -> Totals:
        codes = self.name_codes
        failures, demands = sums_by(codes, self.failures), sums_by(codes, self.demands)
        return Totals(failures, demands, tuple(dict.fromkeys(self.names)))

    def by_time(self) -> Totals:
        assert self.times is not None
        times, codes = np.unique(self.times, return_inverse=True)
        failures, demands = sums_by(codes, self.failures), sums_by(codes, self.demands)
        names = tuple(f"{time:g}" for time in times)
        return replace(self, failures=failures, demands=demands, names=names, times=times)
