"""The range of a plant's total, by simulating all its parts together.

Parts share good and bad periods: a hard winter, a long outage, a change in reporting. So the
failures of every part are multiplied by one level, which the filter of `inference/level.py` draws
from the plant's total failures by period.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from reliability_core.data.calendar_periods import Timing
from reliability_core.data.life_data import LifeData, rows_of, totals_of
from reliability_core.inference.level import LevelFilter, Levels
from reliability_core.inference.season import Season
from reliability_core.numerics.arrays import Array
from reliability_core.prediction.timeline import period_for
from reliability_core.screening.part_figures import Use

SAMPLES = 2000
_ALWAYS_SHARED = 0.1
"""The standard deviation of the log of a factor that the parts share, whatever the record shows."""
_MOST_PERIODS, _FEWEST_PERIODS, _FEWEST_FAILURES = 36, 4, 10


def shared_level(
    parts: Iterable[tuple[LifeData, float]], ends: Array, today: float, seed: int
) -> Array:
    """By (sample, period): a factor on every part's failures.

    Each part comes with its Weibull β. The periods end after so many years, and `today` is the mean
    level that the parts' own forecasts start from.
    """
    rng = np.random.default_rng([seed, 2])
    factors = rng.lognormal(0, _ALWAYS_SHARED, (SAMPLES, 1)) * np.ones(len(ends))
    if (levels := _levels_of_the_plant(list(parts), seed)) is None:
        return factors
    so_far = np.column_stack([end * levels.ahead(end, drifting=True) for end in ends])
    ahead = np.diff(so_far, prepend=0.0) / np.diff(ends, prepend=0.0).clip(1e-9)
    return factors * ahead.clip(0) * levels.today[:, None] / today


def _levels_of_the_plant(parts: list[tuple[LifeData, float]], seed: int) -> Levels | None:
    """None without dates. Each part's ageing is allowed for, lest it pass for change."""
    timings = [None if totals_of(data) else Timing.of(rows_of(data)) for data, _ in parts]
    dated = [(own, beta) for own, (_, beta) in zip(timings, parts, strict=True) if own]
    if not dated:
        return None
    start, end = min(own.start for own, _ in dated), max(own.end for own, _ in dated)
    a_year = dated[0][0].a_year
    period = period_for((end - start) / a_year, _MOST_PERIODS, max(1 / 12, 0.99 / a_year))
    edges = end - period * a_year * np.arange(np.ceil((end - start) / a_year / period), -1, -1)
    seen, expected = np.zeros((2, max(len(edges) - 1, 0)))
    for timing, beta in dated:
        if (failures := np.array(timing.failures_between(edges))).any():
            rows = timing.rows
            last = np.where(rows.failed, rows.upper, rows.lower)
            ages = np.array([timing.ages_at(edge).clip(rows.entry, last) for edge in edges])
            exposure = np.diff((ages / last.max()) ** beta @ rows.count) + 1e-9
            seen, expected = seen + failures, expected + exposure / exposure.sum() * failures.sum()
    if len(seen) < _FEWEST_PERIODS or seen.sum() < _FEWEST_FAILURES:
        return None
    expected, odds = np.tile(expected, (SAMPLES, 1)), np.ones(SAMPLES)
    return Levels.draw(LevelFilter(seen, period), expected, odds, Season.none(), end / a_year, seed)


def simulated(use: Use, level: Array, rng: np.random.Generator) -> Array:
    """By (kind, sample, period): a part's failures, and its planned replacements.

    Poisson counts are drawn in towards their means until they have the variance of the part's own.
    The planned ones follow by their regression on the failures.
    """
    draws = use.draws[rng.integers(len(use.draws), size=SAMPLES)].astype(float)
    failures, variance, planned, planned_variance, covariance = draws.T[..., None]
    shares = use.by_period / use.by_period.sum(axis=1, keepdims=True).clip(1e-300)
    means = (failures * shares[0] * level).clip(0, 1e15)
    spread = np.sqrt(variance / failures.clip(1e-30))
    failed = (means + (rng.poisson(means) - means) * spread).clip(0)
    slope = covariance / variance.clip(1e-30)
    scatter = np.sqrt((planned_variance - slope * covariance).clip(0) * shares[1])
    replaced = planned * shares[1] + slope * (failed - failures * shares[0])
    if scatter.any():
        replaced += scatter * rng.standard_normal(means.shape)
    return np.array([failed, replaced.clip(0)])
