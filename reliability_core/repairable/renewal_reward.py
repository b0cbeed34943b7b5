"""The renewal equations, for a position whose unit is renewed by failure, by plan, or by either.

With f and p the chances that a life ends at each age by failure and by plan, lives begin at the
renewal density u = 1 / (1 - f - p), where products are convolutions. A new unit's failures then
come at the rate u·f, and pairs of them at the rate 2·(u·f)². Its planned replacements do likewise.
A running unit first ends its present life, and then goes on as a new one.

Where a unit keeps its age through repairs, only the plan ends a life. Then f is the failures
expected, and they are Poisson for any given times of replacement.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, rfft

from reliability_core.decisions.forecast import Service
from reliability_core.decisions.periodic_replacement import repairs_in
from reliability_core.decisions.schedule import Schedule
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, column, from_each_row, increment

_LATTICE = 96
_LIVES_ON_THE_LATTICE = 8
"""Beyond so many long lives, a count's mean and variance grow in a straight line."""
_ONE = 1 + 1e-12
"""It keeps the density finite where every life ends in the first cell."""
_TRANSFORM = 320
_DAMPING = 1e-13 ** (np.arange(_LATTICE + 1) / _TRANSFORM)
"""It keeps renewals beyond the end of the Fourier transform from wrapping round to its start."""


class Moments(NamedTuple):
    """Of the failures and the planned replacements in a span."""

    failures: Array
    variance: Array
    planned: Array
    planned_variance: Array
    covariance: Array


class _Cells(NamedTuple):
    """What befalls one life between each two of a row of ages."""

    failures: Array
    planned: Array
    planned_at: Array
    failures_by_then: Array
    """Those expected before a planned replacement there, of a unit that keeps its age."""
    failures_if_kept: Array
    """Those expected by the end of the cell, were there no plan."""
    kept: Array


def cumhaz_at(law: Law, marks: Array) -> Array:
    """By (law, unit, mark). The marks are the same for each law."""
    return law.cumhaz(marks.reshape(1, -1)).reshape(-1, *marks.shape)


def _cells(law: Law, marks: Array, schedule: Schedule, keeps_age: bool, of_units: bool) -> _Cells:
    """`marks` has a row for each unit or, if it is not `of_units`, for each law."""
    kept, planned_at = schedule.between(marks)
    due, ages = -np.diff(kept), np.concatenate([marks, planned_at], axis=-1)
    cumhaz = cumhaz_at(law, ages) if of_units else law.cumhaz(ages)
    at_marks, at_planned = np.split(increment(cumhaz[..., :1], cumhaz), [marks.shape[-1]], axis=-1)
    if keeps_age:
        before = at_marks[..., :-1]
        in_cell = repairs_in(increment(before, at_marks[..., 1:]), np.diff(marks), law.discrete)
        early = repairs_in(
            increment(before, at_planned), planned_at - marks[..., :-1], law.discrete
        )
        in_cell, early, planned = in_cell.clip(max=1e15), early.clip(max=1e15), due + 0 * before
    else:
        failed, failed_by_then = -np.expm1(-at_marks), -np.expm1(-at_planned)
        in_cell, early = np.diff(failed), failed_by_then - failed[..., :-1]
        planned = due * (1 - failed_by_then)
    so_far = np.cumsum(in_cell, axis=-1)
    failures = kept[..., 1:] * in_cell + due * early
    return _Cells(failures, planned, planned_at, so_far - in_cell + early, so_far, kept)


def renewal_function(
    law: Law, spans: Array, schedule: Schedule | None = None, keeps_age: bool = False
) -> list[Array]:
    """The `Moments` of a new unit within each span. Without a schedule, only the first two.

    Lives are rounded to a lattice. Where its step is one demand, as for a short span or a short
    life, the results are exact.
    """
    shift, step = law.discrete / 2, _step(law, spans.max(), schedule, keeps_age)
    marks = np.maximum(step * (np.arange(-1.0, _LATTICE + 1) + 0.5) - shift, 0.0)
    if schedule is None:
        failures = _transform(np.diff(-np.expm1(-law.cumhaz(marks))))
        tables = _mean_and_variance(failures / (_ONE - failures))
    else:
        tables = _tables(_cells(law, marks, schedule, keeps_age, of_units=False), keeps_age)
    return _read_off(tables, (spans[None, :] + shift) / step - 0.5)


def _tables(life: _Cells, keeps_age: bool) -> list[Array]:
    """The `Moments` at each point of the lattice."""
    failures, planned = _transform(life.failures), _transform(life.planned)
    density = 1 / (_ONE - planned - (0 if keeps_age else failures))
    failing, replacing = density * failures, density * planned
    of_the_plan = _mean_and_variance(replacing)
    if keeps_age:  # The variance is that of the Poisson's mean, which the replacements move.
        then, later = life.failures_by_then, life.failures_if_kept
        ending = density * _transform(life.planned * then)
        squares = np.cumsum(life.planned * then**2, axis=1) + life.kept[:, 1:] * later**2
        pairs = density * _transform(np.diff(squares, prepend=0.0)) + 2 * ending * failing
        mean, both = _total(failing), ending * (1 + replacing) + replacing * failing
        of_failures = [mean, (_total(pairs) - mean**2).clip(0)]
    else:
        of_failures, both = _mean_and_variance(failing), 2 * failing * replacing
    return [*of_failures, *of_the_plan, _total(both) - of_failures[0] * of_the_plan[0]]


