"""The log-likelihood of one or many samples, under any law."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.models.law import Law
from reliability_core.numerics.arrays import Array, Index, extended_reals, weighted_sum
from reliability_core.numerics.quadrature import condense

_NOTHING = np.zeros((1, 0))
_CELLS_IN_CACHE = 30_000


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
        """The terms of one sample. Condensed, a million distinct ages cost as a few hundred."""
        exact = data.exact
        between = data.failed & ~exact
        last_ok = last_passed(data, discrete)
        lived, late = last_ok > data.entry, data.entry > 0
        parts = [
            (last_ok[lived], data.count[lived]),
            (data.entry[lived & late], data.count[lived & late]),
            (data.upper[exact], data.count[exact]),
        ]
        if condensed:
            parts = [condense(*part) for part in parts]
        (ages, weights), (entries, entry_weights), failures = parts
        columns = (
            np.append(ages, entries),
            np.append(weights, -entry_weights),
            *failures,
            data.lower[between],
            data.upper[between],
            data.count[between],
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

    def take(self, rows: Index) -> Terms:
        if self.samples == 1:
            return self
        return Terms(*(_rows(array, rows) for array in self))

    def log_terms(self, law: Law) -> list[tuple[Array, Array]]:
        """(weights, values) of each kind of term that is present."""
        terms = [(self.passed_weight, -law.cumhaz(self.passed))]
        if self.failed_at.size:
            terms.append((self.failed_weight, law.loghazard(self.failed_at)))
        if self.after.size:
            terms.append((self.between_weight, np.log(-np.expm1(-law.gain(self.after, self.by)))))
        return terms

    @extended_reals()
    def loglik(self, law: Law) -> Array:
        total = np.sum([weighted_sum(*pair) for pair in self.log_terms(law)], axis=0)
        # With entry ages, an overflow leaves infinities of both signs. Such a law is impossible.
        return np.where(total < np.inf, total, -np.inf)


class Likelihood:
    """A family's log-likelihood for these samples, as a function of its search coordinates."""

    def __init__(self, law_type: type[Law], terms: Terms, anchor: Array | None = None) -> None:
        self.law_type, self.terms, self.box = law_type, terms, law_type.box
        self.anchor = (
            law_type.anchor(terms.passed, terms.passed_weight) if anchor is None else anchor
        )

    @extended_reals()
    def law(self, x: Array, rows: Index | None = None) -> Law:
        return self.law_type.at(x, self.anchor if rows is None else _rows(self.anchor, rows))

    def __call__(self, x: Array, rows: Index | None = None) -> Array:
        """The value at each row of x, for the sample that `rows` names (by default the first)."""
        rows = np.zeros(len(x), dtype=np.intp) if rows is None else rows
        size = max(1, _CELLS_IN_CACHE // self.terms.width)
        values = np.empty(len(x))
        for start in range(0, len(x), size):
            part = slice(start, start + size)
            values[part] = self.terms.take(rows[part]).loglik(self.law(x[part], rows[part]))
        return values

    @extended_reals()
    def levelled(self, shapes: Array, rows: Index) -> Array:
        """Points with these shapes, at about the level that predicts the failures seen."""
        x = np.column_stack([np.full(len(shapes), -20.0), shapes])
        terms = self.terms.take(rows)
        law = self.law(x, rows)
        expected = weighted_sum(terms.passed_weight, law.cumhaz(terms.passed))
        if terms.after.size:
            expected += weighted_sum(terms.between_weight, law.gain(terms.after, terms.by)) / 2
        x[:, 0] += np.nan_to_num(np.log(terms.failures / expected), posinf=0.0)
        return np.clip(x, self.box[:, 0], self.box[:, 1])


def last_passed(data: LifeData, discrete: bool) -> Array:
    """The age that each row is known to have survived."""
    return data.lower - data.exact if discrete else data.lower


def _rows(array: Array, rows: Index) -> Array:
    return array if len(array) == 1 else array[rows]
