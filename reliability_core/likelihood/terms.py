"""The log-likelihood of one or many samples, under any law.

    a failure on demand n                        S(n-1)·λ(n), or the density if continuous
    a survivor of n demands (right censoring)    S(n)
    a failure in (a, b] (interval censoring)     S(a) - S(b)
    an entry at age e (left truncation)          divides the unit's term by S(e)

Censoring and truncation are taken to be non-informative: unrelated to the state of the unit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliability_core.data.life_data import LifeData, few_intervals, intervals_of
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import (
    Array,
    Index,
    extended_reals,
    sums_by_value,
    weighted_sum,
)
from reliability_core.numerics.quadrature import condense

_NOTHING = np.zeros((1, 0))


class Terms(NamedTuple):
    """Observations as three kinds of weighted term. Arrays have a row per sample, or one for all.

    Every unit contributes log S at the last age it is known to have passed, and minus that at its
    entry age. A failure adds the log hazard at its demand, or the log of the chance of failing
    between two inspections.
    """

    passed: Array
    passed_weight: Array
    failed_at: Array = _NOTHING
    failed_weight: Array = _NOTHING
    after: Array = _NOTHING
    by: Array = _NOTHING
    between_weight: Array = _NOTHING

    @classmethod
    def of(cls, data: LifeData, discrete: bool, *, condensed: bool = False) -> Terms:
        """The terms of one sample.

        With `condensed`, many distinct ages are replaced by a few hundred with the same moments.
        """
        exact = data.exact
        last_ok = last_passed(data, discrete)
        lived, late = last_ok > data.entry, data.entry > 0
        kinds = [
            (last_ok[lived], data.count[lived]),
            (data.entry[lived & late], data.count[lived & late]),
            (data.upper[exact], data.count[exact]),
        ]
        if condensed:
            kinds = [condense(*kind) for kind in kinds]
        (ages, weights), (entries, entry_weights), failures = kinds
        columns = (
            np.concatenate([ages, entries]),
            np.concatenate([weights, -entry_weights]),
            *failures,
            *(few_intervals(data) if condensed else intervals_of(data)),
        )
        return cls(*(column[None, :] for column in columns))

    @property
    def samples(self) -> int:
        return max(len(self.passed), len(self.passed_weight))

    @property
    def width(self) -> int:
        return self.passed.shape[1] + self.failed_at.shape[1] + self.after.shape[1]

    @property
    def failures(self) -> Array:
        return self.failed_weight.sum(axis=1) + self.between_weight.sum(axis=1)

    @property
    def only(self) -> Terms:
        """The terms of a single sample, as flat arrays."""
        return Terms(*(rows[0] for rows in self))

    def take(self, rows: Index) -> Terms:
        if self.samples == 1:
            return self
        return Terms(*(rows_of(array, rows) for array in self))

    @extended_reals()
    def loglik(self, law: Law) -> Array:
        """Return the log-likelihood under each law of the batch."""
        total = -weighted_sum(self.passed_weight, law.cumhaz(self.passed))
        if self.failed_at.size:
            total += weighted_sum(self.failed_weight, law.loghazard(self.failed_at))
        if self.after.size:
            chances = -np.expm1(-law.cumhaz_between(self.after, self.by))
            total += weighted_sum(self.between_weight, np.log(chances))
        # With entry ages, an overflow leaves infinities of both signs. Such a law is impossible.
        return np.where(total < np.inf, total, -np.inf)

    def expected(self, law: Law) -> Array:
        """Roughly the failures that a law expects over the ages at which units were at risk."""
        total = weighted_sum(self.passed_weight, law.cumhaz(self.passed))
        if self.after.size:
            total += weighted_sum(self.between_weight, law.cumhaz_between(self.after, self.by)) / 2
        return total


def last_passed(data: LifeData, discrete: bool) -> Array:
    """The age that each row is known to have survived."""
    return data.lower - data.exact if discrete else data.lower


def rows_of(array: Array, rows: Index) -> Array:
    return array if len(array) == 1 else array[rows]


class UnconditionalTerms(NamedTuple):
    """One sample's log-likelihood, regrouped as the solvers with exact derivatives need it.

    `Terms` splits a failure into surviving until then and failing then. Here each failure is a
    single term: its density, or the probability of its interval.

    Weighted terms: log S of survivors, log f of exact failures, and log(S(after) - S(by)).
    """

    survived: Array
    survived_weight: Array
    """Negative at an entry age."""
    exact: Array
    exact_weight: Array
    after: Array
    by: Array
    between_weight: Array

    @classmethod
    def of(cls, terms: Terms, discrete: bool) -> UnconditionalTerms:
        passed, weight, exact, exact_weight, after, by, between = terms.only
        if discrete:
            after, by = np.append(after, exact - 1), np.append(by, exact)
            between, exact, exact_weight = np.append(between, exact_weight), exact[:0], exact[:0]
        ages, net = sums_by_value(
            np.concatenate([passed, exact, after]),
            np.concatenate([weight, -exact_weight, -between]),
        )
        kept, seen = (ages > 0) & (net != 0), between > 0
        return cls(ages[kept], net[kept], exact, exact_weight, after[seen], by[seen], between[seen])

    @property
    def of_failures(self) -> Terms:
        """The failed units alone, as flat arrays."""
        passed = (
            np.append(self.exact, self.after),
            np.append(self.exact_weight, self.between_weight),
        )
        return Terms(*passed, *self[2:])
