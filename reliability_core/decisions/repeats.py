"""The failures of one unit over a horizon, where each is repaired and the unit runs on.

Each function gives, for every law and age, the mean count and the mean less the variance. For
independent demands that is the sum of their squared risks. Callers hold `extended_reals()`.
"""

from collections.abc import Callable

import numpy as np

from reliability_core.data.roster import Repair
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, column

Moments = Callable[[Law, Array, float, int], tuple[Array, Array]]
"""From laws, a row of ages, the horizon, and the number of cells into which to cut it."""

_LATTICE = 96
_LIVES_ON_THE_LATTICE = 8
"""Beyond so many long lives, a renewal count's mean and variance grow in a straight line."""


def continuing(law: Law, ages: Array, horizon: float, cells: int) -> tuple[Array, Array]:
    """Age runs on through a repair, so the mean is the sum of the risks of the demands ahead."""
    if not law.discrete:
        mean = law.cumhaz_between(ages, ages + horizon)
        return mean, np.zeros_like(mean)
    edges = _edges(horizon, cells, True)
    widths = np.diff(edges)
    risks = -np.expm1(-_gains(law, ages, edges) / widths)
    return risks @ widths, risks**2 @ widths


def renewing(law: Law, ages: Array, horizon: float, cells: int) -> tuple[Array, Array]:
    """A first failure from the unit's age, and then those of a new unit over what is left."""
    edges = _edges(horizon, cells, law.discrete)
    survival = np.exp(-np.cumsum(increments := _gains(law, ages, edges), axis=2))
    before = np.concatenate([np.ones_like(survival[..., :1]), survival[..., :-1]], axis=2)
    first = before * -np.expm1(-increments)
    left = horizon - (edges[:-1] + edges[1:] + law.discrete) / 2
    later, variance = renewals(law, left)
    mean = np.einsum("lac,lc->la", first, 1 + later)
    second = np.einsum("lac,lc->la", first, (1 + later) ** 2 + variance)
    return mean, mean - (second - mean**2)


MOMENTS: dict[Repair | None, Moments] = {"continues": continuing, "renews": renewing}


def renewals(law: Law, spans: Array) -> tuple[Array, Array]:
    """The mean and the variance of a new unit's failures within each span.

    The renewal equations are solved with lives rounded to a lattice. Where its step is one demand,
    as for a short span or a short life, they are exact.
    """
    shift = law.discrete / 2
    reach = np.minimum(_LIVES_ON_THE_LATTICE * law.age_at(column(2.0)), spans.max())
    step = np.maximum((reach + shift) / (_LATTICE + 0.5), 1.0 if law.discrete else 1e-300)
    marks = np.maximum(step * (np.arange(_LATTICE + 1.0) + 0.5) - shift, 0.0)
    failed = -np.expm1(-law.cumhaz(marks))
    chances = np.diff(failed, axis=1, prepend=0.0)
    rest = np.maximum(1 - chances[:, 0], 1e-12)
    mean, second = np.zeros((2, *failed.shape))
    for j in range(_LATTICE + 1):
        earlier = chances[:, j:0:-1]
        mean[:, j] = (failed[:, j] + np.vecdot(earlier, mean[:, :j])) / rest
        second[:, j] = (2 * mean[:, j] - failed[:, j] + np.vecdot(earlier, second[:, :j])) / rest
    position = (spans[None, :] + shift) / step - 0.5
    variance = np.maximum(second - mean**2, 0.0)
    return _at(mean, position), np.maximum(_at(variance, position), 0.0)


def _at(table: Array, position: Array) -> Array:
    """Each row between its points, from 0 at -1/2, and beyond them at its later slope."""
    inside = np.clip(position, 0, _LATTICE)
    below = np.minimum(inside.astype(np.intp), _LATTICE - 1)
    low, high = (np.take_along_axis(table, below + k, axis=1) for k in (0, 1))
    slope = (table[:, -1:] - table[:, _LATTICE // 2, None]) / (_LATTICE - _LATTICE // 2)
    found = low + (inside - below) * (high - low) + slope * np.maximum(position - _LATTICE, 0)
    return found * np.clip(1 + 2 * position, 0, 1)


def _edges(horizon: float, cells: int, whole: bool) -> Array:
    """Every demand if they are few. Otherwise closer at the start, where a short life ends."""
    if whole and horizon <= cells:
        return np.arange(horizon + 1)
    edges = horizon * np.linspace(0, 1, cells + 1) ** 2
    return np.unique(np.round(edges)) if whole else edges


def _gains(law: Law, ages: Array, edges: Array) -> Array:
    """(law, age, cell)."""
    marks = ages[0][:, None] + edges
    increments = law.cumhaz_between(marks[:, :-1].reshape(1, -1), marks[:, 1:].reshape(1, -1))
    return np.nan_to_num(increments, nan=np.inf, posinf=np.inf).reshape(
        len(increments), *marks[:, 1:].shape
    )
