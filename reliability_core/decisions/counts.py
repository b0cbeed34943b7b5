"""The distribution of a future number of failures, allowing for doubt about their risks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from reliability_core.numerics.arrays import Array


@dataclass(frozen=True)
class Counts:
    """A mixture of binomials. Each has the mean and variance of one possible sum of risks."""

    units: int
    means: Array
    trials: Array
    weights: Array

    @classmethod
    def matching(cls, units: int, means: Array, squares: Array, weights: Array) -> Counts:
        """From the sums of the units' risks, and of their squares."""
        trials = np.where(squares > 1e-200, means**2 / np.maximum(squares, 1e-200), units)
        return cls(units, means, np.maximum(np.round(trials, 6), np.maximum(means, 1.0)), weights)

    def quantile(self, chance: float) -> int:
        low, high, trials = -1, self.units, self.trials
        while high - low > 1:
            k = (low + high) // 2
            more = np.where(trials > k, betainc(k + 1, trials - k, self.means / trials), 0.0)
            covered = 1 - np.average(more, weights=self.weights) >= chance
            low, high = (low, k) if covered else (k, high)
        return high
