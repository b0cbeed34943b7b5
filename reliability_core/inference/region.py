"""Likelihood regions, and the least and greatest value of a quantity on one.

The region of radius r holds the parameters whose log-likelihood is within r² / 2 of the maximum.
A quantity's extremes on it are its profile-likelihood interval. The region is cut into slices of
constant shape, each a segment in the level, so it may be bent, open or cut off by an edge.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliability_core.inference.quantities import Quantity
from reliability_core.lazy import lazy
from reliability_core.likelihood.surface import LevelLikelihood, Likelihood
from reliability_core.numerics.arrays import Array, Mask, likelihood_root, spread_positions
from reliability_core.numerics.newton import Maximum, derivatives, maximise, natural_spacing
from reliability_core.numerics.roots import find_root_outward

_SLICES = 33


@dataclass(frozen=True)
class Outline:
    x: Array
    """(2, slices, coordinates): the low and the high end of each slice."""
    closed: Mask | None = None
    """With one shape coordinate: whether the outline closes at its first and its last slice."""

    @property
    def points(self) -> Array:
        return self.x.reshape(-1, self.x.shape[-1])


class LikelihoodRegion:
    """The likelihood regions around one maximum. Callers hold `extended_reals()`."""

    def __init__(self, likelihood: Likelihood, centre: Array) -> None:
        self.likelihood, self.centre = likelihood, centre
        self.peak = float(likelihood(centre[None, :])[0])
        self.law = likelihood.law(centre[None, :])
        self._outlines: dict[float, Outline] = {}

    @lazy
    def information(self) -> Array:
        """Minus the Hessian of the log-likelihood at the maximum."""
        size = len(self.centre)
        spacing, first = np.full((1, size), 1e-5), np.zeros(1, dtype=np.intp)
        for _ in range(2):
            _, hessian = derivatives(
                self.likelihood,
                self.centre[None],
                first,
                spacing,
                self.likelihood.box,
                np.arange(size),
            )
            spacing = np.nan_to_num(natural_spacing(hessian), nan=1e-9).clip(1e-12)
        return -hessian[0]

    @lazy
    def scale(self) -> Array:
        """Roughly the standard error of each coordinate, but never above 1."""
        variance = np.diag(np.linalg.pinv(np.nan_to_num(self.information), hermitian=True))
        return np.where(variance > 0, np.sqrt(np.abs(variance)), 1.0).clip(1e-9, 1.0)

    def profile(self, shapes: Array) -> Maximum:
        """The profile likelihood of the shape: the maximum over the level, for each shape."""
        if (along := LevelLikelihood.of(self.likelihood, shapes)) and (found := along.maximum()):
            return found
        start = self.likelihood.levelled(shapes, np.zeros(len(shapes), dtype=np.intp))
        return maximise(self.likelihood, start, self.likelihood.box, [0], 1e-8)

    def outlines(self, radii: list[float]) -> list[Outline]:
        known = self._outlines if len(self._outlines) < 200 else {}
        if missing := sorted(set(radii) - known.keys()):
            known = known | dict(zip(missing, self._trace(np.array(missing)), strict=True))
            self._outlines = known
        return [known[radius] for radius in radii]

    def _trace(self, radii: Array) -> list[Outline]:
        if len(self.centre) == 1:
            x = np.tile(self.centre, (len(radii), 1))
            ends = self._slice_ends(x, np.full(len(radii), self.peak), radii)
            return [Outline(ends[:, k : k + 1]) for k in range(len(radii))]

        def excess(shape: Array) -> Array:
            found = self.profile(shape.reshape(-1, 1)).value.reshape(shape.shape)
            return (
                np.where(shape == middle, 0.0, likelihood_root(self.peak - found)) - radii[:, None]
            )

        middle = np.full((len(radii), 2), self.centre[1])
        step, edges = 1.2 * self.scale[1] * radii[:, None], self.likelihood.box[1]
        limits = find_root_outward(excess, middle, step, edges, 1e-7 * self.scale[1])
        # Cosine spacing puts the points evenly round an ellipse.
        share = (1 - np.cos(np.linspace(0, np.pi, _SLICES))) / 2
        slices = self.profile((limits[:, :1] * (1 - share) + limits[:, 1:] * share).reshape(-1, 1))
        ends = self._slice_ends(slices.x, slices.value, np.repeat(radii, _SLICES))
        ends = ends.reshape(2, len(radii), _SLICES, 2)
        return [Outline(ends[:, k], limits[k] != edges) for k in range(len(radii))]

    def _slice_ends(self, x: Array, value: Array, radius: Array) -> Array:
        """From the best point of each slice, move the level each way until the region ends."""
        reach = np.tile(np.sqrt(np.maximum(radius**2 - 2 * (self.peak - value), 0.0)), 2)
        ends, best = np.tile(x, (2, 1)), np.tile(value, 2)
        start = ends[:, 0].copy()

        along = LevelLikelihood.of(self.likelihood, ends[:, 1:])

        def excess(level: Array) -> Array:
            found = along(level) if along else self.likelihood(np.c_[level, ends[:, 1:]])
            return np.where(level == start, 0.0, likelihood_root(best - found)) - reach

        unit = 1 / np.sqrt(self.likelihood.terms.failures[0])
        limit = np.repeat(self.likelihood.box[0], len(x))
        ends[:, 0] = find_root_outward(excess, start, 1.3 * unit * reach, limit, 1e-6 * unit)
        return ends.reshape(2, len(x), -1)

    def extremes(self, quantity: Quantity, radii: list[float]) -> Array:
        """(radius, least or greatest, argument), on the quantity's link scale."""
        result = []
        for radius, outline in zip(radii, self.outlines(radii), strict=True):
            values = quantity.of(self.likelihood.law(outline.points))
            # A value that cannot be computed must never narrow an interval.
            least, greatest = (
                sign
                * self._greatest(quantity, sign, np.fmin(sign * values, np.inf), outline, radius)
                for sign in (-1, 1)
            )
            if not quantity.monotone:
                # Its extremes may lie anywhere along a slice, not only at the ends.
                low, high = outline.x
                inner = low + np.linspace(0, 1, 17)[:, None, None] * (high - low)
                points = np.vstack([self.centre, *inner])
                values = quantity.of(self.likelihood.law(points))
                least = np.fmin(least, np.fmin.reduce(values))
                greatest = np.fmax(greatest, np.fmax.reduce(values))
            for x in outline.points if quantity.parameter else ():
                limit = self.likelihood.fitting.unbounded(x).get(quantity.parameter or "")
                if limit is not None:
                    end = np.inf if limit > 0 else -np.inf
                    least, greatest = np.fmin(least, end), np.fmax(greatest, end)
            result.append([least, greatest])
        return np.array(result)

    def _greatest(
        self, quantity: Quantity, sign: int, values: Array, outline: Outline, radius: float
    ) -> Array:
        if outline.closed is None:
            return values.max(axis=0)
        sides = values.reshape(2, _SLICES, -1)
        # Past a closed end, one side of the outline carries on as the other.
        before = np.where(outline.closed[0], sides[::-1, 1:2], np.nan)
        after = np.where(outline.closed[1], sides[::-1, -2:-1], np.nan)
        padded = np.concatenate([before, sides, after], axis=1)
        return parabolic_peak(np.moveaxis(padded, 1, -1)).max(axis=0)


