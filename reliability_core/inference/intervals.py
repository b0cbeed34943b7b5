"""Confidence bounds on a quantity: profile likelihood, bootstrap-calibrated, Wald and exact.

Each method gives, for each normal score z, the bound that lies above the truth with chance Φ(z): a
row for each score, and a column for each of the quantity's arguments. Bounds are on the scale of
the quantity's link function. Callers hold `extended_reals()`.
"""

import numpy as np
from scipy.special import ndtr

from reliability_core.data.life_data import LifeData
from reliability_core.inference.bootstrap import ParametricBootstrap
from reliability_core.inference.quantities import Quantity
from reliability_core.inference.region import LikelihoodRegion
from reliability_core.numerics.arrays import Array

_RADIUS_STEP = 0.25


def profile_likelihood_bounds(region: LikelihoodRegion, quantity: Quantity, scores: Array) -> Array:
    """The quantity's extremes on the likelihood region of radius |z|."""
    radii = np.broadcast_to(scores[:, None], (len(scores), len(quantity.at)))
    return _on_outlines(region, quantity, radii, np.unique(np.abs(scores)))


def bootstrap_calibrated_bounds(
    bootstrap: ParametricBootstrap, quantity: Quantity, scores: Array, may_narrow: bool
) -> Array:
    """Profile bounds, with z rescaled by the bootstrap's moments of the signed likelihood root."""
    mean, deviation = bootstrap.root_moments(quantity)
    z = scores[:, None]
    radii = z * deviation - mean
    if not may_narrow:
        radii = np.where(z > 0, np.maximum(radii, z), np.minimum(radii, z))
    # Outlines on a ladder through z are shared by every quantity, and interpolated.
    base = np.abs(scores).max()
    steps = (np.abs(radii) - base) / _RADIUS_STEP
    rungs = base + _RADIUS_STEP * np.union1d(np.floor(steps), np.ceil(steps))
    return _on_outlines(bootstrap.region, quantity, radii, rungs)


def wald_bounds(region: LikelihoodRegion, quantity: Quantity, scores: Array) -> Array:
    """By the delta method, from the observed information."""
    steps = np.diag(1e-4 * region.scale)
    ahead, behind = (quantity.of(region.likelihood.law(region.centre + s)) for s in (steps, -steps))
    gradient = np.where(ahead == behind, 0.0, ahead - behind) / (2 * steps.sum(1, keepdims=True))
    variance = (gradient * np.linalg.solve(region.information, gradient)).sum(axis=0)
    return quantity.of(region.law) + scores[:, None] * np.fmin(np.sqrt(variance), np.inf)


def clopper_pearson_bounds(
    region: LikelihoodRegion, data: LifeData, quantity: Quantity, scores: Array
) -> Array:
    """The family's exact limits, carried over to the quantity."""
    passed, tail = data.total_demands - data.failures, ndtr(-np.abs(scores))
    limits = region.likelihood.fitting.exact_limits(data.failures, passed, tail)
    a, b = (quantity.of(region.likelihood.law(x)) for x in limits)
    return np.where(scores[:, None] > 0, np.maximum(a, b), np.minimum(a, b))


def _on_outlines(region: LikelihoodRegion, quantity: Quantity, radii: Array, rungs: Array) -> Array:
    """The quantity at signed radii, interpolated between its extremes at the radii in `rungs`."""
    estimate, rungs = quantity.of(region.law), rungs[rungs > 1e-6]
    if not len(rungs):
        return estimate + 0 * radii
    extremes = region.extremes(quantity, rungs.tolist())
    table = np.stack([np.vstack([estimate, extremes[:, side]]) for side in (0, 1)])
    rungs, size = np.append(0.0, rungs), np.abs(radii)
    outer = rungs.searchsorted(size - 1e-9).clip(1, len(rungs) - 1)
    side, argument = (radii > 0).astype(int), np.arange(radii.shape[1])
    near, far = table[side, outer - 1, argument], table[side, outer, argument]
    short = (rungs[outer] - size) / (rungs[outer] - rungs[outer - 1])
    return np.where(np.isfinite(far - near), far - short * (far - near), far)
