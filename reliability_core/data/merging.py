"""Equal rows become one row with a count, so that a fit costs as the distinct ages do."""

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.data.checks import MAX_COUNT, as_counts
from reliability_core.numerics.arrays import Array, Mask

_BLOCK = 2**16


def merged(keys: list[Array], weights: Array) -> list[Array]:
    """Sort rows by their keys and add up the weights of equal rows. Empty rows vanish."""
    order = np.lexsort(keys[::-1])
    order = order[weights[order] > 0]
    keys = [key[order] for key in keys]
    first = np.zeros(len(order), dtype=bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    starts = np.flatnonzero(first)
    return [*(key[starts] for key in keys), np.add.reduceat(weights[order], starts)]


def tallied(
    ages: Array, failed: Mask, count: ArrayLike | None
) -> tuple[Array, Mask, ArrayLike | None]:
    """Merge the usual large table, of short whole lifetimes, without sorting it.

    Any other table comes back as it is, and so does one with a fault, to keep its row numbers.
    """
    if len(ages) < 1000 or (top := ages.max()) > min(len(ages), _BLOCK):
        return ages, failed, count
    weights = None if count is None else as_counts(count, len(ages))
    totals = np.zeros(2 * int(top) + 2)
    for start in range(0, len(ages), _BLOCK):
        rows = slice(start, start + _BLOCK)
        slots = ages[rows].astype(np.intp)
        if (slots != ages[rows]).any():
            return ages, failed, count
        slots += slots
        slots += failed[rows]
        totals += np.bincount(slots, None if weights is None else weights[rows], len(totals))
    if totals[1] or totals.max() > MAX_COUNT:
        return ages, failed, count
    used = np.flatnonzero(totals)
    return (used // 2).astype(float), used % 2 == 1, totals[used]
