"""The season: a part of the level that comes back every year.

Its log is a sum of harmonics. They have a normal prior whose size is itself in doubt, with most
weight on no season at all. Times are in years.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import softmax

from reliability_core.numerics.arrays import Array

FEWEST_YEARS, MOST_YEARS = 2, 10
_ORDERS = np.repeat([1.0, 2.0, 3.0], 2)
_PRIOR = {0.0: 0.75, 0.2: 0.15, 0.6: 0.1}
"""By the standard deviation of the first harmonic. The others are smaller."""
_POINTS_IN_A_SPAN = (np.arange(6) + 0.5) / 6
_NEWTON_STEPS = 8


@dataclass(frozen=True)
class Season:
    """A mixture of normal posteriors for the harmonics. The first is that there is no season."""

    chances: Array
    means: Array
    covariances: Array

    @classmethod
    def none(cls) -> Season:
        size = len(_ORDERS)
        return cls(np.ones(1), np.zeros((1, size)), np.zeros((1, size, size)))

    @classmethod
    def of(cls, ends: Array, failures: Array, expected: Array) -> Season:
        """From whole years of months. Each month is set against the twelve round it."""
        seen, usual = (uniform_filter1d(x, 12, mode="reflect") for x in (failures, expected))
        expected = expected * seen.clip(0) / usual.clip(1e-12)
        design = _harmonics(ends - 1 / 24)
        dispersion = _dispersion(failures, expected, design)
        counts, expected, none = failures / dispersion, expected / dispersion, cls.none()
        fits = [_posterior(counts, expected, design, size) for size in list(_PRIOR)[1:]]
        means, covariances, gains = zip(*fits, strict=True)
        return cls(
            softmax(np.log(list(_PRIOR.values())) + np.array([0.0, *gains])),
            np.vstack([none.means, means]),
            np.vstack([none.covariances, covariances]),
        )

    @property
    def is_shown(self) -> bool:
        return bool(self.chances[0] < 0.5)

    def between(self, times: Array) -> Array:
        """Its posterior mean in each span."""
        return self.chances @ _factors(self.means, times)

    def draws_between(self, times: Array, size: int, rng: np.random.Generator) -> Array:
        """A row for each draw."""
        kinds = rng.choice(len(self.chances), size, p=self.chances)
        harmonics = np.zeros((size, len(_ORDERS)))
        for kind in np.unique(kinds[kinds > 0]):
            rows = kinds == kind
            harmonics[rows] = rng.multivariate_normal(
                self.means[kind], self.covariances[kind], rows.sum()
            )
        return _factors(harmonics, times)


def _harmonics(times: Array) -> Array:
    return np.cos(2 * np.pi * (times[..., None] * _ORDERS - np.tile([0.0, 0.25], 3)))


def _factors(harmonics: Array, times: Array) -> Array:
    """The mean over each span, where that of a whole year is 1."""
    widths = np.diff(times)
    points = _harmonics(times[:-1, None] + widths[:, None] * _POINTS_IN_A_SPAN)
    means = np.exp(points @ harmonics.T).mean(axis=1)
    a_year = np.exp(_harmonics(np.arange(24) / 24) @ harmonics.T).mean(axis=0)
    return np.where(widths[:, None] > 0.9, 1.0, means / a_year).T


def _posterior(
    counts: Array, expected: Array, design: Array, size: float
) -> tuple[Array, Array, float]:
    """By Laplace's method: its mean, its covariance, and the log Bayes factor against no season."""
    precision, harmonics, total = np.diag(_ORDERS**3 / size**2), 0 * _ORDERS, counts.sum()
    shares = expected / expected.sum().clip(1e-300)
    for _ in range(_NEWTON_STEPS):
        tilted = shares * np.exp(design @ harmonics)
        fitted = total * tilted / tilted.sum().clip(1e-300)
        centred = design - fitted @ design / max(total, 1e-300)
        information = centred.T * fitted @ centred + precision
        step = np.linalg.solve(information, (counts - fitted) @ design - precision @ harmonics)
        harmonics = harmonics + step / max(1.0, np.abs(step).max())
    logs = design @ harmonics
    gain = counts @ logs - total * np.log((shares @ np.exp(logs)).clip(1e-300))
    gain -= harmonics @ precision @ harmonics / 2
    gain -= np.linalg.slogdet(information / precision.diagonal())[1] / 2
    return harmonics, np.linalg.inv(information), float(gain)


def _dispersion(failures: Array, expected: Array, design: Array) -> float:
    """How many times more the years differ in their harmonics than chance would have them.

    One bad month, or a step, is then not taken for a season.
    """
    observed, usual = failures.reshape(-1, 12), expected.reshape(-1, 12)
    fitted = usual * observed.sum(axis=0) / usual.sum(axis=0).clip(1e-12)
    # A busy year draws the common pattern towards its own, which leaves it less to differ by.
    of_the_others = (1 - usual.sum(axis=1, keepdims=True) / usual.sum().clip(1e-12)).clip(1e-6)
    squares = (((observed - fitted) @ design[:12]) / of_the_others) ** 2
    variances = fitted @ design[:12] ** 2 / of_the_others
    by_order = [own.sum(axis=0).reshape(-1, 2).sum(axis=1) for own in (squares, variances)]
    return max(1.0, float((by_order[0] / by_order[1].clip(1e-12)).max()))
