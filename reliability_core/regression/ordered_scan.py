"""Scan statistics: a step or a stretch along an ordering, such as dates, at which the risk differs.

Every cut is tried, and the greatest deviance is compared with the greatest under chance, which
pays for the scan.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, xlogy

from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.regression.log_rank import Tally, simulated_p_value

_PRICE_OF_A_SECOND_CUT = 7.0
_HEAD_START_OF_A_BAD_STRETCH = 3.0
"""Both in deviance. They share out the chance of a false alarm, and do not change it."""


class Stretch(NamedTuple):
    """The bins from `first` up to but not including `stop` differ from the rest."""

    first: int
    stop: int
    deviance: float
    p_value: float


@extended_reals()
def scan(tally: Tally, seed: int, of_lots: bool) -> Stretch:
    """The best step. A scan `of_lots` also tries stretches in the middle, and looks hardest for a
    stretch with too many failures, which is the one that it is dangerous to miss."""
    first, stop = _stretches(len(tally.observed), of_lots)
    prices = np.where(stop < len(tally.observed), _PRICE_OF_A_SECOND_CUT, 0.0)
    means, head_start = tally.expected.sum(axis=0), _HEAD_START_OF_A_BAD_STRETCH if of_lots else 0.0

    def scores(counts: Array) -> Array:
        too_many = _sums(counts, first, stop) > _sums(means, first, stop)
        return _deviances(counts, means, first, stop) - prices - head_start * ~too_many

    found, null = scores(tally.observed), scores(tally.drawn(seed)).max(axis=1)
    best = int(found.argmax())
    theory = np.exp(-prices / 2).sum() * chdtrc(1, max(found[best], 0.0))
    p = simulated_p_value(null, found[best], theory)
    deviance = _deviances(tally.observed, means, first, stop)[best]
    return Stretch(int(first[best]), int(stop[best]), float(deviance), p)


@extended_reals()
def best_cuts(tally: Tally, price: float) -> list[int]:
    """The bins at which new bands begin: one, or two if that gains `price` in deviance.

    Bands are chosen by their partial likelihood, which an imbalance of ages does not mislead.
    """
    size = len(tally.observed)
    first, second = np.triu_indices(size + 1, 1)
    first, second = first[first > 0], second[first > 0]
    edges = np.array([0 * first, first, second, 0 * first + size])
    observed = np.diff(np.append(0, np.cumsum(tally.observed))[edges], axis=0)
    so_far = np.pad(np.cumsum(tally.expected, axis=1), ((0, 0), (1, 0)))
    expected = np.diff(so_far[:, edges], axis=1)[so_far[:, -1] > 1e-9]
    failures, ratios = expected.sum(axis=1), np.ones_like(observed)
    for _ in range(25):
        at_risk = (expected * ratios).sum(axis=1).clip(1e-300)
        ratios = observed / (expected * (failures / at_risk)[:, None]).sum(axis=0).clip(1e-300)
    at_risk = (expected * ratios).sum(axis=1).clip(1e-300)
    gains = xlogy(observed, ratios).sum(axis=0) - (failures * np.log(at_risk / failures)).sum(
        axis=0
    )
    gains = np.nan_to_num(2 * gains - price * (second < size), nan=-np.inf)
    best = int(gains.argmax())
    return [int(cut) for cut in (first[best], second[best]) if cut < size]


@extended_reals()
def shortfall(tally: Tally, lengths: list[int], seed: int) -> Stretch:
    """The run of last bins, of one of these lengths, that falls furthest short."""
    size, means = len(tally.observed), tally.expected.sum(axis=0)
    first = size - np.array(lengths)
    stop = np.full(len(first), size)

    def deviances(counts: Array) -> Array:
        short = _sums(counts, first, stop) < _sums(means, first, stop)
        return _deviances(counts, means, first, stop) * short

    found, null = deviances(tally.observed), deviances(tally.drawn(seed)).max(axis=1)
    best = int(found.argmax())
    p = simulated_p_value(null, found[best], len(first) * chdtrc(1, found[best]) / 2)
    return Stretch(int(first[best]), size, float(found[best]), p)


def _stretches(size: int, windows: bool) -> tuple[np.ndarray, np.ndarray]:
    first, stop = np.triu_indices(size + 1, 1)
    kept = (first > 0) & (windows | (stop == size))
    return first[kept], stop[kept]


def _sums(counts: Array, first: np.ndarray, stop: np.ndarray) -> Array:
    so_far = np.cumsum(counts, axis=-1)
    return so_far[..., stop - 1] - so_far[..., first - 1]


def _deviances(counts: Array, means: Array, first: np.ndarray, stop: np.ndarray) -> Array:
    """Of the failures inside and outside each stretch."""
    total = counts.sum(axis=-1, keepdims=True)
    inside, share = _sums(counts, first, stop), _sums(means, first, stop) / means.sum()
    share = share.clip(1e-9, 1 - 1e-9)
    outside = np.maximum(total - inside, 0.0)
    parts = xlogy(inside, inside / (total * share)) + xlogy(
        outside, outside / (total - total * share)
    )
    return np.nan_to_num(2 * parts)
