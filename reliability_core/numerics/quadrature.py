"""Long sums of smooth functions by discrete Gaussian quadrature, in place of term by term.

In the same way, a few hundred weighted ages or intervals can stand for very many.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from reliability_core.numerics.arrays import Array, Index, sums_by_value, weighted_sum

_NODES = 8
_TABULATED = 1024
_BLOCK = 2000


def _gauss_rule(diagonal: Array, off_diagonal: Array) -> tuple[Array, Array]:
    """Nodes and weights (summing to 1) from a batch of Jacobi matrices, after Golub and Welsch."""
    i = np.arange(diagonal.shape[1])
    matrix = np.zeros((*diagonal.shape, len(i)))
    matrix[:, i, i] = diagonal
    matrix[:, i[1:], i[:-1]] = off_diagonal
    nodes, vectors = np.linalg.eigh(matrix)
    return nodes, vectors[:, 0, :] ** 2


def gauss_laguerre_rules(shapes: Array) -> tuple[Array, Array]:
    """For each shape, a row of nodes and of weights for a mean under that gamma distribution."""
    k, shapes = np.arange(_NODES), shapes[:, None]
    return _gauss_rule(2 * k + shapes, np.sqrt(k[1:] * (k[1:] + shapes - 1)))


@cache
def _integer_rules() -> tuple[Array, Array]:
    """Row L is the Gauss rule for a sum over 0, ..., L - 1. The last row stands for L = ∞."""
    length = np.append(np.arange(_TABULATED + 1.0), np.inf)[_NODES + 1 :, None]
    k = np.arange(1.0, _NODES)
    off_diagonal = k / 2 * np.sqrt((1 - (k / length) ** 2) / (4 * k**2 - 1))
    nodes, weights = _gauss_rule(np.zeros((len(length), _NODES)), off_diagonal)
    nodes[:-1] = (length[:-1] - 1) / 2 + length[:-1] * nodes[:-1]
    weights[:-1] *= length[:-1]
    used = np.tri(_NODES + 1, _NODES, -1)
    return np.vstack([used * np.arange(_NODES), nodes]), np.vstack([used, weights])


def _long_rules(length: Array) -> tuple[Array, Array]:
    """Scaled to its panel, a rule approaches that of Gauss and Legendre as 1 / L²."""
    all_nodes, all_weights = _integer_rules()
    last_nodes = (all_nodes[-2] - (_TABULATED - 1) / 2) / _TABULATED
    last = length * (_TABULATED / length) ** 2
    shares = np.stack([last, length - last, (length - 1) / 2], axis=-1)
    nodes = shares @ np.array([last_nodes, all_nodes[-1], np.ones(_NODES)])
    return nodes, shares @ np.array(
        [all_weights[-2] / _TABULATED, all_weights[-1], np.zeros(_NODES)]
    )


def _panel_sums(f: Callable[[Array], Array], start: Array, stop: Array) -> Array:
    """Sum f over the integers of each [start, stop): exact for a polynomial of degree 15."""
    all_nodes, all_weights = _integer_rules()
    length = stop - start
    row, long = np.minimum(length, _TABULATED).astype(np.intp), length > _TABULATED
    if long.any():
        nodes, weights = _long_rules(np.maximum(length, _TABULATED))
        nodes[~long], weights[~long] = all_nodes[row[~long]], all_weights[row[~long]]
    else:
        nodes, weights = all_nodes[row], all_weights[row]
    points = (start[..., None] + nodes).reshape(len(start), -1)
    return weighted_sum(weights, f(points).reshape(nodes.shape))


class RunningSum:
    """f(first knot) + ... + f(n - 1), for a batch of functions with a row of whole knots each.

    The knots must be close enough for f to look like a polynomial between them.
    """

    def __init__(self, f: Callable[[Array], Array], knots: Array) -> None:
        self._f = f
        self._knots = np.sort(knots, axis=1)
        panels = _panel_sums(f, self._knots[:, :-1], self._knots[:, 1:])
        self._totals = np.pad(np.cumsum(panels, axis=1), ((0, 0), (1, 0)))

    @property
    def total(self) -> Array:
        return self._totals[:, -1:]

    def __call__(self, n: Array) -> Array:
        """The sums up to each whole n, which stop growing at the last knot."""
        if n.shape[1] > _BLOCK:
            return np.hstack([self(n[:, k : k + _BLOCK]) for k in range(0, n.shape[1], _BLOCK)])
        n = np.clip(n, self._knots[:, :1], self._knots[:, -1:])
        rows = zip(self._knots, n, strict=True)
        panel = np.array([knots.searchsorted(ends, "right") - 1 for knots, ends in rows])
        start = np.take_along_axis(self._knots, panel, axis=1)
        return np.take_along_axis(self._totals, panel, axis=1) + _panel_sums(self._f, start, n)


def integral_over_log(f: Callable[[Array], Array], knots: Array) -> Array:
    """The integral of f from the least to the greatest of each row of positive knots."""
    nodes, weights = np.polynomial.legendre.leggauss(2 * _NODES)
    logs = np.log(np.sort(np.maximum(knots, 1e-300), axis=1))
    half = np.diff(logs, axis=1)[..., None] / 2
    points = np.exp(logs[:, :-1, None] + half * (1 + nodes)).reshape(len(knots), -1)
    return weighted_sum((half * weights).reshape(points.shape), points * f(points))[:, None]


def condense(ages: Array, weights: Array, fewest: int = 600) -> tuple[Array, Array]:
    """A few hundred ages and positive weights with the same weighted sum of any smooth function.

    Ages are cut into narrow bins, and each crowded bin is replaced by the four-point Gauss rule of
    its own contents. The new ages need not be whole. Short inputs are only merged.
    """
    ages, weights = sums_by_value(ages, weights)
    if len(ages) <= fewest:
        return ages, weights
    smallest = ages[ages > 0][0]
    ranks = (len(ages) - 1) / (1 + np.exp(-np.linspace(-12, 12, 61)))
    edges = np.union1d(
        np.exp(np.arange(np.log(smallest), np.log(ages[-1]), 0.25)), ages[ranks.astype(np.intp)]
    )
    sizes = np.diff(np.unique([0, *ages.searchsorted(edges), len(ages)]))
    crowded = np.repeat(sizes > 8, sizes)
    if not crowded.any():
        return ages, weights
    nodes, masses = _bin_rules(ages[crowded], weights[crowded], sizes[sizes > 8])
    return np.append(ages[~crowded], nodes), np.append(weights[~crowded], masses)


def _bin_rules(ages: Array, weights: Array, sizes: np.ndarray) -> tuple[Array, Array]:
    """Stieltjes's recurrence for the polynomials orthogonal over each bin."""
    first = np.cumsum(sizes) - sizes
    low, width = ages[first], ages[first + sizes - 1] - ages[first]
    x = (ages - np.repeat(low, sizes)) / np.repeat(width, sizes)
    previous, current = np.zeros_like(x), np.ones_like(x)
    norms: list[Array] = []
    diagonal = []
    for degree in range(4):
        square = weights * current**2
        norms.append(np.add.reduceat(square, first))
        diagonal.append(np.add.reduceat(square * x, first) / norms[-1])
        ratio = np.repeat(norms[-1] / norms[-2], sizes) if degree else 0.0
        previous, current = (
            current,
            (x - np.repeat(diagonal[-1], sizes)) * current - ratio * previous,
        )
    norm = np.column_stack(norms)
    nodes, shares = _gauss_rule(np.column_stack(diagonal), np.sqrt(norm[:, 1:] / norm[:, :-1]))
    return (low[:, None] + width[:, None] * nodes).ravel(), (norm[:, :1] * shares).ravel()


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
    members = np.split(order, np.flatnonzero(np.diff(bins[order])) + 1)
    chosen = [
        _few_of(rows, np.array([end[rows], stretch[rows]]), weights[rows]) for rows in members
    ]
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
