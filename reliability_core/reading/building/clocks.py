"""Clocks: readings of each unit's age against the calendar, from whatever a form knows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability_core.data.dates import Clock, Dates, Period
from reliability_core.numerics.arrays import Array, Index

_FIRST_WAITS = 5
"""So many of a unit's waits between demands show how long the first one was."""


@dataclass(frozen=True)
class Dating:
    """What the stretches of histories need for their dates, beside the times of their events."""

    installed: Array
    """For each unit, when it was new. NaN where that is not known."""
    clock: Clock | None
    period: Period
    column: str = "installed"

    def dates(self, installed: Array, ended: Array, born: Array) -> Dates | None:
        """None if that would leave nothing dated."""
        if self.clock is None:
            if np.isnan(installed).all():
                return None
            ended = np.full(len(ended), np.nan)
        return Dates(installed, ended, born, self.clock, self.period, self.column)


def even_clock(unit: Index, began: Array, ended: Array, age: Array) -> Clock | None:
    """For rising units, each of which aged evenly from new. Any with a NaN is left out."""
    known = ~np.isnan(began + ended + age) & (ended >= began) & (age >= 0)
    if not known.all():
        unit, began, ended, age = unit[known], began[known], ended[known], age[known]
    if not len(unit):
        return None
    ages, times = np.column_stack([np.zeros(len(age)), age]), np.column_stack([began, ended])
    return Clock(np.repeat(unit, 2), ages.ravel(), times.ravel())


def clock_of_readings(unit: Index, age: Array, time: Array) -> Clock | None:
    """From readings in any order. None if one has no time, or a unit grows younger."""
    if not len(unit) or np.isnan(age + time).any():
        return None
    if not Clock(unit, age, time).runs_forwards:
        order = np.lexsort([age, time, unit])
        unit, age, time = unit[order], age[order], time[order]
    clock = Clock(unit, age, time)
    return clock if clock.runs_forwards else None


def clock_of_demands(unit: Index, number: Array, time: Array) -> Clock | None:
    """From the rows of a log, in order. A row that keeps the number before it is no demand.

    A unit's first wait began at its installation if the log has that, as a row of number 0, and
    otherwise one usual wait before its first demand.
    """
    kept = (np.diff(unit, prepend=-1) != 0) | (np.diff(number, prepend=0) > 0)
    if not kept.all():
        unit, number, time = unit[kept], number[kept], time[kept]
    if not len(unit):
        return None
    firsts = np.flatnonzero(np.diff(unit, prepend=-1))
    waits, is_demand = _usual_waits(firsts, number, time), number[firsts] > 0
    at = firsts[is_demand]
    clock = Clock(
        np.insert(unit, at, unit[at]),
        np.insert(number, at, number[at] - 1),
        np.insert(time, at, time[at] - waits[is_demand]),
        lists_demands=True,
    )
    return clock if clock.runs_forwards else None


def _usual_waits(firsts: Index, number: Array, time: Array) -> Array:
    """For each unit, the median of its first few. One with a single row has the fleet's."""
    lasts = np.append(firsts[1:], len(time))[:, None] - 1
    rows = np.minimum(firsts[:, None] + np.arange(_FIRST_WAITS + 1), lasts)
    demands = np.diff(number[rows])
    waits = np.sort(np.diff(time[rows]) / np.where(demands > 0, demands, np.nan))
    known, units = (demands > 0).sum(axis=1), np.arange(len(firsts))
    medians = (waits[units, (known - 1) // 2] + waits[units, known // 2]) / 2
    return np.where(known > 0, medians, np.median(medians[known > 0]) if known.any() else 1.0)
