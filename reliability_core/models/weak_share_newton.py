"""Newton's method with exact derivatives, for the limited failure population model (weak share).

It works in (a, β, log share), where a + β·log(age / anchor) is the log of a weak unit's cumulative
hazard. The likelihood runs on smoothly above a share of 1, where the answer is the Weibull fit.
"""

import numpy as np

from reliability_core.likelihood.unconditional import Unconditional
from reliability_core.models.weibull_newton import WeibullProblem
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.ascent import Local, ascend

_TIE = 1e-9


def maximise_weak_share(
    sample: Unconditional, anchor: Array, weibull: Array, tolerance: float
) -> Array | None:
    """The better of two searches: from the failures alone, and from the Weibull fit's (a, β).

    Callers hold `extended_reals()`.
    """
    problem, edge = _Problem(sample, anchor), np.append(weibull, 0.0)
    value, gradient, _ = problem.local(edge)
    best = (edge, value) if gradient[2] >= 0 else None
    for start in (problem.start(), edge):
        if start is edge and best is not None:
            break
        found = ascend(problem.local, start, tolerance, wall=lambda x: x[2] >= 0)
        if found is None:
            return None
        if found[0][2] < 0 and found[1] > value + _TIE:
            best = found
    return None if best is None else best[0]


class _Problem:
    def __init__(self, sample: Unconditional, anchor: Array) -> None:
        self.failed = WeibullProblem(sample.of_failures, anchor[0], discrete=False)
        self.failures = sample.exact_weight.sum() + sample.between_weight.sum()
        self.weight, log_ages = sample.survived_weight, np.log(sample.survived / anchor.item())
        self.rows = np.array([np.ones(len(log_ages)), log_ages])

    def start(self) -> Array:
        """As if every weak unit had failed, with the share that the oldest survivors leave."""
        x = np.array([*self.failed.start(), 0.0])
        seen = self.weight @ -np.expm1(-np.exp(x[:2] @ self.rows))
        x[2] = np.log(self.failures / (self.failures + seen))
        return x

    def local(self, x: Array) -> Local:
        value, slope, bend = self.failed.local(x[:2])
        share, cumhaz = np.exp(x[2]), np.exp(np.minimum(x[:2] @ self.rows, 600))
        weak = share * np.exp(-cumhaz)
        survival = weak - np.expm1(x[2])
        # What log S loses as the log cumulative hazard rises, and as the log share does.
        by_age, by_share = weak * cumhaz / survival, (share - weak) / survival
        pull = self.weight * by_age
        curvature = np.empty((3, 3))
        curvature[:2, :2] = self.rows * (pull * (1 - cumhaz + by_age)) @ self.rows.T + bend
        curvature[2, :2] = curvature[:2, 2] = self.rows @ (pull * (1 + by_share))
        curvature[2, 2] = self.weight @ (by_share * (1 + by_share))
        gradient = np.append(slope - self.rows @ pull, self.failures - self.weight @ by_share)
        return value + self.failures * x[2] + self.weight @ np.log(survival), gradient, curvature