def parabolic_peak(values: Array) -> Array:
    """The greatest value of a smooth curve along the last axis, whose two ends are only padding."""
    best = 1 + values[..., 1:-1].argmax(axis=-1)[..., None]
    left, top, right = (np.take_along_axis(values, best + k, axis=-1)[..., 0] for k in (-1, 0, 1))
    return top + _rise_of_a_parabola(left, top, right)


def grid_peak(logliks: NDArray[np.floating], impossible: float = -np.inf) -> Array:
    """The greatest of each row of log-likelihoods on a grid, a little above the best of its points.

    Values at or below `impossible` stand for -∞.
    """
    last, best = logliks.shape[-1] - 1, logliks.argmax(axis=-1)
    flat = best + (last + 1) * np.arange(best.size).reshape(best.shape)
    three = logliks.ravel().take([flat - 1, flat, flat + 1], mode="clip")
    left, top, right = np.where(three > impossible, three.astype(float), -np.inf)
    rise = np.minimum(_rise_of_a_parabola(left, top, right), 0.5)
    return top + np.where((best > 0) & (best < last), rise, 0.0)


def _rise_of_a_parabola(left: Array, top: Array, right: Array) -> Array:
    rise = (right - left) ** 2 / (8 * (2 * top - left - right))
    return np.where(np.isfinite(rise) & (top >= left) & (top >= right), rise, 0.0)


_MOST_LINES, _MOST_SLICES = 13, 400
_POLISHED_ARGUMENTS = 8


