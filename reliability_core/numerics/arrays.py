"""Array types, and the guard under which likelihoods are evaluated."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]

_BINS = 4096

# glibc hands freed memory back to the system, and then has to fault it in again, until it has seen
# a larger block freed (the dynamic threshold in mallopt(3)). On arrays of about a megabyte that
# costs up to a third of an analysis. So one block of 8 MB is freed here, without being touched.
np.empty(2**20)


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


def sums_by_value(values: np.ndarray, weights: Array) -> tuple[Any, Array]:
    """Return the distinct values in rising order, and the sum of the weights of each."""
    distinct, position = np.unique(values, return_inverse=True)
    return distinct, sums_by(position, weights)


def capped_sums(values: Array, weights: Array, caps: Array) -> Array:
    """The weighted sum of min(value, cap), for each of some increasing caps."""
    slot = caps.searchsorted(values)
    below = np.cumsum(np.bincount(slot, weights * values, len(caps) + 1))[:-1]
    return below + caps * (
        weights.sum() - np.cumsum(np.bincount(slot, weights, len(caps) + 1))[:-1]
    )


def spread_positions(size: int, most: int) -> Index:
    """Choose at most so many positions, evenly spaced, from the first to the last of `size`."""
    return np.unique(np.linspace(0, size - 1, most).round().astype(np.intp))


def possible_ages(ages: Array, whole: bool) -> Array:
    """Sort the ages and drop repeats, after rounding them up if life is in whole demands."""
    return np.unique(np.ceil(ages) if whole else ages)


def monte_carlo_p_value(is_as_extreme: Mask) -> float:
    """Return the p-value of a test, given which of its simulated statistics reach the real one."""
    return float((1 + is_as_extreme.sum()) / (1 + len(is_as_extreme)))


def likelihood_root(gain: Array | float) -> Array:
    """The root of the likelihood-ratio statistic, from the gain in log-likelihood."""
    return np.sqrt(2 * np.maximum(gain, 0.0))


def weighted_sum(weights: Array, values: Array) -> Array:
    """Sum over the last axis, where a weight of 0 cancels even an infinite value."""
    total = np.vecdot(weights, values)
    if np.isnan(total).any():
        total = np.where(weights != 0, weights * values, 0.0).sum(axis=-1)
    return total


def log_sum_exp(logs: Array) -> Array:
    """Over the first axis. On short arrays SciPy's spends most of its time on its options."""
    top = logs.max(axis=0)
    top = np.where(np.isfinite(top), top, 0.0)
    return np.log(np.exp(logs - top).sum(axis=0)) + top


def systematic_sample(weights: Array, size: int) -> Index:
    return np.cumsum(weights / weights.sum()).searchsorted((np.arange(size) + 0.5) / size)


def effective(log_weights: Array) -> float:
    """The effective size of a weighted sample."""
    weights = np.exp(log_weights - log_weights.max())
    return float(np.fmax(weights.sum() ** 2 / (weights @ weights), 0.0))


def tempered(log_weights: Array, least: float) -> Array:
    """Weights that sum to 1, made more even until their effective size is at least this."""
    for _ in range(60):
        if effective(log_weights) >= least:
            break
        log_weights = log_weights * 0.7
    return np.exp(log_weights - log_sum_exp(log_weights))


def increment(before: Array, after: Array) -> Array:
    """The step between two values of a cumulative hazard. Once that is infinite, so is the step.

    A difference keeps fewer digits of a small step than `Law.cumhaz_between`, at a fraction of the
    cost. That serves for chances that are to be added up.
    """
    step = after - before
    return np.maximum(np.fmin(step, np.inf, out=step), 0.0, out=step)


def increments(cumhaz: Array) -> Array:
    """Each `increment` along the last axis."""
    return increment(cumhaz[..., :-1], cumhaz[..., 1:])


def from_each_row(table: Array, places: Index) -> Array:
    """`places` has a row for each of the table's, or one for them all."""
    return table[:, places[0]] if len(places) == 1 else np.take_along_axis(table, places, axis=1)


def places_among(knots: Array, values: Array) -> Index:
    """`knots.searchsorted(values)`, several times as fast for many values in no order.

    The range of the knots is cut into even bins. Only a value whose bin holds a knot is searched.
    """
    first, span = knots[0], knots[-1] - knots[0]
    if len(values) < _BINS or not 1e-300 < span < np.inf:
        return knots.searchsorted(values)

    def bins_of(points: Array) -> Index:
        return np.fmin(np.maximum((points - first) * (_BINS / span), 0), _BINS).astype(np.intp)

    knots_within = np.bincount(bins_of(knots), minlength=_BINS + 1)
    places = np.where(knots_within, -1, np.cumsum(knots_within))[bins_of(values)]
    beside_a_knot = np.flatnonzero(places < 0)
    places[beside_a_knot] = knots.searchsorted(values[beside_a_knot])
    return places


def sorted_by(first: Index, second: Array) -> Index:
    """The stable order of rows by two keys. Made into one key, they sort several times faster."""
    second = np.nan_to_num(second - np.nanmin(second, initial=np.inf))
    span = second.max() + 1
    if span * (first.max() + 1) >= 2**53 or (second != np.floor(second)).any():
        return np.lexsort([second, first])
    key = first * int(span) + second.astype(np.int64)
    order = np.argsort(key)
    return order if np.diff(key[order]).all() else np.argsort(key, kind="stable")
