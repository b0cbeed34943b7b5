"""How a column of numbers behaves within units, judged on all the rows of the first few units."""

from __future__ import annotations

import math

import numpy as np

from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.reading import concepts
from reliability_core.reading.building.names import names_of
from reliability_core.reading.cells import Column
from reliability_core.reading.numerals import Numbers
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import EventKind, fold, kind_of

_MOST_UNITS = 60
_ENOUGH_ROWS = 2000
_ROWS_OF_A_LOG = 3
"""For each unit, on average. With fewer, only the words Pass and Fail point to a log."""


class Series:
    def __init__(self, names: Profile | None, size: int) -> None:
        """With no names, all `size` rows are of one unit."""
        unit = np.zeros(size, np.intp) if names is None else names_of(names.column).unit
        sizes = np.bincount(unit)[:_MOST_UNITS]
        taken = 1 + int(np.cumsum(sizes)[:-1].searchsorted(_ENOUGH_ROWS))
        rows = np.flatnonzero(unit < taken)
        self._rows: Index = rows[np.argsort(unit[rows], kind="stable")]
        self._cuts = np.cumsum(sizes[:taken])[:-1]
        self.rows_a_unit = size / (unit.max() + 1)

    @property
    def long_enough_for_a_log(self) -> bool:
        return bool(self.rows_a_unit >= _ROWS_OF_A_LOG)

    def numbers(self, p: Profile) -> list[Array]:
        """Each unit's, in the order of the file. NaN where a cell holds none."""
        found = Numbers(p.column.take(self._rows))
        return np.split(np.fmax(found.values(","), found.values(".")), self._cuts)

    def cells(self, p: Profile) -> list[np.ndarray]:
        """Each unit's, as text."""
        return np.split(p.column.take(self._rows).cells.to_numpy(False), self._cuts)

    def is_constant(self, p: Profile) -> bool:
        codes = np.split(p.column.take(self._rows).encoded[1], self._cuts)
        return all((own == own[0]).all() for own in codes)

    def is_numbered_by(self, p: Profile) -> bool:
        """Whether the column counts each unit's rows, in any order, give or take a few faults."""
        steps = [np.diff(np.sort(own[~np.isnan(own)])) for own in self.numbers(p)]
        every = np.concatenate(steps)
        return len(every) > 0 and bool(
            np.mean(np.isin(every, (0, 1))) > 0.7 and np.mean(every == 1) >= 0.5
        )

    def odds_from_order(self, ages: Profile) -> float:
        """The log of the odds that ages add up within a unit, and are not separate lives."""
        steps = np.concatenate([np.diff(own) for own in self.numbers(ages)])
        rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
        odds = max(rises, falls) * math.log(1.9) + min(rises, falls) * math.log(0.1)
        if ages.numbers in (sorted(ages.numbers), sorted(ages.numbers, reverse=True)):
            return min(odds, 0.0)  # A table sorted by age rises within any name.
        return odds

    def odds_from_ends(self, ages: Profile, status: Profile | None) -> float | None:
        """The same from the rows that are no failure, in any order. None if there are none."""
        if status is None or not (ends := _ends(status.column.take(self._rows))).any():
            return None
        return sum(map(_odds_of_an_end, self.numbers(ages), np.split(ends, self._cuts)))


def _ends(status: Column) -> Mask:
    distinct, codes = status.encoded
    words = [fold(text) for text in distinct.to_pylist()]
    closing = [
        w == "0" or w in concepts.NO_EVENT or kind_of(w) in (EventKind.END, EventKind.RETIREMENT)
        for w in words
    ]
    return np.array(closing)[codes]


def _odds_of_an_end(ages: Array, ends: Mask) -> float:
    """A history has one end, at its greatest age. Among k separate lives that has chance 1 / k."""
    if len(ages) < 2 or not ends.any():
        return 0.0
    if ends.sum() > 1:
        return float(ends.sum()) * math.log(0.1)
    return math.log(0.2 if (ages > ages[ends]).any() else 1.5 * len(ages))
