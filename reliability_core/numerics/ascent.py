"""Newton's method for one problem with exact derivatives, where batching would only cost time."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dposv

from reliability_core.numerics.arrays import Array

Local = tuple[float, Array, Array]
"""The value, the gradient, and minus the Hessian."""


def ascend(
    local: Callable[[Array], Local],
    x: Array,
    tolerance: float,
    wall: Callable[[Array], bool] = lambda _: False,
) -> tuple[Array, float] | None:
    """The maximum and its value, or the first point on the way at which `wall` is true.

    None if neither is reached. Callers hold `extended_reals()`.
    """
    value, gradient, curvature = local(x)
    for _ in range(60):
        if not math.isfinite(value + curvature.sum()):
            return None
        _, step, indefinite = dposv(curvature, gradient)
        if (
            indefinite
        ):  # With the absolute values of the eigenvalues, the step goes uphill even at a saddle.
            roots, vectors = np.linalg.eigh(curvature)
            step = vectors @ (gradient @ vectors / np.maximum(np.abs(roots), 1e-9))
        promise, noise = gradient @ step, 4e-15 * abs(value)
        # Convergence is quadratic: from here one more step, unchecked, reaches the tolerance.
        if promise < 0.01 * tolerance**0.5 + noise:
            return None if indefinite else (x + step, value + promise / 2)
        for _ in range(12):
            if (trial := local(x + step))[0] >= value - noise:
                break
            step = step / 3
        else:
            return None
        x, (value, gradient, curvature) = x + step, trial
        if wall(x):
            return x, value
    return None