def _mean_and_variance(rate: np.ndarray) -> list[Array]:
    """Of the count of events that each begin a new life."""
    mean = _total(rate)
    return [mean, (mean + 2 * _total(rate**2) - mean**2).clip(0)]


def _transform(by_age: Array) -> np.ndarray:
    return rfft(by_age * _DAMPING, _TRANSFORM)


def _total(rate: np.ndarray) -> Array:
    """From a transform, the sum up to each point of the lattice."""
    return np.cumsum(irfft(rate, _TRANSFORM)[:, : _LATTICE + 1] / _DAMPING, axis=1)


def _step(law: Law, span: float, schedule: Schedule | None, keeps_age: bool) -> Array:
    """Of each law's lattice, or of one for them all. A set age of replacement falls on a point."""
    reach = column(min(span, _LIVES_ON_THE_LATTICE * schedule.usual_age) if schedule else span)
    if not keeps_age and (law.cumhaz(reach / _LIVES_ON_THE_LATTICE) > 2).any():
        reach = np.minimum(_LIVES_ON_THE_LATTICE * law.age_at(column(2.0)), reach)
    step = (reach + law.discrete / 2) / (_LATTICE + 0.5)
    step = np.maximum(step, 1.0 if law.discrete else 1e-300)
    if schedule and schedule.age:
        return schedule.age / np.maximum(np.floor(schedule.age / step), 1)
    return step


def _read_off(tables: list[Array], position: Array) -> list[Array]:
    """Each row between its points, from 0 at -1/2, and beyond them at its later slope."""
    inside = np.clip(position, 0, _LATTICE)
    below = np.minimum(inside.astype(np.intp), _LATTICE - 1)
    share, beyond = inside - below, np.maximum(position - _LATTICE, 0) / (_LATTICE // 2)
    begun = np.clip(1 + 2 * position, 0, 1)

    found = []
    for table in tables:
        values = from_each_row(table, below) * (begun * (1 - share))
        values = values + from_each_row(table, below + 1) * (begun * share)
        if beyond.any():
            values += (table[:, -1:] - table[:, _LATTICE // 2, None]) * beyond
        found.append(values)
    return found


def scheduled_moments(
    law: Law, service: Service, edges: Array, schedule: Schedule, keeps_age: bool, refilled: bool
) -> Moments:
    """By (law, unit). `edges` cut the span of each unit, or of all, into cells.

    Unless the position is `refilled`, only the present life counts.
    """
    ages = service.ages[:, None]
    first = _cells(law, ages + edges, schedule, keeps_age, of_units=True)
    # Under a set age, each unit can be replaced in only one of its cells.
    possible = first.planned.max(axis=0) > 1e-9
    cells = np.argsort(~possible, axis=1, kind="stable")[:, : max(possible.sum(axis=1).max(), 1)]
    planned, by_then = (
        np.take_along_axis(own, cells[None], axis=2)
        for own in (first.planned, first.failures_by_then)
    )
    left = edges[:, -1:] - (np.take_along_axis(first.planned_at, cells, axis=1) - ages)
    # Each way in which the present life can end: its chance, what it counts, and the span left.
    endings: list[tuple[Array, Array | float, float, Array]]
    endings = [(planned, by_then if keeps_age else 0.0, 1.0, left)]
    if keeps_age:
        kept = 1 - planned.sum(axis=2, keepdims=True)
        endings.append((kept, first.failures_if_kept[..., -1:], 0.0, column(-edges.max() - 1)))
    else:
        middles = (edges[:, :-1] + edges[:, 1:] + law.discrete) / 2
        endings.append((first.failures, 1.0, 0.0, edges[:, -1:] - middles))

    spans = np.concatenate([left.ravel() for *_, left in endings])
    if refilled:
        later = np.array(renewal_function(law, spans, schedule, keeps_age))
    else:
        later = np.zeros((5, 1, len(spans)))
    sums, start = np.zeros((5, *planned.shape[:2])), 0
    for chance, failures, replacements, left in endings:
        then = Moments(*later[..., start : start + left.size].reshape(5, -1, *left.shape))
        start, f, p = start + left.size, failures + then.failures, replacements + then.planned
        raw = f, f**2 + then.variance, p, p**2 + then.planned_variance, f * p + then.covariance
        sums += [np.vecdot(chance, moment) for moment in raw]
    f, ff, p, pp, fp = sums
    return Moments(f, ff - f**2 + keeps_age * f, p, pp - p**2, fp - f * p)
