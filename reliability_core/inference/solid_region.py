"""Likelihood regions, and so profile-likelihood intervals, for three parameters or more.

A region can have several lobes, and is too costly to outline finely. A coarse grid of slices finds
the lobe that holds each extreme, and a constrained search then reaches it.
"""

import numpy as np

from reliability_core.inference.quantities import Quantity
from reliability_core.inference.region import Outline, Region
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.newton import maximise

_MOST_LINES, _MOST_SLICES = 13, 400
_POLISHED_ARGUMENTS = 8


class SolidRegion(Region):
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
            np.vstack([self.centre, *(part.x for part in found)]),
            np.concatenate([[self.peak], *(part.value for part in found)]),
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
        for k in np.unique(np.linspace(0, last, _POLISHED_ARGUMENTS).round().astype(int)):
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
