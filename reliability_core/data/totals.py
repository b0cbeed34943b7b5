"""Failures and demands added up for each plant, unit, year or band of age, with no lives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.data.checks import as_ages, as_counts, as_labels, require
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
    parts: tuple[str, ...] | None = None
    """The kind of part on each row, if the table names any."""
    ends: Array | None = None
    """When each row's period was over, if it is dated: 2022 for 2021, or for its December."""

    @classmethod
    def checked(
        cls,
        failures: ArrayLike,
        demands: ArrayLike,
        names: ArrayLike | None,
        years: ArrayLike | None,
    ) -> Totals:
        """From a caller's columns. Rows with no name are named by their year, or numbered."""
        trials = as_counts(demands, np.size(demands))
        failed = as_counts(failures, len(trials))
        require(trials > 0, "demands", trials, "Leave out a row with no demands.")
        require(failed <= trials, "failures", failed, "It cannot exceed the demands.")
        times = None if years is None else as_ages("years", years, len(trials))
        if names is None:
            names = np.arange(1, len(trials) + 1) if times is None else [f"{t:g}" for t in times]
        labels = as_labels("names", names, np.ones(len(trials), dtype=bool))
        return cls(
            failed,
            trials,
            tuple(labels.names[k] for k in labels.codes),
            times,
            ends=ends_of_years(times),
        )

    @property
    def all_failures(self) -> int:
        return int(self.failures.sum())

    @property
    def all_demands(self) -> float:
        return float(self.demands.sum())

    @property
    def name_codes(self) -> Index:
        """For each row, the position of its name in `by_name`."""
        positions = {name: k for k, name in enumerate(dict.fromkeys(self.names))}
        return np.array([positions[name] for name in self.names], dtype=np.intp)

    def take(self, rows: Index) -> Totals:
        names = tuple(self.names[row] for row in rows)
        times, ends = (None if years is None else years[rows] for years in (self.times, self.ends))
        parts = self.parts and tuple(self.parts[row] for row in rows)
        return Totals(
            self.failures[rows], self.demands[rows], names, times, self.clock, parts, ends
        )

    def by_part(self) -> dict[str, Totals]:
        if not self.parts:
            return {}
        labels = as_labels("parts", self.parts, np.ones(len(self.parts), dtype=bool))
        return {k: replace(self.take(own), parts=None) for k, own in labels.members().items()}

    def by_name(self) -> Totals:
        codes = self.name_codes
        failures, demands = sums_by(codes, self.failures), sums_by(codes, self.demands)
        return Totals(failures, demands, tuple(dict.fromkeys(self.names)))

    def by_time(self) -> Totals:
        assert self.times is not None
        times, codes = np.unique(self.times, return_inverse=True)
        failures, demands = sums_by(codes, self.failures), sums_by(codes, self.demands)
        names = tuple(f"{time:g}" for time in times)
        return Totals(failures, demands, names, times, self.clock)


def ends_of_years(years: Array | None) -> Array | None:
    """None unless they are years of the calendar."""
    if years is None or ((years <= 1900) | (years > 2200)).any():
        return None
    return np.floor(years) + 1
