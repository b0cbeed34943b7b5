"""Log-rank tests: does something set apart the units that failed, among those of the same age?

Each failure is compared with the units that were at risk at its age, so the tests assume no shape
of life. That matters where a column goes with age, as the date of installation does: an unexpected
bend in the hazard would otherwise pass for a bad lot. The effects already in use are allowed for,
labels by comparing only within them, and the rest by weighing each unit by its risk.

Scan statistics: a step or a stretch along an ordering, such as dates, at which the risk differs.

Every cut is tried, and the greatest deviance is compared with the greatest under chance, which
pays for the scan.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, xlogy

from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import (
    Array,
    Index,
    extended_reals,
    monte_carlo_p_value,
    sums_by,
)
from reliability_core.regression.joint_likelihood import SHAPE
from reliability_core.regression.waits import demands_of
from reliability_core.regression.weibull_regression import WeibullRegression

DRAWS = 1999
_MOST_BLOCKS = 24
_PIECES_OF_A_COUNT = 12
_STRONGEST = 10.0
"""The greatest log weight of a unit, above or below the middle of its stratum."""


class Spells(NamedTuple):
    """Units that were at risk from just after `entry` up to `exit`."""

    row: Index
    entry: Array
    exit: Array
    failures: Array
    weight: Array


class LogRankTable(NamedTuple):
    """Failures by level. Those expected have a row for each block of neighbouring failures."""

    observed: Array
    expected: Array

    def drawn(self, seed: int) -> Array:
        """Failures by level, a row for each draw, if the levels make no difference."""
        rng, drawn = np.random.default_rng(seed), np.zeros((DRAWS, len(self.observed)))
        for means in self.expected:
            if size := round(means.sum()):
                drawn += rng.multinomial(size, means / means.sum(), DRAWS)
        return drawn


@extended_reals()
def log_rank_test(table: LogRankTable, seed: int) -> float:
    """The p-value of the deviance of the observed failures against those expected.

    With few failures χ² is a poor guide, so the deviance's null distribution is simulated.
    """
    means = table.expected.sum(axis=0)
    if (degrees := int((kept := means > 1e-9).sum()) - 1) < 1:
        return 1.0
    null, deviance = (
        2 * xlogy(counts[..., kept], counts[..., kept] / means[kept]).sum(axis=-1)
        for counts in (table.drawn(seed), table.observed)
    )
    return simulated_p_value(null, float(deviance), chdtrc(degrees, deviance))


def simulated_p_value(null: Array, statistic: float, theory: float) -> float:
    """Theory takes over where no draw reaches the statistic."""
    reached = null >= statistic - 1e-6
    return min(monte_carlo_p_value(reached), 1.0 if reached.any() else float(theory))


class RiskSets:
    def __init__(self, fit: WeibullRegression, spells: Spells | None = None) -> None:
        self.fit, self.spells = fit, spells or spells_of(fit)
        covariates = fit.covariates
        self._stratum = covariates.strata[covariates.pattern[self.spells.row]]
        failing = np.flatnonzero(self.spells.failures)
        self._moments, moment = np.unique(
            self._keys(self.spells.exit)[failing], return_inverse=True
        )
        self._entries, self._exits = map(self._passed, (self.spells.entry, self.spells.exit))
        self._failures = sums_by(moment, self.spells.failures[failing])
        self._at_risk = self._sums_at_risk(np.ones(1))
        self._hazard = np.append(0.0, np.cumsum(self._failures / self._at_risk))
        """Breslow's estimate, up to each moment of failure."""

    def tally(self, codes: Index, levels: int) -> LogRankTable:
        """`codes` has a level for each row of the data, or -1 for a row to leave out."""
        codes = codes[self.spells.row] % (levels + 1)
        exits, entries = (
            self._expected_by(passed, codes) for passed in (self._exits, self._entries)
        )
        expected = np.maximum(exits - entries, 0.0)[:, :levels]
        expected = np.pad(expected, ((0, 0), (0, levels - expected.shape[1])))
        return LogRankTable(sums_by(codes, self.spells.failures, levels)[:levels], expected)

    def tally_by_period(self, ages: list[Array]) -> LogRankTable:
        """`ages` has each spell's age at each time at which one period gives way to the next."""
        same = np.zeros(len(self._exits), dtype=np.intp)
        passed = [self._passed(age).clip(self._entries, self._exits) for age in ages]
        passed = [self._entries, *passed, self._exits]
        expected = np.diff(
            np.hstack([self._expected_by(moments, same) for moments in passed]), axis=1
        )
        observed = np.diff([self.spells.failures @ (moments == self._exits) for moments in passed])
        return LogRankTable(observed, np.maximum(expected, 0.0))

    def log_rank_trend_test(self, values: Array) -> float:
        """The score test on the ranks of the values, so that neither scale nor outliers matter.

        What the measures in use can explain of the ranks does not count.
        """
        ordered = np.sort(values[known := ~np.isnan(values)])
        ranks = (ordered.searchsorted(values) + ordered.searchsorted(values, "right")) / 2
        ranks = np.where(known, ranks / len(ordered) - 0.5, 0.0)
        covariates = self.fit.covariates
        others = covariates.matrix[:, ~covariates.is_mark][covariates.pattern]
        points = np.column_stack([ranks, others])[self.spells.row]
        expected = self.spells.weight * (self._hazard[self._exits] - self._hazard[self._entries])
        means = np.array([self._sums_at_risk(column) for column in points.T]) / self._at_risk
        scores = (self.spells.failures - expected) @ points
        variances = points.T * expected @ points - means * self._failures @ means.T
        explained = np.linalg.pinv(variances[1:, 1:]) @ variances[0, 1:]
        score = scores[0] - explained @ scores[1:]
        variance = variances[0, 0] - explained @ variances[0, 1:]
        return float(chdtrc(1, score**2 / variance)) if variance > 1e-9 else 1.0

    def _keys(self, ages: Array) -> np.ndarray:
        """Complex numbers sort by their real part first, so one search serves all strata."""
        return self._stratum + 1j * ages

    def _passed(self, ages: Array) -> Index:
        """For each spell, the number of moments of failure up to this age."""
        return self._moments.searchsorted(self._keys(ages), "right")

    def _sums_at_risk(self, values: Array) -> Array:
        """At each moment of failure. Summing from the oldest keeps the digits of small sets."""
        weights, size = self.spells.weight * values, len(self._moments) + 1
        steps = sums_by(self._exits, weights, size) - sums_by(self._entries, weights, size)
        return np.cumsum(steps[::-1])[::-1][1:]

    @lazy
    def _edges(self) -> Index:
        """The moments at which blocks begin. No block spans two strata."""
        so_far = np.cumsum(self._failures) - self._failures
        block = np.floor(so_far / self._failures.sum() * _MOST_BLOCKS)
        starts = (np.diff(block, prepend=-1) != 0) | (np.diff(self._moments.real, prepend=-1) != 0)
        return np.append(np.flatnonzero(starts), len(block))

    def _expected_by(self, passed: Index, codes: Index) -> Array:
        """(block, level): the failures expected of spells that were at risk up to these moments."""
        edges, levels = self._edges, codes.max() + 1
        block = edges.searchsorted(passed, "right") - 1
        slots, size = block * levels + codes, len(edges) * levels
        within = self._hazard[passed] - self._hazard[edges[block]]
        partly = sums_by(slots, self.spells.weight * within, size).reshape(-1, levels)
        ending = sums_by(slots, self.spells.weight, size).reshape(-1, levels)
        wholly = np.cumsum(ending[::-1], axis=0)[::-1][1:]
        return partly[:-1] + wholly * np.diff(self._hazard[edges])[:, None]


