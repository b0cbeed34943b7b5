"""Cubature: replace very many intervals of age by a few hundred weighted ones."""

import numpy as np

from reliability_core.numerics.arrays import Array, Index

_DEGREE = 5
_POWERS = np.array([(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)]).T
_RANKS = np.array([0.002, 0.05, 0.5, 0.95, 0.998])


def condense_intervals(after: Array, by: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Some of the intervals, with positive weights that give the same sum of a smooth function.

    They are binned by their end and by their relative length. Within each bin, a few of them have
    all its moments up to the fifth (Tchakaloff's theorem).
    """
    with np.errstate(divide="ignore"):
        end, stretch = np.log(by), np.log(np.log1p((by - after) / np.abs(after)))
    from_new = np.isinf(stretch)
    stretch[from_new] = 0.0
    edges = np.union1d(np.quantile(end, _RANKS), np.arange(end.min(), end.max(), 2.0))
    # A short interval's chance is as good as proportional to its length, which needs no bins.
    lengths = np.where(from_new, -1, np.searchsorted([-3.5, -1.7, -0.5, 0.5], stretch))
    bins = 10 * edges.searchsorted(end) + lengths
    order = np.argsort(bins, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(bins[order])) + 1)
    chosen = [_few_of(rows, np.array([end[rows], stretch[rows]]), weights[rows]) for rows in parts]
    rows, masses = map(np.concatenate, zip(*chosen, strict=True))
    return after[rows], by[rows], masses


def _few_of(rows: Index, points: Array, weights: Array) -> tuple[Index, Array]:
    from scipy.optimize import nnls

    if len(rows) <= _POWERS.shape[1]:
        return rows, weights
    low, width = points.min(axis=1, keepdims=True), np.ptp(points, axis=1, keepdims=True)
    scaled = 2 * (points - low) / np.where(width > 0, width, 1) - 1
    first, second = np.polynomial.legendre.legvander(scaled, _DEGREE).transpose(0, 2, 1)
    moments = first[_POWERS[0]] * second[_POWERS[1]]
    masses = nnls(moments, moments @ (weights / weights.sum()), maxiter=5000)[0]
    return rows[masses > 0], masses[masses > 0] * weights.sum()
