"""The distribution of a future number of failures, allowing for doubt about their risks."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc

from reliability_core.inference.average import DRAWS, systematic_sample
from reliability_core.numerics.arrays import Array


@dataclass(frozen=True)
class Counts:
    """A mixture of binomials. Each has the mean and variance of one possible sum of risks."""

    units: int
    means: Array
    trials: Array
    weights: Array
    expected: float
    extrapolated: float = 0.0
    """The part of `expected` that falls at ages beyond the data."""
    shared: bool = False
    """Whether its draws go with those of other counts, one for one."""

    @classmethod
    def of_risks(cls, risks: Array, count: Array, weights: Array) -> Counts:
        """From a row of the units' risks for each draw."""
        return _matching(round(count.sum()), risks @ count, risks**2 @ count, weights)

    def scaled(self, factor: float) -> Counts:
        means, expected = np.minimum(self.means * factor, self.trials), self.expected * factor
        return replace(
            self, means=means, expected=expected, extrapolated=self.extrapolated * factor
        )

    def quantile(self, chance: float) -> int:
        low, high, trials = -1, self.units, self.trials
        while high - low > 1:
            k = (low + high) // 2
            more = np.where(trials > k, betainc(k + 1, trials - k, self.means / trials), 0.0)
            covered = 1 - np.average(more, weights=self.weights) >= chance
            low, high = (low, k) if covered else (k, high)
        return high


def nothing(units: int) -> Counts:
    return Counts(units, np.zeros(1), np.ones(1), np.ones(1), 0.0)


def total_of(parts: list[Counts], seed: int) -> Counts:
    rng, means, squares = np.random.default_rng(seed), np.zeros(DRAWS), np.zeros(DRAWS)
    for part in parts:
        rows = systematic_sample(part.weights, DRAWS)
        rows = rows if part.shared else rng.permutation(rows)
        means, squares = means + part.means[rows], squares + (part.means**2 / part.trials)[rows]
    total = _matching(sum(part.units for part in parts), means, squares, np.ones(DRAWS))
    expected, extrapolated = np.sum([(part.expected, part.extrapolated) for part in parts], axis=0)
    return replace(total, expected=float(expected), extrapolated=float(extrapolated))


def _matching(units: int, means: Array, squares: Array, weights: Array) -> Counts:
    trials = np.where(squares > 1e-200, means**2 / np.maximum(squares, 1e-200), units)
    trials = np.maximum(np.round(trials, 6), np.maximum(means, 1.0))
    return Counts(units, means, trials, weights, float(np.average(means, weights=weights)))
