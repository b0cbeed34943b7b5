"""Many small Poisson or negative binomial regressions at once, all with the same design."""

import numpy as np

from reliability_core.numerics.arrays import Array
from reliability_core.numerics.newton import clipped_newton

_MOST_STEPS = 10
_LONGEST_STEP = 2.0
_RIDGE = 1e-4
"""It holds a coefficient near 0 where the counts say nothing of it."""


def poisson_regression(
    counts: Array, exposures: Array, design: Array, shapes: Array | None = None
) -> tuple[Array, Array]:
    """The coefficients and the log-likelihood of each row of counts, with a log link.

    A count has the mean exposure·exp(design·coefficients), times a gamma variable of mean 1 if
    `shapes` gives that one's shape. Terms that depend on no coefficient are left out.
    """
    counts, exposures = np.broadcast_arrays(counts, exposures.clip(1e-100, 1e100))
    size = design.shape[1]
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
    spread = 0.0 if shapes is None else 1 / shapes

    def solved(weights: Array, right: Array) -> Array:
        information = (weights @ products).reshape(-1, size, size) + _RIDGE * np.eye(size)
        return np.linalg.solve(information, right[..., None])[..., 0].astype(float, copy=False)

    def step_at(coefficients: Array) -> tuple[Array, np.bool_]:
        means = exposures * np.exp((coefficients @ design.T).clip(-300, 300))
        damping = 1 / (1 + spread * means)
        score = ((counts - means) * damping) @ design - _RIDGE * coefficients
        step = solved(np.minimum(means * (1 + spread * counts) * damping**2, 1e9), score)
        longest = np.abs(step @ design.T).max(axis=1, keepdims=True)
        is_last = np.median(longest) < 1e-3 and np.quantile(longest, 0.9) < 0.03
        return step / np.maximum(longest / _LONGEST_STEP, 1), is_last

    even = exposures / exposures.sum(axis=1, keepdims=True) * counts.sum(axis=1, keepdims=True)
    means = np.where(counts > 0, counts, np.minimum(even, 0.1)).clip(1e-200)
    start = solved(means, (means * np.log(means / exposures)) @ design)
    coefficients, _ = clipped_newton(step_at, start, _MOST_STEPS, np.inf)
    linear = (coefficients @ design.T).clip(-300, 300)
    means = exposures * np.exp(linear)
    lost = means if shapes is None else (counts + shapes) * np.log1p(means / shapes)
    return coefficients, (counts * linear - lost).sum(axis=1)
