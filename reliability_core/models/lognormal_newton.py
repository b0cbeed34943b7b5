"""Newton's method for one lognormal sample, with exact derivatives.

With u = log(age / anchor), the normal score is a + b·u. Without entry ages the log-likelihood is
concave in (a, b).
"""

import math

import numpy as np
from scipy.special import log_ndtr, ndtri

from reliability_core.likelihood.unconditional import Unconditional
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.ascent import Local, ascend

_LOG_ROOT = math.log(2 * math.pi) / 2


def maximise_lognormal(sample: Unconditional, anchor: float, tolerance: float) -> Array | None:
    """The estimate of (a, b), or None if Newton's method fails. Callers hold `extended_reals()`."""
    problem = _Problem(sample, anchor)
    found = ascend(problem.local, problem.start(), tolerance)
    return None if found is None else found[0]


class _Problem:
    def __init__(self, sample: Unconditional, anchor: float) -> None:
        def rows(ages: Array) -> Array:
            """1 and u, with age 0 far out in the tail."""
            return np.array([np.ones(len(ages)), np.log(np.maximum(ages / anchor, 1e-300))])

        self.sample = sample
        self.survived, self.after, self.by = map(rows, (sample.survived, sample.after, sample.by))
        exact = rows(sample.exact)
        self.squares = exact * sample.exact_weight @ exact.T

    def start(self) -> Array:
        """From the mean and the spread of the failures, and the share that they are of all."""
        middle = np.maximum((self.after + self.by) / 2, self.by - [[0], [1]])
        (failures, total), (_, square) = (
            self.squares + middle * self.sample.between_weight @ middle.T
        )
        mean, share = total / failures, failures / (failures + self.sample.survived_weight.sum())
        b = (0.4 + 0.6 * share) / math.sqrt(max(square / failures - mean**2, 1e-6))
        return np.array([ndtri(share / 2) - b * mean, b])

    def local(self, x: Array) -> Local:
        """The log-likelihood up to an additive constant, its gradient, and minus its Hessian."""
        weight, z = self.sample.survived_weight, x @ self.survived
        log_survival = log_ndtr(-z)
        hazard = np.exp(-z * z / 2 - _LOG_ROOT - log_survival)
        pull, exact, scaled = weight * hazard, self.squares[0, 0], self.squares @ x
        value = weight @ log_survival - x @ scaled / 2 + exact * np.log(x[1])
        gradient = -self.survived @ pull - scaled
        curvature = self.survived * (pull * (hazard - z)) @ self.survived.T + self.squares
        gradient[1] += exact / x[1]
        curvature[1, 1] += exact / x[1] ** 2
        if not self.by.size:
            return value, gradient, curvature
        more, slope, bend = self._of_intervals(x)
        return value + more, gradient + slope, curvature + bend

    def _of_intervals(self, x: Array) -> Local:
        weight, low, high = self.sample.between_weight, x @ self.after, x @ self.by
        # Each chance is taken in its nearer tail, to keep its digits.
        outer, inner = log_ndtr(np.where(low > 0, [-low, -high], [high, low]))
        log_chance = outer + np.log(-np.expm1(inner - outer))
        at_low, at_high = (np.exp(-z * z / 2 - _LOG_ROOT - log_chance) for z in (low, high))
        slopes = self.by * at_high - self.after * at_low
        curvature = slopes * weight @ slopes.T + self.by * (weight * high * at_high) @ self.by.T
        curvature -= self.after * (weight * low * at_low) @ self.after.T
        return weight @ log_chance, slopes @ weight, curvature
