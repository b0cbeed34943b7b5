"""How the urn models are fitted.

The search coordinates are the log of the mean odds of failure on a demand, and the share of those
odds that is due to wear. A share of 0 is ζ = 0 and a share of 1 is α = 0, so that a maximum on
either boundary is reached exactly.
"""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np
from scipy.special import ndtr

from reliability_core.likelihood.existence import Landmarks, Obstacle
from reliability_core.likelihood.fitting import Fitting, When
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array

STEEPEST = 10.0
"""Fits let log c rise by at most this on the oldest demand. Anything steeper is the same step."""

_WEAR_TO_INFINITY = (
    "No finite estimate: ζ grows without bound, because no unit is known to have passed its "
    "second demand."
)
# Fractions of the greatest age that stand for a sample's exposure. They crowd towards 1, where a
# steep urn does all its wearing.
_SPOTS = 1 - np.append(0.0, np.geomspace(0.002, 0.98, 20))


class UrnFitting(Fitting):
    def edges(self, x: Array) -> dict[str, str]:
        if x[1] == 0:
            return {"zeta": "the best fit has no wear, and is the geometric model"}
        return {"alpha": "the best fit has no risk when new"} if x[1] == 1 else {}

    def obstacles(self, seen: Landmarks) -> list[Obstacle]:
        return [*super().obstacles(seen), (seen.oldest_passed <= 1, _WEAR_TO_INFINITY)]

    @staticmethod
    def _rate_and_log_zeta(x: Array, log_mean_growth: Array) -> tuple[Array, Array]:
        rate = np.log1p((1 - x[:, 1:2]) * np.exp(x[:, :1]))
        return rate, x[:, :1] + np.log(x[:, 1:2]) - log_mean_growth - rate


class GrowingUrnFitting(UrnFitting):
    """A third coordinate sets how fast wear grows, from 0 (the IPD) to 1 (the steepest allowed)."""

    pace_name: ClassVar[str]
    when = When.WITH_ENOUGH_FAILURES
    enough_failures = 20
    box = np.array([[-100.0, 30.0], [0.0, 1.0], [0.0, 1.0]])
    start_shapes = tuple((0.5, step / 12) for step in range(13))
    starts_simpler = True
    bootstrap_samples = 200
    prior_weight = 0.15

    @abstractmethod
    def pace_at(self, position: Array, top: Array) -> Array:
        """The pace at this coordinate. At 1, ζ must not underflow for data that end at `top`."""

    def anchor(self, ages: Array, weights: Array) -> Array:
        top = np.maximum(super().anchor(ages, weights), 2.0)
        cuts = np.concatenate([[1.0], (_SPOTS[1:] + _SPOTS[:-1]) / 2, [0.0]])
        beyond = np.hstack(
            [(weights * np.maximum(ages - top * c, 0)).sum(1)[:, None] for c in cuts]
        )
        exposure = np.maximum(np.diff(beyond, axis=1), 0.0)
        return np.hstack([top, exposure / exposure.sum(axis=1, keepdims=True)])

    def at(self, x: Array, anchor: Array) -> Law:
        top, exposure = anchor[:, :1], anchor[:, 1:]
        pace = self.pace_at(x[:, 2:], top)
        growth = self.law(pace, pace, pace).log_growth(np.maximum((top - 1) * _SPOTS, 1.0))
        relative = (exposure * np.exp(growth - growth[:, :1])).sum(axis=1, keepdims=True)
        return self.law(*self._rate_and_log_zeta(x, growth[:, :1] + np.log(relative)), pace)

    def prior_shapes(self, z: Array) -> Array:
        return ndtr(z)

    def edges(self, x: Array) -> dict[str, str]:
        if x[2] not in (0, 1):
            return super().edges(x)
        meaning = "it grows without bound" if x[2] else "this is the IPD"
        return super().edges(x) | {self.pace_name: meaning if x[1] else "it has no wear to act on"}

    def unbounded(self, x: Array) -> dict[str, float]:
        return {self.pace_name: math.inf, "zeta": 0.0} if x[2] == 1 else {}

    def is_step(self, x: Array) -> bool:
        return bool(x[2] == 1)
