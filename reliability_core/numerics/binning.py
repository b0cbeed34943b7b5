"""Make many points few, so that a costly, smooth function is evaluated at only a few.

Points that are equal or near each other share a cell. Ages are shared out among knots by linear
binning, and values at the knots are interpolated.
"""

import heapq

import numpy as np

from reliability_core.numerics.arrays import Array, Index, spread_positions, sums_by


def patterns_of(keys: list[np.ndarray], size: int) -> tuple[Index, Index]:
    """For each row the number of its combination of keys, and for each combination a row."""
    pattern, first = np.zeros(size, dtype=np.intp), np.zeros(1, dtype=np.intp)
    for key in keys:
        distinct, codes = np.unique(key, return_inverse=True)
        _, first, pattern = np.unique(
            pattern * len(distinct) + codes, return_index=True, return_inverse=True
        )
    return pattern, first


def cells_of(strata: Index, points: Array, weights: Array, most: int) -> Index:
    """Cut the strata into cells of nearby points, by halving the one with the greatest spread."""
    cells, count = strata.copy(), int(strata.max()) + 1
    if not points.shape[1] or count >= most:
        return cells
    weights = weights + 1e-3 * weights.mean() + 1e-300
    waiting: list[tuple[float, int, Index, Index]] = []

    def consider(cell: int, members: Index) -> None:
        inside, weight = points[members], weights[members]
        offsets = inside - weight @ inside / weight.sum()
        spreads = weight @ offsets**2
        above = offsets[:, spreads.argmax()] > 0
        if 0 < above.sum() < len(above):
            heapq.heappush(waiting, (-spreads.max(), cell, members[~above], members[above]))

    order = np.argsort(strata, kind="stable")
    for cell, members in enumerate(np.split(order, strata[order].searchsorted(range(1, count)))):
        if len(members) > 1:
            consider(cell, members)
    while waiting and count < most:
        _, cell, below, above = heapq.heappop(waiting)
        cells[above] = count
        consider(cell, below)
        consider(count, above)
        count += 1
    return cells


def means_by(cells: Index, points: Array, weights: Array) -> Array:
    """A row for each cell: the weighted mean of its points."""
    weights = weights + 1e-12 * weights.mean() + 1e-300
    totals = sums_by(cells, weights)
    means = [sums_by(cells, weights * values) / totals for values in points.T]
    return np.array(means).reshape(points.shape[1], len(totals)).T


def spread_over_knots(ages: Array, count: Array, most: int) -> tuple[Array, Array]:
    """Bin the units on a limited number of ages, sharing each between the two beside it."""
    if len(ages) <= most:
        return ages, count
    knots = knots_among(ages, most)
    above = knots.searchsorted(ages).clip(1, len(knots) - 1)
    share = (ages - knots[above - 1]) / np.diff(knots)[above - 1]
    return knots, sums_by(
        np.append(above - 1, above), np.append(count * (1 - share), count * share)
    )


def weights_on_knots(
    knots: Array, ages: Array, weights: Array, cells: Index, size: int, beta: float
) -> Array:
    """By (knot, cell): weights that give the sum of any cumulative hazard at these ages.

    Between two knots, and from 0 to the first, it is taken to grow as a Weibull's of this shape.
    """
    knots = np.append(0.0, knots)
    above = knots.searchsorted(ages).clip(1)
    below, at = ((age / knots[above]) ** np.clip(beta, 0.3, 30) for age in (knots[above - 1], ages))
    share = (at - below) / (1 - below)
    slots = np.append(above - 1, above) * size + np.tile(cells, 2)
    table = sums_by(slots, np.append(weights * (1 - share), weights * share), len(knots) * size)
    return table.reshape(-1, size)[1:]


def knots_among(ages: Array, most: int) -> Array:
    """A subset of these distinct, rising ages: evenly spaced in rank, and in square root."""
    if len(ages) <= most:
        return ages
    by_size = ages.searchsorted(np.linspace(ages[0] ** 0.5, ages[-1] ** 0.5, most // 2) ** 2)
    by_rank = spread_positions(len(ages), most // 2)
    return ages[np.union1d(by_rank, by_size.clip(0, len(ages) - 1))]


def between(knots: Array, values: Array, ages: Array) -> Array:
    """Interpolate linearly in the square root of age. Beside an infinite value, give that value."""
    found = np.interp(np.sqrt(ages), np.sqrt(knots), np.clip(values, -1e300, 1e300))
    return np.where(np.abs(found) > 1e200, found * np.inf, found)
