"""Many bracketed roots at once.

SciPy's elementwise solver drops finished elements from the arrays it passes on. Here a function
closes over a batch of models, so the arrays must keep their shape.
"""

from collections.abc import Callable

import numpy as np

from reliability_core.numerics.arrays import Array, extended_reals

_SECANT_STEPS = 14


@extended_reals()
def find_root(f: Callable[[Array], Array], a: Array, b: Array, tolerance: float) -> Array:
    """Chandrupatla's method, to `tolerance` in x. Where f keeps its sign, the answer is `b`."""
    return _root_between(f, a, b, f(a), f(b), tolerance)


@extended_reals()
def _root_between(
    f: Callable[[Array], Array], a: Array, b: Array, fa: Array, fb: Array, tolerance: float
) -> Array:
    a, b = np.broadcast_to(a, fa.shape), np.broadcast_to(b, fa.shape)
    root = np.where(fa == 0, a, b)
    active = np.sign(fa) * np.sign(fb) < 0
    t = np.where(np.isfinite(fa - fb), fa / (fa - fb), 0.5).clip(0.01, 0.99)
    for _ in range(200 if active.any() else 0):
        x = np.where(active, a + t * (b - a), root)
        fx = f(x)
        same = np.sign(fx) == np.sign(fa)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        b, fb = np.where(same, b, a), np.where(same, fb, fa)
        a, fa = x, fx
        root = np.where(active, np.where(np.abs(fa) <= np.abs(fb), a, b), root)
        least = (tolerance + 4e-16 * np.abs(root)) / np.abs(b - a)
        active &= (least < 0.5) & (fx != 0)
        if not active.any():
            break
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        quadratic = fa / (fb - fa) * fc / (fb - fc)
        quadratic += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        safe = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
        t = np.minimum(np.maximum(np.where(safe, quadratic, 0.5), least), 1 - least)
    return root


@extended_reals()
def secant_root(f: Callable[[Array], Array], x: Array, tolerance: float) -> Array | None:
    """For a function that rises with a slope near 1. None unless every root is soon reached."""
    value = f(x)
    step = -value
    for _ in range(_SECANT_STEPS):
        step = step.clip(-3, 3)
        x, before = x + step, value
        value = f(x)
        if not np.isfinite(value).all():
            break
        slope = np.fmax((value - before) / step, 0.05)
        step = np.where(np.abs(value) < 1e-3 * tolerance, 0.0, -value / slope)
        if np.abs(step).max() < tolerance:
            return x + step
    return None


def find_root_outward(
    f: Callable[[Array], Array], start: Array, step: Array, limit: Array, tolerance: float
) -> Array:
    """The first sign change of f from `start` towards `limit`, or `limit` where there is none."""
    near, f_near = start, f(start)
    sign = np.sign(f_near)
    reach = np.abs(limit - start)
    distance = np.minimum(step, reach)
    while True:
        far = np.where(distance < reach, start + np.sign(limit - start) * distance, limit)
        f_far = f(far)
        short = (np.sign(f_far) == sign) & (sign != 0) & (distance < reach)
        if not short.any():
            return _root_between(f, near, far, f_near, f_far, tolerance)
        near, f_near = np.where(short, far, near), np.where(short, f_far, f_near)
        distance = np.where(short, 3 * distance, distance)
