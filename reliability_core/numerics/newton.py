"""Newton's method. Every solver in the project runs on one of these drivers.

    maximise          many problems at once, within bounds, by finite differences
    damped_newton     one problem with exact derivatives, with a backtracking line search
    ascend            the same, for a problem that needs only the plain Newton step
    clipped_newton    problems so well behaved that a limit on the step replaces the line search

The one exception is the batch of Weibull fits in `models/weibull.py`, which is written out for
two parameters because every bootstrap waits for it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from scipy.linalg.lapack import dposv

from reliability_core.numerics.arrays import Array, Index, Mask, extended_reals

Objective = Callable[[Array, Index], Array]
"""Takes points (one a row) and the problem that each belongs to; returns a value for each."""

_WIDEST_DIFFERENCE = 1e-3
_LONGEST_STEP = 3.0


@dataclass(frozen=True)
class Maximum:
    x: Array
    value: Array
    converged: Mask


@extended_reals()
def maximise(
    f: Objective,
    start: Array,
    box: Array,
    free: Sequence[int] | None = None,
    tolerance: float = 1e-12,
) -> Maximum:
    """Climb from each row of `start`, moving only the `free` coordinates.

    `box` has a row of (lowest, highest) for each coordinate, and a maximum on its edge lands
    there exactly. The climb ends when a full step promises less than `tolerance`.
    """
    axes = np.arange(len(box)) if free is None else np.array(free)
    low, high = box[axes].T
    x = np.clip(start, box[:, 0], box[:, 1])
    value = f(x, np.arange(len(x)))
    converged = np.zeros(len(x), dtype=bool)
    spacing = np.full((len(x), len(axes)), _WIDEST_DIFFERENCE / 10)
    rows = np.flatnonzero(np.isfinite(value))
    earlier = np.full(len(x), -np.inf)
    for iteration in range(1, 101):
        if iteration % 8 == 0:
            # On a plateau the derivatives are noise, and only the lack of progress tells.
            level = value[rows] - earlier[rows] < max(tolerance, 1e-7)
            converged[rows[level]], rows, earlier = True, rows[~level], value.copy()
        if not len(rows):
            break
        gradient, hessian = derivatives(f, x[rows], rows, spacing[rows], box, axes)
        usable = np.isfinite(hessian.sum(axis=(1, 2)))
        gradient[~usable], hessian[~usable] = 0.0, 0.0
        wanted = np.where(usable[:, None], natural_spacing(hessian), spacing[rows] / 100)
        trusted = (spacing[rows] < 4 * wanted).all(axis=1)
        spacing[rows] = np.maximum(wanted, 1e-13)

        here = x[rows][:, axes]
        target = _newton_target(here, gradient, -hessian, low, high)
        promise = (gradient * (target - here)).sum(axis=1)
        noise = 4e-15 * np.abs(value[rows])
        arrived = promise < tolerance + noise
        # The last step may improve by less than rounding shows, and yet reach a bound.
        slack = np.where(arrived, 10 * noise, 0.0)
        moved = _line_search(f, x, value, rows, axes, target, slack, arrived)
        stopped = trusted & (arrived | ~moved)
        converged[rows] = stopped & (promise < 1e-6 + tolerance + 1e3 * noise)
        rows = rows[~stopped]
    return Maximum(x, value, converged)


def natural_spacing(hessian: Array) -> Array:
    """A difference step of 0.002 standard errors keeps truncation and rounding both negligible."""
    curvature = np.abs(np.diagonal(hessian, axis1=1, axis2=2))
    return np.minimum(_WIDEST_DIFFERENCE, 2e-3 / np.sqrt(curvature + 1e-300))


def derivatives(
    f: Objective, x: Array, rows: Index, spacing: Array, box: Array, axes: Index
) -> tuple[Array, Array]:
    """Gradient and Hessian by central differences, from points that all lie inside the box."""
    size = len(axes)
    pairs, moves = _stencil(size)
    centre = np.clip(x[:, axes], box[axes, 0] + spacing, box[axes, 1] - spacing)
    points = np.repeat(x[:, None, :], len(moves), axis=1)
    points[:, :, axes] = centre[:, None, :] + moves * spacing[:, None, :]
    points = np.clip(points.reshape(-1, x.shape[1]), box[:, 0], box[:, 1])
    values = f(points, np.repeat(rows, len(moves))).reshape(len(x), -1)
    ahead, behind = (values[:, :-1] - values[:, -1:]).reshape(len(x), 2, -1).swapaxes(0, 1)
    bend = ahead + behind
    hessian = bend[:, :size, None] * moves[:size]
    for k, (i, j) in enumerate(pairs, start=size):
        hessian[:, i, j] = hessian[:, j, i] = (bend[:, k] - bend[:, i] - bend[:, j]) / 2
    hessian /= spacing[:, :, None] * spacing[:, None, :]
    gradient = (ahead - behind)[:, :size] / (2 * spacing)
    return gradient + np.einsum("kij,kj->ki", hessian, x[:, axes] - centre), hessian


@cache
def _stencil(size: int) -> tuple[list[tuple[int, int]], Array]:
    """The pairs of axes, and the moves: along each axis and pair, then the reverse, then none."""
    pairs, unit = list(combinations(range(size), 2)), np.eye(size)
    moves = np.vstack([unit, *(unit[i] + unit[j] for i, j in pairs)])
    return pairs, np.vstack([moves, -moves, np.zeros(size)])


def _newton_target(x: Array, gradient: Array, curvature: Array, low: Array, high: Array) -> Array:
    """The maximum of the local quadratic model, holding each coordinate that meets a bound."""
    size = x.shape[1]
    if size == 1:
        step = gradient / np.maximum(np.abs(curvature[:, 0]), 1e-15)
        return np.clip(x + step.clip(-_LONGEST_STEP, _LONGEST_STEP), low, high)
    held = ((x <= low) & (gradient <= 0)) | ((x >= high) & (gradient >= 0))
    scale = np.sqrt(np.maximum(np.abs(np.diagonal(curvature, axis1=1, axis2=2)), 1e-8))
    scaled = curvature / (scale[:, :, None] * scale[:, None, :])
    target, everyone = x.copy(), np.arange(len(x))
    for _ in range(size):
        matrix = np.where(held[:, :, None] | held[:, None, :], np.eye(size), scaled)
        roots, vectors = np.linalg.eigh(matrix)
        # With the absolute values of the eigenvalues, the step goes uphill even at a saddle.
        along = np.einsum("kij,ki->kj", vectors, np.where(held, 0.0, gradient / scale))
        step = np.einsum("kij,kj->ki", vectors, along / np.maximum(np.abs(roots), 1e-7)) / scale
        step[held] = 0.0
        step /= np.maximum(1.0, np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP)
        wall = np.where(step > 0, high, low)
        room = np.where(step == 0, np.inf, (wall - target) / step)
        first = room.argmin(axis=1)
        share = np.minimum(1.0, room[everyone, first])
        step *= share[:, None]
        target += step
        blocked = np.flatnonzero(share < 1)
        if not len(blocked):
            break
        gradient = gradient - np.einsum("kij,kj->ki", curvature, step)
        target[blocked, first[blocked]] = wall[blocked, first[blocked]]
        held[blocked, first[blocked]] = True
        held[share >= 1] = True
    return np.clip(target, low, high)


def _line_search(
    f: Objective,
    x: Array,
    value: Array,
    rows: Index,
    axes: Index,
    target: Array,
    slack: Array,
    once: Mask,
) -> Mask:
    """Backtrack: shorten each step until the value improves, and update `x` and `value`."""
    moved = np.zeros(len(rows), dtype=bool)
    pending = np.arange(len(rows))
    for _ in range(14):
        trial = x[rows[pending]]
        trial[:, axes] = target[pending]
        result = f(trial, rows[pending])
        better = result > value[rows[pending]] - slack[pending]
        x[rows[pending[better]]], value[rows[pending[better]]] = trial[better], result[better]
        moved[pending[better]] = True
        pending = pending[~better & ~once[pending]]
        if not len(pending):
            break
        target[pending] = 0.3 * target[pending] + 0.7 * x[rows[pending]][:, axes]
    return moved


Local = tuple[float, Array, Array]
"""The value, the gradient, and minus the Hessian."""


def damped_newton(
    local_at: Callable[[Array], Local],
    step_from: Callable[[Array, Local], Array | None],
    x: Array,
    move: Callable[[Array, Array], Array] = np.add,
    shrink: float = 3.0,
    armijo: float = 0.0,
) -> tuple[Array, Local]:
    """Climb from `x` until `step_from` gives None or no step gains. Return the last point reached.

    A step is divided by `shrink` until it gains more than the share `armijo` of what its slope
    promises. `move` applies a step to a point.
    """
    here = local_at(x)
    for _ in range(80 if math.isfinite(here[0]) else 0):
        if (step := step_from(x, here)) is None:
            break
        for _ in range(int(27.75 / math.log(shrink))):  # Down to about 1e-12 of the step.
            there = local_at(trial := move(x, step))
            if there[0] > here[0] + (armijo and armijo * (here[1] @ step)):
                break
            step = step / shrink
        else:
            break
        x, here = trial, there
    return x, here


def ascend(
    local_at: Callable[[Array], Local],
    start: Array,
    tolerance: float,
    wall: Callable[[Array], bool] = lambda _: False,
) -> tuple[Array, float] | None:
    """Return the maximum and its value, or the first point after `start` at which `wall` is true.

    The result is None if neither is reached. Callers hold `extended_reals()`.
    """
    reached = None

    def step_from(x: Array, local: Local) -> Array | None:
        nonlocal reached
        value, gradient, curvature = local
        if x is not start and wall(x):
            reached = x, value
        elif math.isfinite(curvature.sum()):
            _, step, indefinite = dposv(curvature, gradient)
            if indefinite:
                # With the absolute values of the eigenvalues, the step goes uphill at a saddle too.
                roots, vectors = np.linalg.eigh(curvature)
                step = vectors @ (gradient @ vectors / np.maximum(np.abs(roots), 1e-9))
            if (promise := gradient @ step) >= 0.01 * tolerance**0.5 + 4e-15 * abs(value):
                return step
            # Convergence is quadratic: from here one more step, unchecked, reaches the tolerance.
            if not indefinite and math.isfinite(promise):
                reached = x + step, value + promise / 2
        return None

    damped_newton(local_at, step_from, start)
    return reached


def clipped_newton(
    step_at: Callable[[Array], tuple[Array, Any]], x: Array, most_steps: int, longest: float = 2.0
) -> tuple[Array, bool]:
    """Take Newton steps from `x`, and return the last point and whether the steps converged.

    `step_at` gives the step, and whether it is small enough to be the last. No coordinate moves
    further than `longest` in one step.
    """
    for _ in range(most_steps):
        step, is_last = step_at(x)
        x = x + np.minimum(np.maximum(step, -longest), longest)
        if is_last:
            return x, True
    return x, False
