"""The predictive distribution of a future number of failures."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, ndtri

from reliability_core.inference.average import DRAWS, systematic_sample
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, extended_reals


@dataclass(frozen=True)
class FailureCount:
    """A mixture of binomials. Each has the mean and variance of one possible count.

    Negative `trials` stand for a negative binomial, whose variance exceeds its mean.
    """

    units: int
    means: Array
    trials: Array
    weights: Array
    expected: float
    extrapolated: float = 0.0
    """The part of `expected` that falls at ages beyond the data."""
    shared: bool = False
    """Whether its draws go with those of other counts, one for one."""
    most: int | None = None
    """The greatest count possible, if a unit can fail more than once."""

    @classmethod
    def of_risks(cls, risks: Array, count: Array, weights: Array) -> FailureCount:
        """From a row of the units' risks for each draw."""
        return with_moments(round(count.sum()), risks @ count, risks**2 @ count, weights)

    def scaled(self, factor: float) -> FailureCount:
        means = np.minimum(self.means * factor, np.where(self.trials > 0, self.trials, np.inf))
        expected = self.expected * factor
        return replace(
            self, means=means, expected=expected, extrapolated=self.extrapolated * factor
        )

    def quantile(self, chance: float) -> int:
        """The least count that is not exceeded with this chance.

        Steps that double lead from a guess to a bracket, which is then halved.
        """
        low, high = -1, self.units if self.most is None else self.most
        k, step = self._guess_at(chance), 1
        while high - low > 1:
            if not low < k < high:
                k = (low + high) // 2
            if self._chance_of_at_most(k) >= chance:
                high, k = k, k - step
            else:
                low, k = k, k + step
            step *= 2
        return high

    @extended_reals()
    def _guess_at(self, chance: float) -> int:
        """As if the square root of the count were normal."""
        mean = np.average(self.means, weights=self.weights)
        within = self.means - self.means**2 / self.trials
        variance = np.average(within + (self.means - mean) ** 2, weights=self.weights)
        root = np.sqrt(mean) + ndtri(chance) * np.sqrt(max(variance, 0.0) / (4 * mean + 1e-300))
        return int(np.nan_to_num(max(root, 0.0) ** 2).clip(0, 2.0**62))

    def _chance_of_at_most(self, k: int) -> float:
        if k not in self._cdf:
            size = np.abs(self.trials)
            others = np.where(self.trials > 0, size - k, size)
            risk = self.means / np.where(self.trials > 0, size, size + self.means)
            more = np.where(others > 0, betainc(k + 1, others, risk), 0.0)
            self._cdf[k] = 1 - float(np.average(more, weights=self.weights))
        return self._cdf[k]

    @lazy
    def _cdf(self) -> dict[int, float]:
        """At the counts that have been tried."""
        return {}


def no_failures_among(units: int) -> FailureCount:
    return FailureCount(units, np.zeros(1), np.ones(1), np.ones(1), 0.0)


def total_of(parts: list[FailureCount], seed: int) -> FailureCount:
    """The sum of counts that are independent, but for any draws that they share."""
    rng, means, squares = np.random.default_rng(seed), np.zeros(DRAWS), np.zeros(DRAWS)
    for part in parts:
        rows = systematic_sample(part.weights, DRAWS)
        rows = rows if part.shared else rng.permutation(rows)
        means, squares = means + part.means[rows], squares + (part.means**2 / part.trials)[rows]
    total = with_moments(sum(part.units for part in parts), means, squares, np.ones(DRAWS))
    expected, extrapolated = np.sum([(part.expected, part.extrapolated) for part in parts], axis=0)
    most = sum(part.units if part.most is None else part.most for part in parts)
    return replace(total, expected=float(expected), extrapolated=float(extrapolated), most=most)


def with_moments(units: int, means: Array, squares: Array, weights: Array) -> FailureCount:
    """Binomials with these means, and variances of `means - squares`.

    For independent trials, `squares` is the sum of their squared risks.
    """
    nearly_poisson = np.abs(squares) <= 1e-8 * means
    trials = np.where(nearly_poisson, 1e8 * means, means**2 / np.where(nearly_poisson, 1, squares))
    trials = np.where(trials < 0, trials, np.maximum(np.round(trials, 6), np.maximum(means, 1.0)))
    return FailureCount(units, means, trials, weights, float(np.average(means, weights=weights)))
