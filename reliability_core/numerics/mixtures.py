"""Maximise a concave log-likelihood over non-negative weights, as in a shape-constrained fit."""

import numpy as np

from reliability_core.numerics.arrays import Array, Mask, extended_reals


@extended_reals()
def best_mixture(
    cost: Array, parts: Array, counts: Array, saturating: Mask, offset: Array | float = 0.0
) -> float:
    """The greatest Σ counts·f(offset + parts @ w) - cost @ w.

    f(g) is log(1 - exp(-g)) on the `saturating` rows, and log g on the others. Each Newton step is
    a non-negative least-squares problem.
    """
    from scipy.optimize import nnls

    scale = cost + counts @ parts * saturating.any() * 1e-9
    useful = (scale > 0) & (parts.max(axis=0) > 0)
    cost, parts = cost[useful] / scale[useful], parts[:, useful] / scale[useful]

    def value(w: Array) -> float:
        g = offset + parts @ w
        return float(counts @ np.log(np.where(saturating, -np.expm1(-g), g)) - cost @ w)

    # The start keeps every interval clear of saturation, where its curvature would vanish.
    limit = 1 / (parts[saturating].max(axis=0, initial=0.0) * len(cost))
    w = np.minimum(counts.sum() / max(len(cost), 1), limit)
    best = value(w)
    for _ in range(60 if np.isfinite(best) and len(w) else 0):
        g = offset + parts @ w
        slope = np.where(saturating, 1 / np.expm1(np.minimum(g, 600)), 1 / g)
        root = np.sqrt(counts * slope * (slope + saturating))[:, None] * parts
        gradient, curvature = (counts * slope) @ parts - cost, root.T @ root
        size = np.sqrt(np.diag(curvature)) + 1e-6 / np.sqrt(counts.sum())
        factor = np.linalg.cholesky(curvature / np.outer(size, size) + 1e-10 * np.eye(len(w))).T
        aim = factor @ (w * size) + np.linalg.solve(factor.T, gradient / size)
        step = nnls(factor, aim, maxiter=100 * len(w))[0] / size - w
        if gradient @ step < 1e-4:
            break
        for share in 0.5 ** np.arange(40):
            if (trial := value(w + share * step)) > best + 0.1 * share * (gradient @ step):
                w, best = w + share * step, trial
                break
        else:
            break
    return best