@extended_reals()
def spells_of(fit: WeibullRegression) -> Spells:
    """A spell for each row or, where the risk depends on the wait before it, for each demand."""
    rows, x = fit.rows, fit.usable
    if fit.structure.idle:
        demands = demands_of(rows)
        logs = fit.likelihood.log_risks_of(demands, x)
        failures = (demands.age == rows.upper[demands.row]).astype(float)
        return Spells(demands.row, demands.age - 1, demands.age, failures, _weights(logs))
    logs = fit.log_ratios(x)
    covariates = fit.covariates
    stratum = covariates.strata[covariates.pattern]
    weights = _weights(logs - (sums_by(stratum, logs) / np.bincount(stratum))[stratum])

    # A failure between inspections is given an age drawn from the fit. A large count is spread out.
    vague = np.isfinite(rows.upper) & (rows.lower < rows.upper)
    pieces = np.where(vague, np.minimum(rows.count, _PIECES_OF_A_COUNT), rows.count > 0)
    row = np.repeat(np.arange(len(pieces)), pieces.astype(np.intp))
    count, exits, vague = rows.count[row] / pieces[row], rows.lower[row], vague[row]
    if vague.any():
        vague_rows = row[vague]
        piece = np.arange(len(vague_rows)) - vague_rows.searchsorted(vague_rows)
        shares = (piece + np.random.default_rng(fit.seed).random(len(vague_rows))) / pieces[
            vague_rows
        ]
        exits[vague] = _failure_ages(fit, vague_rows, shares)
    return Spells(row, rows.entry[row], exits, count * rows.failed[row], count * weights[row])


def _weights(logs: Array) -> Array:
    return np.exp((logs - np.median(logs)).clip(-_STRONGEST, _STRONGEST))


def _failure_ages(fit: WeibullRegression, row: Index, shares: Array) -> Array:
    """Those quantiles of each row's age at failure, given its interval."""
    lower, upper, beta = fit.rows.lower[row], fit.rows.upper[row], np.exp(fit.usable[SHAPE])
    log_top = fit.likelihood.log_cumhaz(fit.usable, upper) + fit.log_ratios(fit.usable)[row]
    start = (lower / upper) ** beta
    increment = (np.exp(log_top) * (1 - start)).clip(1e-12, 500)
    reached = -np.log1p(shares * np.expm1(-increment)) / increment
    ages = upper * (start + reached * (1 - start)) ** (1 / beta)
    return np.clip(ages, np.nextafter(lower, np.inf), upper)


