"""Competing risks: failure modes that act independently on the same units.

A unit's hazard is the sum of the cause-specific hazards, each fitted with the failures of the other
modes as censored.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from typing import Self

import numpy as np

from reliability_core.inference.average import DRAWS, Draws, ModelAverage
from reliability_core.lazy import lazy
from reliability_core.likelihood.law import DiscretisedLaw, Law
from reliability_core.likelihood.terms import rows_of
from reliability_core.numerics.arrays import Array, Index, increment, systematic_sample
from reliability_core.numerics.quadrature import integral_over_log
from reliability_core.numerics.roots import find_root, secant_root

_RUNGS = np.append(np.exp([-25, -14, -8, -4.5, -2]), np.geomspace(0.5, 60, 8))
_STEPS = 8


@dataclass
class _Stack(Law):
    """Laws of several families, spread over the rows of one batch. Some are in several rows."""

    distinct: list[Law]
    sizes: list[int]
    """How many laws each of those batches holds."""
    rows: Index
    """For each row, its law's place among them all."""

    def take(self, rows: Index) -> Self:
        return replace(self, rows=self.rows[rows])

    def cumhaz(self, n: Array) -> Array:
        return self._apply(lambda law, n: law.cumhaz(n), n)

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        return self._apply(lambda law, a, b: law.cumhaz_between(a, b), start, stop)

    def loghazard(self, n: Array) -> Array:
        return self._apply(lambda law, n: law.loghazard(n), n)

    def age_at(self, cumhaz: Array) -> Array:
        return self._apply(lambda law, h: law.age_at(h), cumhaz)

    def _apply(self, function: Callable[..., Array], *ages: Array) -> Array:
        if all(len(age) == 1 for age in ages):
            return np.vstack([function(law, *ages) for law in self.distinct])[self.rows]
        by_family = [
            function(law, *(rows_of(age, rows) for age in ages)) for law, rows in self._blocks
        ]
        result = np.empty((len(self.rows), by_family[0].shape[1]))
        for (_, rows), values in zip(self._blocks, by_family, strict=True):
            result[rows] = values
        return result

    @lazy
    def _blocks(self) -> list[tuple[Law, Index]]:
        """Each family's rows, with a law for each."""
        blocks, first = [], 0
        for law, size in zip(self.distinct, self.sizes, strict=True):
            rows = np.flatnonzero((self.rows >= first) & (self.rows < first + size))
            blocks.append((law.take(self.rows[rows] - first), rows))
            first += size
        return blocks


@dataclass
class Scaled(Law):
    """A law's cumulative hazard times a factor, as one mode of a CompetingLaw.

    The factor has a row for each law. It may have a column for each of several units, and ages
    then need one too.
    """

    base: Law
    factor: Array

    def cumhaz(self, n: Array) -> Array:
        return self.factor * self.base.cumhaz(n)

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        return self.factor * self.base.cumhaz_between(start, stop)

    def loghazard(self, n: Array) -> Array:
        return np.log(self.factor) + self.base.loghazard(n)

    def age_at(self, cumhaz: Array) -> Array:
        return self.base.age_at(cumhaz / self.factor)


