"""Array types, and the guard under which likelihoods are evaluated."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]


def extended_reals() -> Any:
    """Let log(0) and overflow give infinities, as a context or a decorator.

    A probability of exactly 0 or 1 is an ordinary value here. Code under this guard must resolve
    the NaNs that infinities can produce before it returns.
    """
    return np.errstate(divide="ignore", over="ignore", invalid="ignore")


def column(value: float) -> Array:
    return np.array([[value]], dtype=float)


def sums_by(slots: Index, weights: Array | Mask, size: int = 0) -> Array:
    """The sum of the weights in each slot, as floats even when there are none."""
    return np.bincount(slots, weights, size).astype(float, copy=False)


def weighted_sum(weights: Array, values: Array) -> Array:
    """Sum over the last axis, where a weight of 0 cancels even an infinite value."""
    total = (weights * values).sum(axis=-1)
    if np.isnan(total).any():
        total = np.where(weights != 0, weights * values, 0.0).sum(axis=-1)
    return total


def sorted_by(first: Index, second: Array) -> Index:
    """The stable order of rows by two keys. Made into one key, they sort several times faster."""
    second = np.nan_to_num(second - np.nanmin(second, initial=np.inf))
    span = second.max() + 1
    if span * (first.max() + 1) >= 2**53 or (second != np.floor(second)).any():
        return np.lexsort([second, first])
    key = first * int(span) + second.astype(np.int64)
    order = np.argsort(key)
    return order if np.diff(key[order]).all() else np.argsort(key, kind="stable")
