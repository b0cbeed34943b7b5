"""Stand a few ages in for many, where a smooth function of age is costly."""

import numpy as np

from reliability_core.numerics.arrays import Array, sums_by


def spread_over_knots(ages: Array, count: Array, most: int) -> tuple[Array, Array]:
    """At most so many ages. Each unit is shared between the two on either side of it."""
    if len(ages) <= most:
        return ages, count
    knots = knots_among(ages, most)
    above = knots.searchsorted(ages).clip(1, len(knots) - 1)
    share = (ages - knots[above - 1]) / np.diff(knots)[above - 1]
    return knots, sums_by(
        np.append(above - 1, above), np.append(count * (1 - share), count * share)
    )


def knots_among(ages: Array, most: int) -> Array:
    """Some of these distinct, rising ages: at even ranks, and evenly along their square root."""
    if len(ages) <= most:
        return ages
    by_size = ages.searchsorted(np.linspace(ages[0] ** 0.5, ages[-1] ** 0.5, most // 2) ** 2)
    by_rank = np.linspace(0, len(ages) - 1, most // 2).round().astype(np.intp)
    return ages[np.unique(np.append(by_rank, by_size.clip(0, len(ages) - 1)))]


def between(knots: Array, values: Array, ages: Array) -> Array:
    """Interpolated along the square root of age. Beside an infinite value, that value."""
    found = np.interp(np.sqrt(ages), np.sqrt(knots), np.clip(values, -1e300, 1e300))
    return np.where(np.abs(found) > 1e200, found * np.inf, found)