@dataclass
class CompetingLaw(Law):
    modes: Mapping[str, Law]

    discrete = False

    def take(self, rows: Index) -> Self:
        return type(self)({name: mode.take(rows) for name, mode in self.modes.items()})

    def cumhaz(self, n: Array) -> Array:
        return _total(mode.cumhaz(n) for mode in self.modes.values())

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        return _total(mode.cumhaz_between(start, stop) for mode in self.modes.values())

    def loghazard(self, n: Array) -> Array:
        return np.logaddexp.reduce([mode.loghazard(n) for mode in self.modes.values()])

    def age_at(self, cumhaz: Array) -> Array:
        def soonest(h: Array) -> Array:
            ages = [mode.age_at(h) for mode in self.modes.values()]
            return np.log(np.min(ages, axis=0).clip(1e-300, 1e300))

        def excess(log_age: Array) -> Array:
            return np.log(self.cumhaz(np.exp(log_age)) / cumhaz)

        log_age = soonest(cumhaz)
        if len(self.modes) > 1:
            log_age = find_root(excess, soonest(cumhaz / (len(self.modes) + 0.1)), log_age, 1e-8)
        age = np.exp(log_age)
        return np.where(age < 1e299, age, np.inf)

    def span_until(self, start: Array, added: float) -> Array:
        """By the secant method on logarithms, on which the growth is nearly a straight line.

        That spares the search for each mode's own age, which `age_at` needs for a bracket.
        """
        if len(self.modes) == 1:
            return super().span_until(start, added)
        before = self.cumhaz(start)

        def excess(log_span: Array) -> Array:
            return np.log((self.cumhaz(start + np.exp(log_span)) - before) / added)

        probe = np.log(0.1 * np.where(start > 0, start, start.max() or 10.0))
        found = secant_root(excess, probe, 1e-6)
        return super().span_until(start, added) if found is None else np.exp(found)

    def remaining(self, age: Array) -> Array:
        knots = self.age_at(self.cumhaz(age) + _RUNGS).clip(1e-300, 1e299)
        knots = np.maximum(np.hstack([knots, knots[:, 5:6] * np.exp([-8, -16, -24])]), age)
        return integral_over_log(lambda t: np.exp(-self.cumhaz_between(age, t)), knots)

    def by_mode(self, ages: Array, horizon: Array | float) -> Array:
        """(mode, draw, unit): the chance of failing in that mode within the horizon."""
        marks = np.linspace(0, horizon, _STEPS + 1)
        if self.discrete and marks.ndim == 1:
            marks = np.unique(np.append(np.round(marks[:-1]), horizon))
        modes = self.modes.values()
        cumhazes = (np.array([mode.cumhaz(ages[None, :] + m) for mode in modes]) for m in marks)
        risks, running = np.zeros(1), np.ones(1)
        for before, after in pairwise(cumhazes):
            steps = increment(before, after).clip(1e-300, 1e300)
            total = steps.sum(axis=0)
            steps *= running * -np.expm1(-total) / total
            steps += risks
            risks, running = steps, running * np.exp(-total)
        return risks


def _total(terms: Iterator[Array]) -> Array:
    """Of arrays of one shape, added into the first."""
    return reduce(lambda total, term: np.add(total, term, out=total), terms)


class _DiscretisedLaw(DiscretisedLaw, CompetingLaw):
    def remaining(self, age: Array) -> Array:
        """The first demands are summed, and the rest is the integral, which by then is as good."""
        head = np.exp(-self.cumhaz_between(age, age + np.arange(33.0)))
        tail = np.where(head[:, -1:] > 0, CompetingLaw.remaining(self, age + 32) + 0.5, 0.0)
        return head[:, :-1].sum(axis=1, keepdims=True) + head[:, -1:] * tail


def summed_law(modes: Mapping[str, Law], whole: bool) -> CompetingLaw:
    return (_DiscretisedLaw if whole else CompetingLaw)(modes)


def competing_risks(modes: Mapping[str, ModelAverage], whole: bool, seed: int) -> ModelAverage:
    """Each draw pairs one draw of every mode. Its one law is a CompetingLaw."""
    rng, stacks = np.random.default_rng(seed), {}
    for name, average in modes.items():
        rows = np.empty(DRAWS, dtype=np.intp)
        rows[rng.permutation(DRAWS)] = systematic_sample(average.weights, DRAWS)
        used, rows = np.unique(rows, return_inverse=True)
        draws = average.take(used)
        stacks[name] = _Stack(
            [batch.law for batch in draws], [len(batch.weights) for batch in draws], rows
        )
    shared = all(average.shared for average in modes.values())
    # Each mode is at its own level today. What lies ahead is best told by the commonest.
    dated = [average.levels for average in modes.values() if average.levels]
    levels = max(dated, key=lambda own: own.filter.total, default=None)
    summed = Draws("modes", summed_law(stacks, whole), np.ones(DRAWS))
    return ModelAverage((summed,), shared, levels)


def as_one_law(average: ModelAverage, whole: bool) -> Law:
    """All its families in one batch, so that a long calculation is made only once."""
    sizes = [len(draws.weights) for draws in average.draws]
    stack = _Stack([draws.law for draws in average.draws], sizes, np.arange(sum(sizes)))
    return summed_law({"": stack}, whole)


def with_hazards_times(average: ModelAverage, factors: Array, whole: bool) -> ModelAverage:
    """The factors are spread over the draws in order, however many there are of each."""
    size, first, found = len(average.weights), 0, []
    factors = factors[np.arange(size) * len(factors) // size, None]
    for draws in average.draws:
        own, first = factors[first : first + len(draws.weights)], first + len(draws.weights)
        modes = draws.law.modes if isinstance(draws.law, CompetingLaw) else {"": draws.law}
        law = summed_law({name: Scaled(mode, own) for name, mode in modes.items()}, whole)
        found.append(replace(draws, law=law))
    return replace(average, draws=tuple(found))
