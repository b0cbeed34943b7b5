"""How long units stood idle before their demands, from a log that dates each demand."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliability_core.data.calendar_periods import Timing
from reliability_core.data.rows import Rows
from reliability_core.numerics.arrays import Array, Index

_RECENT_DEMANDS = 4


class Demands(NamedTuple):
    """Every demand on record."""

    row: Index
    age: Array
    wait: Array
    """In days since the demand before."""


def has_waits(rows: Rows) -> bool:
    """Not where most demands are missing from the log, or it gives only their months."""
    timing = Timing.of(rows)
    if not (timing and timing.clock.lists_demands and timing.dates.period == "day"):
        return False
    return bool(0 < (_exits(rows) - rows.entry).sum() <= 2 * len(timing.clock.age))


def days_between(rows: Rows, row: Index, start: Array, stop: Array) -> Array:
    """For each of these rows, the days from one of its demands to a later one."""
    timing = Timing.of(rows)
    assert timing is not None
    return timing.times_at(stop, row) - timing.times_at(start, row)


def demands_of(rows: Rows) -> Demands:
    sizes = ((_exits(rows) - rows.entry) * (rows.count > 0)).astype(np.intp)
    row = np.repeat(np.arange(len(sizes)), sizes)
    age = rows.entry[row] + 1 + np.arange(len(row)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return Demands(row, age, days_between(rows, row, age - 1, age))


def recent_waits(rows: Rows, row: Index) -> Array:
    """The mean wait before the last few demands of each row's unit: its present test interval."""
    timing, stop = Timing.of(rows), _exits(rows)[row]
    assert timing is not None
    start = np.maximum(stop - _RECENT_DEMANDS, timing.ages_at(-np.inf, row))
    return days_between(rows, row, start, stop) / np.maximum(stop - start, 1)


def _exits(rows: Rows) -> Array:
    return np.where(np.isfinite(rows.upper), rows.upper, rows.lower)
