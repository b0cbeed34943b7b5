"""Where a hazard turns from convex to concave.

Differencing a hazard in floating point loses the sign. For W1, with f(n) = (n / η)^β, the second
difference λ(n) - 2λ(n-1) + λ(n-2) is negative exactly when log cosh(A / 2) > B / 2, where

    A = f(n) - f(n-1) - f(n-2) + f(n-3)        B = f(n) - 3f(n-1) + 3f(n-2) - f(n-3)

and both have series in 1 / n without cancellation.
"""

import decimal
import math
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.roots import find_root


def first_concave(is_concave: Callable[[int], bool], guess: int = 4) -> int | None:
    """The least n with `is_concave(n)`, unless that is already 3.

    The test runs in Decimal. Beyond 1e20 demands, only the first 20 digits of n are settled.
    """
    with decimal.localcontext(Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN) as context:

        def test(n: int) -> bool:
            context.prec = 60 + 3 * len(str(n))
            return is_concave(n)

        if test(3):
            return None
        low, high, step = guess - 1, guess, 1 + guess // 10**12
        while not test(high):
            low, high, step = high, high + step, step * max(2, step // guess)
        while low > 3 and test(low):
            low, high, step = max(3, low - step), low, 2 * step
        while high - low > 1 + low // 10**20:
            middle = math.isqrt(low * high) if high > 4 * low else (low + high) // 2
            low, high = (low, middle) if test(middle) else (middle, high)
        return high


def exact_inflection(eta: float, beta: float) -> int | None:
    guess = float(inflections(np.array(eta), np.array(beta)))
    if np.isnan(guess):
        return None
    if np.isinf(guess):
        raise OverflowError("The inflection lies beyond 1e308 demands.")

    def is_concave(n: int) -> bool:
        f0, f1, f2, f3 = ((Decimal(n - k) / Decimal(eta)) ** Decimal(beta) for k in range(4))
        half = (f0 - f1 - f2 + f3) / 2
        if half < Decimal("1e-15"):
            log_cosh = half**2 / 2 - half**4 / 12
        else:
            log_cosh = half + ((1 + (-2 * min(half, Decimal(500))).exp()) / 2).ln()
        # Far past the inflection both sides are huge and agree to more digits than are carried.
        return f1 - 2 * f2 + f3 > 1 or log_cosh > (f0 - 3 * f1 + 3 * f2 - f3) / 2

    return first_concave(is_concave, int(guess))


@extended_reals()
def inflections(eta: Array, beta: Array) -> Array:
    """W1's inflection for arrays of parameters, NaN where there is none. Exact up to about 1e12."""
    shape = np.broadcast_shapes(eta.shape, beta.shape)
    exists = np.broadcast_to(eta > threshold(beta), shape)
    eta, beta = np.broadcast_to(eta, shape)[exists], np.broadcast_to(beta, shape)[exists]
    smooth = (np.log((beta - 2) / (beta * (beta - 1))) + beta * np.log(eta)) / (beta - 1)
    n = np.maximum(4.0, np.ceil(np.exp(smooth) + 1.5))
    for direction in (1, -1):
        rows = np.flatnonzero(n < 1e13)
        while len(rows):
            probe = n[rows] + min(direction, 0)
            concave = _concavity(probe, eta[rows], beta[rows]) > 0
            rows = rows[~concave if direction > 0 else concave & (probe > 3)]
            n[rows] += direction
    result = np.full(shape, np.nan)
    result[exists] = n
    return result


@extended_reals()
def threshold(beta: Array) -> Array:
    """η₀(β), the root of Δ²(3) = 0."""
    if not (beta > 0).all():
        raise ValueError("beta must be above 0.")
    shape = np.where(beta > 2, beta, 3.0)
    # 3^β - 3·2^β + 3 vanishes at β = 2, so near there it is expanded about that point.
    near = 9 * np.expm1((shape - 2) * np.log(3)) - 12 * np.expm1((shape - 2) * np.log(2))

    def excess(log_eta: Array) -> Array:
        f1, f2, f3 = (np.exp(shape * (np.log(k) - log_eta)) for k in (1, 2, 3))
        gentle = _log_cosh((f3 - f2 - f1) / 2) - near * f1 / 2
        steep = np.logaddexp(2 * f2 - f3 - f1, f2 - 2 * f1) - np.log(2)
        return np.where(shape < 3, gentle, steep)

    low = np.full(shape.shape, np.log(2.0))
    high = np.where(shape < 3, 12.0, np.log(2.4))
    return np.where(beta > 2, np.exp(find_root(excess, low, high, 1e-15)), np.inf)


@extended_reals()
def second_difference(n: Array, eta: float, beta: float) -> Array:
    """λ(n) - 2λ(n-1) + λ(n-2) of W1, for n >= 3, with its sign intact."""
    now, previous, before = (
        (m / eta) ** beta * -np.expm1(beta * np.log1p(-1 / m)) for m in (n, n - 1, n - 2)
    )
    plain = 2 * np.exp(-previous) - np.exp(-now) - np.exp(-before)
    concavity = _concavity(n, np.full(n.shape, eta), np.full(n.shape, beta))
    stable = -2 * np.exp(-previous) * np.expm1(concavity)
    return np.where(np.isfinite(stable) & (np.abs(concavity) < 1), stable, plain)


def _concavity(n: Array, eta: Array, beta: Array) -> Array:
    """log cosh(A / 2) - B / 2, which is positive where the hazard is concave."""
    centre = n - 1.5
    term, sums = np.ones_like(centre), [np.zeros_like(centre), np.zeros_like(centre)]
    for k in range(1, 22):
        term = term * (beta - k + 1) / (k * centre)
        sums[k % 2] += term * (1.5**k - (3 if k % 2 else 1) * 0.5**k)
    scale = (centre / eta) ** beta
    result = _log_cosh(scale * sums[0]) - scale * sums[1]
    if (near := centre < np.maximum(8, beta)).any():
        f0, f1, f2, f3 = (((n[near] - k) / eta[near]) ** beta[near] for k in range(4))
        gentle = _log_cosh((f0 - f1 - f2 + f3) / 2) - (f0 - 3 * f1 + 3 * f2 - f3) / 2
        steep = np.logaddexp(2 * f1 - f0 - f2, f1 - 2 * f2 + f3) - np.log(2)
        result[near] = np.where(f0 < 1, gentle, np.nan_to_num(steep, nan=np.inf))
    return result


def _log_cosh(x: Array) -> Array:
    return np.where(np.abs(x) < 20, np.log1p(2 * np.sinh(x / 2) ** 2), np.abs(x) - np.log(2))
