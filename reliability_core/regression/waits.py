"""How long units stood idle before their demands, from a log that dates each demand."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliability_core.data.calendar_periods import Timing
from reliability_core.data.rows import Rows
from reliability_core.numerics.arrays import Array, Index

_LOOKED_BACK = 120
_LEAST_CHANGE, _BEYOND_CHANCE = np.log(1.25), 4.5
"""Of the wait, and in standard errors."""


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
    return bool(0 < (rows.exits - rows.entry).sum() <= 2 * len(timing.clock.age))


def days_between(rows: Rows, row: Index, start: Array, stop: Array) -> Array:
    """For each of these rows, the days from one of its demands to a later one."""
    timing = Timing.of(rows)
    assert timing is not None
    return timing.times_at(stop, row) - timing.times_at(start, row)


def demands_of(rows: Rows) -> Demands:
    sizes = ((rows.exits - rows.entry) * (rows.count > 0)).astype(np.intp)
    row = np.repeat(np.arange(len(sizes)), sizes)
    age = rows.entry[row] + 1 + np.arange(len(row)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return Demands(row, age, days_between(rows, row, age - 1, age))


def recent_waits(rows: Rows, row: Index) -> Array:
    """The present test interval of each row's unit: its mean wait since its testing last changed.

    A change is the cut at which the logs of the waits differ most, if chance cannot explain it.
    """
    timing = Timing.of(rows)
    assert timing is not None
    back = np.arange(_LOOKED_BACK + 1)
    ages = (rows.exits[row, None] - back).ravel()
    times = timing.times_at(ages, np.repeat(row, len(back))).reshape(len(row), len(back))
    waits, known = (
        -np.diff(times),
        ages.reshape(times.shape)[:, 1:] >= timing.ages_at(-np.inf, row)[:, None],
    )
    size, sizes = np.maximum(known.sum(axis=1, keepdims=True), 1), back[1:]
    mean = (waits * known).sum(axis=1, keepdims=True) / size
    logs = np.log(waits + 0.05 * mean + 1e-9) * known
    steps = np.sort(np.where(known[:, 1:], np.abs(np.diff(logs)), np.inf))
    noise = np.maximum(1.05 * np.take_along_axis(steps, (size - 1) // 2, axis=1), 0.05)

    recent = np.cumsum(logs, axis=1) / sizes
    earlier = (logs.sum(axis=1, keepdims=True) - recent * sizes) / np.maximum(size - sizes, 1)
    # One long wait, as for an outage, is no change of the interval.
    lasting = (
        np.abs(np.median(logs[:, :3], axis=1, keepdims=True) - recent)
        < np.abs(recent - earlier) / 2
    )
    gaps = np.abs(recent - earlier) * (lasting & (sizes >= 3) & (sizes <= size - 3))
    scores = gaps * (gaps > _LEAST_CHANGE) * np.sqrt(sizes * (size - sizes).clip(0) / size) / noise
    since = np.where(scores.max(axis=1) > _BEYOND_CHANCE, scores.argmax(axis=1) + 1, size[:, 0])
    return (waits * (sizes <= since[:, None])).sum(axis=1) / since