_PRICE_OF_A_SECOND_CUT = 7.0
_HEAD_START_OF_A_BAD_STRETCH = 3.0
"""Both in deviance. They share out the chance of a false alarm, and do not change it."""


class Stretch(NamedTuple):
    """The bins from `first` up to but not including `stop` differ from the rest."""

    first: int
    stop: int
    deviance: float
    p_value: float


@extended_reals()
def scan_test(tally: LogRankTable, seed: int, of_lots: bool) -> Stretch:
    """The best step. A scan `of_lots` also tries stretches in the middle, and looks hardest for a
    stretch with too many failures, which is the one that it is dangerous to miss."""
    size = len(tally.observed)
    first, stop = _stretches(size, of_lots)
    prices = np.where(stop < size, _PRICE_OF_A_SECOND_CUT, 0.0)
    head_start = _HEAD_START_OF_A_BAD_STRETCH * of_lots

    def score(deviance: Array, excess: Array) -> Array:
        return deviance - prices - head_start * (excess <= 0)

    return _scan(tally, first, stop, score, np.exp(-prices / 2).sum(), seed)


@extended_reals()
def best_cuts(tally: LogRankTable, price: float) -> list[int]:
    """The bins at which new bands begin: one, or two if that gains `price` in deviance.

    Bands are chosen by their partial likelihood, which an imbalance of ages does not mislead.
    """
    size = len(tally.observed)
    first, second = _stretches(size, in_the_middle=True)
    edges = np.array([0 * first, first, second, 0 * first + size])
    observed = np.diff(np.append(0, np.cumsum(tally.observed))[edges], axis=0)
    so_far = np.pad(np.cumsum(tally.expected, axis=1), ((0, 0), (1, 0)))
    expected = np.diff(so_far[:, edges], axis=1)[so_far[:, -1] > 1e-9]
    failures, ratios = expected.sum(axis=1), np.ones_like(observed)
    for _ in range(25):
        at_risk = (expected * ratios).sum(axis=1).clip(1e-300)
        ratios = observed / (expected * (failures / at_risk)[:, None]).sum(axis=0).clip(1e-300)
    at_risk = (expected * ratios).sum(axis=1).clip(1e-300)
    gains = xlogy(observed, ratios).sum(axis=0) - (failures * np.log(at_risk / failures)).sum(
        axis=0
    )
    gains = np.nan_to_num(2 * gains - price * (second < size), nan=-np.inf)
    best = int(gains.argmax())
    return [int(cut) for cut in (first[best], second[best]) if cut < size]


@extended_reals()
def shortfall_test(tally: LogRankTable, lengths: list[int], seed: int) -> Stretch:
    """The run of last bins, of one of these lengths, that falls furthest short."""
    stop = np.full(len(lengths), len(tally.observed))
    return _scan(
        tally,
        stop - lengths,
        stop,
        lambda deviance, excess: deviance * (excess < 0),
        len(lengths) / 2,
        seed,
    )


def _stretches(size: int, in_the_middle: bool) -> tuple[Index, Index]:
    """List the first bin and the stop of every step and, if asked, of every inner stretch."""
    first, stop = np.triu_indices(size + 1, 1)
    kept = (first > 0) & (in_the_middle | (stop == size))
    return first[kept], stop[kept]


def _scan(
    tally: LogRankTable,
    first: Index,
    stop: Index,
    score: Callable[[Array, Array], Array],
    looks: float,
    seed: int,
) -> Stretch:
    """Find the stretch with the highest score, and test that against the highest under chance.

    `score` takes each stretch's deviance and its excess of failures. Beyond the reach of the
    simulation, the p-value is Bonferroni's for so many `looks`.
    """

    def sums(counts: Array) -> Array:
        so_far = np.cumsum(counts, axis=-1)
        return so_far[..., stop - 1] - so_far[..., first - 1]

    # The first row of counts is the real one, and the others are simulated.
    counts, means = np.vstack([tally.observed, tally.drawn(seed)]), tally.expected.sum(axis=0)
    total, inside = counts.sum(axis=1, keepdims=True), sums(counts)
    outside = np.maximum(total - inside, 0.0)
    expected = total * (sums(means) / means.sum()).clip(1e-9, 1 - 1e-9)
    deviances = xlogy(inside, inside / expected) + xlogy(outside, outside / (total - expected))
    deviances = np.nan_to_num(2 * deviances)
    scores = score(deviances, inside - sums(means))
    best = scores[0].argmax()
    theory = looks * chdtrc(1, max(scores[0, best], 0.0))
    p_value = simulated_p_value(scores[1:].max(axis=1), scores[0, best], theory)
    return Stretch(int(first[best]), int(stop[best]), float(deviances[0, best]), p_value)