class MultiparameterRegion(LikelihoodRegion):
    """Likelihood regions, and so profile-likelihood intervals, for three parameters or more.

    A region can have several lobes, and is too costly to outline finely. A coarse grid of slices
    finds the lobe that holds each extreme, and a constrained search then reaches it.
    """

    @lazy
    def _slices(self) -> tuple[Array, Array]:
        """A grid of shapes, with the ridge along each of its lines so that a thin region is met."""
        box, shapes = self.likelihood.box, len(self.centre) - 1
        size = min(_MOST_LINES, max(3, int(_MOST_SLICES ** (1 / shapes))))
        even = np.linspace(0, 1, size)
        lines = [(1 - np.cos(np.pi * even)) / 2, *[even] * (shapes - 1)]
        shares = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, shapes)
        grid = self.profile(box[1:, 0] + shares * (box[1:, 1] - box[1:, 0]))
        found, position = [grid], np.arange(len(shares)).reshape([size] * shapes)
        for held in reversed(range(shapes)):
            planes = np.moveaxis(position, held, 0).reshape(size, -1)
            best = planes[range(size), grid.value[planes].argmax(axis=1)]
            free = [axis for axis in range(shapes + 1) if axis != held + 1]
            found.append(maximise(self.likelihood, grid.x[best], box, free, 1e-6))
        return (
            np.vstack([self.centre, *(maximum.x for maximum in found)]),
            np.concatenate([[self.peak], *(maximum.value for maximum in found)]),
        )

    def _trace(self, radii: Array) -> list[Outline]:
        x, value = self._slices
        outlines = []
        for radius in radii:
            inside = value >= self.peak - radius**2 / 2
            ends = self._slice_ends(x[inside], value[inside], np.full(inside.sum(), radius))
            outlines.append(Outline(ends))
        return outlines

    def _greatest(
        self, quantity: Quantity, sign: int, values: Array, outline: Outline, radius: float
    ) -> Array:
        greatest = values.max(axis=0)
        last = len(quantity.at) - 1
        for k in spread_positions(last + 1, _POLISHED_ARGUMENTS):
            visited: list[Array] = []
            for start in outline.points[np.argsort(-values[:, k])[: 1 if last else 3]]:
                if np.isfinite(greatest[k]) and not self._is_near(start, visited):
                    visited += [start, x := self._polish(quantity, k, sign, start, radius)]
                    found = sign * quantity.of(self.likelihood.law(x[None]))[0]
                    greatest = np.fmax(greatest, found)
        return greatest

    def _is_near(self, x: Array, others: list[Array]) -> bool:
        """Within a step of the grid in every shape, and so on the same lobe."""
        step = np.ptp(self.likelihood.box[1:], axis=1) / (_MOST_LINES - 1)
        return any((np.abs(x - other)[1:] <= 1.6 * step).all() for other in others)

    def _polish(self, quantity: Quantity, k: int, sign: int, start: Array, radius: float) -> Array:
        """The best point inside the region that SLSQP visits on its way from `start`."""
        from scipy.optimize import minimize

        unit = 0.3 / np.sqrt(self.likelihood.terms.failures[0])
        box = self.likelihood.box
        seen: dict[bytes, tuple[Array, Array, Array]] = {}

        def visit(y: Array) -> tuple[Array, Array, Array]:
            """The point, its (loss, room left in the region), and their gradients."""
            if (key := y.tobytes()) not in seen:
                x = np.clip(start + unit * y, box[:, 0], box[:, 1])
                step = np.where(x + 1e-5 * unit > box[:, 1], -1e-5, 1e-5)
                points = np.vstack([x, x + unit * np.diag(step)])
                linked = quantity.link(self.likelihood.law(points), quantity.at[None, k : k + 1])
                room = self.likelihood(points) - self.peak + radius**2 / 2
                both = np.array([-sign * linked[:, 0] / unit, room])
                both = np.nan_to_num(both, nan=-1e6, posinf=1e6, neginf=-1e6)
                seen[key] = x, both[:, 0], (both[:, 1:] - both[:, :1]) / step
            return seen[key]

        minimize(
            lambda y: visit(y)[1][0],
            np.zeros(len(start)),
            jac=lambda y: visit(y)[2][0],
            method="SLSQP",
            bounds=(box - start[:, None]) / unit,
            constraints={
                "type": "ineq",
                "fun": lambda y: visit(y)[1][1],
                "jac": lambda y: visit(y)[2][1],
            },
            options={"ftol": 1e-4, "maxiter": 50},
        )
        inside = [(loss, x) for x, (loss, room), _ in seen.values() if room > -1e-3]
        return min(inside, key=lambda pair: pair[0])[1] if inside else start
