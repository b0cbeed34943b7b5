"""Linear binning and interpolation: evaluate a costly, smooth function at only a few ages."""

import numpy as np

from reliability_core.numerics.arrays import Array, sums_by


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


def knots_among(ages: Array, most: int) -> Array:
    """A subset of these distinct, rising ages: evenly spaced in rank, and in square root."""
    if len(ages) <= most:
        return ages
    by_size = ages.searchsorted(np.linspace(ages[0] ** 0.5, ages[-1] ** 0.5, most // 2) ** 2)
    by_rank = np.linspace(0, len(ages) - 1, most // 2).round().astype(np.intp)
    return ages[np.unique(np.append(by_rank, by_size.clip(0, len(ages) - 1)))]


def between(knots: Array, values: Array, ages: Array) -> Array:
    """Interpolate linearly in the square root of age. Beside an infinite value, give that value."""
    found = np.interp(np.sqrt(ages), np.sqrt(knots), np.clip(values, -1e300, 1e300))
    return np.where(np.abs(found) > 1e200, found * np.inf, found)
